"""The sweep of a bridge with its track, whose crossings are too costly to solve them all."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from checker.assessment.coupled.limit_states import vehicle_states
from checker.dynamics.coupled_deck import DECK, STATES, WHEELS, CoupledDeck
from checker.dynamics.deck import Deck
from checker.model.arrays import Bools, Floats
from checker.model.bridge import Bridge
from checker.rules.ruleset import RuleSet
from checker.sweep.curves import Curve
from checker.sweep.sweep import Stretch, Sweep

# The fractile of all profiles over the first ones' highest changes with speed: by about so
# many per cent for each per cent of speed at most, and by this share in all.
_DRIFT, _MOST_DRIFT = 6.0, 0.5
# Well below its limit, a peak may be read this much too low.
_TOLERANCE = 1.05


class CoupledSweep(Sweep):
    def __init__(
        self, bridge: Bridge, rules: RuleSet, jobs: int, done: Callable[[int], object]
    ) -> None:
        """`done` is told of the crossings as they are solved."""
        self._done = done
        super().__init__(bridge, rules, jobs)

    def _nominal_deck(self) -> Deck:
        return CoupledDeck(self.bridge, self.rules, self.bridge.mass, self._done)

    def like(self, bridge: Bridge, rules: RuleSet) -> Sweep:
        return CoupledSweep(bridge, rules, self.jobs, self._done)

    def _is_loud(self, deck: Deck, train: int, speeds: Floats, floor: float) -> Bools:
        """By the beam that is most like the track, and only near the limit."""
        beam = Deck(
            replace(self.bridge, coupled=None, load_distribution="rail"), self.rules, deck.mass
        )
        return super()._is_loud(beam, train, speeds, self.limit)

    def scan(
        self, stretches: Sequence[Stretch], including: ArrayLike = (), floor: float = 0.0
    ) -> list[Curve]:
        return [self._over_all_profiles(c) for c in super().scan(stretches, including, floor)]

    def _over_all_profiles(self, curve: Curve) -> Curve:
        deck, train, speeds = curve.deck, curve.train, curve.speeds
        assert isinstance(deck, CoupledDeck)
        if not deck.has_more_profiles(train):
            return curve
        while (speed := self._next_for_all_profiles(deck, train, speeds)) is not None:
            deck.solve_all_profiles(train, speed, self.jobs)
        return Curve(deck, train, speeds, *deck.peaks(train, speeds))

    def _next_for_all_profiles(self, deck: CoupledDeck, train: int, speeds: Floats) -> float | None:
        """The next speed that could give a limit state's highest value, or its first exceedance."""
        complete = np.isin(speeds, deck.with_all_profiles(train))[:, None]
        in_range = (speeds <= self.design_speed)[:, None]
        values = np.array([deck.peaks_at((train, v)) for v in speeds.tolist()])[:, : len(STATES)]
        if not complete.any():
            return float(speeds[(values[:, DECK] * in_range[:, 0]).argmax()])
        distances = np.abs(np.log(speeds[:, None] / speeds[complete[:, 0]])).min(axis=1)
        upper = values * (1 + np.minimum(_DRIFT * distances, _MOST_DRIFT))[:, None]
        limits = np.array([self.limit, *(s.limit for s in vehicle_states(self.bridge, self.rules))])

        highest = (values * (complete & in_range)).max(axis=0).clip(1e-12)
        may_govern = in_range & ~complete & ((values > highest) | (upper > _TOLERANCE * highest))
        # Nothing is beyond the lifting of a wheelset.
        may_govern[:, WHEELS] &= highest[WHEELS] < 1
        if may_govern.any():
            return float(speeds[(upper / highest * may_govern).max(axis=1).argmax()])

        exceeded = np.logical_or.accumulate(complete & (values > limits), axis=0)
        open_question = ~exceeded & ~complete
        if (seems_over := (open_question & (values > limits)).any(axis=1)).any():
            return float(speeds[seems_over.argmax()])
        could_be_over = (upper / limits * open_question).max(axis=1)
        return float(speeds[could_be_over.argmax()]) if could_be_over.max() > 1 else None
