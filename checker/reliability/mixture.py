"""A sampling density made of normal components, and importance sampling from it."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans2, vq

from checker.model.arrays import Floats, Ints
from checker.reliability.result import NO_INTERVAL, Estimate, Plan, Stream, log_interval
from checker.reliability.space import Space

_MOST_COMPONENTS = 12
_CLUSTER_POINTS = 1500
_WIDE_SHARE = 0.12
# In this many dimensions a failure region is told apart by its radius as well as its direction.
_MANY_DIMENSIONS = 10
_WORST_COV = 0.2
_HEAVIEST_SHARE = 0.1
_LARGEST_BATCH = 50_000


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
        shares = np.full(len(radii), 1 / len(radii))
        return cls(np.zeros((len(radii), dimensions)), deviations, shares)

    @classmethod
    def fitted(cls, points: Floats, weights: Floats, rng: np.random.Generator) -> "Mixture":
        """To weighted failure samples: a component for each cluster that has any weight."""
        labels = _cluster_labels(points, weights, rng)
        means, masses, deviations = [], [], []
        for label in np.unique(labels):
            members, member_weights = points[labels == label], weights[labels == label]
            mass = member_weights.sum()
            if mass > 1e-5 * weights.sum():
                mean = member_weights @ members / mass
                deviation = 1.0
                if points.shape[1] >= _MANY_DIMENSIONS and effective_size(member_weights) > 10:
                    variance = member_weights @ np.mean((members - mean) ** 2, axis=1) / mass
                    deviation = math.sqrt(np.clip(variance, 0.6, 2.0))
                means.append(mean)
                masses.append(mass)
                deviations.append(deviation)
        return cls.around(np.array(means), np.array(masses), np.array(deviations))

    def joined(self, other: "Mixture", share: float) -> "Mixture":
        """With `share` of the samples from `other`."""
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
        chosen = rng.choice(len(self.shares), size, p=self.shares)
        noise = rng.standard_normal((size, self.means.shape[1]))
        return np.asarray(self.means[chosen] + self.deviations[chosen, None] * noise)

    def weights(self, points: Floats) -> Floats:
        """The standard normal density divided by this one."""
        squares = np.sum(points**2, axis=1, keepdims=True)
        # einsum, unlike BLAS, sums in the same order on any number of cores.
        cross = np.einsum("nd,kd->nk", points, self.means)
        distances = (squares - 2 * cross + np.sum(self.means**2, axis=1)) / self.deviations**2
        scale = np.log(self.shares) - points.shape[1] * np.log(self.deviations)
        log_ratios = np.minimum((squares - distances) / 2 + scale, 600)  # More would overflow.
        return np.asarray(1 / np.exp(log_ratios).sum(axis=1))


def _cluster_labels(points: Floats, weights: Floats, rng: np.random.Generator) -> Ints:
    flattened = np.sqrt(weights / weights.max())  # So that a small cluster is still found.
    # Each mean is estimated in every dimension, so components need more samples in more.
    samples_per_cluster = max(points.shape[1] ** 2 / 25, 1)
    count = int(np.clip(effective_size(flattened) / samples_per_cluster, 1, _MOST_COMPONENTS))
    chosen = rng.choice(len(points), _CLUSTER_POINTS, p=flattened / flattened.sum())
    count = min(count, len(np.unique(points[chosen, 0])))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        centres, _ = kmeans2(points[chosen], count, iter=6, minit="++", rng=rng)
    return np.asarray(vq(points, centres)[0])


def effective_size(weights: Floats) -> float:
    """The number of equal weights that would give the same precision."""
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / np.sum(scaled**2))


def sample_until_enough(space: Space, plan: Plan, density: Mixture, first_batch: int) -> Estimate:
    """Unbiased: the density is fixed before the first of these samples is drawn."""
    rng = plan.rng(Stream.IMPORTANCE)
    weights = np.empty(0)  # Of the samples that failed.
    samples = 0
    history = []
    pf, cov = 0.0, math.inf
    while space.calls < plan.budget and not plan.is_enough(pf, cov):
        size = min(max(samples // 2, first_batch, 1), _LARGEST_BATCH, plan.budget - space.calls)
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
    notes = () if converged else ("Few samples decide the estimate. Its interval is unreliable.",)
    interval = log_interval(pf, cov)
    return Estimate(
        "importance", pf, interval, space.calls, converged, notes, history=tuple(history)
    )
