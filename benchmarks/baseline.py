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
    numbers = np.arange(1, modes + 1)
    omegas = (numbers * np.pi / span) ** 2 * np.sqrt(stiffness / mass)
    step = 2 * np.pi / omegas[-1] / steps
    travelled = speed * np.arange(0, (train.length + span) / speed + 4 * np.pi / omegas[0], step)
    loads = np.zeros((modes, len(travelled)))
    for position, force in zip(train.positions, train.loads, strict=True):
        on = slice(*np.searchsorted(travelled, [position, position + span]))
        loads[:, on] += force * np.sin(np.outer(numbers * np.pi / span, travelled[on] - position))
    loads /= mass * span / 2
    displacement, acceleration = np.empty_like(loads), np.empty_like(loads)
    for mode, omega in enumerate(omegas):
        to_displacement, to_velocity, poles = _filters(omega, zeta, step)
        displacement[mode] = lfilter(to_displacement, poles, loads[mode])
        velocity = lfilter(to_velocity, poles, loads[mode])
        acceleration[mode] = (
            loads[mode] - 2 * zeta * omega * velocity - omega**2 * displacement[mode]
        )
    shapes = np.sin(np.outer(np.linspace(0, np.pi, sections), numbers))
    return _peak(shapes @ acceleration), _peak(shapes @ displacement)


def _peak(values):
    return max(values.max(), -values.min())
