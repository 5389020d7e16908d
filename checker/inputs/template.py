"""Writes the ready-to-fill workbook, from the same declarations that the reader uses."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from checker.inputs.files.sources import HELP_SHEET
from checker.model.parameters import (
    AXLE,
    BRIDGE,
    COACHES,
    CORRELATION,
    FAMILY,
    MODE,
    PROFILE,
    PROJECT,
    STUDY,
    VARIABLE,
    VEHICLE,
    Parameter,
)
from checker.rules.ruleset import shipped_names

Values = Mapping[str, float | str]

_EXAMPLE_BRIDGE: Values = {
    "name": "Example 20 m span",
    "span": 20,
    "E": 35,
    "I": 3.6,
    "mass": 25000,
    "mass_min": 23500,
    "mass_max": 27000,
    "deck_type": "prestressed concrete",
    "track": "ballasted",
    "line_speed": 220,
    "overhang": 0.5,
    "deck_height": 1.8,
    "default_scatter": "yes",
}
_HELP = (
    "How to use this workbook",
    "1. On Bridges, overwrite the worked example. For more bridges, insert columns before Notes.",
    "2. Give the bold parameters, and EI, or E and I, or frequency. A blank takes its default.",
    "3. Change any unit to your own, such as kNm2, t/m or kN/mm.",
    "4. Run:  railspan check FILE.xlsx --out results",
    "The report holds this whole workbook, so that its reader can compute it again.",
    "For a whole line, Bridges can instead have a row for each bridge, headed like  span [m].",
    "",
    "A continuous deck",
    "Join the spans by +, as  24 + 30 + 24.  Stiffness and mass can differ by span,",
    "and the springs by support. Put semicolons between the values:",
    "    EI:  7e10; 9e10; 7e10        bearing_stiffness:  rigid; 8000; 8000; rigid",
    "",
    "Variables (optional): what scatters",
    "With default_scatter = yes, whatever has no row here takes the default scatter.",
    "With no, only the listed variables are random, and page one names the others. For example:",
    "    parameter E, distribution normal, cov 0.08",
    "    parameter damping, unit %, distribution lognormal, std 0.3",
    "    parameter h_b, unit m, distribution uniform, min 0.3, max 0.6",
    "A name of your own, such as h_b, is used by typing a formula without '=' on Bridges:",
    "    mass:  21000 + 1800 * 5 * h_b",
    "Each name has the number typed for it, and the result is in the unit of the cell.",
    "",
    "Correlations (optional): variables that move together",
    "A row for each pair. Pairs that are not listed are independent.",
    "",
    "Trains and Coaches (optional): your own trains",
    "On Trains, give a row for each axle. On Coaches, give a row for a train of equal coaches;",
    "its cells can hold formulas over Variables, which makes the train random.",
    "Then list the train on Bridges, under trains:  HSLM-A, My train",
    "Give a slow train its max_speed, or it is checked up to the bridge's design speed.",
    "You can also list a real train, such as ICE2 or Annex D 5, or a file of axles in m and N.",
    "",
    "Modes (optional): a deck that is modelled in another program",
    "A row for each mode and point: first along the track, then any output points off it.",
    "Give frequency, and modal_mass or normalisation, on each mode's first row.",
    "Include the first mode beyond 30 Hz. On Bridges, give the mass per metre of that model.",
    "",
    "Vehicles and Profile (optional): track and vehicles in the model",
    "On Bridges, set model to track or interaction. Blank track rows take typical values.",
    "With interaction, list TGV double, or a train of the Vehicles sheet: a row for each vehicle.",
    "For a measured rail level, fill in Profile and set irregularity to measured.",
    "These models take minutes, where the beam takes seconds.",
    "",
    "Study (optional): a family of bridges, to compare safety factors across spans",
    "Fill in the settings, such as  spans:  5 to 40 by 1.  Below them, add a row for each",
    "property that differs from the base bridge, as a formula or as a table:",
    "    parameter mass, unit kg/m, value 7000 + 150 * span, deck_type steel",
    "    parameter frequency, unit Hz, value 18, span 5   (and a row for each further span)",
    "Run:  railspan study FILE.xlsx --out study",
)
_BRIDGE_COLUMNS = 3
_BLANK_ROWS = 30
_HEAD = {"font": Font(bold=True, color="FFFFFF"), "fill": PatternFill("solid", fgColor="1F3A5F")}
_INPUT = {
    "fill": PatternFill("solid", fgColor="FFFBE6"),
    "border": Border(*[Side("thin", color="D9D9D9")] * 4),
    "alignment": Alignment(horizontal="left", vertical="top", wrap_text=True),
}
_NOTE = {"font": Font(color="595959"), "alignment": Alignment(vertical="top", wrap_text=True)}


def write_workbook(
    path: Path,
    project: Values | None = None,
    bridges: Sequence[Values] = (_EXAMPLE_BRIDGE,),
    variables: Sequence[Values] = (),
    coaches: Sequence[Values] = (),
    correlations: Sequence[Values] = (),
    study: Sequence[Values] = (),
    axles: Sequence[Values] = (),
    modes: Sequence[Values] = (),
    vehicles: Sequence[Values] = (),
    profile: Sequence[Values] = (),
) -> None:
    """Bridge values are in the usual units. Without any, the workbook holds a worked example."""
    book = Workbook()
    book.active.title = "Project"
    _by_column(book.active, PROJECT, ["Value"], [project or {"revision": "A"}])
    titles = [f"Bridge {n + 1}" for n in range(max(len(bridges), _BRIDGE_COLUMNS))]
    _by_column(book.create_sheet("Bridges"), BRIDGE, titles, bridges)
    _by_row(book.create_sheet("Variables"), VARIABLE, variables)
    _by_row(book.create_sheet("Correlations"), CORRELATION, correlations)
    _by_row(book.create_sheet("Trains"), AXLE, axles)
    _by_row(book.create_sheet("Coaches"), COACHES, coaches)
    _by_row(book.create_sheet("Modes"), MODE, modes)
    _by_row(book.create_sheet("Vehicles"), VEHICLE, vehicles)
    _by_row(book.create_sheet("Profile"), PROFILE, profile)
    _study(book.create_sheet("Study"), study)
    help_sheet = book.create_sheet(HELP_SHEET)
    help_sheet.column_dimensions["A"].width = 105
    for row, line in enumerate(_HELP, 1):
        help_sheet.cell(row, 1, line).font = Font(bold=row == 1 or not _HELP[row - 2])
    for sheet in book:
        sheet.sheet_view.tabSelected = sheet.title == "Bridges"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight, sheet.page_setup.orientation = 0, "landscape"
    book.active = book["Bridges"]
    book.save(path)


def _note(parameter: Parameter) -> str:
    blank = "" if parameter.required else parameter.default_text
    return parameter.help + (f" If blank: {blank}." if blank else "")


def _put(sheet: Any, row: int, column: int, value: object, style: Mapping[str, Any]) -> Any:
    cell = sheet.cell(row, column, value)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _drop_down(sheet: Any, parameter: Parameter, cells: str) -> None:
    choices = shipped_names() if parameter.name == "rules" else parameter.choices
    if choices:
        strict = bool(parameter.choices)
        listed = '"' + ",".join(choices) + '"'
        validation = DataValidation("list", listed, allow_blank=True, showErrorMessage=strict)
        validation.add(cells)
        sheet.add_data_validation(validation)


def _headings(sheet: Any, headings: Sequence[tuple[str, float]]) -> None:
    for column, (heading, width) in enumerate(headings, 1):
        _put(sheet, 1, column, heading, _HEAD)
        sheet.column_dimensions[get_column_letter(column)].width = width


def _by_column(
    sheet: Any, parameters: Mapping[str, Parameter], titles: list[str], records: Sequence[Values]
) -> None:
    with_units = parameters is BRIDGE
    labels = [("Parameter", 21), *([("Unit", 10)] if with_units else [])]
    _headings(
        sheet, [*labels, *((title, 24 if with_units else 50) for title in titles), ("Notes", 70)]
    )
    first, last = len(labels) + 1, len(labels) + len(titles)
    for row, parameter in enumerate(parameters.values(), 2):
        _put(sheet, row, 1, parameter.name, {"font": Font(bold=parameter.required)})
        if with_units:
            sheet.cell(row, 2, parameter.unit)
        for index in range(len(titles)):
            value = records[index].get(parameter.name) if index < len(records) else None
            _put(sheet, row, first + index, value, _INPUT)
        _put(sheet, row, last + 1, _note(parameter), _NOTE)
        _drop_down(
            sheet, parameter, f"{get_column_letter(first)}{row}:{get_column_letter(last)}{row}"
        )
    sheet.freeze_panes = sheet.cell(2, first).coordinate


def _study(sheet: Any, records: Sequence[Values]) -> None:
    """Every setting has a row, ready for its value; the properties follow."""
    given = {record["parameter"]: record for record in records}
    settings = [
        {
            "parameter": name,
            "unit": (p.unit or "").strip("-"),
            "Notes": _note(p),
            **given.get(name, {}),
        }
        for name, p in FAMILY.items()
    ]
    properties = [record for record in records if record["parameter"] not in FAMILY]
    _by_row(sheet, STUDY, [*settings, *properties])
    sheet.column_dimensions["C"].width = 45
    _drop_down(sheet, FAMILY["sizing"], f"C{list(FAMILY).index('sizing') + 2}")


def _by_row(sheet: Any, parameters: Mapping[str, Parameter], records: Sequence[Values]) -> None:
    headings = [
        p.name if p.unit in (None, "-") else f"{p.name} [{p.unit}]" for p in parameters.values()
    ]
    _headings(
        sheet, [*((heading, max(len(heading) + 2, 19)) for heading in headings), ("Notes", 60)]
    )
    for column, parameter in enumerate(parameters.values(), 1):
        sheet.cell(1, column).comment = Comment(_note(parameter), "railspan", height=110, width=280)
        letter = get_column_letter(column)
        _drop_down(sheet, parameter, f"{letter}2:{letter}{len(records) + _BLANK_ROWS}")
    for row, record in enumerate(records, 2):
        for column, name in enumerate([*parameters, "Notes"], 1):
            _put(sheet, row, column, record.get(name) if record.get(name) != "" else None, _INPUT)
    sheet.freeze_panes = "A2"
