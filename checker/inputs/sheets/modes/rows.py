"""The Modes sheet as it is typed: a row for each mode and point."""

import re
from dataclasses import dataclass, field, replace

from checker.inputs.cells.grid import Cell, Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_choice, read_quantity, required_field
from checker.inputs.sheets.variables.scope import Names, owner_of
from checker.model.parameters import MODE

TRACK = "track"
Point = tuple[str, float | None]
_OF_THE_MODE = ("frequency", "modal_mass", "normalisation", "damping")
_MOST_MODES, _MOST_POINTS, _MOST_PROBLEMS = 1000, 5000, 5


@dataclass
class ModeRows:
    name: Cell
    first: Record
    values: dict[str, tuple[float | str, Cell]] = field(default_factory=dict)
    """Those of `_OF_THE_MODE` that are given, in SI."""
    ordinates: dict[Point, tuple[float, Cell]] = field(default_factory=dict)

    def number(self, name: str) -> float | None:
        return float(self.values[name][0]) if name in self.values else None


def read_mode_rows(sheet: Sheet, bridges: Names, findings: Findings) -> dict[str, list[ModeRows]]:
    """By bridge, as `key_of` gives it. A bridge whose rows have a problem gets an empty list."""
    found: dict[str, dict[str, ModeRows]] = {}
    owner = next(iter(bridges)) if len(bridges) == 1 else ""
    mode: ModeRows | None = None
    own, line, spellings = Findings(warnings=findings.warnings), TRACK, {TRACK: TRACK}
    _refuse_a_column_for_each_mode(sheet, own)
    for record in (
        () if own.problems else read_records(sheet, MODE, own, either_way=False, keep_strays=True)
    ):
        if record.given("bridge") or not owner:
            before, owner = owner, ""
            with own.collecting():
                required_field(record, MODE["bridge"])
                owner = owner_of(record, bridges)
            mode = mode if owner == before else None
        if not owner:
            break
        problems = own.of_bridges.get(owner, [])
        if len(problems) >= _MOST_PROBLEMS:  # One slip in a column would fill the screen.
            continue
        found.setdefault(owner, {})
        with own.collecting(owner):
            record.refuse_strays()
            if record.given("mode") or not mode:
                cell, previous = required_field(record, MODE["mode"]).cell, mode
                mode = found[owner].setdefault(key_of(cell.checked_text()), ModeRows(cell, record))
                line = line if mode is previous else TRACK
            if point := record.given("point"):
                line = spellings.setdefault(key_of(point.cell.checked_text()), point.cell.text)
            _add(mode, line, record)
        if len(problems) >= _MOST_PROBLEMS:
            last = problems.pop()
            problems.append(replace(last, remedy=f"{last.remedy} Later rows were not read."))
    for name, modes in found.items():
        if not (own.problems or name in own.of_bridges):
            with own.collecting(name):
                _check_complete(list(modes.values()))
    findings.take(own)
    return {
        name: [] if own.problems or name in own.of_bridges else list(modes.values())
        for name, modes in found.items()
    }


def _refuse_a_column_for_each_mode(sheet: Sheet, findings: Findings) -> None:
    named = [c for c in sheet.cells.values() if re.fullmatch(r"mode_?\d+", key_of(c.text))]
    if len(named) > 1 and len({cell.row for cell in named}) == 1:
        remedy = "Give a row for each mode and point, under mode, position and shape."
        findings.add(named[0].refusal("The modes stand side by side.", remedy))


def _add(mode: ModeRows, line: str, record: Record) -> None:
    for name in _OF_THE_MODE:
        if given := record.given(name):
            parameter = MODE[name]
            value = (
                read_choice(given, parameter)
                if parameter.choices
                else read_quantity(given, parameter).value
            )
            earlier, cell = mode.values.setdefault(name, (value, given.cell))
            if earlier != value:
                cause = f"Mode {mode.name.text} has another {name} at {cell.address}."
                raise given.cell.refusal(cause, "Keep one, or give this row's mode its own number.")
    if not any(map(record.given, ("shape", "position"))) and any(map(record.given, _OF_THE_MODE)):
        return  # A row of its own for the frequency and the mass.
    position = None
    if line == TRACK or record.given("position"):
        position = round(
            read_quantity(required_field(record, MODE["position"]), MODE["position"]).value, 9
        )
    shape = required_field(record, MODE["shape"])
    if twin := mode.ordinates.get((line, position)):
        remedy = "Keep one. For a point off the track, give its name under 'point'."
        raise shape.cell.refusal(
            f"Mode {mode.name.text} has this point at {twin[1].address} too.", remedy
        )
    mode.ordinates[line, position] = read_quantity(shape, MODE["shape"]).value, shape.cell


def _check_complete(modes: list[ModeRows]) -> None:
    findings, first = Findings(), modes[0]
    if len(modes) > _MOST_MODES or len(first.ordinates) > _MOST_POINTS:
        cause = f"There are over {_MOST_MODES:,} modes or {_MOST_POINTS:,} points."
        raise first.name.refusal(cause, "Keep those that matter for the deck.")
    for mode in modes:
        label, masses = (
            f"Mode {mode.name.text}",
            mode.values.keys() & {"modal_mass", "normalisation"},
        )
        if "frequency" not in mode.values:
            findings.add(
                mode.first.cell("frequency").refusal(f"{label} has no frequency.", "Give it in Hz.")
            )
        if len(masses) != 1:
            cause = (
                f"{label} has {'both modal_mass and' if masses else 'neither modal_mass nor'} "
                "normalisation."
            )
            findings.add(mode.first.cell("modal_mass").refusal(cause, "Give one of the two."))
        for has, lacks in ((first, mode), (mode, first)):
            if extra := next((p for p in has.ordinates if p not in lacks.ordinates), None):
                cause = f"Mode {lacks.name.text} lacks this point."
                findings.add(
                    has.ordinates[extra][1].refusal(cause, "Give every mode the same points.")
                )
    findings.raise_any()
