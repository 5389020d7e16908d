"""The least mass, or the least stiffness, with which a bridge meets an acceleration limit.

Acceleration × mass depends only on the wavelength v/f₁ while the mode shapes stay the same, so
one curve serves every size and limit. It is solved only as far as each question needs.
"""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

import numpy as np

from checker.assessment.deck import (
    code_frequencies,
    loads_on_deck,
    slowest_affordable,
    spreading_factor,
    total_damping,
)
from checker.assessment.speed_grid import lowest_checked, relative_step
from checker.dynamics.modes import (
    Modes,
    first_frequency,
    span_modes,
    stiffness_for_frequency,
    support_flexibility,
)
from checker.dynamics.solver import FINE, SAMPLING, Resolution, Solver
from checker.model.arrays import Floats, Ints
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.family import LEAST_MASS
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

_SCAN_STEP = 1.02
_SIZE_TOLERANCE = 3e-4
# A little under the limit, so that the code check's own speeds cannot find it exceeded.
_AIM = 0.998
# The rough curve has the code check's steps. Those near the limit are then divided.
_CONTENDER, _PARTS = 0.93, 8
_CHUNK = 48
# The samples' resolution, which draws the rough curve, can read this much above the code check's.
_ROUGH_EXCESS = 1.01

_span_modes = lru_cache(4)(span_modes)


def keeps_frequency(bridge: Bridge, sizing: str) -> bool:
    """Sizing the mass leaves the stiffness as it was typed: as EI, or as a frequency."""
    return sizing == LEAST_MASS and any(
        e.parameter == "frequency" and e.cell for e in bridge.entries
    )


def scaled(bridge: Bridge, sizing: str, size: float) -> Bridge | None:
    """With every mass, or the stiffness, times `size`, in the samples too. None if impossible."""
    span, bearing = bridge.span, bridge.bearing_stiffness
    heavier, stiffer = (size, 1.0) if sizing == LEAST_MASS else (1.0, size)
    mass = heavier * bridge.mass
    before = float(first_frequency(span, bridge.stiffness, bridge.mass, bearing))
    if keeps_frequency(bridge, sizing):
        stiffer = float(stiffness_for_frequency(span, before, mass, bearing)) / bridge.stiffness
        if not math.isfinite(stiffer):
            return None
    frequency = float(first_frequency(span, stiffer * bridge.stiffness, mass, bearing))
    if not FIRST_FREQUENCY_RANGE[0] <= frequency <= FIRST_FREQUENCY_RANGE[1]:
        return None
    ratios = {"mass": heavier, "EI": stiffer, "frequency": frequency / before}
    return replace(
        bridge,
        stiffness=stiffer * bridge.stiffness,
        mass=mass,
        mass_min=heavier * bridge.mass_min,
        mass_max=heavier * bridge.mass_max,
        relations={
            name: ("*", formula, ratios[name]) if name in ratios else formula
            for name, formula in bridge.relations.items()
        },
    )


class _Envelope:
    """The worst train's acceleration of a 1 kg/m deck, at wavelengths of exp(node × step)."""

    def __init__(self, bridge: Bridge, rules: RuleSet, flexibility: float, modes: int) -> None:
        self._bridge, self._rules, self._shape = bridge, rules, (flexibility, modes)
        self._loads = loads_on_deck(bridge, rules, bridge.sleeper_spacing)
        self._damping = total_damping(bridge, rules)
        self.step = relative_step(self._damping) / _PARTS
        self._known: dict[Resolution, dict[int, float]] = {SAMPLING: {}, FINE: {}}

    def known(self, nodes: Ints, resolution: Resolution = SAMPLING) -> Floats:
        """0 where it has not been solved."""
        return np.array([*map(self._known[resolution].get, nodes.tolist(), repeat(0.0))])

    def at(self, nodes: Ints, resolution: Resolution, jobs: int) -> Floats:
        missing = nodes[self.known(nodes, resolution) == 0]
        if len(missing):
            bridge, wavelengths = self._bridge, np.exp(missing * self.step)
            solver = Solver(self._modes, self._loads, resolution)
            trains = np.arange(len(self._loads))[:, None]
            peaks = solver.peaks(trains, wavelengths, self._damping, displacement=False, jobs=jobs)
            worst = peaks[0].max(axis=0) * spreading_factor(bridge, self._rules, wavelengths)
            self._known[resolution].update(zip(missing.tolist(), worst.tolist(), strict=True))
        return self.known(nodes, resolution)

    @property
    def _modes(self) -> Modes:
        return _span_modes(self._bridge.span, *self._shape)


class _Case:
    """One mass case of one size, over the code's range of speeds."""

    def __init__(self, envelope: _Envelope, bridge: Bridge, rules: RuleSet, mass: float, f1: float):
        self._envelope, self._bridge, self._rules = envelope, bridge, rules
        self._mass, self._frequency = mass, f1
        ends = lowest_checked(bridge, rules), clauses.design_speed(rules, bridge.line_speed)
        self._low, self._high = (math.log(speed / f1) / envelope.step for speed in ends)

        first, last = math.floor(self._low / _PARTS), math.ceil(self._high / _PARTS)
        self._coarse = _PARTS * np.arange(first, last + 1)
        self._coarse_scale = self._scale(self._coarse)

    def _scale(self, nodes: Ints) -> Floats:
        bridge, frequency = self._bridge, self._frequency
        speeds = frequency * np.exp(nodes * self._envelope.step)
        factor = clauses.track_defect_factor(
            self._rules, bridge.track_maintenance, bridge.span, frequency, speeds
        )
        return factor / self._mass

    def known_peak(self) -> float:
        """No more than the true one."""
        rough = self._envelope.known(self._coarse) * self._coarse_scale
        return float(rough[1:-1].max(initial=0.0)) / _ROUGH_EXCESS

    def exceeds_roughly(self, limit: float, jobs: int) -> bool:
        """From the top speed down, where passages are cheapest and peaks highest."""
        unsolved = self._coarse[self._envelope.known(self._coarse) == 0]
        for chunk in np.unique(unsolved // (_PARTS * _CHUNK))[::-1]:
            nodes = _PARTS * np.arange(chunk * _CHUNK, (chunk + 1) * _CHUNK)
            self._envelope.at(nodes, SAMPLING, jobs)
            if self.known_peak() > limit:
                return True
        return self.known_peak() > limit

    def exceeds(self, limit: float, jobs: int) -> bool:
        """Looks closely wherever the rough curve, which must be complete, comes near the limit."""
        near = self._envelope.known(self._coarse) * self._coarse_scale > _CONTENDER * limit
        cells = self._coarse[:-1][near[:-1] | near[1:]]
        if not len(cells):
            return False
        nodes = np.unique(cells[:, None] + np.arange(_PARTS + 1))
        values = self._envelope.at(nodes, FINE, jobs) * self._scale(nodes)
        return bool(np.interp(np.clip(nodes, self._low, self._high), nodes, values).max() > limit)


class Sizer:
    def __init__(
        self, bridge: Bridge, rules: RuleSet, sizing: str, size_range: tuple[float, float]
    ) -> None:
        self.bridge, self.rules, self.sizing = bridge, rules, sizing
        steps = math.ceil(math.log(size_range[1] / size_range[0]) / math.log(_SCAN_STEP))
        self._sizes: list[float] = np.geomspace(*size_range, steps + 1).tolist()
        self._envelopes: dict[tuple[str, int], _Envelope] = {}
        self._peaks: dict[float, float] = {}
        """For each size tried, the highest acceleration that has come to light."""

    def least(self, limit: float, jobs: int) -> float | None:
        """None if no size in the range meets the limit.

        Sizes are tried from the least upwards, since a heavier deck can fail where a lighter one
        passes: its resonances come at lower speeds.
        """
        low = None
        for high in self._sizes:
            if self._passes(high, _AIM * limit, jobs):
                while low and high / low - 1 > _SIZE_TOLERANCE:
                    middle = math.sqrt(low * high)
                    passes = self._passes(middle, _AIM * limit, jobs)
                    low, high = (low, middle) if passes else (middle, high)
                return high
            low = high
        return None

    def _passes(self, size: float, limit: float, jobs: int) -> bool:
        if self._peaks.get(size, 0.0) > limit:
            return False
        cases = self._cases(size)

        def known() -> float:
            self._peaks[size] = max((case.known_peak() for case in cases), default=math.inf)
            return self._peaks[size]

        rough = known() > limit or any(case.exceeds_roughly(limit, jobs) for case in cases)
        return not (known() > limit or rough or any(case.exceeds(limit, jobs) for case in cases))

    def _cases(self, size: float) -> list[_Case]:
        """None for a size that cannot be built or solved."""
        if not (bridge := scaled(self.bridge, self.sizing, size)):
            return []
        rules, cases = self.rules, []
        kappa = float(support_flexibility(bridge.span, bridge.stiffness, bridge.bearing_stiffness))
        for mass in sorted({bridge.mass_min, bridge.mass, bridge.mass_max}):
            frequencies = code_frequencies(bridge, rules, mass)
            modes = bridge.modes or len(frequencies)
            if lowest_checked(bridge, rules) < slowest_affordable(bridge, frequencies[:modes]):
                return []
            key = f"{kappa:.9g}", modes
            if key not in self._envelopes:
                self._envelopes[key] = _Envelope(self.bridge, rules, kappa, modes)
            cases.append(_Case(self._envelopes[key], bridge, rules, mass, float(frequencies[0])))
        return cases
