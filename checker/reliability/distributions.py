"""From a variable's mean, deviation and bounds to a distribution that can be sampled."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import gammaln

from checker.model.arrays import Floats
from checker.model.variable import BOUNDED, Variable


class Quantiles(Protocol):
    def ppf(self, probability: Floats, /) -> Floats: ...

    def isf(self, probability: Floats, /) -> Floats: ...


@dataclass(frozen=True)
class Truncated:
    """A scipy distribution confined to [low, high]."""

    parent: Any
    low: float
    high: float

    @property
    def share_kept(self) -> float:
        return float(self.parent.cdf(self.high) - self.parent.cdf(self.low))

    def ppf(self, probability: Floats, /) -> Floats:
        inside = self.parent.cdf(self.low) + probability * self.share_kept
        below_one = np.minimum(inside, 1 - 2.0**-53)  # Rounding can pass 1, where ppf is NaN.
        return np.clip(self.parent.ppf(below_one), self.low, self.high)

    def isf(self, probability: Floats, /) -> Floats:
        inside = self.parent.sf(self.high) + probability * self.share_kept
        return np.clip(self.parent.isf(inside), self.low, self.high)


def distribution_of(variable: Variable) -> Quantiles:
    parent = _untruncated(variable)
    if variable.distribution in BOUNDED or (variable.low, variable.high) == (-math.inf, math.inf):
        return parent
    return Truncated(parent, variable.low, variable.high)


def _untruncated(variable: Variable) -> Any:
    mean, std, low, high = variable.mean, variable.std, variable.low, variable.high
    gumbel_scale = std * math.sqrt(6) / math.pi
    match variable.distribution:
        case "normal":
            return stats.norm(mean, std)
        case "lognormal":
            log_variance = math.log1p((std / mean) ** 2)
            return stats.lognorm(math.sqrt(log_variance), scale=mean * math.exp(-log_variance / 2))
        case "weibull":
            shape = _weibull_shape(std / mean)
            return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))
        case "gumbel_max":
            return stats.gumbel_r(mean - np.euler_gamma * gumbel_scale, gumbel_scale)
        case "gumbel_min":
            return stats.gumbel_l(mean + np.euler_gamma * gumbel_scale, gumbel_scale)
        case "uniform":
            return stats.uniform(low, high - low)
        case "triangular" if variable.mode is not None:
            return stats.triang((variable.mode - low) / (high - low), low, high - low)
        case "integer":
            return stats.randint(round(low), round(high) + 1)
    raise ValueError(f"Cannot sample a {variable.distribution} variable.")


def _weibull_shape(cov: float) -> float:
    if cov < 1e-4:  # The gamma functions cancel to noise here, and the limit is as good.
        return math.pi / math.sqrt(6) / cov
    target = math.log1p(cov**2)
    return float(brentq(lambda k: gammaln(1 + 2 / k) - 2 * gammaln(1 + 1 / k) - target, 0.02, 1e5))
