"""Writes the ready-to-fill workbook, from the same declarations that the reader uses."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from checker.inputs.files.sources import HELP_SHEET
from checker.inputs.guide import GUIDE, HELP
from checker.model.parameters import (
    BRIDGE,
    BRIDGE_GROUPS,
    FAMILY,
    MAIN_INPUTS,
    PROJECT,
    SHEET_COLUMNS,
    STUDY,
    Parameter,
)
from checker.rules.ruleset import shipped_names

Values = Mapping[str, float | str]

# The one value of the example that lies in a closed group. Users should keep it.
_RECOMMENDED: Values = {"default_scatter": "yes"}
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
    **_RECOMMENDED,
}
_BRIDGE_COLUMNS = 3
_BLANK_ROWS = 30
_LINE_HEIGHT = 15  # points
_font = partial(Font, name="Calibri", size=11)  # As the cells that have no style.
_HEADING = {
    "font": _font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="1F3A5F"),
}
_GROUP = {"font": _font(bold=True, color="1F3A5F"), "fill": PatternFill("solid", fgColor="DCE6F1")}
_INPUT = {
    "fill": PatternFill("solid", fgColor="FFFBE6"),
    "border": Border(*[Side("thin", color="D9D9D9")] * 4),
    "alignment": Alignment(horizontal="left", vertical="top", wrap_text=True),
}
_TOP = {"alignment": Alignment(vertical="top")}
_NOTE = {"font": _font(color="595959"), "alignment": Alignment(vertical="top", wrap_text=True)}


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
    _write_project(book.active, project or {"revision": "A"})
    _write_bridges(book.create_sheet("Bridges"), bridges)
    tables = {
        "Variables": variables,
        "Correlations": correlations,
        "Trains": axles,
        "Coaches": coaches,
        "Modes": modes,
        "Vehicles": vehicles,
        "Profile": profile,
    }
    for name, records in tables.items():
        _write_table(book.create_sheet(name), SHEET_COLUMNS[name], records)
    _write_study(book.create_sheet("Study"), study)
    _write_help(book.create_sheet(HELP_SHEET))
    for sheet in book:
        sheet.sheet_view.tabSelected = sheet.title == "Bridges"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0  # One page wide, and as many pages long as needed.
        sheet.page_setup.orientation = "landscape"
    book.active = book["Bridges"]
    book.save(path)


def _write_project(sheet: Worksheet, project: Values) -> None:
    _write_headings(sheet, {"Parameter": 21, "Value": 50, "Notes": 70})
    for row, parameter in enumerate(PROJECT.values(), 2):
        _write_parameter(sheet, row, parameter, [project], first_column=2)
    sheet.freeze_panes = "B2"


def _write_bridges(sheet: Worksheet, bridges: Sequence[Values]) -> None:
    """The guide and the titles are text in column A with no values, which the reader ignores.

    They are not merged across the sheet, since Excel could then not copy a bridge's column.
    """
    columns = [*bridges, *({} for _ in range(len(bridges), _BRIDGE_COLUMNS))]
    titles = {f"Bridge {number}": 22 for number in range(1, len(columns) + 1)}
    _write_headings(sheet, {"Parameter": 22, "Unit": 10, **titles, "Notes": 85})
    for row, line in enumerate(GUIDE, 2):
        sheet.cell(row, 1, line)
    open_above = False
    for title, names in BRIDGE_GROUPS.items():
        title_row = sheet.max_row + 1
        for column in range(1, sheet.max_column + 1):
            _put(sheet, title_row, column, title if column == 1 else None, _GROUP)
        for row, name in enumerate(names, title_row + 1):
            _put(sheet, row, 2, BRIDGE[name].unit, _TOP)
            _write_parameter(sheet, row, BRIDGE[name], columns, first_column=3)
        if title != MAIN_INPUTS:
            closed = not _has_values(bridges, names)
            sheet.row_dimensions.group(title_row + 1, sheet.max_row, hidden=closed)
            # LibreOffice applies this flag to the group above, and would close an open one.
            sheet.row_dimensions[title_row].collapsed = closed and not open_above
            open_above = not closed
    sheet.row_dimensions[sheet.max_row + 1].collapsed = not open_above
    sheet.sheet_properties.outlinePr.summaryBelow = False  # The + stands beside the title.
    sheet.sheet_format.outlineLevelRow = 1  # Excel sizes the margin for the + by this.
    sheet.freeze_panes = "C2"


def _has_values(bridges: Sequence[Values], names: Sequence[str]) -> bool:
    """Such a group stays open: a value that nobody sees would be copied to the next bridge."""
    return any(
        bridge.get(name) not in (None, _RECOMMENDED.get(name))
        for bridge in bridges
        for name in names
    )


def _write_parameter(
    sheet: Worksheet, row: int, parameter: Parameter, records: Sequence[Values], first_column: int
) -> None:
    """A row with its name, its value in each record, and its note."""
    _put(sheet, row, 1, parameter.name, {"font": _font(bold=parameter.required), **_TOP})
    cells = [
        _put(sheet, row, column, record.get(parameter.name), _INPUT)
        for column, record in enumerate(records, first_column)
    ]
    note = _put(sheet, row, cells[-1].column + 1, _note(parameter), _NOTE)
    # LibreOffice does not always fit a row to its wrapped text.
    lines = max(
        len(textwrap.wrap(str(cell.value), int(sheet.column_dimensions[cell.column_letter].width)))
        for cell in (*cells, note)
    )
    if lines > 1:
        sheet.row_dimensions[row].height = lines * _LINE_HEIGHT
    _add_drop_down(sheet, parameter, f"{cells[0].coordinate}:{cells[-1].coordinate}")


def _write_study(sheet: Worksheet, records: Sequence[Values]) -> None:
    """Every setting has a row, ready for its value. The properties follow."""
    settings: dict[object, Values] = {
        name: {"parameter": name, "unit": (p.unit or "").strip("-"), "Notes": _note(p)}
        for name, p in FAMILY.items()
    }
    properties = []
    for record in records:
        name = record["parameter"]
        if name in settings:
            settings[name] = {**settings[name], **record}
        else:
            properties.append(record)
    _write_table(sheet, STUDY, [*settings.values(), *properties])
    sheet.column_dimensions["C"].width = 45
    _add_drop_down(sheet, FAMILY["sizing"], f"C{list(FAMILY).index('sizing') + 2}")


def _write_table(
    sheet: Worksheet, parameters: Mapping[str, Parameter], records: Sequence[Values]
) -> None:
    headings = [
        p.name if p.unit in (None, "-") else f"{p.name} [{p.unit}]" for p in parameters.values()
    ]
    _write_headings(sheet, {text: max(len(text) + 2, 19) for text in headings} | {"Notes": 60})
    for column, parameter in enumerate(parameters.values(), 1):
        sheet.cell(1, column).comment = Comment(_note(parameter), "railspan", height=130, width=300)
        letter = get_column_letter(column)
        _add_drop_down(sheet, parameter, f"{letter}2:{letter}{len(records) + _BLANK_ROWS}")
    for row, record in enumerate(records, 2):
        for column, name in enumerate([*parameters, "Notes"], 1):
            _put(sheet, row, column, record.get(name), _INPUT)
    sheet.freeze_panes = "A2"


def _write_help(sheet: Worksheet) -> None:
    sheet.column_dimensions["A"].width = 105
    row = 1
    for title, lines in HELP.items():
        _put(sheet, row, 1, title, _GROUP)
        for line in lines:
            sheet.append([line])
        row += len(lines) + 2


def _write_headings(sheet: Worksheet, widths: Mapping[str, float]) -> None:
    for column, (heading, width) in enumerate(widths.items(), 1):
        _put(sheet, 1, column, heading, _HEADING)
        sheet.column_dimensions[get_column_letter(column)].width = width


def _note(parameter: Parameter) -> str:
    if parameter.required or not parameter.default_text:
        return parameter.help
    return f"{parameter.help} If blank: {parameter.default_text}."


def _put(sheet: Worksheet, row: int, column: int, value: object, style: Mapping[str, Any]) -> Any:
    cell = sheet.cell(row, column, None if value == "" else value)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _add_drop_down(sheet: Worksheet, parameter: Parameter, cells: str) -> None:
    # The list of rule sets is only an offer, since the cell may hold a path.
    choices = shipped_names() if parameter.name == "rules" else parameter.choices
    if choices:
        listed = '"' + ",".join(choices) + '"'
        strict = bool(parameter.choices)
        validation = DataValidation("list", listed, allow_blank=True, showErrorMessage=strict)
        validation.add(cells)
        sheet.add_data_validation(validation)
