"""The code's formulas against values worked by hand, and users' rule sets."""

import numpy as np
import pytest
from helpers import code_check, problems_of, write_input

from checker import InputError
from checker.rules import clauses
from checker.rules.catalogue import hslm_a
from checker.rules.ruleset import load_rules, shipped, shipped_names

CODE = shipped("eurocode")


@pytest.mark.parametrize(
    ("deck", "span", "percent"),
    [
        ("steel", 10, 1.75),
        ("composite", 20, 0.5),
        ("prestressed concrete", 15, 1.35),
        ("reinforced concrete", 8, 2.34),
        ("filler beam", 35, 1.5),
    ],
)
def test_damping(deck, span, percent):
    assert clauses.code_damping(CODE, deck, span) == pytest.approx(percent / 100)


def test_additional_damping():
    expected = [0.123 / 0.374, 0.1365 / 0.209125, 0, 0]
    assert 100 * clauses.additional_damping(CODE, [10, 15, 29.5, 40]) == pytest.approx(expected)


def test_track_defect_factor():
    def factor(maintenance, span, frequency, speed):
        return clauses.track_defect_factor(CODE, maintenance, span, frequency, speed)

    defect = 0.56 * np.exp(-1) + 0.5 * 0.5 * np.exp(-0.25)
    assert factor("standard", 10, 12, 60) == pytest.approx(1 + defect)
    assert factor("careful", 10, 12, 11) == pytest.approx(1 + defect / 4)
    assert factor("ignore", 10, 12, 60) == 1
    assert factor("standard", 25, 1, 60) == 1


def test_hslm_a_geometry():
    assert [len(train.loads) for train in hslm_a()] == [50, 48, 46, 44, 42, 40, 40, 38, 36, 36]
    assert hslm_a()[1].positions[:8] == pytest.approx(
        [0, 3, 14, 17, 20.525, 24.025, 36.0125, 39.5125]
    )
    for train in hslm_a():
        assert np.diff(train.positions) == pytest.approx(np.diff(train.positions)[::-1])


@pytest.mark.parametrize(
    ("name", "limits"),
    [("eurocode", (3.5, 5)), ("Zacher and Baeßler", (5.5, 7.5)), ("NORRIS", (5, 5))],
)
def test_shipped_limits(tmp_path, name, limits):
    rules = load_rules(name, tmp_path, "")
    assert (
        tuple(clauses.acceleration_limit(rules, t, 12) for t in ("ballasted", "ballastless"))
        == limits
    )


def test_every_shipped_rule_says_how_well_it_is_confirmed():
    for rule in (rule for name in shipped_names() for rule in shipped(name).rules.values()):
        assert rule.clause
        assert rule.status in ("agreed", "one source", "recalled")


def test_a_changed_value_is_marked_as_the_users_whatever_the_file_claims(tmp_path):
    (tmp_path / "eurocode.toml").write_text(
        '[acceleration_limit]\nstatus = "agreed"\nballasted_m_s2 = 6'
    )
    rules = load_rules("eurocode.toml", tmp_path, "")
    assert rules.name != "eurocode"
    assert rules["acceleration_limit"].status == "user's value"
    assert rules["acceleration_limit"]["ballastless_m_s2"] == 5


def test_a_users_rule_set_changes_its_own_analysis_but_not_the_eurocodes(tmp_path):
    path = tmp_path / "annex.toml"
    path.write_text("[design_speed]\nfactor = 1.1\n[damping]\nfiller_beam_percent = [4, 0]")
    ours, plain = code_check(tmp_path, rules=path), code_check(tmp_path)
    assert (ours.deterministic.design_speed_kmh, ours.damping_percent) == (176, 4)
    assert ours.safety_factors.rule_sets[1:] == plain.safety_factors.rule_sets
    assert "not the Eurocode" in ours.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[acceleration_limt]", "Did you mean 'acceleration_limit'?"),
        ("[acceleration_limit]\nballasted = 4", "Did you mean 'ballasted_m_s2'?"),
        ("[acceleration_limit]\nballasted_m_s2 = nan", "between 0.1 and 100"),
        ("[acceleration_limit]\nballasted_m_s2 = '4'", "in the form 3.5"),
        ("[load_distribution]\nshares = [0.2, 0.2]", "add up to 1"),
        ("extends = 'noris'", "Did you mean 'norris'?"),
        ("limit = = 3", "line 1"),
    ],
)
def test_a_wrong_rule_set_is_refused(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    (problem,) = problems_of(write_input(tmp_path), str(tmp_path / "mine.toml"))
    assert problem.startswith("mine.toml")
    assert message in problem


def test_a_span_takes_its_band_the_stricter_of_two_or_else_the_general_limit(tmp_path):
    text = "[acceleration_limit]\nballasted_by_span = [[5, 10, 4.0], [10, 20, 3.0], [30, 40, 6]]"
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    rules = load_rules("own.toml", tmp_path, "")
    limits = [clauses.acceleration_limit(rules, "ballasted", x) for x in (4, 5, 10, 15, 25, 40)]
    assert limits == [3.5, 4, 3, 3, 3.5, 6]
    assert clauses.acceleration_limit(rules, "ballastless", 8) == 5


@pytest.mark.parametrize(
    "bands",
    ["4.0", "[5, 10, 4]", "[[5, 10]]", "[[10, 5, 4]]", "[[5, 9, 0]]", "[[5, 9, 4], [8, 20, 4]]"],
)
def test_unusable_bands_are_refused(tmp_path, bands):
    (tmp_path / "own.toml").write_text(f"[acceleration_limit]\nballasted_by_span = {bands}")
    with pytest.raises(InputError, match="ballasted_by_span"):
        load_rules("own.toml", tmp_path, "")
