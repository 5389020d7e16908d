"""No verdict or permitted speed that the tool's own numbers contradict."""

import numpy as np
import pandas as pd
import pytest
from helpers import (
    DATA,
    QUICK,
    bridge,
    check_named,
    code_check,
    pages,
    problems_of,
    railspan,
    read_bridge,
    results,
    sine_modes,
    variable,
    write_input,
)
from random_decks import KINDS, random_deck, try_deck

import checker
from checker.dynamics.deck import Deck
from checker.report.notes import SharedNotes
from checker.rules.ruleset import shipped
from checker.structures.frequencies import solved_masses
from checker.sweep.sweep import Sweep

CASES = DATA / "verdicts"
EUROCODE = shipped("eurocode")


def case(file, name=None, **options):
    options = {"probabilistic": False, "fixes": False, **options}
    return checker.check(CASES / file, bridge=name, **options).bridges[0]


def permitted(result):
    return result.permitted_speed_kmh, result.permitted_speed_limited_by


@pytest.mark.parametrize("seed", range(len(KINDS) - 1), ids=KINDS[:-1])
def test_a_random_deck_passes_wherever_it_is_permitted(tmp_path, seed):
    """`make verdicts` tries 500, and those with vehicles too."""
    assert try_deck(tmp_path, seed).contradictions == []


def test_a_worse_mass_that_fails_from_the_start_hides_no_lower_exceedance(tmp_path):
    deck = random_deck(116)
    speed = deck.check(tmp_path).permitted_speed_kmh
    found = [deck.check(tmp_path, line_speed=speed + n, max_speed=150).verdict for n in (0, 1)]
    assert found == ["pass", "fail"]


def test_an_exceedance_below_the_range_is_on_page_one(tmp_path, no_drawing):
    options = "--bridge", "L12 at 160", "--no-probabilistic"
    assert railspan("check", CASES / "faster-line.csv", "--out", tmp_path, *options) == 0
    first = pages(tmp_path)[0]
    assert "HSLM-A2 gives 5.08 m/s² at 141 km/h" in first
    assert "3.46 m/s², against 4.63 m/s² under point loads" in first
    slower = case("faster-line.csv", "L12 at 140")
    assert slower.verdict == "fail"
    assert slower.deterministic.max_acceleration_m_s2 == pytest.approx(5.08, abs=0.01)


def test_a_quiet_deck_has_no_warning_beside_its_verdict(tmp_path):
    assert code_check(tmp_path, bridge({"mass [t/m]": 40, "EI [N m2]": 4e10})).key_warnings == []


def test_a_mass_between_the_bounds_fails_the_bridge_and_sets_its_fixes():
    result = case("mass-between.csv", probabilistic=True, samples=20_000, fixes=True)
    found = result.deterministic
    assert result.verdict == "fail"
    assert found.max_acceleration_m_s2 == pytest.approx(3.81, abs=0.01)
    assert found.governing_passage.mass_kg_m == pytest.approx(18_575, abs=30)
    assert max(each.max_acceleration_m_s2 for each in found.mass_cases[::2]) < 3.5
    assert result.permitted_speed_kmh < 158
    before = result.probabilistic.at_design_speed.pf
    assert [(fix.verdict, fix.pf < before) for fix in result.fixes] == [("pass", True)] * 3


@pytest.mark.parametrize("uneven", [False, True])
def test_the_worst_mass_is_that_of_a_fine_ladder(tmp_path, uneven):
    cells = {"span [m]": "20 + 16", "EI [N m2]": 3e10, "deck_type": "steel", "trains": "HSLM-A3"}
    masses = ("9; 10.5", "10; 11", "12; 12") if uneven else (9, 10, 12)
    cells |= dict(zip(("mass_min [t/m]", "mass [t/m]", "mass_max [t/m]"), masses, strict=True))
    for line_speed in (205, 212):
        own = read_bridge(tmp_path, bridge(cells, line_speed=line_speed, max_speed=260))
        sweep = Sweep(own, EUROCODE, 1)
        ladder = [
            float(Deck(own, EUROCODE, mass).peaks(0, sweep.design_speed)[0])
            for mass in np.linspace(own.mass_min, own.mass_max, 120)
        ]
        assert sweep.worst(sweep.curves)[0] >= max(ladder) * (1 - 5e-4)


def test_a_resonance_that_neither_mass_case_meets_fails_the_bridge(tmp_path):
    """It lies below the range on the heavy deck, and above it on the light one."""
    cells = {"span [m]": 20.8, "EI [N m2]": 6.49e10, "deck_type": "steel", "line_speed": 146}
    cells |= {"trains": "HSLM-A3, HSLM-A8", "max_speed": 175.2}
    one = code_check(tmp_path, bridge(cells | {"mass [t/m]": 36.2}))
    wide = code_check(tmp_path, bridge(cells | {"mass [t/m]": 28.9, "mass_max [t/m]": 58}))
    assert (one.verdict, wide.verdict) == ("fail", "fail")
    assert wide.deterministic.utilisation >= one.deterministic.utilisation


def test_a_short_span_that_needs_the_rails_says_so_beside_its_verdict(tmp_path):
    cells = {"span [m]": 7.5, "EI [N m2]": 4e9, "mass [t/m]": 12, "deck_type": "filler beam"}
    cells |= {"trains": "HSLM-A2", "max_speed": 192}
    still, moving = (code_check(tmp_path, bridge(cells | {"overhang [m]": at})) for at in (0, 0.01))
    assert (still.verdict, moving.verdict) == ("fail", "pass")
    assert "m/s² with the code's three sleepers" in " ".join(moving.key_warnings)


def test_a_real_trains_low_speeds_do_not_refuse_many_modes(tmp_path):
    own = read_bridge(tmp_path, bridge(trains="Velaro E double", modes=12))
    assert own.modes == 12


def test_a_pass_on_too_few_imported_modes_says_so(tmp_path):
    cells = {"mass [t/m]": 30, "modes": 1, "max_speed": 200, "trains": "HSLM-A"}
    result = code_check(tmp_path, bridge(cells), modes=sine_modes(1, mass=30_000))
    assert result.verdict == "pass"
    assert result.scope == "without the higher modes that the code asks for"


def test_the_mass_that_brings_a_mode_under_the_cut_off_is_solved(tmp_path):
    # The fourth mode is at 16 f₁, which is 30 Hz for this mass.
    stiffness = 16_000 * (2 * (30 / 16) * 60**2 / np.pi) ** 2
    cells = {"span [m]": 60, "EI [N m2]": stiffness, "mass [t/m]": 15, "mass_max [t/m]": 17}
    own = read_bridge(tmp_path, bridge(cells))
    masses = solved_masses(own, EUROCODE)
    assert masses == pytest.approx([15_000, 16_000, 17_000], rel=1e-5)
    assert [len(Deck(own, EUROCODE, mass).frequencies) for mass in masses] == [3, 4, 4]


def test_the_permitted_speed_stops_where_the_bridge_would_not_pass():
    found = checker.check(CASES / "permitted-speed.csv", probabilistic=False)
    assert [(each.verdict, *permitted(each)) for each in found.bridges] == [
        ("pass", 200, "torsion_modes"),
        ("incomplete", 200, "torsion_modes"),
        ("incomplete", 200, "torsion_modes"),
        ("pass", 160, "deck_end"),
    ]
    assert found.bridges[0].deterministic.permitted_speed_kmh == 290
    assert [each.permitted_speed_kmh for each in found.ranking] == [200, 200, 160, 200]


def test_a_lines_first_page_says_what_limits_each_speed(
    tmp_path, capsys, without_fixes, no_drawing
):
    options = "--out", tmp_path, "--no-probabilistic"
    assert railspan("check", CASES / "permitted-speed.csv", *options) == 1
    first = pages(tmp_path)[0]
    assert first.count("Speed limited by torsion, which is not modelled.") == 3
    assert first.count("Speed limited by vertical deck-end movement.") == 1
    assert "Utilisation" in capsys.readouterr().out


def test_comfort_sets_the_permitted_speed_of_a_failing_bridge(tmp_path):
    cells = {"span [m]": 40, "EI [N m2]": 1.4e11, "mass [t/m]": 40, "comfort": "very good", **QUICK}
    cells |= {"successive_decks": 5, "max_speed": 300}
    fast = code_check(tmp_path, bridge(cells, line_speed=250))
    speed = fast.permitted_speed_kmh
    assert (fast.verdict, fast.permitted_speed_limited_by) == ("fail", "comfort")
    verdicts = [code_check(tmp_path, bridge(cells, line_speed=speed + n)).verdict for n in (0, 1)]
    assert verdicts == ["pass", "fail"]


def test_no_speed_is_permitted_on_a_bridge_that_was_not_read(tmp_path):
    path = write_input(tmp_path, [bridge(**QUICK), bridge(name="Bad", track="?")])
    good, bad = checker.check(path, probabilistic=False).bridges
    assert (permitted(good), permitted(bad)) == ((None, None), (0, "deck_acceleration"))


def test_a_skew_deck_does_not_pass_as_a_straight_beam(tmp_path):
    result = case("skew.csv")
    assert (result.verdict, *permitted(result)) == ("incomplete", 0, "skew")
    assert "it has a skew of 45°" in [step.reason for step in result.dynamic_analysis.path]
    angles = {"15": "pass", "-16": "incomplete", "0.3 rad": "incomplete", "10°": "pass"}
    found = {a: code_check(tmp_path, bridge(skew=a, **QUICK)).verdict for a in angles}
    assert found == angles
    (problem,) = problems_of(write_input(tmp_path, bridge(skew="30 %")))
    assert "is not a unit for skew" in problem


def test_a_variable_of_the_users_keeps_a_name_that_a_parameter_now_has(tmp_path):
    rows = [variable("skew", "normal", mean=40, std=1)]
    own = read_bridge(tmp_path, bridge({"mass [kg/m]": "350 * skew"}), variables=rows)
    assert (own.mass, own.design.skew) == (14_000, 0)


@pytest.mark.parametrize(
    ("axles", "spacing", "verdict"),
    [(12, 4, "pass"), (1, 20, "incomplete"), (21, 4, "incomplete"), (12, 6.5, "incomplete")],
)
def test_hslm_b_must_be_on_its_figure(tmp_path, axles, spacing, verdict):
    cells = {"span [m]": 6, "EI [N m2]": 2e10, "mass [t/m]": 60, "hslm_b_spacing [m]": spacing}
    assert code_check(tmp_path, bridge(cells, hslm_b_axles=axles, **QUICK)).verdict == verdict


def test_a_pass_for_less_says_so_in_every_headline(tmp_path, capsys, no_drawing):
    path = write_input(tmp_path, bridge(modes=1, **QUICK))
    assert railspan("check", path, "--out", tmp_path, "--no-probabilistic") == 0
    scope = "for HSLM-A4 only (1 of the 10 HSLM-A trains), with only 1 of the code's 3 modes"
    assert f"B1: PASS {scope}" in capsys.readouterr().out
    assert f"PASS {scope} at a line speed" in pages(tmp_path)[0]
    assert results(tmp_path)["bridges"][0]["verdict"] == "pass"
    summary = pd.read_excel(tmp_path / "results.xlsx", "Summary")
    assert summary[["verdict", "verdict holds"]].values.tolist() == [["pass", scope]]


def test_a_fix_does_not_make_the_bridge_incomplete(tmp_path):
    """Added mass would take n₀ below the band, where two tracks need their torsion."""
    cells = {"span [m]": 20, "EI [N m2]": 8.6e9, "mass [t/m]": 8, "deck_type": "steel"}
    cells |= {"alpha": 0.5, "trains": "HSLM-A1", "max_speed": 200, "line_speed": 146}
    one, two = (code_check(tmp_path, bridge(cells, loaded_tracks=n), fixes=True) for n in (1, 2))
    assert one.fixes[0].first_frequency_hz < 80 / 20
    assert [fix.verdict for fix in two.fixes] == [None, "pass", "pass"]


def test_page_one_names_what_has_no_scatter(tmp_path, without_fixes, no_drawing):
    options = "--bridge", "One row", "--samples", 2000
    railspan("check", CASES / "one-variable", "--out", tmp_path, *options)
    assert "These have no scatter: stiffness, mass, model uncertainty." in pages(tmp_path)[0]


def test_default_scatter_fills_in_what_has_no_row(tmp_path):
    def sampled(rows, **cells):
        cells = {"mass_min [t/m]": 13, "second_target": "no", **QUICK, **cells}
        path = write_input(tmp_path, bridge(cells), variables=rows)
        found = checker.check(path, samples=2000, method="lhs").bridges[0].probabilistic
        return sorted(each.name for each in found.variables), found.without_scatter

    every = ["EI", "damping", "mass", "model_uncertainty"]
    damping = variable("damping", "lognormal", cov=0.2)
    assert sampled([damping], default_scatter="yes") == (every, [])
    assert sampled([damping]) == (["damping"], ["stiffness", "mass", "model uncertainty"])
    constant = variable("mass", "constant")
    assert sampled([damping, constant], default_scatter="yes") == (every, ["mass"])
    own = [variable("t", "normal", mean=1, std=0.02)]
    by_formula = {"EI [N m2]": "9e9 * t^3", "default_scatter": "yes"}
    assert sampled(own, **by_formula) == ([*every[1:], "t"], [])


def test_the_blank_workbook_asks_for_the_default_scatter(tmp_path):
    railspan("new", tmp_path / "new.xlsx")
    cells = pd.read_excel(tmp_path / "new.xlsx", "Bridges", index_col=0)
    assert cells.loc["default_scatter", "Bridge 1"] == "yes"


def test_a_converged_speed_limit_has_a_confident_one_near_it():
    found = case("confident-limit.csv", probabilistic=True, samples=20_000).probabilistic
    assert found.converged
    assert 215 <= found.confident_speed_limit_kmh <= found.speed_limit_kmh == 225


def test_a_note_that_bridges_share_is_said_once_with_their_names():
    notes = SharedNotes()
    for n in range(6):
        own = [f"HSLM-A{n} gives {n}.5 m/s²."] if n else ["Alone."]
        notes.add(f"B{n}", ["For all.", *own])
    assert notes.texts() == [
        "All bridges: For all.",
        "5 bridges (B1; B2; B3; B4; B5), with the numbers of B1: HSLM-A1 gives 1.5 m/s².",
        "B0: Alone.",
    ]


def test_two_tracks_with_a_high_torsional_frequency_pass(tmp_path):
    cells = {"line_speed": 210, "loaded_tracks": 2, "mass [t/m]": 30, "EI [N m2]": 4e10, **QUICK}
    unknown = code_check(tmp_path, bridge(cells))
    assert "Give torsion_frequency" in check_named(unknown, "torsion_modes").note
    assert code_check(tmp_path, bridge(cells, torsion_frequency=40)).verdict == "pass"
