"""A model with track gets the ranking of variables, the second target and fixes."""

import numpy as np
import pytest
from coupled_cases import sine_profile, vehicle_rows
from helpers import axle_rows, bridge, code_check, variable, write_input
from scipy.stats import norm

import checker
from checker.execution.progress import ignore
from checker.inputs.reader import read_input
from checker.probability.cheap.table_store import TableStore
from checker.probability.costly.sampling import CostlySampling
from checker.probability.strategies.choice import find_second
from checker.probability.target import Target
from checker.rules.ruleset import shipped
from checker.settings import Settings
from checker.sweep.sweep import Sweep

# Two axles make a crossing short.
TRACK = {"model": "track", "trains": "T", "line_speed [km/h]": 150, "max_speed": 180}
TRACK |= {"speed_step": 36, "track_maintenance": "ignore"}
TRAIN = [row | {"min_speed": 144} for row in axle_rows([0, 3], 300)]


ONLY_CHI = [
    variable("model_uncertainty", "normal", std=0.1),
    variable("acceleration_limit", "normal", unit="m/s2", mean=50, std=0.01),
]


def with_second_target(folder, true_pf, target, scatter=ONLY_CHI):
    """Only χ has an effect, so the second limit can be set to give `true_pf` by a closed form."""
    peak = code_check(folder, bridge(TRACK), trains=TRAIN).deterministic.max_acceleration_m_s2
    limit = peak * (1 + 0.1 * norm.isf(true_pf))
    cells = {"target_pf": 0.02, "second_limit [m/s2]": limit, "second_target_pf": target}
    return write_input(folder, bridge(TRACK, **cells), variables=scatter, trains=TRAIN)


def rare_second_target(path):
    """Without the first target, whose 3,000 samples would take most of the time."""
    subject, rules = read_input(path).bridges[0], shipped("eurocode")
    settings = Settings(rules, 3000, 1, "auto", True, False, False, jobs=1, progress=ignore)
    sampling = CostlySampling(Sweep(subject, rules, 1), settings, TableStore())
    target = Target("deck", subject.second_target_pf, subject.second_limit, is_second=True)
    return find_second(sampling, target)


def test_a_second_target_within_reach_is_extrapolated_and_the_variables_are_ranked(tmp_path):
    path = with_second_target(tmp_path, true_pf=0.1, target=0.01)
    result = checker.check(path, samples=300).bridges[0].probabilistic
    second = result.second_target
    assert second.target_at_design_speed == "missed"
    assert second.at_design_speed.pf == pytest.approx(0.1, rel=0.5)
    first, last = result.sensitivity.variables
    assert (first.name, first.importance) == ("model_uncertainty", 1)
    assert first.correlation == pytest.approx(1, abs=0.01)
    # Moved by two deviations, the limit changes by 0.04 % and χ by 20 %.
    assert last.importance == pytest.approx(0.0004 / 0.2, rel=0.01)
    assert result.sensitivity.form is None


def test_a_second_target_beyond_the_samples_is_shown_as_not_assessed(tmp_path):
    result = checker.check(with_second_target(tmp_path, 1e-5, 1e-6), samples=30).bridges[0]
    assert result.probabilistic.second_target is None
    assert any("second target was not assessed" in warning for warning in result.warnings)


def test_a_rare_second_target_is_searched_for_with_the_beam_as_guide(tmp_path):
    second = rare_second_target(with_second_target(tmp_path, true_pf=1e-4, target=1e-6))
    assert second.target_at_design_speed == "missed"
    assert second.at_design_speed.method.startswith("auto")
    assert second.at_design_speed.pf == pytest.approx(1e-4, rel=0.35)


def test_the_beam_alone_cannot_show_that_the_target_is_met(tmp_path):
    """A rare resonance gives a pf of about 6e-6, but the beam puts it at another speed."""
    cells = {"track": "ballastless", "span [m]": 4, "EI": None, "frequency": 22, "damping [%]": 1}
    cells |= {"second_limit [m/s2]": 2.08, "second_target_pf": 1e-6, "default_scatter": "no"}
    trains = [row | {"min_speed": 144} for row in axle_rows(np.arange(8) * 3.0, 170)]
    scatter = [variable("frequency", "lognormal", cov=0.045)]
    path = write_input(tmp_path, bridge(TRACK | cells), variables=scatter, trains=trains)
    assert rare_second_target(path).target_at_design_speed != "met"


def test_the_beam_does_not_guide_a_search_on_a_measured_profile(tmp_path):
    cells = bridge(TRACK, model="interaction", irregularity="measured")
    cells |= {"second_limit [m/s2]": 10, "second_target_pf": 1e-6}
    vehicles = vehicle_rows(min_speed=144)[:1]
    sheets = {"vehicles": vehicles, "profile": sine_profile(), "variables": ONLY_CHI}
    assert rare_second_target(write_input(tmp_path, cells, **sheets)) is None


def test_the_beam_does_not_guide_a_search_among_variables_that_it_cannot_see(tmp_path):
    scatter = [*ONLY_CHI, variable("pad_stiffness", "lognormal", cov=0.6)]
    assert rare_second_target(with_second_target(tmp_path, 1e-4, 1e-6, scatter)) is None


def test_each_fix_passes_when_it_is_typed_in(tmp_path):
    cells = TRACK | {"mass [kg/m]": 9000, "EI [N m2]": 2.16e9, "damping [%]": 2, "alpha": 0.75}
    cells |= {"span [m]": 8, "line_speed [km/h]": 260}
    trains = [row | {"min_speed": 144} for row in axle_rows(np.arange(6) * 7.0, 42)]
    result = code_check(tmp_path, bridge(cells), fixes=True, trains=trains)
    assert result.deterministic.utilisation > 1
    assert [fix.change for fix in result.fixes] == ["mass", "stiffness", "damping"]
    mass, stiffness, damping = result.fixes
    for fix, change in (
        (mass, {"mass [kg/m]": 9000 + mass.added}),
        (stiffness, {"EI [N m2]": 2.16e9 * (1 + stiffness.added / 100)}),
        (damping, {"damping [%]": 2 + damping.added}),
    ):
        fixed = code_check(tmp_path, bridge(cells | change), trains=trains)
        assert fixed.verdict == "pass"
        assert fixed.deterministic.max_acceleration_m_s2 == pytest.approx(fix.max_acceleration_m_s2)
        assert "confirmed with the track" in fix.note
