"""The terminal shows whatever checks the results hold, without knowing them."""

from dataclasses import replace

import pytest
from helpers import QUICK, bridge, write_input

import checker
from checker.assessment.line import ranking_of
from checker.cli.terminal.check import show_check
from checker.results.checks import Check


@pytest.fixture(scope="module")
def passing(tmp_path_factory):
    path = write_input(tmp_path_factory.mktemp("terminal"), bridge(**QUICK))
    return checker.check(path, probabilistic=False)


def printed(capsys, assessment, *bridges):
    show_check(replace(assessment, bridges=bridges, ranking=ranking_of(bridges)))
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("outcome", "line"),
    [
        (("fail", 4.0, 3.0, "mm"), "FAIL New check: 4 mm, limit 3 mm"),
        (("fail", 1.2, 1.0, "-"), "FAIL New check: 1.2, limit 1"),
        (("pass", 0.5, 1.0, "m/s2"), "Pass New check: 0.5 m/s², limit 1 m/s²"),
        (("pass", 7.0, None, "Hz"), "Pass New check: 7 Hz"),
        (("fail",), "FAIL New check"),
        (("not checked",), "Not checked New check."),
    ],
)
def test_a_new_check_is_shown(passing, capsys, outcome, line):
    (result,) = passing.bridges
    checks = [Check("new_check", "New check", "", *outcome), *result.checks]
    text = printed(capsys, passing, replace(result, checks=checks))
    assert line in text
    assert text.count("Vertical deck acceleration") == 1


def test_a_new_check_can_limit_the_speed(passing, capsys):
    whole = replace(passing.bridges[0], scope="")
    limited = replace(whole, permitted_speed_kmh=90.0, permitted_speed_limited_by="resonance")
    assert "line speed: 90 km/h, limited by resonance" in printed(capsys, passing, limited)
    ranking = printed(capsys, passing, limited, limited).partition("Verdict")[2]
    assert ranking.count("90, limited by") == ranking.count("resonance") == 2


def test_a_failure_is_shown_although_no_train_was_run(passing, capsys):
    uplift = Check("uplift", "Uplift at bearings", "", "fail", 900.0, 800.0, "kN")
    static_only = replace(
        passing.bridges[0], verdict="fail", checks=[uplift], deterministic=None, safety_factors=None
    )
    assert "FAIL Uplift at bearings: 900 kN, limit 800 kN" in printed(capsys, passing, static_only)


def test_a_name_stays_text_in_the_ranking(passing, capsys):
    named = replace(passing.bridges[0], name="[b]:x:")
    assert printed(capsys, passing, named, named).partition("Verdict")[2].count("[b]:x:") == 2
