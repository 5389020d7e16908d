"""The column 'bridge', with which a row of another sheet says which bridge it applies to.

A bridge is known by `key_of` its name. The empty key stands for all bridges.
"""

from collections.abc import Mapping

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.records import Record
from checker.model.errors import suggestion

ALL_BRIDGES = ""
BridgeNames = Mapping[str, str]
"""The names as typed, by key."""


def bridge_of(record: Record, bridges: BridgeNames) -> str:
    if not record.has("bridge"):
        return ALL_BRIDGES
    cell = record.cell("bridge")
    if key_of(cell.text) not in bridges:
        remedy = suggestion(cell.text, bridges.values())
        raise cell.refusal(f"{cell.quoted} is not a bridge.", remedy)
    return key_of(cell.text)


def stopped_by(record: Record, bridges: BridgeNames) -> str:
    """The bridge that a problem in this row stops."""
    key = key_of(record.text("bridge"))
    return key if key in bridges else ALL_BRIDGES
