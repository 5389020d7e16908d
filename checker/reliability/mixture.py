"""A sampling density made of normal components, and importance sampling from it."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans2, vq

from checker.model.arrays import Floats
from checker.reliability.result import NO_INTERVAL, Estimate, Plan, log_interval
from checker.reliability.space import Space

_MOST_COMPONENTS = 12
_CLUSTER_POINTS = 1500
_WIDE_SHARE = 0.12
# In this many dimensions a failure region is told apart by its radius as well as its direction.
_MANY_DIMENSIONS = 10
_WORST_COV = 0.2
_HEAVIEST_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Mixture:
    means: Floats
    deviations: Floats
    """One for each component, the same in every direction."""
    shares: Floats

    @classmethod
    def around(cls, means: Floats, masses: Floats, deviations: Floats | None = None) -> "Mixture":
        """Components in proportion to their failure probabilities, but none starved."""
        shares = 0.7 * masses / masses.sum() + 0.3 / len(masses)
        return cls(means, np.ones(len(means)) if deviations is None else deviations, shares)

    @classmethod
    def wide(cls, dimensions: int, radii: Floats) -> "Mixture":
        """Components at the origin that reach these distances in any one direction."""
        deviations = np.sqrt(1 + radii**2 / dimensions)
        return cls(
            np.zeros((len(radii), dimensions)), deviations, np.full(len(radii), 1 / len(radii))
        )

    @classmethod
    def fitted(cls, points: Floats, weights: Floats, rng: np.random.Generator) -> "Mixture":
        """To weighted failure samples. Flattened weights find the clusters, so small ones stay."""
        dimensions, flattened = points.shape[1], np.sqrt(weights / weights.max())
        # Each mean is estimated in every dimension, so components need more samples in more.
        each = max(dimensions**2 / 25, 1)
        count = int(np.clip(effective_size(flattened) / each, 1, _MOST_COMPONENTS))
        chosen = rng.choice(len(points), _CLUSTER_POINTS, p=flattened / flattened.sum())
        count = min(count, len(np.unique(points[chosen, 0])))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "One of the clusters is empty")
            centres, _ = kmeans2(points[chosen], count, iter=6, minit="++", rng=rng)
        labels = vq(points, centres)[0]
        means, masses, deviations = [], [], []
        for members in (labels == label for label in np.unique(labels)):
            mass = weights[members].sum()
            if mass > 1e-5 * weights.sum():
                mean = weights[members] @ points[members] / mass
                spread = weights[members] @ np.mean((points[members] - mean) ** 2, axis=1) / mass
                sure = dimensions >= _MANY_DIMENSIONS and effective_size(weights[members]) > 10
                means.append(mean)
                masses.append(mass)
                deviations.append(math.sqrt(np.clip(spread, 0.6, 2.0)) if sure else 1.0)
        return cls.around(np.array(means), np.array(masses), np.array(deviations))

    def joined(self, other: "Mixture", share: float) -> "Mixture":
        return Mixture(
            np.concatenate([self.means, other.means]),
            np.concatenate([self.deviations, other.deviations]),
            np.concatenate([(1 - share) * self.shares, share * other.shares]),
        )

    def guarded(self) -> "Mixture":
        """With a wide component, which can hit a failure region that the others miss."""
        reach = np.linalg.norm(self.means, axis=1).min()
        return self.joined(Mixture.wide(self.means.shape[1], np.array([reach])), _WIDE_SHARE)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        which = rng.choice(len(self.shares), size, p=self.shares)
        noise = rng.standard_normal((size, self.means.shape[1]))
        return np.asarray(self.means[which] + self.deviations[which, None] * noise)

    def weights(self, points: Floats) -> Floats:
        """The standard normal density over this one."""
        squares = np.sum(points**2, axis=1, keepdims=True)
        # einsum, unlike BLAS, sums in the same order on any number of cores.
        cross = np.einsum("nd,kd->nk", points, self.means)
        distances = (squares - 2 * cross + np.sum(self.means**2, axis=1)) / self.deviations**2
        scale = np.log(self.shares) - points.shape[1] * np.log(self.deviations)
        return np.asarray(
            1 / np.exp(np.minimum((squares - distances) / 2 + scale, 600)).sum(axis=1)
        )


def effective_size(weights: Floats) -> float:
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / np.sum(scaled**2))


def sample_until_enough(space: Space, plan: Plan, density: Mixture, first: int) -> Estimate:
    """Unbiased: the density is fixed before the first of these samples is drawn."""
    rng, weights, samples, history = plan.rng(4), np.empty(0), 0, []
    pf, cov = 0.0, math.inf
    while space.calls < plan.budget and not plan.is_enough(pf, cov):
        size = min(max(samples // 2, first, 1), 50_000, plan.budget - space.calls)
        points = density.sample(size, rng)
        weights = np.concatenate([weights, density.weights(points[space.exact(points) <= 0])])
        samples += size
        if len(weights):
            pf = min(float(weights.sum()) / samples, 1.0)
            cov = math.sqrt(max(1 / effective_size(weights) - 1 / samples, 0.0))
        history.append((space.calls, pf))
    if not len(weights):
        return Estimate("importance", 0.0, NO_INTERVAL, space.calls, False, ("No sample failed.",))
    converged = bool(cov <= _WORST_COV and weights.max() <= _HEAVIEST_SHARE * weights.sum())
    notes = () if converged else ("A few samples carry the estimate; its interval is unreliable.",)
    interval = log_interval(pf, cov)
    return Estimate(
        "importance", pf, interval, space.calls, converged, notes, history=tuple(history)
    )
