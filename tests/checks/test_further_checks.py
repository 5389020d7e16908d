"""The flow chart, the deformation checks, and the fixes for a failing bridge."""

import math

import pytest
from helpers import QUICK, bridge, check_named, code_check, effect_named

from checker.model.speeds import KMH
from checker.rules import design_clauses
from checker.rules.ruleset import shipped

RULES = shipped("eurocode")


def at_frequency(span, frequency, line_speed, **more):
    cells = {"span [m]": span, "EI [N m2]": None, "frequency": frequency, "mass [t/m]": 60}
    return bridge({**QUICK, **cells, "line_speed [km/h]": line_speed, **more})


@pytest.mark.parametrize(
    ("deck", "required", "answers"),
    [
        (at_frequency("15 + 15", 14, 200), False, "yes yes"),
        (at_frequency(20, 6, 200), False, "yes no yes"),
        (at_frequency(20, 10.2, 200), True, "yes no no not known"),
        (at_frequency(20, 3.9, 160, torsion_frequency=9), True, "yes no no yes"),
        (at_frequency(20, 4.05, 160, **{"mass_max [t/m]": 66}), True, "yes no no not known"),
        (at_frequency(40, 4, 201), False, "no yes yes yes"),
        (at_frequency(39, 4, 250), True, "no yes no not known"),
        (at_frequency(40, 6.1, 250), True, "no yes yes no not known"),
        (at_frequency("40 + 40", 4, 250), True, "no no not known"),
        (at_frequency(40, 3, 250, **{"bearing_stiffness [MN/m]": 9000}), True, "no no not known"),
    ],
)
def test_the_path_through_the_flow_chart(tmp_path, deck, required, answers):
    found = code_check(tmp_path, deck).dynamic_analysis
    assert (found.required, " ".join(step.answer for step in found.path)) == (required, answers)


def test_a_beam_cannot_pass_where_torsion_must_be_modelled(tmp_path):
    verdicts = [
        code_check(tmp_path, at_frequency(30, 6, 220, torsion_frequency=f)).verdict
        for f in (7.1, 7.3)
    ]
    assert verdicts == ["incomplete", "pass"]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (design_clauses.dynamic_factor(RULES, "careful", 3), 1.67),
        (design_clauses.dynamic_factor(RULES, "careful", 25), 1.12),
        (design_clauses.dynamic_factor(RULES, "standard", 25), 1.18),
        (design_clauses.dynamic_factor(RULES, "standard", 100), 1.0),
        (design_clauses.determinant_length(RULES, [20, 20]), 24),
        (design_clauses.determinant_length(RULES, [10, 40, 10]), 40),
        (design_clauses.determinant_length(RULES, [20] * 9), 30),
        (design_clauses.frequency_band(RULES, 20), (4.0, 10.08)),
        (design_clauses.frequency_band(RULES, 100), (1.544, 3.024)),
        (design_clauses.enhancement(RULES, 10, 5, [50, 80]), [0.5 / 0.5625, 1.325]),
        (design_clauses.comfort_curve(RULES, 10, 300 * KMH), 1400),
        (design_clauses.comfort_curve(RULES, 56.2, 300 * KMH), 2276),
        (design_clauses.comfort_curve(RULES, 12, 180 * KMH), 950),
        (design_clauses.comfort_curve(RULES, 100, 80 * KMH), 600),
        (
            [
                design_clauses.comfort_span_factor(RULES, *each)
                for each in ((1, 2), (2, 1), (3, 1), (1, 3))
            ],
            [0.7, 0.7, 0.9, 1],
        ),
        ([design_clauses.vertical_end_limit(RULES, v * KMH) for v in (160, 161)], [0.003, 0.002]),
    ],
)
def test_clauses_by_hand(value, expected):
    assert value == pytest.approx(expected, rel=1e-3)


def test_comfort_is_not_checked_beyond_the_figure(tmp_path):
    result = code_check(tmp_path, at_frequency(40, 6, 351))
    assert check_named(result, "comfort").status == "not checked"


def test_deflection_and_comfort_under_a_long_line_load(tmp_path):
    """SW/2 covers the whole span, so its deflection is 5 q L⁴ / 384 EI."""
    deck = {
        **QUICK,
        "span [m]": 24,
        "EI [N m2]": 3e10,
        "mass [t/m]": 30,
        "sw2": "yes",
        "comfort": "very good",
        "successive_decks": 4,
        "alpha": 0.75,
    }
    result, factor = code_check(tmp_path, bridge(deck)), 1.44 / (math.sqrt(24) - 0.2) + 0.82
    deflection, comfort = check_named(result, "deflection"), check_named(result, "comfort")
    assert (deflection.value, deflection.limit) == pytest.approx(
        (1e3 * factor * 5 * 150e3 * 24**4 / 384 / 3e10, 40), rel=1e-4
    )
    lm71 = effect_named(result, "deflection").load_models["LM71"]
    assert comfort.value == pytest.approx(lm71 / 0.75)
    assert comfort.limit == pytest.approx(24e3 / (900 + 296 * 11.6 / 17.1))
    two = check_named(code_check(tmp_path, bridge(deck, loaded_tracks=2)), "deflection")
    assert two.value == pytest.approx(deflection.value + lm71, rel=1e-3)


def test_deck_end_movements_follow_the_rotation(tmp_path):
    assert {
        check_named(code_check(tmp_path, bridge(QUICK)), key).status
        for key in ("deck_end", "deck_end_horizontal")
    } == {"not checked"}
    result = code_check(
        tmp_path,
        bridge({**QUICK, "overhang [m]": 1.0, "deck_height [m]": 6.5, "load_distribution": "rail"}),
    )
    rotation = effect_named(result, "end_rotation").load_models["LM71"]
    vertical, horizontal = (
        check_named(result, "deck_end"),
        check_named(result, "deck_end_horizontal"),
    )
    assert (vertical.value, vertical.limit, vertical.status) == (pytest.approx(rotation), 3, "pass")
    assert (horizontal.value, horizontal.limit, horizontal.status) == (
        pytest.approx(6.5 * rotation),
        8,
        "fail",
    )
    assert result.verdict == "fail"


SHORT_END_SPAN = {**QUICK, "span [m]": "9 + 20", "EI [N m2]": 6e10, "mass [t/m]": 25}


def test_uplift_fails_unless_the_bearings_are_anchored(tmp_path):
    result = code_check(tmp_path, bridge(SHORT_END_SPAN))
    # The three-moment equation gives the first support's share of the weight.
    weight = 25 * 9.80665 * (4.5 - (9**3 + 20**3) / (8 * 29 * 9))
    uplift = check_named(result, "uplift")
    assert (uplift.limit, uplift.status, result.verdict) == (
        pytest.approx(weight, rel=1e-3),
        "fail",
        "fail",
    )
    assert (result.permitted_speed_kmh, result.permitted_speed_limited_by) == (0, "uplift")
    anchored = code_check(tmp_path, bridge(SHORT_END_SPAN, hold_down="yes"))
    assert (check_named(anchored, "uplift").status, anchored.verdict) == ("not checked", "pass")


def test_a_support_that_lifts_under_the_decks_own_weight(tmp_path):
    uplift = check_named(
        code_check(tmp_path, bridge({**SHORT_END_SPAN, "span [m]": "6 + 24"})), "uplift"
    )
    assert (uplift.limit < 0, uplift.utilisation, uplift.status) == (True, None, "fail")


def test_a_pass_that_depends_on_alpha_says_so(tmp_path):
    deck = {**QUICK, "EI [N m2]": 2.6e9, "mass [t/m]": 300}
    assumed, given = (
        code_check(tmp_path, bridge(deck)),
        code_check(tmp_path, bridge(deck, alpha=1.46)),
    )
    assert (assumed.verdict, given.verdict) == ("pass", "fail")
    assert "these would fail: vertical deflection" in assumed.warnings[-1]


def test_the_trains_govern_at_resonance_and_not_below_it(tmp_path):
    light = {
        "span [m]": 18,
        "EI [N m2]": 2.9e10,
        "deck_type": "steel",
        "damping [%]": 0.2,
        "mass [t/m]": 12,
        "trains": "HSLM-A3",
    }
    slow, fast = (
        check_named(
            code_check(tmp_path, bridge(light, line_speed=v, max_speed=v)), "design_effects"
        )
        for v in (160, 250)
    )
    assert (slow.status, fast.status) == ("pass", "not checked")
    assert slow.value < 1 < fast.value
    assert "The trains govern" in fast.note


def with_fix(cells, fix, share=1.0):
    added = share * (fix.added or fix.searched_up_to)
    return (
        cells
        | {
            "mass": {key: cells[key] + added for key in cells if key.startswith("mass")},
            "stiffness": {"EI [N m2]": cells["EI [N m2]"] * (1 + added / 100)},
            "damping": {"damping [%]": cells["damping [%]"] + added},
        }[fix.change]
    )


@pytest.mark.parametrize(
    "cells",
    [
        {"line_speed [km/h]": 200, "mass_max [kg/m]": 15000},
        {
            "line_speed [km/h]": 260,
            "span [m]": "12 + 10",
            "bearing_stiffness [MN/m]": 9000,
            "modes": 2,
        },
    ],
)
def test_each_fix_passes_and_less_does_not(tmp_path, cells):
    cells = bridge({**cells, "trains": "HSLM-A10", "damping [%]": 1.5, "max_speed": 200})
    result = code_check(tmp_path, cells, fixes=True)
    assert [fix.change for fix in result.fixes] == ["mass", "stiffness", "damping"]
    assert sum(fix.added is not None for fix in result.fixes) >= 2
    for fix in result.fixes:
        mended = code_check(tmp_path, with_fix(cells, fix))
        assert mended.verdict == (fix.verdict or "fail")
        if fix.added:
            peak = mended.deterministic.max_acceleration_m_s2
            assert (fix.verdict, fix.max_acceleration_m_s2) == ("pass", pytest.approx(peak))
        assert {
            code_check(tmp_path, with_fix(cells, fix, s)).verdict for s in (0.1, 0.3, 0.6, 0.93)
        } == {"fail"}


def test_only_stiffness_mends_a_deflection(tmp_path):
    result = code_check(
        tmp_path, bridge({**QUICK, "EI [N m2]": 1.8e9, "mass [t/m]": 300}), fixes=True
    )
    mass, stiffness, damping = result.fixes
    needed = 100 * (check_named(result, "deflection").utilisation - 1)
    assert (mass.added, damping.added) == (None, None)
    assert needed <= stiffness.added < needed + 1


def test_a_bridge_that_passes_has_no_fixes(tmp_path):
    assert code_check(tmp_path, bridge(QUICK), fixes=True).fixes == []


def test_comfort_can_fail_beyond_the_figure_but_not_pass(tmp_path):
    def status(stiffness):
        cells = {"span [m]": 40, "EI [N m2]": stiffness, "mass [kg/m]": 30000, **QUICK}
        result = code_check(tmp_path, bridge(cells, line_speed=351, comfort="very good"))
        return check_named(result, "comfort").status

    assert (status(1.1e11), status(3e11)) == ("fail", "not checked")


def test_every_support_that_lifts_is_named(tmp_path):
    cells = {"span [m]": "10 + 30 + 5 + 30", "EI [N m2]": 2e11, "mass [kg/m]": 6000, **QUICK}
    note = check_named(code_check(tmp_path, bridge(cells, hold_down="yes")), "uplift").note
    assert [f"support {n} by" in note for n in range(1, 6)] == [True, False, True, True, False]


def test_a_longer_determinant_length_is_warned_of(tmp_path):
    result = code_check(tmp_path, bridge({**QUICK, "determinant_length [m]": 40}))
    assert any("above the code's 12 m" in warning for warning in result.warnings)
