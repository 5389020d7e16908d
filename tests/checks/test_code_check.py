"""The deterministic check."""

import numpy as np
import pytest
from helpers import bridge, code_check, read_bridge

from checker.dynamics.deck import Deck
from checker.model.speeds import KMH
from checker.rules.ruleset import shipped

LIGHT = {"span [m]": 22, "EI [N m2]": 5.2e10, "deck_type": "steel", "line_speed [km/h]": 300}


def envelope(result):
    return np.array([train.acceleration_m_s2 for train in result.deterministic.trains.values()])


@pytest.mark.parametrize(
    "changes", [LIGHT, {**LIGHT, "damping [%]": 0.1}, {"line_speed [km/h]": 240}]
)
def test_no_peak_slips_between_coarse_steps(tmp_path, changes):
    deck = bridge(changes, speed_step=60)
    result = code_check(tmp_path, deck).deterministic
    speeds = np.arange(144, result.design_speed_kmh + 1e-6, 0.05) * KMH
    model = Deck(read_bridge(tmp_path, deck), shipped("eurocode"), 14000.0)
    dense = model.peaks(np.arange(10)[:, None], speeds, jobs=2)[0]
    found = [train.max_acceleration_m_s2 for train in result.trains.values()]
    assert found == pytest.approx(dense.max(axis=1), rel=0.002)
    first_over = speeds[(dense.max(axis=0) > 3.5).argmax()] / KMH
    assert result.permitted_speed_kmh <= first_over / 1.2
    assert result.permitted_speed_kmh > first_over / 1.2 - 1.2 or first_over / 1.2 <= 144


@pytest.mark.parametrize(
    "changes", [{}, LIGHT, {"mass [kg/m]": 5000}, {"bearing_stiffness [MN/m]": 3000}]
)
def test_the_permitted_speed_passes_and_one_more_fails(tmp_path, changes):
    def at(speed):
        return code_check(tmp_path, bridge({**changes, "line_speed [km/h]": speed}))

    permitted = at(300).deterministic.permitted_speed_kmh
    assert (at(permitted).verdict, at(permitted + 1).verdict) == ("pass", "fail")


def test_a_limit_never_reached_and_one_never_kept(tmp_path):
    heavy = code_check(tmp_path, bridge({"mass [kg/m]": 3e5, "EI [N m2]": 2e11}))
    assert heavy.deterministic.permitted_speed_kmh is None
    flimsy = code_check(tmp_path, bridge({"mass [kg/m]": 150, "EI [N m2]": 3e7}, trains="HSLM-A9"))
    assert (flimsy.verdict, flimsy.deterministic.permitted_speed_kmh) == ("fail", 0)


def test_the_sweep_lands_on_the_design_speed(tmp_path):
    deck = bridge({"line_speed [km/h]": 233}, max_speed=200, speed_step=50)
    assert code_check(tmp_path, deck).deterministic.speeds_kmh == [144, 194, 244, 279.6]


def test_a_slow_line_starts_lower(tmp_path):
    result = code_check(tmp_path, bridge({"line_speed [km/h]": 100})).deterministic
    assert (result.speeds_kmh[0], result.design_speed_kmh) == (50, 120)


def test_min_speed_cannot_hide_a_resonance(tmp_path):
    deck = bridge(
        {"line_speed [km/h]": 200, "bearing_stiffness [MN/m]": 3000}, track_maintenance="ignore"
    )
    plain, late = code_check(tmp_path, deck), code_check(tmp_path, {**deck, "min_speed": 230})
    assert late.deterministic.speeds_kmh[0] == 230
    assert late.deterministic.governing_speed_kmh < 230
    assert late.deterministic.max_acceleration_m_s2 == plain.deterministic.max_acceleration_m_s2


def test_both_mass_cases_are_enveloped(tmp_path):
    both = code_check(tmp_path, bridge({"mass_min [t/m]": 12, "mass_max [t/m]": 17}))
    each = [envelope(code_check(tmp_path, bridge({"mass [t/m]": mass}))) for mass in (12, 17)]
    assert np.array_equal(envelope(both), np.maximum(*each))
    assert both.frequencies_hz[0] == pytest.approx(np.pi / 2 / 144 * np.sqrt(9e9 / 14000))
    assert not any("One mass" in warning for warning in both.warnings)


def test_a_failing_mass_between_two_passing_ones_fails_the_bridge(tmp_path):
    deck = bridge(
        {"span [m]": 32, "EI [N m2]": 2.4e11, "mass [t/m]": 19, "line_speed [km/h]": 295},
        deck_type="prestressed concrete",
        trains="HSLM-A1",
    )
    bounds = {"mass_min [t/m]": 17, "mass_max [t/m]": 34}
    alone = code_check(tmp_path, deck).deterministic
    one, other = (code_check(tmp_path, {**deck, **bounds, "mass [t/m]": m}) for m in (19, 33))
    assert (one.verdict, other.verdict) == ("fail", "fail")
    assert any("A mass between the two bounds" in warning for warning in other.warnings)
    assert one.deterministic.utilisation >= alone.utilisation > 1
    assert other.deterministic.utilisation == pytest.approx(one.deterministic.utilisation, rel=1e-3)
    assert one.permitted_speed_kmh == other.permitted_speed_kmh <= alone.permitted_speed_kmh


def test_the_track_defect_factor_multiplies_both_responses(tmp_path):
    plain, careful, standard = (
        code_check(tmp_path, bridge(track_maintenance=m)) for m in ("ignore", "careful", "standard")
    )
    defect = 0.56 * np.exp(-1.44) + 0.5 * (12 * 8.7461 / 80 - 1) * np.exp(-0.36)
    assert envelope(careful) == pytest.approx(envelope(plain) * (1 + defect / 2), rel=1e-5)
    ratio = standard.deterministic.max_displacement_mm / plain.deterministic.max_displacement_mm
    assert ratio == pytest.approx(1 + defect, rel=1e-5)


def test_additional_damping_adds_to_the_codes(tmp_path):
    result = code_check(tmp_path, bridge({"span [m]": 15}, additional_damping="yes"))
    assert result.damping_percent == pytest.approx(1.85 + 0.1365 / 0.209125)


def test_the_governing_history_peaks_at_the_reported_value(tmp_path):
    result = code_check(tmp_path, bridge({"bearing_stiffness [MN/m]": 2000})).deterministic
    history = result.governing_passage.histories["peak_section_acceleration_m_s2"]
    assert np.abs(history).max() == pytest.approx(result.max_acceleration_m_s2, rel=1e-9)


SHORT = {"span [m]": 6, "EI [N m2]": 6e9, "mass [kg/m]": 30000}


def test_a_short_span_cannot_pass_without_hslm_b(tmp_path):
    without = code_check(tmp_path, bridge(SHORT))
    assert (without.verdict, without.provisional) == ("incomplete", True)
    assert "hslm_b_axles" in without.warnings[0]
    complete = code_check(tmp_path, bridge({**SHORT, "hslm_b_spacing [m]": 3.5}, hslm_b_axles=10))
    assert complete.verdict == "pass"
    assert (complete.trains[-1].name, complete.trains[-1].total_load_kn) == ("HSLM-B", 1700)
    assert complete.deterministic.trains["HSLM-B"].max_acceleration_m_s2 > 0


def test_a_failure_stands_without_hslm_b(tmp_path):
    assert (
        code_check(tmp_path, bridge({**SHORT, "mass [kg/m]": 2000, "EI [N m2]": 4e8})).verdict
        == "fail"
    )


def test_what_the_input_leaves_out_is_listed_as_not_checked(tmp_path):
    result = code_check(tmp_path, bridge(trains="HSLM-A1", modes=1))
    skipped = {check.id for check in result.checks if check.status == "not checked"}
    assert {"hslm_a", "higher_modes", "deck_end", "fatigue"} <= skipped
    assert (len(result.frequencies_hz), result.provisional) == (1, True)


def test_a_users_train_equals_the_shipped_one_it_copies(tmp_path):
    original = read_bridge(tmp_path).trains[3]
    axles = [{"train": "Copy", "position [m]": x + 5, "load [kN]": 190} for x in original.positions]
    trains = code_check(tmp_path, bridge(trains="hslm-a4, copy"), trains=axles).deterministic.trains
    assert trains["Copy"].acceleration_m_s2 == pytest.approx(trains["HSLM-A4"].acceleration_m_s2)


def test_a_rule_sets_line_speed_is_its_train_speed_over_the_factor(tmp_path):
    result = code_check(tmp_path)
    code, norris, zacher = result.safety_factors.rule_sets
    assert code.line_speed_kmh == result.deterministic.permitted_speed_kmh
    assert code.train_speed_kmh < norris.train_speed_kmh <= zacher.train_speed_kmh
    for limit in (code, norris, zacher):
        assert limit.line_speed_kmh == pytest.approx(limit.train_speed_kmh / 1.2, abs=1)
    assert code.implied_factor == 2


def test_a_resonance_below_the_codes_range_is_reported(tmp_path):
    deck = {
        "span [m]": 27,
        "EI [N m2]": None,
        "frequency": 2.6,
        "mass [t/m]": 20,
        "deck_type": "steel",
    }
    result = code_check(tmp_path, bridge({**deck, "line_speed [km/h]": 145}))
    assert result.verdict == "pass"
    assert any("Below the code's range the limit is exceeded" in w for w in result.warnings)


def test_the_load_spreading_factor_reduces_accelerations_by_wavelength(tmp_path):
    plain, reduced = (
        code_check(tmp_path, bridge(load_distribution=d)) for d in ("none", "wavelength")
    )
    wavelength = np.array(plain.deterministic.speeds_kmh) * KMH / plain.frequencies_hz[0]
    factor = np.where(
        wavelength < 8, np.polyval([-0.00011, 0.0053, -0.083, 0.57, -0.54], wavelength), 1
    )
    assert envelope(reduced) == pytest.approx(envelope(plain) * factor)
