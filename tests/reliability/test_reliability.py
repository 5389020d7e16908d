"""Sampling, distributions and intervals against closed forms."""

import numpy as np
import pytest
from scipy import stats

from checker.model.variable import Variable
from checker.reliability import estimate
from checker.reliability.distributions import distribution_of
from checker.reliability.intervals import binomial_interval, samples_to_show
from checker.reliability.sampling import normal_block

MIDPOINTS = (np.arange(200_000) + 0.5) / 200_000
RESISTANCE_AND_LOAD = [stats.norm(10, 1.5), stats.norm(5, 2)]


def margin(x):
    return x[:, 0] - x[:, 1]


@pytest.mark.parametrize(
    ("kind", "skew"),
    [
        ("normal", 0),
        ("lognormal", 0.608),
        ("weibull", -0.352),
        ("gumbel_max", 1.14),
        ("gumbel_min", -1.14),
    ],
)
def test_mean_and_deviation_are_those_of_the_variable_itself(kind, skew):
    values = distribution_of(Variable("x", kind, 50.0, 10.0)).ppf(MIDPOINTS)
    assert (values.mean(), values.std()) == pytest.approx((50, 10), rel=1e-3)
    assert stats.skew(values) == pytest.approx(skew, abs=0.01)


def test_truncation_rescales_rather_than_clips():
    values = distribution_of(Variable("x", "normal", 2.0, 1.0, low=0.5, high=3.0)).ppf(MIDPOINTS)
    assert values == pytest.approx(stats.truncnorm(-1.5, 1, 2, 1).ppf(MIDPOINTS))


def test_bounded_distributions():
    def values(kind, mode=None):
        return distribution_of(Variable("x", kind, 0, 0, 11, 18, mode)).ppf(MIDPOINTS)

    assert np.bincount(values("integer").astype(int))[11:].tolist() == [25_000] * 8
    assert values("uniform").std() == pytest.approx(7 / np.sqrt(12))
    assert values("triangular", 13).mean() == pytest.approx(14)


def test_a_latin_hypercube_has_one_point_in_each_stratum():
    points = stats.norm.cdf(normal_block(True, 500, 3, 1, 0))
    assert np.array_equal(np.sort((500 * points).astype(int), axis=0).T, [np.arange(500)] * 3)


@pytest.mark.parametrize("method", ["mc", "lhs"])
def test_intervals_cover_the_true_probability(method):
    results = [
        estimate(margin, RESISTANCE_AND_LOAD, method, seed, samples=2000) for seed in range(200)
    ]
    truth = stats.norm.cdf(-2)
    assert np.mean([r.interval[0] <= truth <= r.interval[1] for r in results]) >= 0.93
    assert np.mean([r.pf for r in results]) == pytest.approx(truth, rel=0.03)


def test_an_estimate_over_several_blocks():
    result = estimate(margin, RESISTANCE_AND_LOAD, "lhs", samples=600_001)
    assert result.beta == pytest.approx(2, abs=0.01)
    assert (result.evaluations, result.converged, result.method) == (600_001, True, "lhs")


def test_no_failure_is_not_a_converged_zero():
    result = estimate(lambda x: 99 + x[:, 0], [stats.norm()], "mc", samples=1000)
    assert not result.converged
    assert result.interval == (0, pytest.approx(1 - 0.025**0.001))


@pytest.mark.parametrize("failures", [0, 3, 50])
def test_the_interval_is_clopper_pearson(failures):
    assert binomial_interval(failures, 50) == pytest.approx(
        stats.binomtest(failures, 50).proportion_ci()
    )


def test_the_samples_needed_to_show_a_target():
    needed = samples_to_show(1e-4)
    assert binomial_interval(0, needed)[1] < 1e-4 <= binomial_interval(0, needed - 1)[1]


def test_wrong_calls_are_refused():
    with pytest.raises(ValueError, match="Unknown method"):
        estimate(margin, RESISTANCE_AND_LOAD, "guess")
    with pytest.raises(ValueError, match="NaN"):
        estimate(lambda x: x[:, 0] * np.nan, RESISTANCE_AND_LOAD)
