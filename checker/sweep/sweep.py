"""Every train over its own speeds, for every mass within the bounds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import binary_dilation

from checker.dynamics.coupled_deck import OnSolved
from checker.dynamics.deck import Deck
from checker.dynamics.models import deck_of, stand_in
from checker.dynamics.slow_crossings import slowest_affordable
from checker.execution.progress import ignore
from checker.model.arrays import Bools, Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh, merged, whole_kmh_below
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import (
    design_speeds,
    listed_speeds,
    lowest_checked,
    start_speeds,
    top_speeds,
)
from checker.structures.damping import least_relative_damping
from checker.structures.frequencies import solved_masses
from checker.sweep.curves import REFINEMENTS, Curve, envelope
from checker.sweep.masses_between import MassesBetween
from checker.sweep.profiles import over_all_profiles
from checker.sweep.speed_grid import relative_step, scan_speeds

# Of the limit, or of a curve's highest up to the design speed: lower peaks decide nothing.
_MINOR = 0.5
_SLOWEST = 10 * KMH
_COARSE_STEP, _STEPS_AROUND = 6 * KMH, 4

Stretch = tuple[Deck, int, float, float]
"""A deck, a train, and the lowest and the highest speed."""


class Sweep:
    def __init__(
        self, bridge: Bridge, rules: RuleSet, jobs: int, on_solved: OnSolved = ignore
    ) -> None:
        self.nominal = deck_of(bridge, rules, on_solved)
        bridge = self.nominal.bridge
        self.bridge, self.rules, self.jobs = bridge, rules, jobs
        self._on_solved = on_solved
        self.limit = clauses.acceleration_limit(rules, bridge.track, bridge.span)
        self.listed = listed_speeds(bridge, rules)
        self.lowest = lowest_checked(bridge, rules)
        """Where the code's range starts."""
        self.design_speed = clauses.design_speed(rules, bridge.line_speed)
        self.starts, self.tops = start_speeds(bridge, rules), design_speeds(bridge, rules)
        """By train: the range that the verdict is for."""
        self.ends = top_speeds(bridge, rules, self.listed[-1])
        """By train: how far it is swept, for the speed limits."""

        self.decks = [
            self.nominal if mass == bridge.mass else self.nominal.at_mass(mass)
            for mass in solved_masses(bridge, rules)
        ]
        """By rising mass, so that the code's two mass cases are the first and the last."""
        self.cases = [d for d in self.decks if d.mass in (bridge.mass_min, bridge.mass_max)]
        affordable = max(slowest_affordable(bridge, deck.frequencies) for deck in self.decks)
        self.slowest = max(_SLOWEST, whole_kmh_below(affordable))
        """No search goes below this speed."""
        self._damping = self.nominal.damping * least_relative_damping(bridge, rules)

        trains = range(len(bridge.trains))
        self._solved = self._in_full((deck, train) for deck in self.decks for train in trains)
        """The curves of `decks`, as far down as any search has gone."""
        self.curves = self._solved + self._worst_between()
        """Those of `decks`, and those of any mass between them that is worse."""
        self._worse_between = self.curves[len(self._solved) :]
        self.speed_limits = cache(self._speed_limits)

    def like(self, bridge: Bridge, rules: RuleSet) -> "Sweep":
        """The same kind of sweep of another bridge, or under other rules."""
        return Sweep(bridge, rules, self.jobs, self._on_solved)

    @property
    def most_modes(self) -> int:
        return max(len(deck.frequencies) for deck in self.decks)

    @property
    def trains_as_vehicles(self) -> list[str]:
        return [train.name for n, train in enumerate(self.bridge.trains) if self.nominal.rolls(n)]

    @property
    def fastest_line_speed(self) -> float:
        """That of the line whose design speed is at the end of the sweep."""
        swept = clauses.permitted_line_speed(self.rules, self.listed[-1])
        return max(swept, self.bridge.line_speed)

    def line_speed_kmh(self, train_speed: float | None) -> float | None:
        """The line speed that a limit on the trains' speed permits."""
        if train_speed is None:
            return None
        permitted = clauses.permitted_line_speed(self.rules, train_speed)
        if merged(train_speed)[0] >= self.design_speed:  # Rounding must not undercut a pass.
            permitted = max(permitted, self.bridge.line_speed)
        return float(in_kmh(permitted))

    def train_speed_limit(self, limit: float) -> float | None:
        """The highest speed up to which all trains keep within `limit`. None if they always do."""
        return lowest_of(self.speed_limits(limit))

    @cached_property
    def other_readings(self) -> list[tuple[str, "Sweep"]]:
        """Of doubtful imported modes: why each is in question, and its sweep."""
        plain = replace(self.bridge, other_readings=())
        return [
            (reading.reason, self.like(replace(plain, imported=reading.modes), self.rules))
            for reading in self.bridge.other_readings
        ]

    def deciding(self, limit: float) -> list[Curve]:
        """The code's mass cases, and any other mass that exceeds both them and the limit."""
        cases = [curve for curve in self.curves if curve.deck in self.cases]
        floors = np.full(len(self.bridge.trains), limit)
        for curve in cases:
            floors[curve.train] = max(floors[curve.train], self.worst([curve])[0])
        return cases + [c for c in self.curves if self.worst([c])[0] > floors[c.train]]

    def worst(self, curves: Sequence[Curve]) -> tuple[float, float, Curve]:
        """The highest acceleration up to the design speed, its speed, and its curve."""
        found = []
        for curve in curves:
            index = curve.acceleration[curve.speeds <= self.design_speed].argmax()
            found.append((float(curve.acceleration[index]), float(curve.speeds[index]), curve))
        return max(found, key=lambda peak: peak[0])

    def governing(self) -> tuple[float, float, Curve]:
        """The `worst` that the verdict goes by."""
        return self.worst(self.deciding(self.limit))

    def over_all_masses(self, speeds: Floats) -> Floats:
        """The highest acceleration at each speed, with the masses between estimated by scaling."""
        peaks = envelope(self.curves, speeds)[0]
        for train, end in enumerate(self.ends.tolist()):
            own = [c for c in self.curves if c.train == train and c.deck in self.decks]
            runs = (speeds >= self.starts[train]) & (speeds <= end)
            peaks[runs] = np.maximum(peaks[runs], self._between(own).estimate(speeds[runs]))
        return peaks

    def highest_on(self, decks: Sequence[Deck], from_speed: float) -> float:
        """Within the trains' ranges, on other models of `decks` and of the masses between them.

        A result under the limit may be too low.
        """
        highest, starts = 0.0, self.starts.clip(from_speed).tolist()
        for train, (start, top) in enumerate(zip(starts, self.tops.tolist(), strict=True)):
            if start < top:
                curves = self.scan([(deck, train, start, top) for deck in decks], floor=self.limit)
                highest = max(highest, self.worst(curves)[0])
                between = self._between(curves).worst(top, max(highest, self.limit))
                highest = max(highest, between.acceleration if between else 0.0)
        return highest

    def curves_at(self, line_speed: float) -> list[Curve]:
        """Those of `decks`, from where a line of this speed starts its check, if that is lower."""
        slower = replace(self.bridge, line_speed=min(line_speed, self.bridge.line_speed))
        starts = np.minimum(start_speeds(slower, self.rules).clip(self.slowest), self.starts)
        short = [n for n, c in enumerate(self._solved) if c.speeds[0] > starts[c.train] + 1e-6]
        stretches = [
            (curve.deck, curve.train, float(starts[curve.train]), float(curve.speeds[0]))
            for curve in (self._solved[n] for n in short)
        ]
        for n, below in zip(short, self.scan(stretches, floor=self.limit), strict=True):
            self._solved[n] = self._solved[n].joined(
                below.speeds, below.acceleration, below.displacement
            )
        return [curve.from_speed(starts[curve.train] - 1e-6) for curve in self._solved]

    def followed_down(
        self, line_speed: float, train_speed_limit: Callable[[list[Curve]], float | None]
    ) -> list[Curve]:
        """The curves, as far down as the check of the line that their speed limit permits.

        A low speed limit makes this a slow line, whose check starts lower and may find a lower
        limit still. The line speed that results then passes when it is checked in its turn.
        """
        curves = self.curves_at(line_speed)
        while train_speed := train_speed_limit(curves):
            line_speed = min(line_speed, clauses.permitted_line_speed(self.rules, train_speed))
            slower = self.curves_at(line_speed)
            if all(a.speeds[0] == b.speeds[0] for a, b in zip(curves, slower, strict=True)):
                break
            curves = slower
        return curves

    def _speed_limits(self, limit: float, line_speed: float | None = None) -> list[float | None]:
        """For each train, the highest speed up to which it keeps within `limit` at any mass.

        With a `line_speed`, the search starts where the check of that line would.
        """
        trains = range(len(self.bridge.trains))
        by_train: list[float | None] = []

        def lowest_limit(curves: list[Curve]) -> float | None:
            by_train[:] = [self._last_within(curves, train, limit) for train in trains]
            # A train that exceeds the limit from its start can only be allowed below that.
            return lowest_of(
                [curves[n].speeds[0] if by_train[n] == 0 else by_train[n] for n in trains]
            )

        self.followed_down(line_speed or self.bridge.line_speed, lowest_limit)
        return by_train

    def _last_within(self, curves: Sequence[Curve], train: int, limit: float) -> float | None:
        own = [curve for curve in curves if curve.train == train]
        worse = [curve for curve in self._worse_between if curve.train == train]
        brackets = [(bracket, c) for c in (*own, *worse) if (bracket := c.bracket(limit))]
        first_over = min((bracket[1] for bracket, _ in brackets), default=0.0)
        # The curve of a mass between is not followed down, but the search for such masses is.
        speed = lowest_of(
            [
                curve.last_within(limit, bracket)
                or (float(curve.speeds[0]) if curve in worse else 0.0)
                for bracket, curve in brackets
                if bracket[0] < first_over
            ]
        )
        reached = float(self.ends[train]) if speed is None else speed
        within = reached and self._between(own).last_within(reached, limit)
        return speed if within == reached else within

    def _between(self, curves: Sequence[Curve]) -> MassesBetween:
        return MassesBetween(curves, relative_step(self._damping), self.jobs)

    def _worst_between(self) -> list[Curve]:
        """The worst mass of all, and each train's own worst if that exceeds the limit."""
        highest, found = self.worst(self._solved)[0], []
        for train, top in enumerate(self.tops.tolist()):
            own = [curve for curve in self._solved if curve.train == train]
            floor = min(max(self.worst(own)[0], self.limit), highest)
            if (worst := self._between(own).worst(top, floor)) and worst.acceleration > floor:
                found.append((worst.acceleration, worst.mass, train))
        return self._in_full(
            (self.nominal.at_mass(mass), train)
            for acceleration, mass, train in found
            if acceleration > self.limit or acceleration == max(found)[0]
        )

    def _in_full(self, pairs: Iterable[tuple[Deck, int]]) -> list[Curve]:
        stretches = [(deck, n, float(self.starts[n]), float(self.ends[n])) for deck, n in pairs]
        return self.scan(stretches, merged(self.listed, self.lowest))

    def _speeds(self, stretch: Stretch, floor: float) -> Floats:
        """Close enough that no resonance which could matter lies between two of them.

        Slow crossings are the costly ones, so below the code's range they are close only where a
        glimpse finds the deck loud.
        """
        deck, train, low, high = stretch
        fine = scan_speeds(low, high, self._damping)
        if not len(below := fine[fine < self.lowest]):
            return fine
        loud = binary_dilation(self._is_loud(deck, train, below, floor), iterations=_STEPS_AROUND)
        coarse = np.arange(low, min(high, self.lowest) - _COARSE_STEP / 2, _COARSE_STEP)
        return merged(low, coarse, below[loud], fine[len(below) :], high)

    def _is_loud(self, deck: Deck, train: int, speeds: Floats, floor: float) -> Bools:
        if deck.is_costly:  # Only speeds near the limit are then worth a close look.
            deck = Deck(stand_in(self.bridge), self.rules, deck.mass)
            floor = self.limit
        peaks = deck.glimpse(train, speeds, self.jobs)
        return peaks > _MINOR * max(floor, min(self.limit, peaks.max()))

    def scan(
        self, stretches: Sequence[Stretch], including: ArrayLike = (), floor: float = 0.0
    ) -> list[Curve]:
        """Peaks under `floor` are not tracked down."""
        if not stretches:
            return []
        also, asks = np.asarray(including, dtype=float), []
        for stretch in stretches:
            deck, train, low, high = stretch
            inside = also[(also >= low) & (also <= high)]
            asks.append((deck, train, merged(self._speeds(stretch, floor), inside)))
        found = zip(asks, self.nominal.solve_together(asks, self.jobs), strict=True)
        curves = [Curve(*ask, *peaks) for ask, peaks in found]
        highest = (c.acceleration[c.speeds <= self.design_speed].max(initial=0.0) for c in curves)
        floors = [max(floor, _MINOR * min(self.limit, own)) for own in highest]
        for _ in range(REFINEMENTS):
            pairs = zip(curves, floors, strict=True)
            asks = [(curve.deck, curve.train, curve.around_peaks(own)) for curve, own in pairs]
            extra = zip(curves, asks, self.nominal.solve_together(asks, self.jobs), strict=True)
            curves = [curve.joined(speeds, *peaks) for curve, (_, _, speeds), peaks in extra]
        return [over_all_profiles(c, self.design_speed, self.limit, self.jobs) for c in curves]


def lowest_of(limits: Sequence[float | None]) -> float | None:
    """The lowest speed limit, where None means that there is none."""
    return min((speed for speed in limits if speed is not None), default=None)
