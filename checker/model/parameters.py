"""Every input, declared once for the reader, the blank workbook, the report and the docs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from checker.model.bridge import COMFORT_LEVELS, DECK_TYPES, TRACKS
from checker.model.coupled import BEAM, IRREGULARITIES, MODELS
from checker.model.family import LEAST_MASS, LEAST_STIFFNESS
from checker.model.train import MOST_COACHES
from checker.model.variable import DISTRIBUTIONS

METHODS = (
    *("auto", "mc", "lhs", "form", "sorm", "importance", "line", "subset"),
    *("gpd", "sigmoid", "tail-median", "enhanced"),
)
MAX_SAMPLES = 100_000_000
MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    unit: str | None = None
    """The usual unit: "-" for a plain number, None for text. `limits` and `default` are in it."""
    limits: tuple[float, float] = (-math.inf, math.inf)
    whole: bool = False
    choices: tuple[str, ...] = ()
    default: float | str | None = None
    when_blank: str = ""
    """What a blank means, where that is not one fixed value."""
    required: bool = False
    unit_optional: bool = False
    random: bool = False
    """Whether the Variables sheet may make it scatter."""
    one_per: str = ""
    """If the cell may hold a list: one value per "span", "support" or "end"."""
    reserved: bool = True
    """If not, the user may give this name to a variable, as workbooks in use may already do."""
    of_the_track: bool = False
    """Whether only a coupled model has it."""

    @property
    def default_text(self) -> str:
        if isinstance(self.default, float | int):
            return f"{self.default:g}"
        return "required" if self.required else self.default or self.when_blank


def _by_name(*parameters: Parameter) -> Mapping[str, Parameter]:
    return {parameter.name: parameter for parameter in parameters}


def _speed(name: str, text: str, lowest: float, **settings: Any) -> Parameter:
    return Parameter(name, text, "km/h", (lowest, 1000), unit_optional=True, **settings)


_required = partial(Parameter, required=True)
_unreserved = partial(Parameter, reserved=False)
_coupled = partial(_unreserved, of_the_track=True)
_track = partial(_coupled, when_blank="typical", random=True)
_SPRING = (0.01, 1e12)
_DASHPOT = (0, 1e9)
_MASS_PER_METRE = (100, 1e6)
_RULE_SET = "from the rule set"

# fmt: off
BRIDGE = _by_name(
    _required("name", "Name of the bridge. Each bridge needs a different name."),
    _unreserved("chainage", "Position of the bridge along the line. 12+345 means 12.345 km.",
                "km", (-1e5, 1e5)),
    _required("span", "Distance between the bearings. For a continuous deck, write 20 + 25 + 20.",
              "m", (1, 500), unit_optional=True, random=True),
    Parameter("EI", "Lower bound of the bending stiffness. Give EI, or E and I, or frequency.",
              "N m2", (1e5, 1e15), random=True, one_per="span"),
    Parameter("E", "Modulus of elasticity. Give it together with I, instead of EI.",
              "GPa", (1, 1000), random=True, one_per="span"),
    Parameter("I", "Second moment of area. Give it together with E, instead of EI.",
              "m4", (1e-6, 1e4), random=True, one_per="span"),
    Parameter("frequency", "First bending frequency at the nominal mass, including the effect of "
              "elastic bearings. Give it instead of EI.",
              "Hz", (0.05, 200), unit_optional=True, random=True),
    _required("mass", "Nominal mass per metre of span: deck, ballast, track and finishes.",
              "kg/m", _MASS_PER_METRE, random=True, one_per="span"),
    Parameter("mass_min", "Lower bound of the mass. It gives the highest accelerations.",
              "kg/m", _MASS_PER_METRE, when_blank="same as mass", one_per="span"),
    Parameter("mass_max", "Upper bound of the mass. It gives the lowest resonance speeds.",
              "kg/m", _MASS_PER_METRE, when_blank="same as mass", one_per="span"),
    _required("deck_type", "Type of deck. It sets the damping of the code.", choices=DECK_TYPES),
    _required("track", "Type of track. It sets the limit of deck acceleration.", choices=TRACKS),
    _speed("line_speed", "Maximum line speed at the bridge.", 20, required=True),
    Parameter("damping", "Damping of every mode, as a percentage of critical damping.",
              "%", (0, 30), when_blank=_RULE_SET, random=True),
    Parameter("additional_damping", "Whether to add the damping that the code allows for "
              "vehicle-bridge interaction. This can be unsafe.",
              choices=("no", "yes"), default="no"),
    Parameter("track_maintenance", "Sets the factor for track defects: 1 + φ″/2 for careful, "
              "1 + φ″ for standard, 1 for ignore.",
              choices=("careful", "standard", "ignore"), default="careful"),
    Parameter("load_distribution", "How an axle load reaches the deck. sleepers: through three "
              "sleepers. rail: spread continuously by the rails. none: as a point load. "
              "wavelength: as a point load, with the acceleration reduced by the factor R(λ).",
              choices=("sleepers", "rail", "none", "wavelength"),
              when_blank="rail if an end of the deck can move, otherwise sleepers"),
    Parameter("sleeper_spacing", "Distance between sleepers or rail seats.",
              "m", (0.2, 2), default=0.6, random=True),
    Parameter("bearing_stiffness", "Total vertical stiffness of the bearings at one support.",
              "MN/m", (1, 1e12), when_blank="rigid", random=True, one_per="support"),
    _unreserved("rotational_stiffness", "Rotational stiffness of a support: a number, free or "
                "fixed.", "MN m/rad", (0, 1e12), when_blank="free", one_per="support"),
    _unreserved("overhang", "Length of deck beyond the end bearings. Give it, even if it is 0, to "
                "check the vertical displacement of the deck end.", "m", (0, 100), one_per="end"),
    _unreserved("skew", "Angle between the support line and the normal to the track. A beam model "
                "can pass only if this angle is small.",
                "deg", (-90, 90), default=0, unit_optional=True),
    Parameter("modes", "Number of modes to use.", "-", (1, 200), whole=True, when_blank=_RULE_SET),
    Parameter("trains", "Trains to check, separated by commas: built-in trains, trains of this "
              "workbook, or axle files.", default="HSLM-A"),
    _speed("min_speed", "Lowest speed in the results. The speed range of the code is always "
           "checked.", 5, when_blank=_RULE_SET),
    _speed("max_speed", "Highest speed in the results. It is raised to the design speed if it is "
           "lower.", 20, default=420),
    _speed("speed_step", "Step between the speeds in the results. Peaks between two steps are "
           "still found.", 0.1, default=1),
    Parameter("hslm_b_axles", "Number of axles N of HSLM-B, from EN 1991-2 Figure 6.14. Short "
              "spans need it.", "-", (1, 100), whole=True),
    Parameter("hslm_b_spacing", "Axle spacing d of HSLM-B, from EN 1991-2 Figure 6.14.",
              "m", (0.5, 20)),
    _unreserved("determinant_length", "Determinant length for Φ and φ″. Give it for a frame or a "
                "local member.", "m", (0.5, 1000), when_blank=_RULE_SET),
    _unreserved("alpha", "Classification factor α for LM71 and SW/0. See your National Annex.",
                "-", (0.5, 2), when_blank=_RULE_SET),
    _unreserved("sw2", "Whether the line carries the heavy traffic of load model SW/2.",
                choices=("no", "yes"), default="no"),
    _unreserved("loaded_tracks", "Number of tracks under the static load models. The dynamic "
                "analysis always loads one track.", "-", (1, 2), whole=True, default=1),
    _unreserved("deck_height", "Height from the bearings to the top of the deck. Give it to check "
                "the horizontal displacement of the deck end.", "m", (0.05, 30)),
    _unreserved("combined_response", "Whether the combined response of structure and track is "
                "considered. If so, the horizontal displacement of the deck end has a lower limit.",
                choices=("yes", "no"), default="yes"),
    _unreserved("comfort", "Required level of passenger comfort.",
                choices=COMFORT_LEVELS, default="acceptable"),
    _unreserved("successive_decks", "Number of similar decks in a row, including this one. The "
                "comfort limit is stricter for three spans or more.",
                "-", (1, 1000), whole=True, default=1),
    _unreserved("torsion_frequency", "First torsional frequency. It is used to decide whether the "
                "code requires a dynamic analysis.", "Hz", (0.05, 1000), unit_optional=True),
    _unreserved("hold_down", "Whether the bearings are anchored against uplift.",
                choices=("no", "yes"), default="no"),
    _unreserved("default_scatter", "Whether stiffness, mass, damping and model uncertainty take "
                "the default scatter if they have no row on the Variables sheet.",
                choices=("yes", "no"), when_blank="yes, unless the bridge has rows on Variables"),
    Parameter("target_pf", "Highest accepted probability that the deck acceleration exceeds its "
              "physical limit.", "-", (1e-12, 0.5), when_blank=_RULE_SET),
    Parameter("second_target", "Whether to assess a second target too: a higher acceleration with "
              "a lower probability.", choices=("yes", "no"), default="yes"),
    Parameter("second_limit", "Acceleration limit of the second target.",
              "m/s2", (0.1, 100), when_blank=_RULE_SET),
    Parameter("second_target_pf", "Highest accepted probability of exceeding second_limit.",
              "-", (1e-12, 0.5), when_blank=_RULE_SET),
    _speed("mean_pf_from", "Lowest speed of the range over which the failure probability is "
           "averaged.", 5, when_blank="the start of the code's range"),
    _speed("mean_pf_to", "Highest speed of the range over which the failure probability is "
           "averaged.", 5, when_blank="the design speed"),
    Parameter("model", "What is modelled. beam: moving forces on the deck. track: moving forces on "
              "a track with layers. interaction: vehicles on that track.",
              choices=MODELS, default=BEAM),
    _track("rail_EI", "Bending stiffness of both rails together.", "MN m2", (1e-9, 1e9)),
    _track("rail_mass", "Mass of both rails per metre.", "kg/m", (0, 2000)),
    _track("pad_stiffness", "Stiffness of both pads on one sleeper or one pair of rail seats.",
           "MN/m", _SPRING),
    _track("pad_damping", "Damping of both pads on one sleeper or one pair of rail seats.",
           "kN s/m", _DASHPOT),
    _track("sleeper_mass", "Ballasted track: mass of one sleeper.", "kg", (0, 5000)),
    _track("ballast_stiffness", "Ballasted track: stiffness of the ballast under one sleeper. The "
           "function cone() calculates it from the depth.", "MN/m", _SPRING),
    _track("ballast_damping", "Ballasted track: damping of the ballast under one sleeper.",
           "kN s/m", _DASHPOT),
    _track("ballast_mass", "Ballasted track on the approaches: mass of the ballast that moves "
           "under one sleeper.", "kg", (0, 50_000)),
    _track("subballast_stiffness", "Ballasted track on the approaches: stiffness of the ground "
           "under one sleeper.", "MN/m", _SPRING),
    _track("subballast_damping", "Ballasted track on the approaches: damping of the ground under "
           "one sleeper.", "kN s/m", _DASHPOT),
    _track("slab_EI", "Ballastless track: bending stiffness of the track slab.",
           "MN m2", (1e-9, 1e9)),
    _track("slab_mass", "Ballastless track: mass of the slab per metre.", "kg/m", (0, 20_000)),
    _track("bedding_stiffness", "Ballastless track: stiffness under one metre of slab.",
           "MN/m2", _SPRING),
    _track("bedding_damping", "Ballastless track: damping under one metre of slab.",
           "kN s/m2", _DASHPOT),
    _coupled("track_shear_stiffness", "Longitudinal stiffness between one metre of track and the "
             "deck.", "MN/m2", (0, 1e6), default=0, random=True),
    _coupled("track_eccentricity", "Height of the rails above the neutral axis of the deck. Give "
             "it with track_shear_stiffness.", "m", (0, 10), default=0, random=True),
    _coupled("irregularity", "Track irregularities under vehicles. none: smooth rails. sncf: "
             "random, from the SNCF spectrum. measured: from the Profile sheet.",
             choices=IRREGULARITIES, when_blank="sncf"),
    _track("irregularity_level", "Factor A of the SNCF spectrum: 160 for a good track, 550 for a "
           "bad track.", "-", (1, 10_000)),
    _coupled("vehicle_scatter", "Whether the vehicles of the TGV double have random properties.",
             choices=("yes", "no"), when_blank="same as default_scatter"),
    _coupled("step_refinement", "The time step is divided by this number. Use it to check that "
             "the step is short enough.", "-", (1, 16), whole=True, default=1),
)

MAIN_INPUTS = "Main inputs"
BRIDGE_GROUPS = {
    MAIN_INPUTS: (
        "name", "span", "EI", "E", "I", "mass", "mass_min", "mass_max", "deck_type", "track",
        "line_speed", "overhang", "deck_height"),
    "Frequency, damping and modes": ("frequency", "damping", "additional_damping", "modes"),
    "Bearings and skew": ("bearing_stiffness", "rotational_stiffness", "hold_down", "skew"),
    "Line and track": ("chainage", "track_maintenance", "load_distribution", "sleeper_spacing"),
    "Trains and speeds": (
        "trains", "hslm_b_axles", "hslm_b_spacing", "min_speed", "max_speed", "speed_step"),
    "Static loads, deformation and comfort": (
        "determinant_length", "alpha", "sw2", "loaded_tracks", "combined_response", "comfort",
        "successive_decks", "torsion_frequency"),
    "Probabilistic assessment": (
        "default_scatter", "target_pf", "second_target", "second_limit", "second_target_pf",
        "mean_pf_from", "mean_pf_to"),
    "Model of the track and the vehicles": (
        "model", *(name for name, parameter in BRIDGE.items() if parameter.of_the_track)),
}
"""The parameters of `BRIDGE` by title, as the blank workbook and the docs show them."""

RESISTANCE = _by_name(
    Parameter("model_uncertainty", "Model uncertainty χ. The response is multiplied by 1 + χ.",
              "-", (-0.9, 1), random=True),
    Parameter("acceleration_limit", "Physical limit of the deck acceleration.",
              "m/s2", (0.1, 100), random=True),
)
"""Random quantities that are not cells of the Bridges sheet."""

PROJECT = _by_name(
    Parameter("title", "Title at the top of the report."),
    Parameter("client", "Client for whom the report is made."),
    Parameter("author", "Person who prepared the input. Printed in the signature block."),
    Parameter("checker", "Person who checks the input. Printed in the signature block."),
    Parameter("revision", "Revision of the report. Printed on every page."),
    Parameter("date", "Date of the report. Printed as you type it."),
    Parameter("rules", "Name of a built-in rule set, or path of a TOML file from the folder of the "
              "input.", default="eurocode"),
    Parameter("samples", "Number of random samples. Methods other than auto also use it for each "
              "estimate.", "-", (1, MAX_SAMPLES), whole=True,
              when_blank="1,000,000; 100,000 in a study; fewer for slow models"),
    Parameter("seed", "Seed of the random numbers.", "-", (0, MAX_SEED), whole=True, default=1),
    Parameter("method", "Reliability method. Use auto. The other methods are for comparison.",
              choices=METHODS, default="auto"),
    Parameter("compare_methods", "Whether the report compares all reliability methods on each "
              "bridge.", choices=("no", "yes"), default="no"),
)

_bridge_of_the_row = partial(Parameter, "bridge", "Name of the bridge that this row applies to.")
VARIABLE = _by_name(
    _bridge_of_the_row(when_blank="all bridges"),
    _required("parameter", "Name of the variable: a bridge parameter, model_uncertainty, "
              "acceleration_limit, or your own name for use in formulas."),
    Parameter("unit", "Unit of the numbers in this row."),
    _required("distribution", "Probability distribution. gumbel_max has its long tail at high "
              "values, gumbel_min at low values.", choices=DISTRIBUTIONS),
    Parameter("mean", "Mean of the variable (not of its logarithm), before truncation.",
              when_blank="the bridge's value"),
    Parameter("std", "Standard deviation. Give std or cov."),
    Parameter("cov", "Coefficient of variation: std divided by the mean, such as 0.08 or 8 %.",
              "-", (0, 2)),
    Parameter("min", "Lowest value. It defines a uniform, triangular or integer variable, and "
              "truncates the others."),
    Parameter("mode", "Most likely value of a triangular variable."),
    Parameter("max", "Highest value. It defines a uniform, triangular or integer variable, and "
              "truncates the others."),
    Parameter("bias", "Mean divided by the bridge's value, such as 1.14 if that value is a lower "
              "bound. Give it instead of mean.", "-", (0.1, 10)),
)

TRAIN_SPEEDS = _by_name(
    _speed("min_speed", "Lowest speed at which this train is checked. The check never starts at a "
           "higher speed than for HSLM.", 5, when_blank="from codes/choices.toml"),
    _speed("max_speed", "Maximum speed of this train. It is checked up to 1.2 times this speed, "
           "but not above the design speed.", 10, when_blank="the line speed"),
)
"""On any one row of a train, on Trains, Coaches or Vehicles."""

AXLE = _by_name(
    _required("train", "Name of the train. A blank cell continues the train above."),
    _required("position", "Distance of this axle behind the first axle.", "m", (0, 5000)),
    _required("load", "Axle load.", "kN", (1, 2000)),
    *TRAIN_SPEEDS.values(),
)

MODE = _by_name(
    _bridge_of_the_row(when_blank="as in the row above, or the only bridge"),
    Parameter("mode", "Number or name of the mode.", when_blank="as in the row above"),
    _required("frequency", "Frequency of the mode at the bridge's mass. Give it once for each "
              "mode.", "Hz", (0.01, 100_000), unit_optional=True),
    Parameter("modal_mass", "Modal mass for the shape as it is scaled on this sheet.",
              "kg", (1e-15, 1e20)),
    Parameter("normalisation", "Give it instead of modal_mass. 1 kg or 1 t: the shape is scaled to "
              "this modal mass (a model in kN gives 1 t). beam: all the mass of the deck moves "
              "with the track.", choices=("1 kg", "1 t", "beam")),
    Parameter("damping", "Damping of the mode, as a percentage of critical damping.",
              "%", (0.01, 30), when_blank="the bridge's damping"),
    Parameter("point", "The word track, or the name of an output point or line beside the track.",
              when_blank="as in the row above; track at the start of a mode"),
    Parameter("position", "Position along the bridge. For a point beside the track, it is only a "
              "label.", "m", (-1e7, 1e7)),
    _required("shape", "Vertical ordinate of the mode shape at this point.", "-", (-1e15, 1e15)),
)

_WHEELBASE = _required("wheelbase", "Distance between the two axles of a bogie.", "m", (0.5, 10))
COACHES = _by_name(
    _required("train", "Name of the train."),
    _required("type", "Articulated coaches share their bogies. Conventional coaches have two "
              "bogies each.", choices=("articulated", "conventional")),
    _required("coaches", "Number of coaches. It is rounded to a whole number.",
              "-", (1, MOST_COACHES)),
    _required("coach_length", "Length of a coach, from coupling to coupling.", "m", (2, 60)),
    _WHEELBASE,
    Parameter("bogie_distance", "Distance between the bogie centres of a conventional coach.",
              "m", (1, 60)),
    _required("axle_load", "Axle load of the empty coach.", "kN", (1, 2000)),
    Parameter("occupancy", "Percentage of the payload that is carried.", "%", (0, 300), default=0),
    Parameter("payload", "Load added to each axle at 100 % occupancy.",
              "kN", (0, 2000), when_blank="from codes/uncertainty.toml"),
    *TRAIN_SPEEDS.values(),
)

_PART_MASS = (1e-3, 1e6)
_INERTIA = (1e-3, 1e9)
_SUSPENSION = (1e-3, 1e7)
VEHICLE = _by_name(
    Parameter("train", "Name of the train.", when_blank="as in the row above"),
    Parameter("count", "Number of equal vehicles in a row.",
              "-", (1, MOST_COACHES), whole=True, default=1),
    Parameter("front_bogie", "own: the vehicle has its own front bogie. shared: its front rests on "
              "the rear bogie of the vehicle ahead, as in an articulated train.",
              choices=("own", "shared"), default="own"),
    _required("body_mass", "Mass of the body with its load. Each bogie carries half of it.",
              "kg", _PART_MASS),
    Parameter("body_inertia", "Pitch moment of inertia of the body.", "kg m2", _INERTIA,
              when_blank="calculated with half of the mass above each bogie"),
    _required("bogie_distance", "Distance between the bogie centres of the vehicle.", "m", (1, 60)),
    Parameter("front_overhang", "Distance from the centre of the front bogie to the coupling. "
              "Required if a vehicle is ahead and the bogie is not shared.", "m", (0, 30)),
    Parameter("rear_overhang", "Distance from the centre of the rear bogie to the coupling. "
              "Required if a vehicle is behind and the bogie is not shared.", "m", (0, 30)),
    _required("bogie_mass", "Mass of one bogie, without its wheelsets.", "kg", _PART_MASS),
    _required("bogie_inertia", "Pitch moment of inertia of one bogie.", "kg m2", _INERTIA),
    _WHEELBASE,
    _required("wheelset_mass", "Mass of one wheelset.", "kg", _PART_MASS),
    _required("primary_stiffness", "Stiffness of the primary suspension of one wheelset.",
              "kN/m", _SUSPENSION),
    _required("primary_damping", "Damping of the primary suspension of one wheelset.",
              "kN s/m", (0, 1e4)),
    _required("secondary_stiffness", "Stiffness of the secondary suspension of one bogie.",
              "kN/m", _SUSPENSION),
    _required("secondary_damping", "Damping of the secondary suspension of one bogie.",
              "kN s/m", (0, 1e4)),
    Parameter("contact_stiffness", "Linearised Hertz stiffness of one wheelset on the rails.",
              "MN/m", (1, 1e6), when_blank="from codes/track.toml"),
    *TRAIN_SPEEDS.values(),
)

PROFILE = _by_name(
    _bridge_of_the_row(when_blank="as in the row above, or all bridges"),
    _required("position", "Distance from the first support. It must increase from row to row.",
              "m", (-1e5, 1e5)),
    _required("level", "Measured level of the rails, positive upwards.", "mm", (-100, 100)),
)

CORRELATION = _by_name(
    _bridge_of_the_row(when_blank="all bridges"),
    _required("variable_1", "First random variable of the pair, from the Variables sheet."),
    _required("variable_2", "Second random variable of the pair, from the Variables sheet."),
    _required("correlation", "Pearson correlation coefficient of the two variables. 1 or -1 means "
              "full correlation.", "-", (-1, 1)),
)

STUDY = _by_name(
    _required("parameter", "A setting of the study, a bridge parameter, or one of your own "
              "variables. For a variable, the row gives its mean."),
    Parameter("unit", "Unit of the value."),
    Parameter("value", "A number, a formula with span and the variables, a choice, or a list.",
              when_blank="the row is ignored, unless it has a span"),
    Parameter("bridge", "Base bridge that this row applies to.", when_blank="all"),
    Parameter("deck_type", "Deck types that this row applies to.", when_blank="all"),
    Parameter("track", "Type of track that this row applies to.", when_blank="both"),
    Parameter("span", "Span at which the value applies. Between the spans of several rows, the "
              "value is interpolated linearly.",
              "m", (1, 500), when_blank="all", unit_optional=True),
)

_OF_THE_BASE = "as in the base bridge"
FAMILY = _by_name(
    Parameter("base", "Bridges of the Bridges sheet from which the family is made.",
              when_blank="all bridges"),
    Parameter("spans", "Spans to study: a list such as 10, 20, 30, or a range such as 5 to 40 by "
              "1. A range stops at its last whole step.",
              "m", (1, 500), when_blank=_OF_THE_BASE, unit_optional=True),
    Parameter("deck_types", "List of the deck types to study.",
              choices=DECK_TYPES, when_blank=_OF_THE_BASE),
    Parameter("tracks", "List of the types of track to study.",
              choices=TRACKS, when_blank=_OF_THE_BASE),
    _speed("line_speeds", "Line speeds to study: a list or a range.", 20, when_blank=_OF_THE_BASE),
    Parameter("targets", "List of target failure probabilities. Each target is calibrated "
              "separately.", "-", (1e-12, 0.5), when_blank=_OF_THE_BASE),
    Parameter("sizing", "Scales the mass or the stiffness of each bridge until it just meets the "
              "rule set.", choices=("none", LEAST_MASS, LEAST_STIFFNESS), default="none"),
    Parameter("size_range", "Smallest and largest factor that sizing may apply.",
              "-", (0.01, 100), default="0.25 to 10"),
    Parameter("span_bands", "Spans at which one band of the proposed limits ends and the next "
              "begins.", "m", (1, 500), when_blank="every 10 m", unit_optional=True),
)
"""The settings of the Study sheet."""
# fmt: on

SHEET_COLUMNS = {
    "Project": PROJECT,
    "Bridges": BRIDGE,
    "Variables": VARIABLE,
    "Correlations": CORRELATION,
    "Trains": AXLE,
    "Coaches": COACHES,
    "Modes": MODE,
    "Vehicles": VEHICLE,
    "Profile": PROFILE,
    "Study": STUDY,
}
"""The sheets of the input, in the order of the blank workbook."""
