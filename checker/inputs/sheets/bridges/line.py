"""Reads the bridges one by one, so that a problem in one does not stop the others."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from checker.inputs import limits
from checker.inputs.cells.chainage import chainage_if_clear
from checker.inputs.cells.grid import Cell, Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.sheets.bridges.bridge import BridgeReader, Shared
from checker.inputs.sheets.correlations import Pair, with_correlations
from checker.inputs.sheets.variables.scope import Names, Row
from checker.model.bridge import Bridge, Unread
from checker.model.errors import InputError, refusal
from checker.model.parameters import BRIDGE

_Owned = TypeVar("_Owned", Row, Pair)


def read_bridge_records(sheet: Sheet, findings: Findings) -> tuple[list[Record], Names]:
    found_before = len(findings.problems)
    records = read_records(sheet, BRIDGE, findings, either_way=True, keep_strays=True)
    if not records and len(findings.problems) == found_before:
        findings.add(refusal("Sheet Bridges", "It has headings but no bridge.", "Fill one in."))
    if len(records) > limits.MOST_BRIDGES:
        raise limits.over_the_limit(
            f"Sheet {sheet.name}", "bridges", limits.MOST_BRIDGES, "Split the line."
        )
    seen: dict[str, Cell] = {}
    for field in filter(None, (record.given("name") for record in records)):
        key = key_of(field.cell.text)
        if (first := seen.setdefault(key, field.cell)) is not field.cell:
            cause = f"The name {field.cell.quoted} is also at {first.address}."
            findings.add(field.cell.refusal(cause, "Give each bridge its own."), key)
    return records, {key: cell.text for key, cell in seen.items()}


def read_line(
    records: Sequence[Record], rows: Sequence[Row], pairs: Sequence[Pair], shared: Shared
) -> tuple[list[Bridge | Unread], set[Row]]:
    """With the rows of Variables that some bridge uses."""
    rows_of, pairs_of = _by_bridge(rows), _by_bridge(pairs)
    listed, used = list[Bridge | Unread](), set[Row]()
    for record in records:
        field = record.given("name")
        key = key_of(field.cell.text) if field else None
        reader = BridgeReader(record, rows_of[""] + rows_of[key], shared)
        used |= reader.rows_used()
        try:
            listed.append(with_correlations(reader.read(), pairs_of[""] + pairs_of[key]))
        except InputError as error:
            name = field.cell.text if field else f"No name, at {record.cell('name').address}"
            listed.append(Unread(name, chainage_if_clear(record), error.problems))
    return listed, used


def _by_bridge(items: Sequence[_Owned]) -> dict[str | None, list[_Owned]]:
    found: dict[str | None, list[_Owned]] = defaultdict(list)
    for item in items:
        found[item.bridge].append(item)
    return found


def settled(listed: Sequence[Bridge | Unread], findings: Findings) -> list[Bridge | Unread]:
    """With each one's problems from other sheets. Raises all if no bridge can be checked."""
    found: list[Bridge | Unread] = []
    for each in listed:
        others = tuple(findings.of_bridges.get(key_of(each.name), ()))
        if isinstance(each, Unread):
            found.append(replace(each, problems=tuple(dict.fromkeys(others + each.problems))))
        else:
            found.append(Unread(each.name, each.chainage, others) if others else each)
    unread = [each for each in found if isinstance(each, Unread)]
    if findings.problems or len(unread) == len(found):
        raise InputError(*findings.problems, *(p for each in unread for p in each.problems))
    return found
