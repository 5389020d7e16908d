"""The Trains sheet: a row for each axle."""

from collections.abc import Sequence

from checker.inputs.cells.grid import Cell, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import required_field, required_number
from checker.inputs.findings import Findings
from checker.inputs.sheets.trains.names import check_name
from checker.inputs.sheets.trains.speeds import with_own_speeds
from checker.model.parameters import AXLE
from checker.model.train import MOST_AXLES, Train


def read_trains(sheet: Sheet, findings: Findings) -> list[Train]:
    names: dict[str, Cell] = {}
    rows_of: dict[str, list[Record]] = {}
    key = ""
    for record in read_records(sheet, AXLE, findings):
        with findings.collecting():
            if record.has("train") or not key:  # A blank name continues the train above.
                cell = required_field(record, AXLE["train"]).cell
                key = key_of(cell.checked_text())
                names.setdefault(key, cell)
        if key in names:
            rows_of.setdefault(key, []).append(record)
        else:
            _axle(record, findings)  # It belongs to no train, but its problems are listed too.
    return [_train(name, rows_of[key], findings) for key, name in names.items()]


def _axle(record: Record, findings: Findings) -> tuple[float, float] | None:
    """Its position and load, or None if one has a problem."""
    position = load = None
    with findings.collecting():
        position = required_number(record, AXLE["position"])
    with findings.collecting():
        load = required_number(record, AXLE["load"])
    return None if position is None or load is None else (position, load)


def _train(name: Cell, rows: Sequence[Record], findings: Findings) -> Train:
    load_at: dict[float, float] = {}
    cell_at: dict[float, Cell] = {}
    for record in rows:
        if axle := _axle(record, findings):
            position, load = axle
            cell = record.cell("position")
            if position in cell_at:
                cause = f"This axle has the same position as that at {cell_at[position].address}."
                remedy = "Give distances from the first axle, not spacings."
                findings.add(cell.refusal(cause, remedy))
            load_at[position] = load
            cell_at[position] = cell
    with findings.collecting():
        check_name(name)
    if len(load_at) > MOST_AXLES:
        findings.add(name.refusal(f"The train has over {MOST_AXLES} axles.", "Shorten it."))
    positions = sorted(load_at)
    if positions != list(load_at):
        findings.warnings.append(
            f"The axles of {name.text} were not in order, and were sorted. Check that the "
            "positions are distances from the first axle, not spacings."
        )
    loads = tuple(load_at[position] for position in positions)
    train = Train(name.text, tuple(x - positions[0] for x in positions), loads, name.address)
    with findings.collecting():
        return with_own_speeds(train, rows)
    return train
