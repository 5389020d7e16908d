"""A train's signature, and two closed-form estimates of a simple span's first-mode acceleration.

DER and the residual influence line are ERRI D214's, as given in Rocha (2015), 2.3.2.2, with its
misprints put right. docs/theory.md has the equations.
"""

import math

import numpy as np

from checker.model.arrays import Floats
from checker.model.train import Train

_LEAST_DAMPING = 1e-7


def _partial_sums(train: Train, wavelengths: Floats) -> Floats:
    """|Σ P exp(2πi x/λ)| over the first axles, as (wavelength, axle)."""
    phases = 2 * math.pi * np.outer(1 / wavelengths, train.positions)
    return np.asarray(np.abs(np.cumsum(np.exp(1j * phases) * train.loads, axis=1)))


def signature(train: Train, wavelengths: Floats) -> Floats:
    """S₀(λ) in newtons: the undamped excitation of the worst leading part of the train."""
    return np.asarray(_partial_sums(train, wavelengths).max(axis=1))


def by_der(train: Train, span: float, damping: float, wavelengths: Floats) -> Floats:
    """Decomposition of excitation at resonance, on a deck of 1 kg/m."""
    decay = 2 * math.pi * damping * np.outer(1 / wavelengths, train.positions)
    built_up = np.divide(-np.expm1(-decay), decay, out=np.ones(decay.shape), where=decay > 0)
    spectrum = (
        2 * math.pi / wavelengths * (_partial_sums(train, wavelengths) * built_up).max(axis=1)
    )
    # |cos(πL/λ) / ((2L/λ)² − 1)|, written so that it holds at λ = 2L too.
    ratio = 2 * span / wavelengths
    influence = math.pi / 2 * np.abs(np.sinc((ratio - 1) / 2)) / (ratio + 1)
    return np.asarray(4 / math.pi * influence * spectrum)


def by_residual_line(train: Train, span: float, damping: float, wavelengths: Floats) -> Floats:
    """The free vibration that the axles leave behind them, on a deck of 1 kg/m."""
    turn = 2 * math.pi * (1j - max(damping, _LEAST_DAMPING)) / wavelengths
    gaps = np.diff(train.positions, prepend=train.positions[0])
    total, spectrum = np.zeros(len(wavelengths), complex), np.zeros(len(wavelengths))
    for carried, load in zip(np.exp(np.outer(gaps, turn)), train.loads, strict=True):
        total = total * carried + load
        np.maximum(spectrum, np.abs(total), out=spectrum)
    # The published K/(1 − K²) leaves out damping, which gives a pole at K = 1. This keeps it in.
    forcing = math.pi / span
    crossing = np.abs(1 + np.exp(turn * span)) / np.abs(forcing**2 + turn**2)
    return np.asarray(2 / span * forcing * np.abs(turn) * crossing * spectrum)
