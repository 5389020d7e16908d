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
_WHOLE, _RESIDUAL = "whole", "residual"
"""The true influence lines, and what is left of them without the modes' share."""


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
        self.influence = influence
        self._parts = np.ascontiguousarray(parts)
        self._places = influence.places
        self._lead = 0.0
        """How far before the deck an axle starts to load it."""
        shapes = modes.at(influence.places / modes.length) / modes.modal_lengths
        whole = influence.values
        residual = whole - np.einsum("pm,om->po", shapes, self._parts)
        if self._handover:
            self._lead = (self._loaded_length - modes.length) / 2
            rails = self._handover, self._lead
            self._places, whole = lines_through_rails(influence.places, whole, *rails)
            _, residual = lines_through_rails(influence.places, residual, *rails)
        self._lines = {_WHOLE: whole, _RESIDUAL: residual}
        # A backward crossing is then the mirror image of a forward one.
        self._is_symmetric = influence.is_symmetric and modes.is_symmetric
        self._lines_as_met = cache(self._find_lines_as_met)
        self._events = cache(self._find_events)

    def static(self, jobs: int = 1) -> Floats:
        """By train, standing anywhere and facing either way."""
        by_train = run_tasks(self._static_extremes, range(len(self._axles)), jobs)
        return self._with_mirror_image(np.stack(list(by_train), axis=2))

    def _static_extremes(self, train: int) -> Floats:
        positions, forces = self._axles[train]
        step = float(np.diff(self._places).max())
        entries = positions - positions[0] + LEAD_IN * step
        knots = int((entries[-1] + self._places[-1]) / step) + 2
        extremes = np.zeros((len(self._parts), 2))
        for way in self._ways_to_solve():
            places, lines, _ = self._lines_as_met(way, _WHOLE)
            history = static_history(places, lines, entries, forces, step, knots)
            at_knots = np.column_stack([history.max(axis=0), history.min(axis=0)])
            extremes = _envelope(extremes, at_knots)
            _, outputs, values = self._events(train, way, _WHOLE)
            np.maximum.at(extremes[:, 0], outputs, values)
            np.minimum.at(extremes[:, 1], outputs, values)
        return extremes

    def dynamic(
        self,
        trains: Ints,
        wavelengths: Floats,
        damping: float,
        jobs: int = 1,
        way: int | None = None,
    ) -> Floats:
        """By passage; in both directions unless one is named."""
        extremes = np.zeros((len(self._parts), 2, len(trains)))

        def solve(passages: Ints, train: int, rung: int) -> None:
            for direction in self._ways_to_solve() if way is None else [way]:
                one_way = self._dynamic(train, rung, direction, wavelengths[passages], damping)
                extremes[:, :, passages] = _envelope(extremes[:, :, passages], one_way)

        self._by_table(solve, trains, wavelengths, jobs)
        return self._with_mirror_image(extremes) if way is None else extremes

    def _dynamic(
        self, train: int, rung: int, way: int, wavelengths: Floats, damping: float
    ) -> Floats:
        positions, forces = self._axles[train]
        step, loads = self._load_table(train, rung, way)
        entries = positions - positions[0] + LEAD_IN * step
        knots = loads[0].shape[1] + 1
        places, lines, _ = self._lines_as_met(way, _RESIDUAL)
        travels, outputs, values = self._events(train, way, _RESIDUAL)
        return effect_extremes(
            loads,
            self.modes.ratios,
            self._relative_damping,
            self._parts,
            static_history(places, lines, entries, forces, step, knots),
            (travels / step + LEAD_IN, outputs, values),
            2 * math.pi * step / wavelengths,
            np.full(len(wavelengths), float(damping)),
        )

    def _ways_to_solve(self) -> list[int]:
        return [FORWARD] if self._is_symmetric else [FORWARD, BACKWARD]

    def _with_mirror_image(self, extremes: Floats) -> Floats:
        """Those of both directions, from those of `_ways_to_solve`."""
        if not self._is_symmetric:
            return extremes
        mirrored = self.influence.mirror_signs.reshape(-1, 1, 1) * extremes[self.influence.mirror]
        # A change of sign swaps the greatest and the least.
        return _envelope(extremes, np.sort(mirrored, axis=1)[:, ::-1])

    def _find_lines_as_met(self, way: int, which: str) -> tuple[Floats, Floats, Floats]:
        """Places from the end where the train enters, and the lines by place and by output."""
        places, lines = self._places, self._lines[which]
        if way == BACKWARD:
            places, lines = places[-1] - places[::-1], np.ascontiguousarray(lines[::-1])
        return places, lines, np.ascontiguousarray(lines.T)

    def _find_events(self, train: int, way: int, which: str) -> Events:
        """Each axle on each corner."""
        positions, forces = self._axles[train]
        behind = positions - positions[0]
        places, _, lines = self._lines_as_met(way, which)
        outputs, corners = self._corners(way, places, lines)
        travels = (corners[:, None] + behind).ravel()
        outputs = np.repeat(outputs, len(behind))
        values = static_values(places, lines, behind, forces, travels, outputs)
        order = np.argsort(travels, kind="stable")
        return travels[order], outputs[order], values[order]

    def _corners(self, way: int, places: Floats, lines: Floats) -> tuple[Ints, Floats]:
        """Their outputs and places: a kink under a moment, and a jump at a support or an end."""
        sections = self.influence.positions + self._lead
        if way == BACKWARD:
            sections = places[-1] - sections
        offsets = {MOMENT: [_BESIDE], SHEAR: [-_BESIDE, _BESIDE], REACTION: [_BESIDE]}
        if self._handover:
            distances = [self._handover * lengths for lengths in _PAST_A_JUMP]
            offsets[SHEAR] = [side * distance for distance in distances for side in (-1, 1)]
            offsets[REACTION] += offsets[SHEAR]
        corners = []
        for kind, kind_offsets in offsets.items():
            outputs = np.arange(len(self._parts))[self.influence.outputs.get(kind, slice(0))]
            corners += [(outputs, sections[outputs] + offset) for offset in kind_offsets]
        sizes = np.abs(self._lines[_WHOLE]).max(axis=0)
        for end in (0, -1):
            jumping = np.flatnonzero(np.abs(lines[:, end]) > 1e-4 * sizes)
            for offset in (-_BESIDE, _BESIDE):
                corners.append((jumping, np.full(len(jumping), places[end] + offset)))
        all_outputs, all_places = zip(*corners, strict=True)
        return np.concatenate(all_outputs), np.concatenate(all_places)


def _envelope(one: Floats, other: Floats) -> Floats:
    greatest, least = np.maximum(one[:, 0], other[:, 0]), np.minimum(one[:, 1], other[:, 1])
    return np.stack([greatest, least], axis=1)
