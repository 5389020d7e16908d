"""The plain SciPy solver: `lfilter` for each mode and one matrix product for the sections.

It shares nothing with `checker.dynamics`, so the tests also use it as an independent judge.
"""

import numpy as np
from scipy.linalg import expm
from scipy.signal import lfilter


def _filters(omega, zeta, step):
    """Displacement and velocity filters that are exact for a load linear over each step."""
    system = np.zeros((4, 4))
    system[0, 1], system[2, 3] = 1, 1
    system[1, :3] = -(omega**2), -2 * zeta * omega, 1
    transition = expm(system * step)
    (a, b), (c, d) = transition[:2, :2]
    new = transition[:2, 3] / step
    old = transition[:2, 2] - new
    displacement = [new[0], old[0] - d * new[0] + b * new[1], b * old[1] - d * old[0]]
    velocity = [new[1], old[1] + c * new[0] - a * new[1], c * old[0] - a * old[1]]
    return displacement, velocity, [1, -(a + d), a * d - b * c]


def passage_peaks(span, stiffness, mass, zeta, train, speed, modes=3, steps=20, sections=41):
    """Peak acceleration and displacement of a simply supported span, in SI."""
    waves = np.arange(1, modes + 1) * np.pi / span
    omegas = waves**2 * np.sqrt(stiffness / mass)

    def shapes(places):
        return np.sin(np.outer(waves, places))

    modal_masses = np.full(modes, mass * span / 2)
    return modal_peaks(span, omegas, modal_masses, shapes, zeta, train, speed, steps, sections)


def modal_peaks(length, omegas, modal_masses, shapes, zeta, train, speed, steps, sections):
    """The same for any modes. `shapes` gives them at places along the deck, as (mode, place)."""
    step = 2 * np.pi / omegas[-1] / steps
    travelled = speed * np.arange(0, (train.length + length) / speed + 4 * np.pi / omegas[0], step)
    loads = np.zeros((len(omegas), len(travelled)))
    for position, force in zip(train.positions, train.loads, strict=True):
        on = slice(*np.searchsorted(travelled, [position, position + length]))
        loads[:, on] += force * shapes(travelled[on] - position)
    loads /= modal_masses[:, None]
    displacement, acceleration = np.empty_like(loads), np.empty_like(loads)
    for mode, omega in enumerate(omegas):
        to_displacement, to_velocity, poles = _filters(omega, zeta, step)
        displacement[mode] = lfilter(to_displacement, poles, loads[mode])
        velocity = lfilter(to_velocity, poles, loads[mode])
        acceleration[mode] = (
            loads[mode] - 2 * zeta * omega * velocity - omega**2 * displacement[mode]
        )
    read = shapes(np.linspace(0, length, sections)).T
    return _peak(read @ acceleration), _peak(read @ displacement)


def _peak(values):
    return max(values.max(), -values.min())
