"""The Profile sheet: the measured level of the rail."""

from dataclasses import dataclass

import numpy as np

from checker.inputs.cells.grid import Cell, Findings, Sheet, key_of
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_quantity, required_field
from checker.inputs.sheets.variables.scope import Names, owner_of
from checker.model.arrays import Floats
from checker.model.parameters import PROFILE

_WIDEST_GAP, _LEAD = 1.0, 20.0  # metres
_MOST_PROBLEMS = 5


@dataclass(frozen=True, eq=False)
class ProfileRows:
    positions: Floats
    levels: Floats
    cells: list[Cell]

    def notes_for(self, length: float) -> list[str]:
        """For a deck of this length. A profile that misses part of it is refused."""
        first, last = self.positions[[0, -1]].tolist()
        covers = f"The profile runs from {first:g} to {last:g} m"
        if first > 0 or last < length or len(self.positions) < 8:
            remedy = (
                f"Give at least 8 points, from {-_LEAD:g} m to past the deck, measured from the "
                "first support."
            )
            raise self.cells[0].refusal(
                f"{covers}, which does not cover the deck's {length:g} m.", remedy
            )
        if (gaps := np.diff(self.positions)).max() > _WIDEST_GAP * 1.001:
            cause = (
                f"This point is {gaps.max():g} m from the one before, which misses the short waves."
            )
            raise self.cells[gaps.argmax() + 1].refusal(
                cause, f"Give one every {_WIDEST_GAP:g} m at least."
            )
        if first <= -_LEAD and last >= length + _LEAD:
            return []
        return [
            f"{self.cells[0].address}: {covers}. Beyond that the track is taken as level, though "
            f"{_LEAD:g} m on each side matter."
        ]


def read_profiles(
    sheet: Sheet, bridges: Names, findings: Findings
) -> dict[str, ProfileRows | None]:
    """By bridge as `key_of` gives it, or under the empty name for all. None has a problem."""
    points: dict[str, list[tuple[float, float, Cell]]] = {}
    own, owner = Findings(warnings=findings.warnings), ""
    for record in read_records(sheet, PROFILE, own, either_way=False, keep_strays=True):
        with own.collecting():
            owner = owner_of(record, bridges) if record.given("bridge") else owner
        if len(own.of_bridges.get(owner, ())) >= _MOST_PROBLEMS:
            continue
        with own.collecting(owner):
            record.refuse_strays()
            position, level = (
                read_quantity(required_field(record, PROFILE[n]), PROFILE[n]).value
                for n in ("position", "level")
            )
            earlier, cell = points.setdefault(key_of(owner), []), record.cell("position")
            if earlier and position <= earlier[-1][0]:
                raise cell.refusal(
                    "This point is not beyond the one before.", "List them in rising order."
                )
            earlier.append((position, level, cell))
        if len(own.problems) >= _MOST_PROBLEMS:
            break
    findings.take(own)
    if own.problems:  # What is left of it would only be refused again.
        findings.raise_any()
    found: dict[str, ProfileRows | None] = {
        name: ProfileRows(
            np.array([p[0] for p in rows]), np.array([p[1] for p in rows]), [p[2] for p in rows]
        )
        for name, rows in points.items()
    }
    return found | dict.fromkeys(own.of_bridges)
