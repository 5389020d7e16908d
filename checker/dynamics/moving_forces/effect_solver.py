"""Moments, shears, reactions, rotations and deflections under a train, moving or standing.

An effect is the sum over the modes, plus the static effect of the modes that are left out. That
is the true influence line less the modes' own share of it. See docs/theory.md.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from checker.dynamics.moving_forces.effect_kernels import (
    Events,
    effect_extremes,
    static_history,
    static_values,
)
from checker.dynamics.moving_forces.handover import lines_through_rails
from checker.dynamics.moving_forces.load_table import LEAD_IN
from checker.dynamics.moving_forces.solver import BACKWARD, FORWARD, Passages
from checker.execution.threads import run_tasks
from checker.model.arrays import Floats, Ints
from checker.model.train import Train
from checker.structures.influence import MOMENT, REACTION, SHEAR, InfluenceLines
from checker.structures.modes import Modes

# The top mode adds little to an effect, and the static part is read exactly at its corners.
_STEPS_PER_PERIOD = 12
_BESIDE = 1e-6  # metres
# Rails round a jump off, and its peak then comes about so many of their elastic lengths further on.
_PAST_A_JUMP = (1.2, 1.6, 2.0)


class EffectSolver(Passages):
    """Results are the greatest and the least of each output, as (output, 2, ...), in SI."""

    _RUNGS_PER_OCTAVE = 2  # Here each table also costs a static history.

    def __init__(
        self,
        modes: Modes,
        trains: Sequence[Train],
        relative_damping: Floats | None,
        influence: InfluenceLines,
        parts: Floats,
    ) -> None:
        """`parts` is what a unit of each mode's ω²q on a deck of 1 kg/m adds, as (output, mode)."""
        super().__init__(modes, trains, _STEPS_PER_PERIOD, relative_damping)
        self.influence, self._parts, whole = (
            influence,
            np.ascontiguousarray(parts),
            influence.values,
        )
        shapes = modes.at(influence.places / modes.length) / modes.modal_lengths
        self._lines = {False: whole, True: whole - np.einsum("pm,om->po", shapes, self._parts)}
        self._places, self._lead = influence.places, 0.0
        if self._handover:
            self._lead = (self._loaded_length - modes.length) / 2
            for residual, lines in self._lines.items():
                self._places, self._lines[residual] = lines_through_rails(
                    influence.places, lines, self._handover, self._lead
                )
        self._mirrored = influence.is_symmetric and modes.is_symmetric
        self._as_met, self._events = cache(self._lines_as_met), cache(self._events_of)

    def static(self, jobs: int = 1) -> Floats:
        """By train, standing anywhere and facing either way."""

        def extremes(train: int) -> Floats:
            (positions, forces), length = self._axles[train], self._places[-1]
            step = float(np.diff(self._places).max())
            entries = positions - positions[0] + LEAD_IN * step
            knots, found = int((entries[-1] + length) / step) + 2, np.zeros((len(self._parts), 2))
            for way in self._ways(None):
                places, lines, _ = self._as_met(way, False)
                history = static_history(places, lines, entries, forces, step, knots)
                found = _enveloped(
                    found, np.column_stack([history.max(axis=0), history.min(axis=0)])
                )
                _, outputs, values = self._events(train, way, False)
                np.maximum.at(found[:, 0], outputs, values)
                np.minimum.at(found[:, 1], outputs, values)
            return found

        found = np.stack(list(run_tasks(extremes, range(len(self._axles)), jobs)), axis=2)
        return self._finished(found, None)

    def dynamic(
        self,
        trains: Ints,
        wavelengths: Floats,
        damping: float,
        jobs: int = 1,
        way: int | None = None,
    ) -> Floats:
        """By passage; in both directions unless one is named."""
        found = np.zeros((len(self._parts), 2, len(trains)))

        def solve(members: Ints, train: int, rung: int) -> None:
            positions, forces = self._axles[train]
            for each in self._ways(way):
                step, loads = self._load_table(train, rung, each)
                entries, knots = positions - positions[0] + LEAD_IN * step, loads[0].shape[1] + 1
                places, lines, _ = self._as_met(each, True)
                static = static_history(places, lines, entries, forces, step, knots)
                travels, outputs, values = self._events(train, each, True)
                own = effect_extremes(
                    loads,
                    self.modes.ratios,
                    self._relative,
                    self._parts,
                    static,
                    (travels / step + LEAD_IN, outputs, values),
                    2 * math.pi * step / wavelengths[members],
                    np.full(len(members), float(damping)),
                )
                found[:, :, members] = _enveloped(found[:, :, members], own)

        self._by_table(solve, trains, wavelengths, jobs)
        return self._finished(found, way)

    def _ways(self, way: int | None) -> tuple[int, ...]:
        if way is not None:
            return (way,)
        return (FORWARD,) if self._mirrored else (FORWARD, BACKWARD)

    def _finished(self, found: Floats, way: int | None) -> Floats:
        if way is not None or not self._mirrored:
            return found
        signs = self.influence.mirror_signs.reshape(-1, 1, 1)
        return _enveloped(found, np.sort(signs * found[self.influence.mirror], axis=1)[:, ::-1])

    def _lines_as_met(self, way: int, residual: bool) -> tuple[Floats, Floats, Floats]:
        """Places from the end where the train enters, and the lines by place and by output."""
        places, lines = self._places, self._lines[residual]
        if way == BACKWARD:
            places, lines = places[-1] - places[::-1], np.ascontiguousarray(lines[::-1])
        return places, lines, np.ascontiguousarray(lines.T)

    def _events_of(self, train: int, way: int, residual: bool) -> Events:
        """The lines' corners: a kink under a moment, and a jump at a support or at an end."""
        influence, (positions, forces) = self.influence, self._axles[train]
        places, _, lines = self._as_met(way, residual)
        along = influence.positions + self._lead
        own = along if way == FORWARD else places[-1] - along
        past = [self._handover * each for each in _PAST_A_JUMP] if self._handover else [_BESIDE]
        both_sides = [side * distance for distance in past for side in (-1, 1)]
        at_a_support = [_BESIDE, *both_sides] if self._handover else [_BESIDE]
        numbers, corners = np.arange(len(self._parts)), []
        for kind, offsets in ((MOMENT, [_BESIDE]), (SHEAR, both_sides), (REACTION, at_a_support)):
            outputs = numbers[influence.outputs.get(kind, slice(0))]
            corners += [(outputs, own[outputs] + offset) for offset in offsets]
        sizes = np.abs(self._lines[False]).max(axis=0)
        for end in (0, -1):
            outputs = np.flatnonzero(np.abs(lines[:, end]) > 1e-4 * sizes)
            corners += [
                (outputs, np.full(len(outputs), places[end] + s * _BESIDE)) for s in (-1, 1)
            ]
        outputs, at = (np.concatenate(part) for part in zip(*corners, strict=True))
        behind = positions - positions[0]
        travels, outputs = (at[:, None] + behind).ravel(), np.repeat(outputs, len(behind))
        values = static_values(places, lines, behind, forces, travels, outputs)
        order = np.argsort(travels, kind="stable")
        return travels[order], outputs[order], values[order]


def _enveloped(one: Floats, other: Floats) -> Floats:
    return np.stack(
        [np.maximum(one[:, 0], other[:, 0]), np.minimum(one[:, 1], other[:, 1])], axis=1
    )
