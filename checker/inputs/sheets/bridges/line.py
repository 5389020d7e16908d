"""Reads the bridges one by one, so that a problem in one does not stop the others."""

import contextlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from checker.inputs import limits
from checker.inputs.cells.chainage import read_chainage
from checker.inputs.cells.grid import Cell, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridge_column import ALL_BRIDGES, BridgeNames
from checker.inputs.sheets.bridges.bridge import BridgeReader, OtherSheets
from checker.inputs.sheets.correlations import Pair, with_correlations
from checker.inputs.sheets.variables.rows import VariableRow
from checker.model.bridge import Bridge, UnreadableBridge
from checker.model.errors import InputError, refusal
from checker.model.parameters import BRIDGE

_Row = TypeVar("_Row", VariableRow, Pair)


def read_bridge_records(sheet: Sheet, findings: Findings) -> tuple[list[Record], BridgeNames]:
    problems_before = len(findings.problems)
    records = read_records(sheet, BRIDGE, findings, allow_columns=True, keep_strays=True)
    if not records and len(findings.problems) == problems_before:
        findings.add(refusal("Sheet Bridges", "It has headings but no bridge.", "Add a bridge."))
    if len(records) > limits.MOST_BRIDGES:
        remedy = "Split the line into several files."
        raise limits.over_the_limit(f"Sheet {sheet.name}", "bridges", limits.MOST_BRIDGES, remedy)
    name_cells: dict[str, Cell] = {}
    for cell in (record.cell("name") for record in records if record.has("name")):
        key = key_of(cell.text)
        if key in name_cells:
            cause = f"The name {cell.quoted} is also at {name_cells[key].address}."
            findings.add(cell.refusal(cause, "Give each bridge a different name."), key)
        else:
            name_cells[key] = cell
    return records, {key: cell.text for key, cell in name_cells.items()}


def read_line(
    records: Sequence[Record],
    rows: Sequence[VariableRow],
    pairs: Sequence[Pair],
    sheets: OtherSheets,
) -> tuple[list[Bridge | UnreadableBridge], set[VariableRow]]:
    """The bridges, and the rows of Variables that at least one of them uses."""
    rows_of, pairs_of = _by_bridge(rows), _by_bridge(pairs)
    bridges: list[Bridge | UnreadableBridge] = []
    rows_used: set[VariableRow] = set()
    for record in records:
        key = key_of(record.text("name"))
        reader = BridgeReader(record, rows_of[ALL_BRIDGES] + rows_of[key], sheets)
        rows_used |= reader.rows_used
        try:
            bridges.append(with_correlations(reader.read(), pairs_of[ALL_BRIDGES] + pairs_of[key]))
        except InputError as error:
            name = record.text("name") or f"No name, at {record.cell('name').address}"
            bridges.append(UnreadableBridge(name, _chainage_if_clear(record), error.problems))
    return bridges, rows_used


def _by_bridge(rows: Sequence[_Row]) -> dict[str, list[_Row]]:
    """Grouped once, since a line can have thousands of bridges, each with its own rows."""
    rows_of = defaultdict(list)
    for row in rows:
        rows_of[row.bridge].append(row)
    return rows_of


def _chainage_if_clear(record: Record) -> float | None:
    with contextlib.suppress(InputError):
        if field := record.get("chainage"):
            return read_chainage(field).value
    return None


def with_problems_of_other_sheets(
    bridges: Sequence[Bridge | UnreadableBridge], findings: Findings
) -> list[Bridge | UnreadableBridge]:
    """Raises all problems if one stops the whole input, or if no bridge is left to check."""
    result: list[Bridge | UnreadableBridge] = []
    for bridge in bridges:
        others = tuple(findings.of_bridges.get(key_of(bridge.name), ()))
        if isinstance(bridge, UnreadableBridge):
            result.append(replace(bridge, problems=tuple(dict.fromkeys(others + bridge.problems))))
        else:
            result.append(
                UnreadableBridge(bridge.name, bridge.chainage, others) if others else bridge
            )
    unread = [bridge for bridge in result if isinstance(bridge, UnreadableBridge)]
    if findings.problems or len(unread) == len(result):
        raise InputError(*findings.problems, *(p for bridge in unread for p in bridge.problems))
    return result
