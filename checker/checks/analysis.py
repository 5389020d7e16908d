"""What the checks may ask about one bridge. Each part is solved once, when first asked for."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from checker.checks.flow_chart import requirement_of
from checker.dynamics.coupled_deck import OnSolved
from checker.dynamics.models import under_moving_forces
from checker.execution.progress import ignore
from checker.execution.threads import cached_per_object
from checker.model.arrays import Floats, Ints
from checker.model.bridge import Bridge
from checker.model.speeds import KMH
from checker.results.coupled import LimitState
from checker.results.design import Effects, Requirement
from checker.results.deterministic import Deterministic
from checker.rules.ruleset import RuleSet
from checker.structures.kinds import structure_of
from checker.structures.statics import Statics, statics_of, with_own_weight
from checker.sweep.acceleration import deterministic_result
from checker.sweep.load_effects import effects_of
from checker.sweep.sweep import Sweep
from checker.sweep.train_effects import TrainCrossings
from checker.sweep.vehicles import vehicle_states


@dataclass(frozen=True, eq=False)
class Loading:
    """The load models on one model of the deck, and the trains' design effects on it, if known."""

    statics: Statics
    trains: Floats | None = None

    def cases(self, kind: str) -> list[tuple[str, Floats]]:
        """For one kind of effect: the name of each load case, and its effects as (output, 2)."""
        statics = self.statics
        outputs = statics.influence.outputs[kind]
        name = f"Φ × {' or '.join(statics.models)}"
        if statics.tracks > 1:
            name += " on two tracks"
        cases = [(name, statics.traffic[outputs])]
        if self.trains is not None:
            cases.append(("the worst train", self.trains[outputs]))
        return cases

    def largest(self, kind: str) -> tuple[float, str]:
        """The largest effect of either sign, and the name of its load case."""
        return max((float(np.abs(values).max()), name) for name, values in self.cases(kind))

    def spans(self, kind: str) -> Ints:
        """The span in which each output of this kind lies."""
        return self.statics.influence.spans[self.statics.influence.outputs[kind]]


class Analysis:
    def __init__(
        self,
        bridge: Bridge,
        rules: RuleSet,
        jobs: int = 1,
        on_solved: OnSolved = ignore,
        sweep: Sweep | None = None,
    ) -> None:
        """`sweep` is this bridge's, if it has been solved already."""
        self.bridge, self.rules, self.jobs = bridge, rules, jobs
        self.structure = structure_of(bridge)
        self._on_solved = on_solved
        self._sweep = sweep
        # The search for the permitted speed asks each check in turn about the same line speed.
        self._crossings_at = lru_cache(2)(lambda speed: self._train_crossings.at(speed))
        self.effects_at = lru_cache(2)(self._effects_at)

    @cached_per_object
    def sweep(self) -> Sweep:
        return self._sweep or Sweep(self.bridge, self.rules, self.jobs, self._on_solved)

    @cached_per_object
    def moving_forces(self) -> Sweep:
        """The sweep that gives the load effects, whatever model gives the accelerations."""
        if self.sweep.nominal.loads_act_on_deck:
            return self.sweep
        return Sweep(under_moving_forces(self.bridge), self.rules, self.jobs)

    @cached_per_object
    def vehicle_states(self) -> list[LimitState]:
        return vehicle_states(self.sweep)

    @cached_per_object
    def deterministic(self) -> Deterministic:
        return deterministic_result(self.sweep, self.vehicle_states)

    @cached_per_object
    def step_errors(self) -> Floats:
        """`Deck.step_errors`, with a row for the governing crossing of each limit state."""
        _, speed, curve = self.sweep.governing()
        names = [train.name for train in self.bridge.trains]
        crossings = [(curve.train, speed)]
        crossings += [(names.index(s.train), s.speed_kmh * KMH) for s in self.vehicle_states]
        return np.array([curve.deck.step_errors(*crossing) for crossing in crossings])

    @cached_per_object
    def statics(self) -> list[Statics]:
        return statics_of(self.bridge, self.rules)

    @cached_per_object
    def requirement(self) -> Requirement:
        return requirement_of(self.bridge, self.rules)

    def _effects_at(self, line_speed: float) -> Effects:
        crossings = self._crossings_at(line_speed)
        return effects_of(
            self.moving_forces, crossings, self.statics[0], with_own_weight(self.statics)
        )

    def loadings_at(self, line_speed: float) -> list[Loading]:
        """The load models, and the trains of a line with this speed."""
        crossed, *others = self.statics
        return [Loading(crossed, self._crossings_at(line_speed).envelope), *map(Loading, others)]

    @cached_per_object
    def _train_crossings(self) -> TrainCrossings:
        return TrainCrossings(self.moving_forces, self.jobs)
