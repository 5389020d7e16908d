"""A train's signature, and two closed-form estimates of a simple span's first-mode acceleration.

DER and the residual influence line are ERRI D214's, as given in Rocha (2015), 2.3.2.2, with its
misprints put right. docs/theory.md has the equations.
"""

import math

import numpy as np

from checker.dynamics.compiled import kernel
from checker.model.arrays import Floats, Ints
from checker.model.train import Train

_LEAST_DAMPING = 1e-7  # Without any, the residual line is 0/0 at λ = 2L.


@kernel
def _largest_sums(gaps: Ints, loads: Floats, rates: Floats, turns: Floats, fades: Floats) -> Floats:
    """By wavelength, the largest |Σ P exp(s x)| over the leading axles, times what has built up.

    `gaps` index the other tables, which are (gap, wavelength): `turns` is exp(s gap) as its real
    and imaginary parts, `rates` the decay over the gap, and `fades` 1 − exp(−rate).
    """
    real, imaginary, decay, faded, largest = np.zeros((5, rates.shape[1]))
    for axle in range(len(gaps)):
        gap, load = gaps[axle], loads[axle]
        cosine, sine, rate, fade = turns[0, gap], turns[1, gap], rates[gap], fades[gap]
        for n in range(len(largest)):
            x = real[n] * cosine[n] - imaginary[n] * sine[n] + load
            y = real[n] * sine[n] + imaginary[n] * cosine[n]
            real[n], imaginary[n] = x, y
            decay[n] += rate[n]
            faded[n] += (1 - faded[n]) * fade[n]
            built_up = faded[n] / decay[n] if decay[n] > 0 else 1.0
            largest[n] = max(largest[n], (x * x + y * y) * built_up * built_up)
    return np.sqrt(largest)


def _spectrum(train: Train, wavelengths: Floats, *, dying: float, building: float) -> Floats:
    """With the damping by which each axle's part dies away, and that by which the sum builds up."""
    gaps = np.diff(train.positions, prepend=train.positions[0])
    distinct, gap_numbers = np.unique(gaps.round(9), return_inverse=True)
    phases = 2 * math.pi * np.outer(distinct, 1 / wavelengths)
    turns = np.exp(-dying * phases) * [np.cos(phases), np.sin(phases)]
    rates = building * phases
    return _largest_sums(gap_numbers, np.array(train.loads, float), rates, turns, -np.expm1(-rates))


def signature(train: Train, wavelengths: Floats) -> Floats:
    """S₀(λ) in newtons: the undamped excitation of the worst leading part of the train."""
    return _spectrum(train, wavelengths, dying=0.0, building=0.0)


def by_der(train: Train, span: float, damping: float, wavelengths: Floats) -> Floats:
    """Decomposition of excitation at resonance, on a deck of 1 kg/m."""
    spectrum = 2 * math.pi / wavelengths * _spectrum(train, wavelengths, dying=0, building=damping)
    # |cos(πL/λ) / ((2L/λ)² − 1)|, written so that it holds at λ = 2L too.
    ratio = 2 * span / wavelengths
    influence = math.pi / 2 * np.abs(np.sinc((ratio - 1) / 2)) / (ratio + 1)
    return np.asarray(4 / math.pi * influence * spectrum)


def by_residual_line(train: Train, span: float, damping: float, wavelengths: Floats) -> Floats:
    """The free vibration that the axles leave behind them, on a deck of 1 kg/m."""
    damping = max(damping, _LEAST_DAMPING)
    turn = 2 * math.pi * (1j - damping) / wavelengths
    spectrum = _spectrum(train, wavelengths, dying=damping, building=0.0)
    # The published K/(1 − K²) leaves out damping, which gives a pole at K = 1. This keeps it in.
    forcing = math.pi / span
    crossing = np.abs(1 + np.exp(turn * span)) / np.abs(forcing**2 + turn**2)
    return np.asarray(2 / span * forcing * np.abs(turn) * crossing * spectrum)
