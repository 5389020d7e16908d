"""The three published definitions, against closed forms and bridges that are built by hand."""

import numpy as np
import pytest
from helpers import SAMPLES, bridge, code_check, variable, write_input
from scipy.stats import norm

import checker
from checker.factors.demand import factor_from_moments

TRAINS = "HSLM-A1, HSLM-A6"
QUICK = {"trains": TRAINS, "second_target": "no", "max_speed": 330, "line_speed": 220}
DEVIATION = 0.25


def run(folder, deck, scatter, **options):
    return checker.check(
        write_input(folder, deck, variables=scatter), fixes=False, **options
    ).bridges[0]


@pytest.fixture(scope="module")
def uncertain(tmp_path_factory):
    """Only χ is random, so every probability is a normal one."""
    scatter = [variable("model_uncertainty", "normal", std=DEVIATION)]
    result = run(tmp_path_factory.mktemp("chi"), bridge(QUICK), scatter, samples=200_000)
    code = result.deterministic
    peaks = np.max([train.acceleration_m_s2 for train in code.trains.values()], axis=0)
    return result, np.array(code.speeds_kmh), peaks


def index_of(acceleration):
    return (7 / acceleration - 1) / DEVIATION


def test_the_demand_factor_of_a_normal_demand(uncertain):
    result, _, _ = uncertain
    demand, highest = result.safety_factors.by_demand, result.deterministic.max_acceleration_m_s2

    def factor(beta):
        return (1 + 0.75 * beta * DEVIATION) / (1 + norm.ppf(0.95) * DEVIATION)

    assert (demand.mean_m_s2, demand.cov) == pytest.approx((highest, DEVIATION), rel=0.01)
    assert demand.required_factor == pytest.approx(factor(norm.isf(1e-4)), abs=0.002)
    assert demand.existing_factor == pytest.approx(factor(index_of(highest)), abs=0.015)
    for (low, high), value in (
        (demand.required_interval, factor(norm.isf(1e-4))),
        (demand.existing_interval, factor(index_of(highest))),
    ):
        assert low < value < high < low + 0.05


def test_the_demand_factor_is_one_where_the_design_value_is_the_characteristic_one():
    assert factor_from_moments(beta=2.0, cov=0.3, k=1.5) == pytest.approx(1)


def test_the_speeds_and_both_betas_follow_the_normal_distribution(uncertain):
    result, speeds, peaks = uncertain
    found, at_speed = result.safety_factors.by_speeds, norm.sf(index_of(peaks))
    last = int((peaks > 3.5).argmax()) - 1
    assert found.deterministic_speed_kmh == pytest.approx(speeds[last], abs=1)
    at = int(np.searchsorted(speeds, found.deterministic_speed_kmh))
    means = np.cumsum(at_speed[1:] + at_speed[:-1]) / 2 / np.arange(1, len(speeds))
    assert found.mean_pf_interval[0] <= means[at - 1] <= found.mean_pf_interval[1]
    assert found.probabilistic_speed_kmh == pytest.approx(speeds[(means >= 1e-4).argmax()], abs=1)
    up_to = found.up_to_deterministic_speed.beta
    assert up_to == pytest.approx(index_of(peaks[: at + 1].max()), abs=0.1)


def test_each_rule_set_gets_beta_at_its_own_speed_limit(uncertain):
    result, speeds, peaks = uncertain
    for limit in result.safety_factors.rule_sets:
        found = limit.at_train_speed
        assert 0 <= found.speed_kmh - limit.train_speed_kmh < 1
        expected = index_of(peaks[speeds <= found.speed_kmh].max())
        assert found.beta == pytest.approx(expected, abs=0.1)


def test_without_a_failure_the_existing_factor_is_marked_and_has_only_a_lower_end(tmp_path):
    deck = bridge(QUICK | {"EI [N m2]": 9e10, "mass [kg/m]": 140000, "max_speed": 264})
    result = run(tmp_path, deck, [variable("mass", "normal", cov=0.03)], samples=5000)
    demand = result.safety_factors.by_demand
    assert demand.extrapolated and demand.existing_interval[1] is None
    assert demand.existing_interval[0] <= demand.existing_factor


def test_scenarios_are_the_studys_four_and_give_what_a_check_of_each_gives(tmp_path):
    def deck(mass, stiffness, bearing, damping, **more):
        cells = {"mass [kg/m]": mass, "EI [N m2]": stiffness, "bearing_stiffness [MN/m]": bearing}
        return bridge(QUICK | cells | {"damping [%]": damping, "modes": 2, **more})

    scatter = [
        variable("h", "uniform", min=0.3, max=0.6),
        variable("paint", "normal", mean=10, std=1),
        variable("softness", "normal", mean=1, std=0.07),
        variable("bearing_stiffness", "uniform", unit="MN/m", min=1500, max=3500),
        variable("damping", "normal", unit="%", std=0.4),
        variable("model_uncertainty", "normal", mean=0.1, std=0.05),
    ]
    given = deck("10000 + 9000 * h + paint", "9e9 / softness", 2500, 2)
    found = run(tmp_path, given, scatter, samples=40_000, method="lhs").safety_factors.by_scenarios
    assert {v.name: v.role for v in found.variables} == {
        "h": "mass",
        "paint": None,
        "softness": "lower bound",
        "bearing_stiffness": "bearings",
        "damping": "lower bound",
    }
    k = norm.ppf(0.95)
    (tmp_path / "input" / "Variables.csv").unlink()
    by_hand = {
        f"F{number}": code_check(tmp_path, deck(mass, 9e9 / (1 + 0.07 * k), bearing, 2 - 0.4 * k))
        for number, (mass, bearing) in enumerate(
            [(12710, 1500), (15410, 1500), (12710, 3500), (15410, 3500)], 1
        )
    }
    assert [scenario.name for scenario in found.scenarios] == list(by_hand)
    for name, train in found.trains.items():
        peaks = {
            scenario: result.deterministic.trains[name].acceleration_m_s2[
                result.deterministic.speeds_kmh.index(train.critical_speed_kmh)
            ]
            for scenario, result in by_hand.items()
        }
        assert train.scenario == max(peaks, key=peaks.get)
        assert train.factor == pytest.approx(7 / max(peaks.values()), rel=1e-6)
    first = min(found.trains.values(), key=lambda train: train.critical_speed_kmh)
    assert found.factor == first.factor


def test_canelas_has_the_critical_speeds_of_the_partial_factor_study():
    result = checker.check(SAMPLES / "canelas.xlsx", samples=300_000, fixes=False).bridges[0]
    speeds = [train.critical_speed_kmh for train in result.probabilistic.trains.values()]
    assert speeds == pytest.approx([264, 280, 264, 276, 285, 290, 300, 310, 310, 264], abs=15)
    assert all(v.role for v in result.safety_factors.by_scenarios.variables)
