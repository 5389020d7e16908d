"""The reliability methods on a bridge, where pf has a closed form: only χ and the limit scatter."""

import numpy as np
import pytest
from helpers import bridge, variable, write_input
from scipy.stats import norm

import checker
from checker.model.parameters import METHODS
from checker.probability.speed_curve import SpeedCurve
from checker.reliability import Estimate

DECK = {"trains": "HSLM-A4, HSLM-A10", "max_speed": 340, "line_speed [km/h]": 210}
SCATTER = [
    variable("model_uncertainty", "normal", std=0.15),
    variable("acceleration_limit", "normal", unit="m/s2", std=0.4),
]


def run(folder, deck=None, **options):
    path = write_input(folder, bridge({**DECK, **(deck or {})}), variables=SCATTER)
    return checker.check(path, fixes=False, **options).bridges[0]


def exact(result, limit=7.0, deviation=0.4, train=None):
    """pf up to each speed: the margin limit − (1 + χ) a is normal."""
    trains = result.deterministic.trains
    peaks = np.max(
        [t.acceleration_m_s2 for name, t in trains.items() if train in (None, name)], axis=0
    )
    worst = np.maximum.accumulate(peaks)
    return norm.sf((limit - worst) / np.hypot(deviation, 0.15 * worst))


def last_below(result, pf, target):
    return max(np.array(result.deterministic.speeds_kmh)[pf < target])


@pytest.fixture(scope="module")
def by_default(tmp_path_factory):
    return run(tmp_path_factory.mktemp("default"), compare_methods=True)


def test_both_targets_by_default(by_default):
    scatter = by_default.probabilistic
    assert (scatter.method, scatter.samples, scatter.converged) == ("auto", 1_000_000, True)
    assert scatter.speed_limit_kmh == pytest.approx(
        last_below(by_default, exact(by_default), 1e-4), abs=1
    )
    second = scatter.second_target
    assert (second.limit_m_s2, second.target_pf, second.target_at_design_speed) == (10, 1e-6, "met")
    expected = last_below(by_default, exact(by_default, 10.0, 0.0), 1e-6)
    assert second.speed_limit_kmh == pytest.approx(expected, abs=1)
    assert by_default.safety_factors.second_target.line_speed_kmh == second.speed_limit_kmh // 1.2


def test_the_mean_probability_over_a_range(tmp_path):
    result = run(tmp_path, {"mean_pf_from": 280, "mean_pf_to": 320}, samples=20_000, method="lhs")
    scatter = result.probabilistic
    inside = slice(scatter.speeds_kmh.index(280), scatter.speeds_kmh.index(320) + 1)
    assert scatter.mean_pf.pf == pytest.approx(
        np.trapezoid(scatter.pf_at_speed[inside]) / 40, rel=0.002
    )


def test_the_variables_are_ranked(by_default):
    ranking = by_default.probabilistic.sensitivity
    speeds, trains = by_default.deterministic.speeds_kmh, by_default.deterministic.trains.values()
    worst = max(max(t.acceleration_m_s2[: speeds.index(ranking.speed_kmh) + 1]) for t in trains)
    chi, limit = ranking.variables
    assert (chi.name, chi.importance) == ("model_uncertainty", 1)
    assert limit.importance == pytest.approx((7 / 6.2 - 1) / 0.3)
    assert chi.direction_cosine == pytest.approx(
        0.15 * worst / np.hypot(0.4, 0.15 * worst), abs=0.03
    )
    assert chi.correlation == pytest.approx(0.15 / np.hypot(0.15, 0.4 / 7), abs=0.02)
    assert limit.correlation < 0 < limit.design_value < 7


def test_all_methods_are_compared(by_default):
    compared = by_default.probabilistic.method_comparison
    assert [estimate.method.split(":")[0] for estimate in compared] == list(METHODS)
    truth = exact(by_default)[by_default.deterministic.speeds_kmh.index(compared[0].speed_kmh)]
    for estimate in compared:
        assert 0.5 < estimate.pf / truth < 2, estimate.method


@pytest.mark.parametrize("method", [m for m in METHODS if m not in ("auto", "mc", "lhs")])
def test_each_method_gives_the_curve_and_the_speed_limit(tmp_path, method):
    result = run(tmp_path, {"second_target": "no"}, method=method, samples=20_000)
    scatter, truth = result.probabilistic, exact(result)
    assert scatter.speed_limit_kmh == pytest.approx(last_below(result, truth, 1e-4), abs=2)
    pf, (low, high) = (
        np.array(scatter.pf_up_to_speed),
        np.transpose(scatter.pf_up_to_speed_interval),
    )
    assert np.all((low <= pf) & (pf <= high) & (np.diff(pf, prepend=0) >= 0))
    common = (truth > 1e-3) & (truth < 0.2)
    assert norm.isf(pf[common]) == pytest.approx(norm.isf(truth[common]), abs=0.2)


def test_auto_reaches_a_target_that_its_samples_cannot_count(tmp_path):
    result = run(tmp_path, {"target_pf": 1e-7, "second_target": "no"}, samples=5000)
    scatter = result.probabilistic
    assert scatter.converged
    assert scatter.speed_limit_kmh == pytest.approx(last_below(result, exact(result), 1e-7), abs=1)
    for name, train in scatter.trains.items():
        expected = last_below(result, exact(result, train=name), 1e-7) + 1
        assert train.critical_speed_kmh == pytest.approx(expected, abs=1)


def test_auto_samples_on_when_the_count_cannot_decide(tmp_path, by_default):
    at = by_default.deterministic.speeds_kmh.index(276)
    target = 1.25 * exact(by_default)[at]
    deck = {"line_speed [km/h]": 230, "target_pf": target, "second_target": "no"}
    counted, decided = (
        run(tmp_path, deck, samples=int(10 / target), method=m) for m in ("lhs", "auto")
    )
    assert counted.probabilistic.target_at_design_speed == "undecided"
    assert decided.probabilistic.target_at_design_speed == "met"


def test_a_method_that_extrapolates_too_far_says_so(tmp_path):
    result = run(tmp_path, {"target_pf": 1e-8, "second_target": "no"}, method="gpd", samples=3000)
    assert not result.probabilistic.converged
    assert any("cannot be relied on" in warning for warning in result.warnings)


def test_the_same_numbers_on_any_number_of_jobs(tmp_path):
    path = write_input(
        tmp_path, bridge({**DECK, "bearing_stiffness [MN/m]": 9000, "trains": "HSLM-A4"})
    )
    one, three = (checker.check(path, samples=20_000, jobs=jobs) for jobs in (1, 3))
    assert one == three


@pytest.mark.parametrize("seed", range(20))
def test_the_search_brackets_the_crossing_of_any_rising_curve(seed):
    rng = np.random.default_rng(seed)
    betas = rng.uniform(2, 9) - np.cumsum(
        rng.exponential(0.2, 277) * (rng.random(277) < rng.uniform(0, 0.2))
    )
    pf = norm.sf(betas)
    curve = SpeedCurve(np.arange(144, 421) / 3.6, lambda i: Estimate("", pf[i], (0, 1), 1, True))
    curve.find(1e-4, int(rng.integers(277)), 0.0)
    first = int(np.sum(pf < 1e-4))
    assert curve.bracket(1e-4) == (first - 1, first)
    assert len(curve.estimates) <= 20


def test_samples_far_softer_than_the_table_are_not_taken_for_stiffer_ones(tmp_path):
    """One bridge in a thousand has a twelfth of the frequency, and fails."""
    deck = bridge(
        {"EI [N m2]": None, "mass [kg/m]": 2500, "line_speed [km/h]": 150},
        trains="HSLM-A1",
        modes=1,
        max_speed=180,
    )
    rare = [variable("n", "integer", min=1, max=1000), variable("mass", "normal", cov=0.01)]
    path = write_input(
        tmp_path, {**deck, "frequency": "30 - 27.5 * max(n - 999, 0)"}, variables=rare
    )
    scatter = checker.check(path, samples=2000).bridges[0].probabilistic
    assert scatter.target_at_design_speed == "missed"
    assert scatter.pf_up_to_speed[-1] == pytest.approx(1e-3, rel=0.3)


def test_impossible_samples_too_rare_to_be_drawn_still_block_a_rarer_target(tmp_path):
    rows = [variable("damping", "normal", unit="%", mean=2, std=0.5)]
    heavy = bridge({"mass [t/m]": 140, "EI [N m2]": 9e10}, trains="HSLM-A1", max_speed=200)
    path = write_input(tmp_path, heavy, variables=rows)
    result = checker.check(path, samples=500).bridges[0]
    assert result.probabilistic.second_target.target_at_design_speed == "undecided"
    assert any("About 3e-05 of all samples" in warning for warning in result.warnings)


def test_a_count_overrules_a_method_that_finds_nothing(tmp_path):
    tenth = "(1 - 0.9 * max(n - 9, 0))"  # Of the mass, at the same frequency, when n is 10.
    deck = bridge(
        {"mass [t/m]": f"14 * {tenth}", "EI [GN m2]": f"9 * {tenth}"},
        trains="HSLM-A1",
        max_speed=200,
        second_target="no",
    )
    path = write_input(tmp_path, deck, variables=[variable("n", "integer", min=1, max=10)])
    scatter = checker.check(path, samples=2000, method="form").bridges[0].probabilistic
    assert (scatter.converged, scatter.target_at_design_speed) == (False, "missed")
    assert scatter.pf_up_to_speed[-1] >= 0.1 / 1.6
