"""The Profile sheet: the measured level of the rail."""

from dataclasses import dataclass

import numpy as np

from checker.inputs.cells.grid import Cell, Sheet
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import required_number
from checker.inputs.findings import MOST_IN_A_LONG_TABLE, Findings
from checker.inputs.sheets.bridge_column import ALL_BRIDGES, BridgeNames, bridge_of
from checker.model.arrays import Floats
from checker.model.parameters import PROFILE

_FEWEST_POINTS = 8
_WIDEST_GAP = 1.0  # m
_APPROACH = 20.0  # m before and after the deck, where the rail's level still excites the vehicles.


@dataclass(frozen=True, eq=False)
class Profile:
    positions: Floats
    levels: Floats
    cells: tuple[Cell, ...]

    def check_covers(self, deck_length: float) -> None:
        first, last = self.positions[[0, -1]]
        if first > 0 or last < deck_length or len(self.positions) < _FEWEST_POINTS:
            cause = f"The profile {self._extent}, which does not cover the {deck_length:g} m deck."
            remedy = (
                f"Give at least {_FEWEST_POINTS} points, from {-_APPROACH:g} m to beyond the deck. "
                "Measure from the first support."
            )
            raise self.cells[0].refusal(cause, remedy)
        gaps = np.diff(self.positions)
        if gaps.max() > _WIDEST_GAP * 1.001:
            cause = f"This point is {gaps.max():g} m from the one before, so short waves are lost."
            remedy = f"Give a point every {_WIDEST_GAP:g} m or closer."
            raise self.cells[gaps.argmax() + 1].refusal(cause, remedy)

    def notes_for(self, deck_length: float) -> list[str]:
        if self.positions[0] <= -_APPROACH and self.positions[-1] >= deck_length + _APPROACH:
            return []
        return [
            f"{self.cells[0].address}: the profile {self._extent}. Beyond that the track is taken "
            f"as level, but the {_APPROACH:g} m on each side of the deck affect the result."
        ]

    @property
    def _extent(self) -> str:
        return f"runs from {self.positions[0]:g} to {self.positions[-1]:g} m"


def read_profiles(
    sheet: Sheet, bridges: BridgeNames, findings: Findings
) -> dict[str, Profile | None]:
    """By bridge. None for a bridge whose rows have a problem."""
    on_sheet = Findings(warnings=findings.warnings)
    points_of: dict[str, list[tuple[float, float, Cell]]] = {}
    bridge = ALL_BRIDGES
    for record in read_records(sheet, PROFILE, on_sheet, keep_strays=True):
        with on_sheet.collecting():
            if record.has("bridge"):
                bridge = bridge_of(record, bridges)
        if len(on_sheet.of_bridges.get(bridge, ())) >= MOST_IN_A_LONG_TABLE:
            continue
        with on_sheet.collecting(bridge):
            record.refuse_strays()
            position = required_number(record, PROFILE["position"])
            level = required_number(record, PROFILE["level"])
            cell = record.cell("position")
            points = points_of.setdefault(bridge, [])
            if points and position <= points[-1][0]:
                cause = "This position is not greater than the one before."
                raise cell.refusal(cause, "Sort the rows by increasing position.")
            points.append((position, level, cell))
        if len(on_sheet.problems) >= MOST_IN_A_LONG_TABLE:
            break
    findings.add_problems_of(on_sheet)
    if on_sheet.problems:  # Every bridge would only refuse what is left of the profile.
        findings.raise_any()
    profiles: dict[str, Profile | None] = {}
    for bridge, points in points_of.items():
        positions, levels, cells = zip(*points, strict=True)
        profiles[bridge] = Profile(np.array(positions), np.array(levels), cells)
    return profiles | dict.fromkeys(on_sheet.of_bridges)
