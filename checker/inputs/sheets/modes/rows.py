"""The Modes sheet as it is typed: a row for each mode and point."""

import re
from dataclasses import dataclass, field, replace

from checker.inputs.cells.grid import Cell, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import required_choice, required_field, required_number
from checker.inputs.findings import MOST_IN_A_LONG_TABLE, Findings
from checker.inputs.sheets.bridge_column import BridgeNames, bridge_of
from checker.model.parameters import MODE

TRACK = "track"
Point = tuple[str, float | None]
"""The name of a line or point, and the position along the bridge."""
_OF_THE_MODE = ("frequency", "modal_mass", "normalisation", "damping")
_MOST_MODES = 1000
_MOST_POINTS = 5000


@dataclass
class ModeRows:
    name: Cell
    first_row: Record
    values: dict[str, float | str] = field(default_factory=dict)
    """Those of `_OF_THE_MODE` that are given, in SI."""
    ordinates: dict[Point, float] = field(default_factory=dict)
    cells: dict[str | Point, Cell] = field(default_factory=dict)
    """Of the values and of the ordinates."""

    @property
    def frequency(self) -> float:
        return float(self.values["frequency"])


def read_mode_rows(
    sheet: Sheet, bridges: BridgeNames, findings: Findings
) -> dict[str, list[ModeRows]]:
    """By bridge. A bridge whose rows have a problem gets an empty list."""
    if side_by_side := _column_for_each_mode(sheet):
        remedy = "Give a row for each mode and point, under mode, position and shape."
        findings.add(side_by_side.refusal("The modes are side by side, in columns.", remedy))
        return {}
    on_sheet = Findings(warnings=findings.warnings)
    reader = _RowReader()
    bridge = next(iter(bridges)) if len(bridges) == 1 else ""
    for record in read_records(sheet, MODE, on_sheet, keep_strays=True):
        if record.has("bridge") or not bridge:  # A blank cell continues the bridge above.
            bridge = ""
            with on_sheet.collecting():
                required_field(record, MODE["bridge"])
                bridge = bridge_of(record, bridges)
        if not bridge:
            break
        reader.move_to(bridge)
        if len(on_sheet.of_bridges.get(bridge, ())) < MOST_IN_A_LONG_TABLE:
            with on_sheet.collecting(bridge):
                reader.add(record)
    for problems in on_sheet.of_bridges.values():
        if len(problems) >= MOST_IN_A_LONG_TABLE:
            remedy = f"{problems[-1].remedy} Later rows were not read."
            problems[-1] = replace(problems[-1], remedy=remedy)
    complete: dict[str, list[ModeRows]] = {bridge: [] for bridge in reader.modes_of}
    for bridge, modes in reader.modes_of.items():
        if not on_sheet.problems and bridge not in on_sheet.of_bridges:
            with on_sheet.collecting(bridge):
                _check_complete(list(modes.values()))
                complete[bridge] = list(modes.values())
    findings.add_problems_of(on_sheet)
    return complete


def _column_for_each_mode(sheet: Sheet) -> Cell | None:
    """The first of several headings such as 'Mode 1' in one row."""
    named = [cell for cell in sheet.cells.values() if re.fullmatch(r"mode_?\d+", key_of(cell.text))]
    return named[0] if len(named) > 1 and len({cell.row for cell in named}) == 1 else None


class _RowReader:
    """Remembers the mode and the line of the row above, which blank cells continue."""

    def __init__(self) -> None:
        self.modes_of: dict[str, dict[str, ModeRows]] = {}
        self._bridge = ""
        self._mode: ModeRows | None = None
        self._line = TRACK
        self._first_spellings = {TRACK: TRACK}

    def move_to(self, bridge: str) -> None:
        if bridge != self._bridge:
            self._bridge = bridge
            self._mode = None

    def add(self, record: Record) -> None:
        modes = self.modes_of.setdefault(self._bridge, {})
        record.refuse_strays()
        if record.has("mode") or self._mode is None:
            cell = required_field(record, MODE["mode"]).cell
            mode = modes.setdefault(key_of(cell.checked_text()), ModeRows(cell, record))
            if mode is not self._mode:
                self._line = TRACK
            self._mode = mode
        if record.has("point"):
            point = record.cell("point").checked_text()
            self._line = self._first_spellings.setdefault(key_of(point), point)
        _add_values(self._mode, record)
        # The frequency and the mass may have a row of their own.
        if record.has("shape", "position") or not record.has(*_OF_THE_MODE):
            _add_ordinate(self._mode, self._line, record)


def _add_values(mode: ModeRows, record: Record) -> None:
    for name in filter(record.has, _OF_THE_MODE):
        read = required_choice if MODE[name].choices else required_number
        value = read(record, MODE[name])
        first = mode.cells.setdefault(name, record.cell(name))
        if mode.values.setdefault(name, value) != value:
            cause = f"Mode {mode.name.text} has another {name} at {first.address}."
            remedy = "Keep only one, or give this row another mode number."
            raise record.cell(name).refusal(cause, remedy)


def _add_ordinate(mode: ModeRows, line: str, record: Record) -> None:
    position = None
    if line == TRACK or record.has("position"):
        position = round(required_number(record, MODE["position"]), 9)
    cell = required_field(record, MODE["shape"]).cell
    if earlier := mode.cells.get((line, position)):
        cause = f"Mode {mode.name.text} has this point at {earlier.address} too."
        remedy = "Keep only one. For a point beside the track, give its name under 'point'."
        raise cell.refusal(cause, remedy)
    mode.ordinates[line, position] = required_number(record, MODE["shape"])
    mode.cells[line, position] = cell


def _check_complete(modes: list[ModeRows]) -> None:
    first = modes[0]
    if len(modes) > _MOST_MODES or len(first.ordinates) > _MOST_POINTS:
        cause = f"There are over {_MOST_MODES:,} modes or {_MOST_POINTS:,} points."
        raise first.name.refusal(cause, "Keep only those that matter for the deck.")
    findings = Findings()
    for mode in modes:
        label = f"Mode {mode.name.text}"
        if "frequency" not in mode.values:
            cell = mode.first_row.cell("frequency")
            findings.add(cell.refusal(f"{label} has no frequency.", "Give it in Hz."))
        masses = mode.values.keys() & {"modal_mass", "normalisation"}
        if len(masses) != 1:
            which = "both modal_mass and" if masses else "neither modal_mass nor"
            cause = f"{label} has {which} normalisation."
            findings.add(mode.first_row.cell("modal_mass").refusal(cause, "Give one of the two."))
        for one, other in ((first, mode), (mode, first)):
            missing = [point for point in one.ordinates if point not in other.ordinates]
            if missing:
                cause = f"Mode {other.name.text} does not have this point."
                remedy = "Give every mode the same points."
                findings.add(one.cells[missing[0]].refusal(cause, remedy))
    findings.raise_any()
