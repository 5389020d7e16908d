"""A train's own speeds, which any one of its rows may give."""

from collections.abc import Sequence
from dataclasses import replace

from checker.inputs.cells.grid import Cell, Findings
from checker.inputs.cells.records import Record
from checker.inputs.cells.values import read_quantity
from checker.model.parameters import TRAIN_SPEEDS
from checker.model.train import Train


def with_own_speeds(train: Train, rows: Sequence[Record]) -> Train:
    findings, speeds, cells = Findings(), dict[str, float](), dict[str, Cell]()
    for name, parameter in TRAIN_SPEEDS.items():
        for field in filter(None, (row.given(name) for row in rows)):
            with findings.collecting():
                speed = read_quantity(field, parameter).value
                first = cells.setdefault(name, field.cell)
                if speeds.setdefault(name, speed) != speed:
                    cause = f"{train.name} has another {name} at {first.address}."
                    raise field.cell.refusal(cause, "Give it once for the whole train.")
    findings.raise_any()
    low, high = speeds.get("min_speed"), speeds.get("max_speed")
    if low and high and low > high:
        raise cells["min_speed"].refusal("min_speed is above max_speed.", "Lower it.")
    return replace(train, min_speed=low, max_speed=high)
