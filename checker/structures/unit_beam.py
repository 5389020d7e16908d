"""A bridge's spans, supports and overhangs as a beam without dimensions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.layout import Layout
from checker.structures.beam import Beam

_DIGITS = 12


def support_flexibility(span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
    """κ = EI / (K L³), where K is the stiffness of one support and is infinite when rigid."""
    return np.asarray(np.divide(stiffness, np.multiply(bearing, np.power(span, 3.0))))


@dataclass(frozen=True)
class UnitBeam:
    """All its springs, vertical and rotational, keep their proportions as κ changes."""

    beam: Beam
    """With the longest span, the stiffness and the mass as units, and the springs at κ = 1."""
    restraint: float
    """On rigid bearings, the rotational stiffness that κ refers to. Otherwise infinite."""

    def at(self, flexibility: float) -> Beam:
        def scaled(springs: tuple[float, ...]) -> tuple[float, ...]:
            return tuple(s / flexibility if 0 < s < math.inf else s for s in springs)

        return replace(
            self.beam, springs=scaled(self.beam.springs), restraints=scaled(self.beam.restraints)
        )

    def flexibility(self, span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
        by_restraint = np.divide(stiffness, np.multiply(self.restraint, span))
        return np.asarray(support_flexibility(span, stiffness, bearing) + by_restraint)


@lru_cache(256)
def unit_beam(
    spans: tuple[float, ...], layout: Layout, bearing: float, masses: tuple[float, ...]
) -> UnitBeam:
    """`masses` are the spans' ratios. An overhang continues the span beside it."""
    longest = max(spans)
    on_springs = math.isfinite(bearing)
    elastic_restraints = [k for k in layout.restraints if 0 < k < math.inf]
    unit = bearing * longest**2 if on_springs else max(elastic_restraints, default=1.0)

    lengths = [span / longest for span in spans]
    springs = [ratio if on_springs else math.inf for ratio in layout.bearings]
    restraints = [restraint / unit for restraint in layout.restraints]
    left, right = layout.overhangs or (0, 0)

    def with_overhangs(values: Sequence[float], first: float, last: float) -> tuple[float, ...]:
        extended = [*([first] if left else []), *values, *([last] if right else [])]
        # Rounded, so that copies of one bridge at other masses are known to share their modes.
        return tuple(float(f"{value:.{_DIGITS}g}") for value in extended)

    beam = Beam(
        lengths=with_overhangs(lengths, left / longest, right / longest),
        stiffnesses=with_overhangs(
            layout.stiffnesses, layout.stiffnesses[0], layout.stiffnesses[-1]
        ),
        masses=with_overhangs(masses, masses[0], masses[-1]),
        springs=with_overhangs(springs, 0.0, 0.0),
        restraints=with_overhangs(restraints, 0.0, 0.0),
    )
    return UnitBeam(beam, unit if elastic_restraints and not on_springs else math.inf)


def mass_ratios(bridge: Bridge, mass: float) -> tuple[float, ...]:
    """Each span's mass divided by `mass`, which lies between two of the mass cases."""
    light, nominal, heavy = bridge.layout.masses
    bound, at_bound = (bridge.mass_min, light) if mass < bridge.mass else (bridge.mass_max, heavy)
    if bound == bridge.mass or at_bound == nominal:
        return nominal
    share = (mass - bridge.mass) / (bound - bridge.mass)
    return tuple(
        ((1 - share) * usual * bridge.mass + share * extreme * bound) / mass
        for usual, extreme in zip(nominal, at_bound, strict=True)
    )


def beam_of(bridge: Bridge, mass: float) -> Beam:
    """In SI, but with each segment's mass divided by `mass`."""
    span, stiffness, bearing = bridge.span, bridge.stiffness, bridge.bearing_stiffness
    family = unit_beam(bridge.spans, bridge.layout, bearing, mass_ratios(bridge, mass))
    beam = family.at(float(family.flexibility(span, stiffness, bearing)))
    return replace(
        beam,
        lengths=tuple(span * length for length in beam.lengths),
        stiffnesses=tuple(stiffness * ratio for ratio in beam.stiffnesses),
        springs=tuple(stiffness / span**3 * spring for spring in beam.springs),
        restraints=tuple(stiffness / span * restraint for restraint in beam.restraints),
    )
