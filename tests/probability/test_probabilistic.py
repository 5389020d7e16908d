"""The probabilistic assessment of a bridge."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SAMPLES, bridge, read_bridge, variable, write_input
from scipy.stats import norm

import checker
from checker.inputs.reader import read_input
from checker.model.speeds import KMH
from checker.probability.cheap import responses as responses_module
from checker.probability.cheap.count import count_exceedances
from checker.probability.cheap.limit_state import limit_state
from checker.probability.cheap.responses import Responses
from checker.probability.cheap.table_store import TableStore
from checker.probability.default_scatter import with_scatter
from checker.probability.population import Scatter
from checker.reliability import sampling
from checker.rules.ruleset import shipped

CODE = shipped("eurocode")
QUICK = {"trains": "HSLM-A4, HSLM-A10", "max_speed": 330, "second_target": "no"}


def run(folder, variables, samples=2000, deck=None, **options):
    sheets = {"variables": variables} if variables else {}
    path = write_input(folder, bridge({**QUICK, **(deck or {})}), **sheets)
    return checker.check(
        path, samples=samples, fixes=False, **{"method": "lhs", **options}
    ).bridges[0]


def responses_of(subject, speeds, *, screened):
    scatter = Scatter(subject if subject.variables else with_scatter(subject, CODE), CODE)
    responses = Responses(scatter, speeds * KMH, 3, jobs=2)
    if screened:
        TableStore().provide(responses, scatter.extremes(5, 1), lambda *_: None)
    return responses


def counts(responses, samples=1500, *, exact=True):
    options = {"stratified": False, "exact": exact}
    return count_exceedances(responses, samples, 3, 40 / samples, lambda *_: None, **options)


def assert_same_counts(screened, direct):
    assert direct.at_speed.sum() > 1000
    assert np.array_equal(screened.at_speed, direct.at_speed)
    assert np.array_equal(screened.up_to, direct.up_to)
    assert np.array_equal(screened.train_up_to.clip(max=40), direct.train_up_to.clip(max=40))


@pytest.mark.parametrize("sample", ["canelas", "fails"])
def test_screening_counts_equal_direct_solving(sample):
    subject, speeds = read_input(SAMPLES / f"{sample}.xlsx").bridges[0], np.arange(144, 421, 6)
    screened, direct = (responses_of(subject, speeds, screened=s) for s in (True, False))
    tally = counts(screened).tally
    assert_same_counts(tally, counts(direct).tally)
    assert 0 < tally.measured.solved < 0.05 * 1500 * len(speeds) * 10
    points = 1.3 * np.random.default_rng(1).standard_normal((400, len(screened.scatter.variables)))
    ours, theirs = (limit_state(each.up_to(24)).exact(points) for each in (screened, direct))
    assert np.array_equal(ours <= 0, theirs <= 0)
    assert np.median(np.abs(ours - theirs)) < 0.01


def test_screening_with_a_slow_start_and_the_load_spreading_factor(tmp_path):
    changes = {
        "span [m]": 7,
        "EI [N m2]": 3e8,
        "mass [kg/m]": 3000,
        "load_distribution": "wavelength",
    }
    subject, speeds = (
        read_bridge(tmp_path, bridge(changes, trains="HSLM-A2")),
        np.arange(40, 260, 3),
    )
    screened, direct = (responses_of(subject, speeds, screened=s) for s in (True, False))
    assert_same_counts(counts(screened).tally, counts(direct).tally)


def test_a_margin_that_proves_too_narrow_is_widened(tmp_path, monkeypatch):
    subject, speeds = read_bridge(tmp_path), np.arange(270, 330, 5)
    screened, direct = (responses_of(subject, speeds, screened=s) for s in (True, False))
    monkeypatch.setattr(screened, "_margin", responses_module.MARGIN / 100)
    tally = counts(screened).tally
    assert tally.measured.largest_share_of_margin <= 0.8
    assert_same_counts(tally, counts(direct).tally)


def test_where_the_table_decides_alone_the_interval_holds_the_solvers_count(tmp_path):
    responses = responses_of(read_bridge(tmp_path), np.arange(144, 360), screened=True)
    quick, exact = (counts(responses, 60_000, exact=e) for e in (False, True))
    assert quick.tally.measured.solved < exact.tally.measured.solved / 3
    decisive = exact.tally.up_to <= 2 * 40
    assert np.array_equal(quick.tally.up_to[decisive], exact.tally.up_to[decisive])
    for up_to, failures in ((True, exact.tally.up_to), (False, exact.tally.at_speed)):
        low, high = quick.intervals(up_to=up_to).T
        assert np.all((low <= failures / 60_000) & (failures / 60_000 <= high))


def test_pf_follows_the_closed_form_when_only_the_model_uncertainty_is_random(tmp_path):
    result = run(tmp_path, [variable("model_uncertainty", "normal", std=0.2)], samples=50_000)
    scatter, trains = result.probabilistic, result.deterministic.trains
    peaks = np.array([train.acceleration_m_s2 for train in trains.values()])

    def exceedance_of(acceleration):
        return norm.sf((7 / acceleration - 1) / 0.2)

    at_speed, up_to = (
        exceedance_of(peaks.max(axis=0)),
        exceedance_of(np.maximum.accumulate(peaks, axis=1)),
    )
    assert scatter.pf_at_speed == pytest.approx(at_speed, rel=0.04, abs=4e-5)
    assert scatter.pf_up_to_speed == pytest.approx(up_to.max(axis=0), rel=0.04, abs=4e-5)
    for (name, train), own in zip(scatter.trains.items(), up_to, strict=True):
        expected = scatter.speeds_kmh[(own >= 1e-4).argmax()]
        assert train.critical_speed_kmh == pytest.approx(expected, abs=1)
        design = trains[name].acceleration_m_s2[scatter.speeds_kmh.index(train.critical_speed_kmh)]
        assert result.safety_factors.trains[name].partial_factor == pytest.approx(7 / design)


def test_limits_and_intervals_follow_from_the_counts(tmp_path):
    result = run(tmp_path, None, deck={"target_pf": 0.01})
    scatter = result.probabilistic
    pf, (low, high) = (
        np.array(scatter.pf_up_to_speed),
        np.transpose(scatter.pf_up_to_speed_interval),
    )
    assert np.all(np.diff(pf) >= 0)
    assert np.all((low <= pf) & (pf <= high) & (pf >= scatter.pf_at_speed))
    assert scatter.speed_limit_kmh == max(np.array(scatter.speeds_kmh)[pf < 0.01])
    assert scatter.confident_speed_limit_kmh == max(np.array(scatter.speeds_kmh)[high < 0.01])
    assert result.safety_factors.probabilistic.line_speed_kmh == scatter.speed_limit_kmh // 1.2
    at = int(np.argmax(pf > 0.1))
    assert scatter.beta_up_to_speed[at] == pytest.approx(norm.isf(pf[at]))
    assert scatter.default_variables
    assert any("default scatter" in warning for warning in result.warnings)


def test_with_no_failure_there_is_an_upper_bound_and_a_warning(tmp_path):
    result = run(tmp_path, None, samples=500, deck={"max_speed": 192})
    scatter = result.probabilistic
    assert scatter.pf_up_to_speed_interval[-1] == [0, pytest.approx(1 - 0.025 ** (1 / 500))]
    assert (scatter.speed_limit_kmh, scatter.beta_up_to_speed[-1]) == (None, None)
    assert (scatter.converged, scatter.target_at_design_speed) == (False, "undecided")
    assert any("too few" in warning for warning in result.warnings)


def test_a_coarse_listing_changes_no_probability(tmp_path):
    fine = run(tmp_path, None).probabilistic
    coarse = run(tmp_path, None, deck={"min_speed": 290, "speed_step": 20}).probabilistic
    assert coarse.speeds_kmh == [192, 290, 310, 330]
    assert coarse.trains == fine.trains
    assert coarse.pf_up_to_speed == [fine.pf_up_to_speed[int(v) - 144] for v in coarse.speeds_kmh]


def test_impossible_samples_are_left_out_and_reported(tmp_path):
    result = run(tmp_path, [variable("damping", "normal", unit="%", mean=1, std=1)])
    scatter = result.probabilistic
    assert scatter.impossible_samples == pytest.approx(2000 * norm.cdf(-1), abs=1)
    assert scatter.pf_up_to_speed[-1] == scatter.failures_up_to_speed[-1] / (
        2000 - scatter.impossible_samples
    )
    assert any("negative damping" in warning for warning in result.warnings)


def test_there_is_no_result_when_most_samples_are_impossible(tmp_path):
    scatter = [variable("x", "normal", mean=0, std=1)]
    result = run(tmp_path, scatter, deck={"mass [kg/m]": "14000 * sqrt(1 - 100 * x^2)"})
    assert result.probabilistic is None
    assert any("most samples are impossible" in warning for warning in result.warnings)


def test_the_same_seed_gives_the_same_numbers_on_any_number_of_jobs(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "BLOCK_SIZE", 900)
    deck = {"bearing_stiffness [MN/m]": 8000}
    one, three, other = (
        run(tmp_path, None, deck=deck, jobs=j, seed=s) for j, s in ((1, 7), (3, 7), (3, 8))
    )
    assert one == three
    assert one.probabilistic.pf_at_speed != other.probabilistic.pf_at_speed
    assert one.probabilistic.failures_up_to_speed[-1] > 1800


def test_a_random_span_is_solved_directly(tmp_path):
    result = run(tmp_path, [variable("span", "uniform", min=11, max=13)], samples=40)
    assert result.probabilistic.screening is None
    assert len(set(result.probabilistic.failures_up_to_speed)) > 10


def test_a_formula_scatters_like_the_parameter_it_stands_for(tmp_path):
    direct = run(tmp_path, [variable("mass", "normal", cov=0.05)]).probabilistic
    own = [variable("m", "normal", mean=14, std=0.7)]
    by_formula = run(tmp_path, own, deck={"mass [t/m]": "m"}).probabilistic
    assert replace(by_formula, variables=[]).pf_at_speed == direct.pf_at_speed


def test_a_random_frequency_keeps_its_distribution_on_bearings(tmp_path):
    deck = bridge({"EI [N m2]": None, "frequency": 8, "bearing_stiffness [MN/m]": 900})
    rows = [variable("frequency", "normal", std=0.3), variable("mass", "normal", cov=0.05)]
    scatter = Scatter(read_bridge(tmp_path, deck, variables=rows), CODE)
    population, _ = scatter.at_normal(sampling.normal_block(True, 4000, 2, 1, 0))
    assert (population.frequency.mean(), population.frequency.std()) == pytest.approx(
        (8, 0.3), rel=0.002
    )


def test_correlated_variables_have_the_correlation_that_was_asked_for(tmp_path):
    rows = [variable("EI", "lognormal", cov=0.3), variable("mass", "uniform", cov=0.2)]
    pair = [{"variable_1": "mass", "variable_2": "EI", "correlation": 0.6}]
    scatter = Scatter(read_bridge(tmp_path, variables=rows, correlations=pair), CODE)
    values = scatter.joint.from_normal(sampling.normal_block(True, 100_000, 2, 1, 0))
    assert np.corrcoef(values.T)[0, 1] == pytest.approx(0.6, abs=0.01)


def test_fully_correlated_stiffness_and_mass_keep_the_frequency(tmp_path):
    rows = [variable(name, "lognormal", cov=0.1) for name in ("EI", "mass")]
    pair = [{"variable_1": "EI", "variable_2": "mass", "correlation": 1}]
    scatter = Scatter(read_bridge(tmp_path, variables=rows, correlations=pair), CODE)
    population, _ = scatter.at_normal(sampling.normal_block(True, 500, 2, 1, 0))
    assert population.frequency == pytest.approx(8.7461, rel=1e-5)
    assert population.scale.std() > 0.09 / 14000


def test_a_random_train_fails_as_often_as_its_fixed_copies(tmp_path):
    train = {
        "train": "T",
        "type": "articulated",
        "coaches": 12,
        "wheelbase [m]": 2.5,
        "axle_load [kN]": 200,
    }
    deck = bridge(trains="T", max_speed=380, second_target="no")

    def checked(length, variables):
        coaches = [{**train, "coach_length [m]": length}]
        path = write_input(tmp_path, deck, coaches=coaches, variables=variables)
        return checker.check(path, samples=60, method="lhs").bridges[0]

    random = checked("D", [variable("D", "integer", min=20, max=22)]).probabilistic
    fixed = [checked(d, [variable("mass", "constant")]).probabilistic for d in (20, 21, 22)]
    assert random.pf_at_speed == pytest.approx(
        np.mean([each.pf_at_speed for each in fixed], axis=0)
    )
    assert {0, 1 / 3, 2 / 3} <= set(random.pf_at_speed)


@pytest.mark.parametrize("sample", ["canelas", "fails", "line-sampling-beam"])
def test_the_table_reaches_as_far_as_it_is_asked_to(sample):
    subject = read_input(SAMPLES / f"{sample}.xlsx").bridges[0]
    responses = responses_of(subject, np.arange(300, 303), screened=True)
    _, beyond = responses.scatter.shares_left_out(responses.within_reach, 1)
    assert beyond < 6 * norm.sf(5)
