"""A train's own speeds, which any one of its rows may give."""

from collections.abc import Sequence
from dataclasses import replace

from checker.inputs.cells.grid import Cell
from checker.inputs.cells.records import Record
from checker.inputs.cells.values import required_number
from checker.inputs.findings import Findings
from checker.model.parameters import TRAIN_SPEEDS
from checker.model.train import Train


def with_own_speeds(train: Train, rows: Sequence[Record]) -> Train:
    findings = Findings()
    speeds: dict[str, float] = {}
    cells: dict[str, Cell] = {}
    for name, parameter in TRAIN_SPEEDS.items():
        for row in (row for row in rows if row.has(name)):
            with findings.collecting():
                speed = required_number(row, parameter)
                first = cells.setdefault(name, row.cell(name))
                if speeds.setdefault(name, speed) != speed:
                    cause = f"{train.name} has another {name} at {first.address}."
                    raise row.cell(name).refusal(cause, "Give it once for the whole train.")
    findings.raise_any()
    low, high = speeds.get("min_speed"), speeds.get("max_speed")
    if low and high and low > high:
        raise cells["min_speed"].refusal("min_speed is above max_speed.", "Correct one of them.")
    return replace(train, min_speed=low, max_speed=high)
