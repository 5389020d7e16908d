"""Chooses the strategy for a target, by what it costs to see that target's failures.

| A sample is | and failure at the target is | Strategy |
|---|---|---|
| cheap | seen often enough | count |
| cheap | too rare to count | estimate a rare event, beside the count |
| costly | within reach of the samples' tail | extrapolate |
| either | rarer still, as at the second target | estimate a rare event, if affordable |
"""

from checker.probability.cheap.sampling import CheapSampling
from checker.probability.costly.sampling import CostlySampling
from checker.probability.estimator import COUNTABLE, COUNTING
from checker.probability.sampling import Sampling
from checker.probability.strategies.counting import count_failures
from checker.probability.strategies.extrapolation import extrapolate, has_enough_samples
from checker.probability.strategies.rare_event import estimate_beside_the_count, estimate_rare_event
from checker.probability.target import Finding, Target


def find_first(sampling: Sampling, target: Target) -> Finding:
    """A first target always gets an answer, with a doubt if the samples are too few."""
    if isinstance(sampling, CostlySampling):
        return extrapolate(sampling, target)
    assert isinstance(sampling, CheapSampling)
    if _counting_will_do(sampling, target):
        return count_failures(sampling, target)
    return estimate_beside_the_count(sampling, target)


def find_second(sampling: Sampling, target: Target) -> Finding | None:
    """None if no strategy can reach it at a bearable cost."""
    if isinstance(sampling, CostlySampling) and has_enough_samples(sampling, target):
        return extrapolate(sampling, target)
    return estimate_rare_event(sampling, target) if sampling.can_search else None


def _counting_will_do(sampling: CheapSampling, target: Target) -> bool:
    method = sampling.settings.method
    if method in COUNTING or not sampling.is_random:
        return True
    is_countable = target.pf * sampling.count.samples >= COUNTABLE
    return method == "auto" and (is_countable or not sampling.can_search)
