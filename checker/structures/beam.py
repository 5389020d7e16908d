"""A continuous Euler-Bernoulli beam on springs, and its modes by cubic finite elements."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.linalg import eigh

from checker.model.arrays import Floats, Ints

# Elements to a half-wave of the top mode. They give its frequency within 1e-5, or 1e-4.
_FINE_MESH, _COARSE_MESH = 10, 6
_MANY_MODES = 20
# The matrices of an element whose length, stiffness and mass are 1.
_STIFFNESS = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], float)
_MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420


@dataclass(frozen=True)
class Beam:
    """Uniform segments end to end, in any consistent units. Deflections are positive downwards."""

    lengths: tuple[float, ...]
    stiffnesses: tuple[float, ...]
    masses: tuple[float, ...]
    springs: tuple[float, ...]
    """Vertical, at each joint and both ends: 0 at the tip of an overhang, infinite if rigid."""
    restraints: tuple[float, ...]
    """Rotational, likewise."""

    @property
    def joints(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.lengths)])

    @property
    def is_symmetric(self) -> bool:
        return all(values == values[::-1] for values in vars(self).values())

    def wave_numbers(self, omega: float) -> Floats:
        return np.asarray((omega**2 * np.divide(self.masses, self.stiffnesses)) ** 0.25)

    def half_waves(self, omega: float) -> float:
        """Along the whole beam. About as many modes lie below this frequency."""
        return float(self.wave_numbers(omega) @ self.lengths / math.pi)


def element_stiffness(length: float, stiffness: float) -> Floats:
    """For the deflection and the slope at the left end, then at the right."""
    scale = np.array([1, length, 1, length])
    return np.asarray(stiffness / length**3 * _STIFFNESS * np.outer(scale, scale))


def assemble(beam: Beam, elements: Ints) -> tuple[Floats, Floats, Ints]:
    """Stiffness and mass with so many elements to each segment, and their free rows."""
    size = 2 * (int(elements.sum()) + 1)
    stiffness, mass = np.zeros((size, size)), np.zeros((size, size))
    row = 0
    for segment, count in enumerate(elements.tolist()):
        length = beam.lengths[segment] / count
        scale = np.array([1, length, 1, length])
        local_stiffness = element_stiffness(length, beam.stiffnesses[segment])
        local_mass = beam.masses[segment] * length * _MASS * np.outer(scale, scale)
        for _ in range(count):
            stiffness[row : row + 4, row : row + 4] += local_stiffness
            mass[row : row + 4, row : row + 4] += local_mass
            row += 2
    joint_rows = 2 * np.concatenate([[0], np.cumsum(elements)])
    supports = np.zeros(size)
    supports[joint_rows] = beam.springs
    supports[joint_rows + 1] = beam.restraints
    free = np.flatnonzero(np.isfinite(supports))
    stiffness[free, free] += supports[free]
    return stiffness[np.ix_(free, free)], mass[np.ix_(free, free)], free


@lru_cache(512)
def beam_modes(beam: Beam, count: int) -> tuple[Floats, CubicHermiteSpline]:
    """The lowest circular frequencies, and their shapes along the beam at unit modal mass."""
    shares = beam.wave_numbers(1.0) * beam.lengths
    # Clamping every joint would add half a half-wave to each segment, and no more.
    half_waves = (count + len(shares) / 2 + 0.5) * shares / shares.sum()
    density = _FINE_MESH if count <= _MANY_MODES else _COARSE_MESH
    elements = np.ceil(density * half_waves - 1e-9).astype(np.int64)
    stiffness, mass, free = assemble(beam, elements)
    # Solved for 1/ω², so that stiff springs and short overhangs cost the low modes no digits.
    inverse, vectors = eigh(mass, stiffness, subset_by_index=(len(free) - count, len(free) - 1))
    omegas = inverse[::-1] ** -0.5
    nodal = np.zeros((2 * (elements.sum() + 1), count))
    nodal[free] = vectors[:, ::-1] * omegas
    nodes = np.concatenate([[0.0], np.cumsum(np.repeat(beam.lengths / elements, elements))])
    deflections, slopes = nodal[0::2], nodal[1::2]
    return omegas, CubicHermiteSpline(nodes, deflections, slopes)
