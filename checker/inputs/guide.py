"""The words of the blank workbook."""

GUIDE = (
    "1. Replace the example in column C with your bridge. Fill in the bold rows, and either EI, or "
    "E and I.",
    "2. Click + in the left margin to open a group. A blank cell takes its default: a simply "
    "supported deck without skew, on rigid bearings, under HSLM-A.",
    "3. Save, then run:  railspan check FILE.xlsx --out results",
    "For another bridge, copy column C. You can change any unit. The other sheets are optional: "
    "see Help.",
)
"""At the top of the Bridges sheet."""

HELP = {
    "Bridges": (
        "Give each bridge one column. For more than three bridges, insert columns before Notes.",
        "The values in a closed group are read too.",
        "You can change any unit, for example to kNm2, t/m or kN/mm.",
        "For a whole line, you can use one row for each bridge, with headings such as  span [m].",
        "The report contains this whole workbook, so that its reader can repeat the calculation.",
    ),
    "A continuous deck": (
        "Join the spans with +, for example  24 + 30 + 24.",
        "Stiffness and mass can have a value for each span, and springs a value for each support:",
        "    EI:  7e10; 9e10; 7e10        bearing_stiffness:  rigid; 8000; 8000; rigid",
    ),
    "Variables (optional): random quantities": (
        "Give one row for each random quantity. For example:",
        "    parameter E, distribution normal, cov 0.08",
        "    parameter damping, unit %, distribution lognormal, std 0.3",
        "    parameter h_b, unit m, distribution uniform, min 0.3, max 0.6",
        "To use your own name, such as h_b, type a formula without '=' on Bridges:",
        "    mass:  21000 + 1800 * 5 * h_b",
        "Each name stands for the number that you typed. The result has the unit of the cell.",
        "With default_scatter = yes, as in column C, a quantity with no row has a default scatter.",
        "With no, only your rows are random. A blank means no if the bridge has rows here.",
    ),
    "Correlations (optional): variables that depend on each other": (
        "Give one row for each pair. Pairs that are not listed are independent.",
    ),
    "Trains and Coaches (optional): your own trains": (
        "On Trains, give one row for each axle. On Coaches, one row is a train of equal coaches.",
        "A formula with variables on Coaches makes the train random.",
        "List the train on Bridges, in the row trains:  HSLM-A, My train",
        "Give a slow train its max_speed. Otherwise it is checked up to the design speed.",
        "You can also list a real train, such as ICE2 or Annex D 5, or a file of axles in m and N.",
    ),
    "Modes (optional): a deck that is modelled in another program": (
        "Give one row for each mode and point: first along the track, then any points beside it.",
        "On the first row of each mode, give frequency, and modal_mass or normalisation.",
        "Include the first mode above 30 Hz. On Bridges, give the mass per metre of that model.",
    ),
    "Vehicles and Profile (optional): track and vehicles in the model": (
        "On Bridges, set model to track or interaction. Blank track values take typical values.",
        "With interaction, list TGV double, or a train from Vehicles (one row for each vehicle).",
        "For a measured rail level, fill in Profile and set irregularity to measured.",
        "These models take minutes. The beam model takes seconds.",
    ),
    "Study (optional): compare safety factors across spans": (
        "Fill in the settings, for example  spans:  5 to 40 by 1.",
        "Below them, add a row for each property that differs from the base bridge:",
        "    parameter mass, unit kg/m, value 7000 + 150 * span, deck_type steel",
        "    parameter frequency, unit Hz, value 18, span 5   (and one row for each other span)",
        "Run:  railspan study FILE.xlsx --out study",
    ),
}
"""The Help sheet, by title."""
