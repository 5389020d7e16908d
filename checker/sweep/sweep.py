"""Every train over its own speeds, for every mass within the bounds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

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
from checker.sweep.curves import REFINEMENTS, Curve, bracket_of, envelope, of_train
from checker.sweep.masses_between import MassesBetween
from checker.sweep.profiles import over_all_profiles
from checker.sweep.speed_grid import relative_step, scan_speeds

# Of the limit, or of a curve's highest up to the design speed: lower peaks decide nothing.
_MINOR = 0.5
_SLOWEST = 10 * KMH
# Below the code's range: the usual step, and the number of fine steps around a high response.
_COARSE_STEP, _STEPS_AROUND = 6 * KMH, 4
_ROUNDING = 1e-6  # m/s. Speeds that differ by less are the same.


class Stretch(NamedTuple):
    """A range of speeds to solve for one train on one deck."""

    deck: Deck
    train: int
    low: float
    high: float


class CurvePeak(NamedTuple):
    acceleration: float
    speed: float
    curve: Curve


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
        self.starts = start_speeds(bridge, rules)
        self.tops = design_speeds(bridge, rules)
        """By train: the verdict is for the speeds from `starts` to `tops`."""
        self.ends = top_speeds(bridge, rules, self.listed[-1])
        """By train: how far it is swept, for the speed limits."""

        self.decks = [
            self.nominal if mass == bridge.mass else self.nominal.at_mass(mass)
            for mass in solved_masses(bridge, rules)
        ]
        """By rising mass, so that the code's two mass cases are the first and the last."""
        self.mass_cases = [d for d in self.decks if d.mass in (bridge.mass_min, bridge.mass_max)]
        affordable = max(slowest_affordable(bridge, deck.frequencies) for deck in self.decks)
        self.slowest = max(_SLOWEST, whole_kmh_below(affordable))
        """No search goes below this speed."""
        self._least_damping = self.nominal.damping * least_relative_damping(bridge, rules)

        trains = range(len(bridge.trains))
        self._solved = self._scan_in_full(product(self.decks, trains))
        """The curves of `decks`, as far down as any search has gone."""
        self._worse_between = self._curves_of_worse_masses()
        self.curves = self._solved + self._worse_between
        """Those of `decks`, and those of any mass between them that is worse."""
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
        bridge = replace(self.bridge, other_readings=())
        return [
            (reading.reason, self.like(replace(bridge, imported=reading.modes), self.rules))
            for reading in self.bridge.other_readings
        ]

    def deciding_curves(self, limit: float) -> list[Curve]:
        """The code's mass cases, and any other mass that exceeds both them and the limit."""
        of_mass_cases = [curve for curve in self.curves if curve.deck in self.mass_cases]
        floors = np.full(len(self.bridge.trains), limit)
        for curve in of_mass_cases:
            floors[curve.train] = max(floors[curve.train], self._peak_of(curve).acceleration)
        worse = [c for c in self.curves if self._peak_of(c).acceleration > floors[c.train]]
        return of_mass_cases + worse

    def worst(self, curves: Iterable[Curve]) -> CurvePeak:
        """The highest acceleration up to the design speed."""
        return max(map(self._peak_of, curves), key=lambda peak: peak.acceleration)

    def governing(self) -> CurvePeak:
        """The `worst` that the verdict goes by."""
        return self.worst(self.deciding_curves(self.limit))

    def _peak_of(self, curve: Curve) -> CurvePeak:
        index = curve.acceleration[curve.speeds <= self.design_speed].argmax()
        return CurvePeak(float(curve.acceleration[index]), float(curve.speeds[index]), curve)

    def over_all_masses(self, speeds: Floats) -> Floats:
        """The highest acceleration at each speed, with the masses between estimated by scaling."""
        peaks = envelope(self.curves, speeds).acceleration
        for train, end in enumerate(self.ends.tolist()):
            curves = [curve for curve in of_train(self.curves, train) if curve.deck in self.decks]
            runs = (speeds >= self.starts[train]) & (speeds <= end)
            peaks[runs] = np.maximum(peaks[runs], self._between(curves).estimate(speeds[runs]))
        return peaks

    def highest_on(self, decks: Sequence[Deck], from_speed: float) -> float:
        """Within the trains' ranges, on other models of `decks` and of the masses between them.

        A result under the limit may be too low.
        """
        highest = 0.0
        starts = self.starts.clip(from_speed).tolist()
        for train, (start, top) in enumerate(zip(starts, self.tops.tolist(), strict=True)):
            if start >= top:
                continue
            stretches = [Stretch(deck, train, start, top) for deck in decks]
            curves = self.scan(stretches, floor=self.limit)
            highest = max(highest, self.worst(curves).acceleration)
            if between := self._between(curves).worst(top, max(highest, self.limit)):
                highest = max(highest, between.acceleration)
        return highest

    def curves_at(self, line_speed: float) -> list[Curve]:
        """Those of `decks`, from where a line of this speed starts its check, if that is lower."""
        slower_line = replace(self.bridge, line_speed=min(line_speed, self.bridge.line_speed))
        starts = np.minimum(start_speeds(slower_line, self.rules).clip(self.slowest), self.starts)
        missing = {}
        for number, curve in enumerate(self._solved):
            start, solved_from = float(starts[curve.train]), float(curve.speeds[0])
            if solved_from > start + _ROUNDING:
                missing[number] = Stretch(curve.deck, curve.train, start, solved_from)
        extensions = self.scan(list(missing.values()), floor=self.limit)
        for number, below in zip(missing, extensions, strict=True):
            self._solved[number] = self._solved[number].joined(
                below.speeds, below.acceleration, below.displacement
            )
        return [curve.from_speed(starts[curve.train] - _ROUNDING) for curve in self._solved]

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
            extended = self.curves_at(line_speed)
            if all(a.speeds[0] == b.speeds[0] for a, b in zip(curves, extended, strict=True)):
                break
            curves = extended
        return curves

    def _speed_limits(self, limit: float, line_speed: float | None = None) -> list[float | None]:
        """For each train, the highest speed up to which it keeps within `limit` at any mass.

        With a `line_speed`, the search starts where the check of that line would.
        """
        trains = range(len(self.bridge.trains))
        by_train: list[float | None] = []

        def lowest_limit(curves: list[Curve]) -> float | None:
            nonlocal by_train
            by_train = [self._last_within(curves, train, limit) for train in trains]
            # A train that exceeds the limit from its start can only be allowed below that.
            starts = [of_train(curves, train)[0].speeds[0] for train in trains]
            return lowest_of([starts[n] if by_train[n] == 0 else by_train[n] for n in trains])

        self.followed_down(line_speed or self.bridge.line_speed, lowest_limit)
        return by_train

    def _last_within(self, curves: Sequence[Curve], train: int, limit: float) -> float | None:
        """None if the train never exceeds the limit, and 0 if it does from its first speed."""
        of_decks = of_train(curves, train)
        brackets = {}
        for curve in of_decks + of_train(self._worse_between, train):
            if bracket := bracket_of(curve.speeds, curve.acceleration, limit):
                brackets[curve] = bracket
        first_over = min((bracket.over for bracket in brackets.values()), default=0.0)
        limits = []
        for curve, bracket in brackets.items():
            if bracket.within >= first_over:  # Another mass has exceeded the limit by then.
                continue
            if bracket.within == 0 and curve in self._worse_between:
                # This curve is not followed down, but the search for such masses below is.
                limits.append(float(curve.speeds[0]))
            else:
                limits.append(curve.last_within(limit, bracket))
        on_curves = lowest_of(limits)
        if on_curves == 0:
            return 0.0
        reached = float(self.ends[train]) if on_curves is None else on_curves
        on_all_masses = self._between(of_decks).last_within(reached, limit)
        return on_curves if on_all_masses == reached else on_all_masses

    def _between(self, curves: Sequence[Curve]) -> MassesBetween:
        return MassesBetween(curves, relative_step(self._least_damping), self.jobs)

    def _curves_of_worse_masses(self) -> list[Curve]:
        """Between `decks`: the worst mass of all, and each train's worst if that fails."""
        highest_on_decks = self.worst(self._solved).acceleration
        worse = {}
        for train, top in enumerate(self.tops.tolist()):
            curves = of_train(self._solved, train)
            floor = min(max(self.worst(curves).acceleration, self.limit), highest_on_decks)
            worst = self._between(curves).worst(top, floor)
            if worst and worst.acceleration > floor:
                worse[train] = worst
        highest = max((worst.acceleration for worst in worse.values()), default=0.0)
        return self._scan_in_full(
            (self.nominal.at_mass(worst.mass), train)
            for train, worst in worse.items()
            if worst.acceleration > self.limit or worst.acceleration == highest
        )

    def _scan_in_full(self, decks_and_trains: Iterable[tuple[Deck, int]]) -> list[Curve]:
        stretches = [
            Stretch(deck, train, float(self.starts[train]), float(self.ends[train]))
            for deck, train in decks_and_trains
        ]
        return self.scan(stretches, merged(self.listed, self.lowest))

    def scan(
        self, stretches: Sequence[Stretch], including: ArrayLike = (), floor: float = 0.0
    ) -> list[Curve]:
        """A curve for each stretch, with the speeds `including`. Peaks under `floor` stay rough."""
        if not stretches:
            return []
        included = np.asarray(including, dtype=float)
        to_solve = []
        for stretch in stretches:
            inside = included[(included >= stretch.low) & (included <= stretch.high)]
            speeds = merged(self._speeds(stretch, floor), inside)
            to_solve.append((stretch.deck, stretch.train, speeds))
        solved = zip(to_solve, self.nominal.solve_together(to_solve, self.jobs), strict=True)
        curves = [Curve(deck, train, speeds, *peaks) for (deck, train, speeds), peaks in solved]
        curves = self._with_refined_peaks(curves, floor)
        return [over_all_profiles(c, self.design_speed, self.limit, self.jobs) for c in curves]

    def _with_refined_peaks(self, curves: list[Curve], floor: float) -> list[Curve]:
        floors = []
        for curve in curves:
            highest = curve.acceleration[curve.speeds <= self.design_speed].max(initial=0.0)
            floors.append(max(floor, _MINOR * min(self.limit, highest)))
        for _ in range(REFINEMENTS):
            to_solve = [
                (curve.deck, curve.train, curve.around_peaks(least))
                for curve, least in zip(curves, floors, strict=True)
            ]
            solved = self.nominal.solve_together(to_solve, self.jobs)
            curves = [
                curve.joined(speeds, *peaks)
                for curve, (_, _, speeds), peaks in zip(curves, to_solve, solved, strict=True)
            ]
        return curves

    def _speeds(self, stretch: Stretch, floor: float) -> Floats:
        """Close enough that no resonance which could matter lies between two of them.

        Slow crossings are the costly ones, so below the code's range they are close only where a
        rough solution finds a high response.
        """
        deck, train, low, high = stretch
        fine = scan_speeds(low, high, self._least_damping)
        slow = fine[fine < self.lowest]
        if not len(slow):
            return fine
        matters = self._could_matter(deck, train, slow, floor)
        needed = slow[binary_dilation(matters, iterations=_STEPS_AROUND)]
        coarse = np.arange(low, min(high, self.lowest) - _COARSE_STEP / 2, _COARSE_STEP)
        return merged(low, coarse, needed, fine[len(slow) :], high)

    def _could_matter(self, deck: Deck, train: int, speeds: Floats, floor: float) -> Bools:
        if deck.is_costly:  # Only speeds near the limit are then worth a close look.
            deck = Deck(stand_in(self.bridge), self.rules, deck.mass)
            floor = self.limit
        peaks = deck.rough_accelerations(train, speeds, self.jobs)
        return peaks > _MINOR * max(floor, min(self.limit, peaks.max()))


def lowest_of(limits: Sequence[float | None]) -> float | None:
    """The lowest speed limit, where None means that there is none."""
    return min((speed for speed in limits if speed is not None), default=None)
