"""One uniform span on rigid supports or equal springs, whose modes are exact.

Its shapes and the frequency ratios depend on one number, the support flexibility
κ = EI / (K L³), which is zero on rigid supports. Mode n has ω = β² √(EI / m) / L².
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

from checker.model.arrays import Floats
from checker.structures.beam_structure import BeamStructure
from checker.structures.modes import Modes
from checker.structures.unit_beam import support_flexibility

# Enough that straight lines between the points are within 3e-6 of the shape.
_POINTS_PER_MODE = 720
_TINY = 1e-9  # Keeps the ends of a root's bracket off the roots of a rigid support.
_STIFFEST = 1e-14  # The least κ that differs from a rigid support.


def _symmetric_balance(beta: Floats, flexibility: Floats) -> Floats:
    """Shear at the support less the spring force: zero at a symmetric mode."""
    half = beta / 2
    return flexibility * beta**3 * (np.sin(half) + np.cos(half) * np.tanh(half)) - 2 * np.cos(half)


def _antisymmetric_balance(beta: Floats, flexibility: Floats) -> Floats:
    half = beta / 2
    return flexibility * beta**3 * (np.sin(half) / np.tanh(half) - np.cos(half)) - 2 * np.sin(half)


def _root(number: int, flexibility: float) -> float:
    """β of mode `number`, which springs lower from nπ but never as far as (n − 2)π."""
    if flexibility == 0:
        return number * math.pi
    balance = _symmetric_balance if number % 2 else _antisymmetric_balance
    low = max(number - 2, 0) * math.pi + _TINY
    high = number * math.pi + _TINY
    return float(brentq(balance, low, high, args=(flexibility,), xtol=1e-13))


def frequency_ratios(flexibility: float, count: int) -> Floats:
    roots = np.array([_root(number, flexibility) for number in range(1, count + 1)])
    return (roots / roots[0]) ** 2


def span_modes(span: float, flexibility: float, count: int) -> Modes:
    """The lowest `count` modes."""
    from_middle = np.linspace(-0.5, 0.5, _POINTS_PER_MODE * count + 1)
    shapes = np.empty((len(from_middle), count))
    for index in range(count):
        beta = _root(index + 1, flexibility)
        wave, decay = (np.sin, np.sinh) if index % 2 else (np.cos, np.cosh)
        shape = wave(beta * from_middle)
        if flexibility:
            shape += wave(beta / 2) / decay(beta / 2) * decay(beta * from_middle)
        else:
            shape[[0, -1]] = 0.0
        # The first lobe points down, so that drawings look alike.
        shapes[:, index] = shape / np.abs(shape).max() * np.sign(shape[1] - shape[0])
    modal_lengths = span * simpson(shapes**2, x=from_middle, axis=0)
    return Modes(span, frequency_ratios(flexibility, count), shapes, modal_lengths, half_waves=None)


@cache
def _log_first_root() -> CubicSpline:
    """ln β₁ against ln κ, within 1e-9: a million samples cannot each afford a root search."""
    logs = np.linspace(math.log(_STIFFEST), 25, 4000)
    roots = find_root(_symmetric_balance, (_TINY, math.pi + _TINY), args=(np.exp(logs),)).x
    return CubicSpline(logs, np.log(roots), bc_type="natural")


def first_frequency(
    span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, bearing: ArrayLike
) -> Floats:
    """f₁ in hertz."""
    flexibility = support_flexibility(span, stiffness, bearing)
    beta = np.full(flexibility.shape, math.pi)
    if flexibility.any():
        beta = np.exp(_log_first_root()(np.log(np.maximum(flexibility, _STIFFEST))))
    return np.asarray(
        np.divide(beta, span) ** 2 * np.sqrt(np.divide(stiffness, mass)) / (2 * math.pi)
    )


def stiffness_for_frequency(
    span: ArrayLike, frequency: ArrayLike, mass: ArrayLike, bearing: ArrayLike
) -> Floats:
    """The EI that gives this f₁; NaN where even a rigid deck would bounce more slowly."""
    inertia = np.multiply(mass, (2 * math.pi * np.asarray(frequency)) ** 2)
    # This is κβ⁴, which does not depend on EI.
    softness = np.asarray(np.multiply(inertia, np.divide(span, bearing)))
    beta = np.full(softness.shape, math.pi)
    if softness.any():
        roots = find_root(
            lambda root, product: _symmetric_balance(root, product / root**4),
            (1e-3, math.pi + _TINY),
            args=(softness,),
        )
        beta = np.where(roots.success, roots.x, np.nan)
    return np.asarray(inertia * np.divide(span, beta) ** 4)


@dataclass(frozen=True)
class UniformSpan(BeamStructure):
    flexibility = staticmethod(support_flexibility)
    first_frequency = staticmethod(first_frequency)
    stiffness_for_frequency = staticmethod(stiffness_for_frequency)
    frequency_ratios = staticmethod(frequency_ratios)
    modes = staticmethod(span_modes)

    def is_simply_supported_span(self, flexibility: float) -> bool:
        return not flexibility

    def source_of_beta(self, flexibility: float) -> str:
        if flexibility:
            return f"β follows from EI/(K L³) = {flexibility:.4g}"
        return "β = π on rigid supports"
