"""Turns a sheet into records, whether its headings run along a row or down a column."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count

from checker.inputs.cells import Cell, Findings, Sheet, key_of
from checker.inputs.headings import (
    ALL_KEYS,
    Headings,
    is_note,
    known_heading,
    match_headings,
    split_heading,
)
from checker.inputs.units import is_unit, size_in_si
from checker.model.errors import InputError, Problem, refusal
from checker.model.parameters import Parameter

_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_FOOTER = re.compile(
    r"(\*|totals?\b|end of |(prepared|checked|exported|printed|generated) )", re.IGNORECASE
)
_GIVE_A_HEADING = "Add a heading ('Notes' is not read). In CSV, quote values that hold commas."


@dataclass(frozen=True)
class Field:
    cell: Cell
    unit: str = ""
    unit_cell: Cell | None = None
    """Where the unit is, or should be, written."""

    @property
    def is_blank(self) -> bool:
        return self.cell.text in ("", "-", "–", "—")


@dataclass(frozen=True)
class Record:
    """One bridge, variable or axle, by parameter name."""

    fields: Mapping[str, Field]
    anchor: Cell
    """The cell to point at for something that has none."""
    misspelt: frozenset[str] = frozenset()
    """Parameters that an unknown heading was probably meant to be, and so already reported."""
    strays: tuple[Problem, ...] = ()
    """Its values under no heading."""

    def given(self, name: str) -> Field | None:
        found = self.fields.get(name)
        return None if found is None or found.is_blank else found

    def cell(self, name: str) -> Cell:
        return self.fields[name].cell if name in self.fields else self.anchor


def read_records(
    sheet: Sheet,
    parameters: Mapping[str, Parameter],
    findings: Findings,
    *,
    either_way: bool,
    keep_strays: bool = False,
) -> list[Record]:
    """With `keep_strays`, the caller reports each record's."""
    keys = {key_of(name) for name in parameters}
    hits = {
        (at, key)
        for at, cell in sheet.cells.items()
        if (key := split_heading(cell.text)[0]) in keys
    }
    if not hits:
        cause = "No heading on this sheet is known."
        findings.add(refusal(f"{sheet.name}!A1", cause, f"Use: {', '.join(parameters)}."))
        return []
    rows = Counter(row for row, _ in sorted({(at[0], key) for at, key in hits}))
    columns = Counter(column for column, _ in sorted({(at[1], key) for at, key in hits}))
    (row, along), (column, down) = rows.most_common(1)[0], columns.most_common(1)[0]
    if either_way and down >= along:
        records = _column_records(sheet, column, parameters, findings)
    else:
        records = _row_records(sheet, row, parameters, findings)
    if not keep_strays:
        findings.add(InputError(*(stray for record in records for stray in record.strays)))
    return records


def _body(
    sheet: Sheet, header: int, findings: Findings, *, captions: bool
) -> dict[int, list[Cell]]:
    """Each row's filled cells, without footnotes, repeated headings and a merged row's rest.

    Only with `captions` are notes between rows passed over: elsewhere one may name what follows.
    """
    below = _grouped((sheet.cells[at] for at in sorted(sheet.cells) if at[0] > header), "row")
    rows = {
        row: cells
        for row, cells in below.items()
        if not all(c.merged_from and c.merged_from[0] < row for c in cells)
    }
    lone = {
        row for row, cells in rows.items() if len({c.merged_from or c.column for c in cells}) == 1
    }
    end, body = max(rows.keys() - lone, default=header), {}
    gap = next(row for row in count(end + 1) if row not in rows) if end > header else math.inf
    for row, cells in rows.items():
        first = cells[0]
        if row not in lone and all(c.text == sheet.at(header, c.column).text for c in cells):
            continue
        apart = row > gap
        reads_as_note = len(cells) > 2 or is_note(first) or _FOOTER.match(first.text)
        if row in lone and (apart or (reads_as_note and (captions or row > end))):
            findings.warnings.append(f"{first.address}: {first.quoted} was taken for a note.")
        else:
            body[row] = cells
    return body


def _row_records(
    sheet: Sheet, header: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    body = _body(sheet, header, findings, captions="name" in parameters)
    filled = _grouped((cell for cells in body.values() for cell in cells), "column")
    columns = sorted({column for row, column in sheet.cells if row == header} | set(filled))
    lines = [(sheet.at(header, column), filled.get(column, [])) for column in columns]
    headings = match_headings(lines, parameters, findings, ragged=sheet.is_ragged)
    named, strays = headings.named, _grouped(headings.strays, "row")
    measured = {name: heading for name, heading in named.items() if parameters[name].unit}

    def cells_in(row: int) -> list[Cell]:
        return [c for heading in measured.values() if (c := sheet.at(row, heading.column)).text]

    def is_unit_row(row: int) -> bool:
        texts = [c.text.strip("[]()") for c in cells_in(row) if not known_heading(c.text)]
        return any(map(is_unit, texts)) and all(is_unit(text) or text == "-" for text in texts)

    unit_row = next(filter(is_unit_row, (header + 1, header - 1)), 0)
    for row in sorted({row for row, _ in sheet.cells if row < header}):
        numbers = [cell for cell in cells_in(row) if _NUMBER.fullmatch(cell.text)]
        if len(numbers) > 1:
            findings.add(numbers[0].refusal("This row is above the headings.", "Move it below."))
    units = {
        name: _unit(
            heading,
            sheet.at(unit_row, heading.column) if unit_row and name in measured else None,
            findings,
        )
        for name, heading in named.items()
    }
    records = []
    for row in sorted(body.keys() - {unit_row}):
        fields = {name: Field(sheet.at(row, h.column), *units[name]) for name, h in named.items()}
        if row in strays or any(field.cell.text for field in fields.values()):
            record = Record(fields, sheet.at(row, columns[0]))
            records.append(_with_strays(record, headings, strays.get(row, [])))
    return records


def _unit(heading: Cell, beside: Cell | None, findings: Findings) -> tuple[str, Cell]:
    """The unit in a heading or in the cell beside it, and where it is or should be written."""
    own, other = split_heading(heading.text)[1], beside.text.strip("[]()") if beside else ""
    if (
        beside
        and is_unit(own)
        and is_unit(other)
        and size_in_si(own, own) != size_in_si(other, own)
    ):
        cause = f"The unit is '{other}' here, but '{own}' at {heading.address}."
        findings.add(beside.refusal(cause, "Keep one."))
    return (own, heading) if own and not is_unit(other) else (other, beside or heading)


def _column_records(
    sheet: Sheet, names_column: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    rows = sorted({row for row, _ in sheet.cells})
    columns = sorted({column for _, column in sheet.cells if column > names_column})

    def is_header(row: int) -> bool:
        first, second = (key_of(sheet.at(row, names_column + i).text) for i in (0, 1))
        return first in ("parameter", "parameters", "item", "key") or (
            first not in ALL_KEYS and second in ("unit", "units", "value")
        )

    header = next(filter(is_header, rows), 0)
    titles = {column: sheet.at(header or rows[0], column) for _, column in sheet.cells}
    units, keys = None, set(map(key_of, parameters))
    known = [row for row in rows if split_heading(sheet.at(row, names_column).text)[0] in keys]
    if header:
        units = next(
            (c for c in sorted(titles) if key_of(titles[c].text) in ("unit", "units")), None
        )
        for column in (column for column in columns if is_note(titles[column])):
            numbers = [c for row in known if _NUMBER.fullmatch((c := sheet.at(row, column)).text)]
            if len(numbers) > 2:
                cause = f"This looks like a bridge, but {titles[column].quoted} is not read."
                findings.add(numbers[0].refusal(cause, f"Change {titles[column].address}."))
        columns = [c for c in columns if c != units and not is_note(titles[c])]
        for row in known:
            if row < header and any(sheet.at(row, column).text for column in columns):
                cell = sheet.at(row, names_column)
                findings.add(cell.refusal("This row is above the headings.", "Move it below."))

    read = set(columns)
    filled = _grouped((sheet.cells[at] for at in sorted(sheet.cells) if at[1] in read), "row")
    labels = (sheet.at(row, names_column) for row in rows if row > header)
    lines = [  # A merged caption repeats itself.
        (label, [cell for cell in filled.get(label.row, []) if cell.text != label.text])
        for label in labels
    ]
    headings = match_headings(lines, parameters, findings, ragged=sheet.is_ragged)
    named, strays = headings.named, _grouped(headings.strays, "column")
    unit_of = {
        name: _unit(heading, sheet.at(heading.row, units) if units else None, findings)
        for name, heading in named.items()
    }
    records = []
    for column in columns:
        fields = {name: Field(sheet.at(h.row, column), *unit_of[name]) for name, h in named.items()}
        if column in strays or any(field.cell.text for field in fields.values()):
            record = _with_strays(Record(fields, titles[column]), headings, strays.get(column, []))
            if header and "name" in parameters and not record.given("name"):
                record = replace(record, fields={**fields, "name": Field(titles[column])})
            records.append(record)
    return records


def _with_strays(record: Record, headings: Headings, strays: list[Cell]) -> Record:
    problems = (Problem(c.address, f"{c.quoted} has no heading.", _GIVE_A_HEADING) for c in strays)
    return replace(record, misspelt=frozenset(headings.misspelt), strays=tuple(problems))


def _grouped(cells: Iterable[Cell], by: str) -> dict[int, list[Cell]]:
    groups = defaultdict(list)
    for cell in cells:
        groups[getattr(cell, by)].append(cell)
    return groups
