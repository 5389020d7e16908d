"""A coupled model does not pass for a wrong reason."""

from dataclasses import replace

import numpy as np
import pytest
from coupled_cases import profile_rows, vehicle_rows
from helpers import (
    DATA,
    QUICK,
    axle_rows,
    bridge,
    check_named,
    code_check,
    read_bridge,
    sine_modes,
    variable,
    write_input,
)
from scipy.stats import norm

import checker
from checker.checks.analysis import Analysis
from checker.checks.checklist import Checklist
from checker.dynamics.coupled.crossings import history_of, solve_crossings
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.passage import passage_over
from checker.model.speeds import KMH
from checker.rules.ruleset import shipped

CASES, ONE_VEHICLE = DATA / "verdicts", vehicle_rows()[:1]
ROLLING = {"model": "interaction", "trains": "T", "max_speed": 192}
SLAB = {"span [m]": 8, "EI [N m2]": None, "frequency": 12, "mass [t/m]": 7, "track": "ballastless"}


def coupled_deck(folder, cells, **sheets):
    own = read_bridge(folder, bridge(cells), **sheets)
    return CoupledDeck(own, shipped("eurocode"), own.mass)


@pytest.mark.parametrize(
    "cells",
    [
        SLAB,
        {**SLAB, "frequency": None, "EI [N m2]": 7000 * (2 * 12 * 8**2 / np.pi) ** 2},
        {**SLAB, "track": "ballasted", "overhang [m]": 1, "bearing_stiffness [MN/m]": 2000},
        {**SLAB, "track_shear_stiffness [MN/m2]": 20, "track_eccentricity [m]": 1},
    ],
)
def test_deck_and_track_ring_at_the_frequency_that_is_given(tmp_path, cells):
    """A second axle far behind leaves the deck a long time to vibrate freely."""
    cells = {**cells, "model": "track", "trains": "T", "damping [%]": 0.5}
    deck = coupled_deck(tmp_path, cells, trains=axle_rows([0, 300], 170))
    _, history = history_of(deck.crossings(0, 70.0)[0])
    free = (history.distances > 60) & (history.distances < 260)
    times, motion = history.distances[free] / 70, history.displacement[free, 0]
    ups = np.flatnonzero((motion[:-1] < 0) & (motion[1:] >= 0))
    assert (len(ups) - 1) / (times[ups[-1]] - times[ups[0]]) == pytest.approx(12, rel=0.002)
    assert deck.first_frequency() == pytest.approx(12, rel=1e-4)


def test_shear_in_the_track_raises_the_printed_frequency_of_a_given_stiffness(tmp_path):
    cells = {"model": "track", "trains": "HSLM-A1", "max_speed": 192}
    shear = {"track_shear_stiffness [MN/m2]": 20, "track_eccentricity [m]": 1.2}
    plain, stiffer = (code_check(tmp_path, bridge(each)) for each in (cells, cells | shear))
    assert plain.frequencies_hz[0] == pytest.approx(np.pi / 288 * (9e9 / 14e3) ** 0.5, rel=1e-4)
    assert stiffer.frequencies_hz[0] == stiffer.coupled.first_frequency_hz
    assert stiffer.frequencies_hz[0] > 1.01 * plain.frequencies_hz[0]


def test_a_ballastless_deck_fails_on_its_track_as_it_does_as_a_beam(without_fixes):
    found = checker.check(CASES / "slab-twice.csv", bridge="track", probabilistic=False).bridges[0]
    assert found.verdict == "fail"
    assert 7 < found.deterministic.max_acceleration_m_s2 < 10.35


def test_pf_sees_a_resonance_between_two_of_its_steps(tmp_path):
    text = (CASES / "missed-peak" / "Bridges.csv").read_text().replace(",9.3,", ",9.85,")
    (tmp_path / "Bridges.csv").write_text(text.replace(",0.002", ",0.005"))
    (tmp_path / "Variables.csv").write_text((CASES / "missed-peak" / "Variables.csv").read_text())
    result = checker.check(tmp_path, samples=400, method="lhs", fixes=False).bridges[0]
    peak, found = result.deterministic, result.probabilistic
    assert 212 < peak.governing_speed_kmh < 214
    expected = norm.sf((10 / peak.max_acceleration_m_s2 - 1) / 0.1)
    assert found.at_design_speed.pf == pytest.approx(expected, abs=1.5 / 400)
    assert 210 <= found.speed_limit_kmh <= 212


def test_the_verdict_takes_the_fractile_of_all_profiles(tmp_path):
    cells = {**ROLLING, "line_speed": 150, "max_speed": 180, "mass [t/m]": 6, "EI [N m2]": 9e9}
    sheets = {"vehicles": [ONE_VEHICLE[0] | {"min_speed": 144}]}
    result = code_check(tmp_path, bridge(cells), **sheets)
    found, deck = result.deterministic, coupled_deck(tmp_path, cells, **sheets)
    crossings = deck.crossings(0, found.governing_speed_kmh * KMH, slice(None))
    peaks = sorted(response.acceleration for response in solve_crossings(crossings))
    assert (len(peaks), result.coupled.irregularities.fractile) == (64, 0.95)
    assert found.max_acceleration_m_s2 == pytest.approx(peaks[-3], rel=1e-6)
    assert found.governing_passage.peak_acceleration_m_s2 == pytest.approx(peaks[-3], rel=1e-3)
    others = [replace(crossings[0], profile=deck.random_profile(275, (7, n))) for n in range(96)]
    above = np.mean([each.acceleration > peaks[-3] for each in solve_crossings(others)])
    assert above < 0.13


def test_the_profiles_are_the_same_at_any_line_speed(tmp_path):
    slow, fast = (
        coupled_deck(tmp_path, {**ROLLING, "line_speed": v}, vehicles=ONE_VEHICLE)
        for v in (150, 300)
    )
    assert slow.profiles == fast.profiles


def test_only_a_rail_as_rough_as_a_good_track_replaces_the_defect_factor(tmp_path):
    x = np.arange(-100, 112, 0.5)
    waves = 2.2 * np.sin(2 * np.pi * x / 9)

    def factor(levels=None, **cells):
        cells = {**ROLLING, "irregularity": "sncf" if levels is None else "measured", **cells}
        sheets = {} if levels is None else {"profile": profile_rows(x, levels)}
        deck = coupled_deck(tmp_path, cells, vehicles=ONE_VEHICLE, **sheets)
        return deck.defect_factor(0, 50.0)

    of_the_code = factor(irregularity="none")
    assert of_the_code > 1.1
    assert factor() == factor(waves) == 1
    assert factor(0 * x) == factor(waves / 2) == factor(irregularity_level=20) == of_the_code
    assert factor(waves * (np.abs(x - 6) > 30)) == of_the_code


def test_comfort_is_read_over_the_bogies_too(tmp_path):
    """A rail that pitches the body, with one bogie on a crest while the other is in a trough."""
    x, bogies = np.arange(-200, 100, 0.5), ONE_VEHICLE[0]["bogie_distance [m]"]
    sheets = {"vehicles": ONE_VEHICLE, "profile": profile_rows(x, 5 * np.sin(np.pi * x / bogies))}
    cells = {**ROLLING, "irregularity": "measured", "EI [N m2]": 1e12, "mass [t/m]": 200}
    passage = passage_over(coupled_deck(tmp_path, cells, **sheets), 0, 160 * KMH)
    assert passage.carbody_acceleration_over_bogies_m_s2 > 5 * passage.carbody_acceleration_m_s2
    check = check_named(code_check(tmp_path, bridge(cells), **sheets), "carbody_acceleration")
    assert check.value >= passage.carbody_acceleration_over_bogies_m_s2


def test_an_error_of_the_time_step_that_could_hide_a_failure_stops_a_pass(tmp_path):
    def verdict_and_speed(value, error):
        analysis = Analysis(read_bridge(tmp_path, bridge(**QUICK)), shipped("eurocode"))
        analysis.sweep.limit = analysis.sweep.governing()[0] * 3.5 / value
        analysis.step_errors = np.array([[error]])
        checklist = Checklist(analysis)
        permitted = checklist.permitted_speed()
        return checklist.verdict, permitted is None or permitted.line_speed >= 160 * KMH

    outcomes = [verdict_and_speed(value, 0.03) for value in (3.2, 3.4, 3.6)]
    assert outcomes == [("pass", True), ("incomplete", False), ("fail", False)]
    assert verdict_and_speed(3.4, 0.01) == ("pass", True)


def test_a_track_that_cannot_have_the_given_frequency_stops_a_pass(tmp_path):
    cells = {**SLAB, "mass [t/m]": 9, "model": "track", "bedding_stiffness [MN/m2]": 5}
    cells |= {"trains": "T", "max_speed": 192}
    result = code_check(tmp_path, bridge(cells), trains=axle_rows([0, 3], 100))
    assert (result.verdict, result.permitted_speed_kmh) == ("incomplete", 0)
    assert "against 12 Hz by the input" in check_named(result, "soft_track").note


@pytest.mark.parametrize(
    "cells",
    [
        {"track_shear_stiffness [MN/m2]": 1, "track_eccentricity [m]": 0.3},
        {"bedding_stiffness [MN/m2]": 20, "mass_min [t/m]": 7},
    ],
)
def test_a_soft_track_is_seen_with_shear_and_at_any_mass(tmp_path, cells):
    soft = {**SLAB, "frequency": None, "EI [N m2]": 2.1514e9, "mass [t/m]": 9, "model": "track"}
    soft |= {"bedding_stiffness [MN/m2]": 5, "trains": "T", "max_speed": 192}
    result = code_check(tmp_path, bridge(soft | cells), trains=axle_rows([0, 3], 100))
    assert (result.verdict, result.permitted_speed_limited_by) == ("incomplete", "soft_track")


def test_imported_modes_already_have_the_shear_of_the_track(tmp_path):
    shear = {"track_shear_stiffness [MN/m2]": 20, "track_eccentricity [m]": 1.2}
    deck = coupled_deck(tmp_path, {"model": "track", **shear}, modes=sine_modes(4))
    assert deck.first_frequency() == pytest.approx(deck.frequencies[0], rel=1e-4)


def test_the_vehicles_pass_at_a_permitted_speed_whose_check_starts_lower(tmp_path):
    along = np.arange(-200, 112, 0.5)
    cells = {**ROLLING, "trains": "T, U", "irregularity": "measured", "max_speed": 180}
    cells |= {"damping [%]": 3, "comfort": "very good"}
    sheets = {
        "vehicles": [ONE_VEHICLE[0] | {"min_speed": 144}],
        "profile": profile_rows(along, 8 * np.sin(2 * np.pi * along / 19)),
        "trains": axle_rows(np.arange(20) * 5.2, 250, "U"),
    }
    result = code_check(tmp_path, bridge(cells, line_speed=150), **sheets)
    speed = result.permitted_speed_kmh
    assert 0 < speed < 76
    assert speed == result.deterministic.permitted_speed_kmh
    assert result.coupled.governing == result.permitted_speed_limited_by == "carbody_acceleration"
    slower = bridge(cells, line_speed=speed, max_speed=1.2 * speed)
    assert code_check(tmp_path, slower, **sheets).verdict == "pass"


def test_a_sample_with_a_smooth_rail_keeps_the_defect_factor(tmp_path):
    def sampled(rows, **cells):
        rows = [*rows, variable("damping", "lognormal", cov=0.01)]
        cells = {**ROLLING, "track_maintenance": "standard", "line_speed": 150, **cells}
        vehicles = [ONE_VEHICLE[0] | {"min_speed": 144}]
        path = write_input(
            tmp_path, bridge(cells, max_speed=180), variables=rows, vehicles=vehicles
        )
        found = checker.check(path, samples=24, method="lhs").bridges[0]
        return found.probabilistic.acceleration_percentiles_m_s2["50"][-1]

    smooth = sampled([variable("irregularity_level", "uniform", min=1, max=2)])
    assert smooth == pytest.approx(sampled([], irregularity="none"), rel=0.03)
