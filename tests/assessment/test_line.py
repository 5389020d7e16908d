"""Many bridges: bad rows, the ranking, each one's own report, and resuming."""

import os
import pickle
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from helpers import (
    QUICK,
    ROOT,
    bridge,
    pages,
    railspan,
    results,
    setting,
    sine_modes,
    variable,
    write_input,
)

import checker
from checker.assessment import line
from checker.cli.output_folder import UNFINISHED, working_in
from checker.execution.store import Store
from checker.inputs.reader import read_input

PLAIN = ("--no-probabilistic", "--no-pdf")


def many(count, **changes):
    return [
        bridge({"mass [kg/m]": 3000 + 900 * n}, name=f"B{n}", **QUICK | changes)
        for n in range(count)
    ]


def checked(folder, bridges, **sheets):
    return checker.check(write_input(folder, bridges, **sheets), probabilistic=False, fixes=False)


@pytest.mark.parametrize(
    ("changes", "sheets", "place"),
    [
        ({"span [m]": "twelve"}, {}, "Bridges!B3"),
        ({"trains": "Nonesuch"}, {}, "Bridges!H3"),
        ({"name": ""}, {}, "Bridges!A3"),
        ({}, {"variables": [variable("mass", "normal", bridge="B1", cov="x")]}, "Variables!D2"),
        ({}, {"variables": [variable("masss", "normal", bridge="B1", cov=0.1)]}, "Variables!A2"),
        (
            {},
            {"correlations": [{"bridge": "B1", "variable_1": "a", "variable_2": "b"}]},
            "Correlations!B2",
        ),
        ({}, {"modes": sine_modes(bridge="B1", normalisation="beam")}, "Modes!"),
        ({}, {"profile": [{"bridge": "B1", "position [m]": 0, "level [mm]": "x"}]}, "Profile!C2"),
    ],
)
def test_a_problem_with_one_bridge_leaves_the_others_as_they_are(tmp_path, changes, sheets, place):
    bridges = many(3)
    good = checked(tmp_path, bridges).bridges
    bridges[1] |= changes
    first, bad, last = checked(tmp_path, bridges, **sheets).bridges
    assert (bad.verdict, bad.deterministic) == ("incomplete", None)
    assert bad.problems[0].place.startswith(place)
    assert {check.status for check in bad.checks} == {"not checked"}
    assert [first.deterministic, last.deterministic] == [b.deterministic for b in good[::2]]


def test_duplicate_names_stop_both_bridges(tmp_path):
    found = checked(tmp_path, [*many(2), bridge(name="b1", **QUICK)]).bridges
    assert [bool(each.problems) for each in found] == [False, True, True]
    assert "Bridges!A4: The name 'b1' is also at Bridges!A3" in found[1].warnings[0]


@pytest.mark.parametrize(
    ("bridges", "sheets"),
    [
        (many(2, deck_type="timber"), {}),
        (many(2, dampng=1), {}),
        (many(2), {"variables": [variable("mass", "normal", bridge="B7", cov=0.1)]}),
    ],
)
def test_a_problem_that_may_concern_any_bridge_stops_all(tmp_path, bridges, sheets):
    with pytest.raises(checker.InputError):
        checked(tmp_path, bridges, **sheets)


def test_an_internal_error_in_one_bridge_is_no_pass_and_stops_no_other(tmp_path, monkeypatch):
    monkeypatch.delenv("RAILSPAN_DEBUG", raising=False)
    assess = line.assess
    monkeypatch.setattr(line, "assess", lambda b, s: 1 / 0 if b.name == "B0" else assess(b, s))
    broken, other = checked(tmp_path, many(2)).bridges
    assert (broken.verdict, bool(other.deterministic)) == ("incomplete", True)
    assert "ZeroDivisionError" in broken.warnings[0]


@pytest.mark.parametrize(
    ("cell", "metres"),
    [
        ({"chainage": "12+345"}, 12345),
        ({"chainage": "PK 0+050,5"}, 50.5),
        ({"chainage [m]": 12345}, 12345),
        ({"chainage": "km 12.3"}, 12300),
        ({"chainage [miles]": 1}, 1609.344),
    ],
)
def test_chainage(tmp_path, cell, metres):
    (own,) = read_input(write_input(tmp_path, bridge(cell))).bridges
    assert own.chainage == pytest.approx(metres)


@pytest.mark.parametrize("cell", [{"chainage [km]": "12+34"}, {"chainage": 12}])
def test_an_unclear_chainage_is_refused(tmp_path, cell):
    with pytest.raises(checker.InputError, match="Bridges!H2"):
        read_input(write_input(tmp_path, bridge(cell)))


def test_a_long_line_gets_a_ranked_summary(tmp_path, capsys):
    bridges = [row | {"chainage [km]": 50 - n} for n, row in enumerate(many(22))]
    bridges[20]["track"] = "?"
    path = write_input(tmp_path, bridges)
    assert railspan("check", path, "--out", tmp_path, "--no-probabilistic", "--jobs", 1) == 1
    assert "Bridges!F22" in capsys.readouterr().err
    found = results(tmp_path)
    ranking, verdicts = found["ranking"], [each["verdict"] for each in found["bridges"]]
    assert [each["verdict"] for each in ranking] == sorted(verdicts)
    assert len(set(verdicts)) == 3
    speeds = [
        r["permitted_speed_kmh"] for r in ranking if r["verdict"] == "fail" and r["speed_holds"]
    ]
    assert speeds == sorted(speeds)
    assert all(found["bridges"][r["number"] - 1]["name"] == r["name"] for r in ranking)
    text = pages(tmp_path)
    assert len(text) < 8
    for words in (
        f"FAIL: {verdicts.count('fail')} of 22",
        "Chainage (km)",
        "line has no permitted",
    ):
        assert words in text[0]
    places = [" ".join(text).index(f"{r['number']} {r['name']} ") for r in ranking]
    assert places == sorted(places)
    listed = pd.read_excel(tmp_path / "results.xlsx", "Ranking")["bridge"]
    assert listed.tolist() == [each["name"] for each in ranking]
    alone = checker.check(path, probabilistic=False, bridge="b0").bridges[0]
    assert alone.fixes
    assert alone.checks[0].value == found["bridges"][0]["checks"][0]["value"]


def test_each_bridge_has_its_own_report_and_no_name_is_a_path(tmp_path, no_drawing):
    names = ["../../up/Γέφυρα: Мост", "CON", "bad"]
    bridges = [bridge(name=name, **QUICK) for name in names]
    bridges[2]["track"] = "?"
    path, out = write_input(tmp_path, bridges), tmp_path / "a" / "out"
    (out / "bridge-reports").mkdir(parents=True)
    (out / "bridge-reports" / "3-bad.pdf").write_bytes(b"an earlier pass")
    options = "--no-probabilistic", "--jobs", 1
    assert railspan("check", path, "--out", out, "--each-pdf", *options) == 1
    written = sorted(p.relative_to(out).as_posix() for p in tmp_path.rglob("*.pdf"))
    own = ["1-up-Γέφυρα-Мост.pdf", "2-CON.pdf", "3-bad-outdated.pdf"]
    assert written == [*(f"bridge-reports/{name}" for name in own), "report.pdf"]
    assert railspan("check", path, "--out", tmp_path, "--bridge", names[0], *options) == 0
    assert (tmp_path / "report.pdf").read_bytes() == (out / written[0]).read_bytes()
    assert names[0] in pages(tmp_path)[0]


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """Three of four bridges are finished. It gives the names that are assessed from then on."""
    assess, assessed = line.assess, []

    def until_the_last(own, settings):
        if own.name == "B3" and "stopped" not in assessed:
            assessed.append("stopped")
            raise KeyboardInterrupt
        assessed.append(own.name)
        return assess(own, settings)

    monkeypatch.setattr(line, "assess", until_the_last)
    path = write_input(tmp_path, many(4, **{"mass [kg/m]": 14000}))
    assert railspan("check", path, "--out", tmp_path / "out", *PLAIN) == 3
    assert [each.name for each in (tmp_path / "out").iterdir()] == [UNFINISHED]

    def again(*options):
        railspan("check", path, "--out", tmp_path / "out", *PLAIN, *options)
        return assessed[4:]

    return again


def test_the_same_command_resumes_and_gives_the_same_files(tmp_path, interrupted):
    assert interrupted("--jobs", 1) == ["B3"]
    railspan("check", tmp_path / "input", "--out", tmp_path / "fresh", *PLAIN)
    resumed, fresh = (
        {p.name: p.read_bytes() for p in (tmp_path / n).iterdir()} for n in ("out", "fresh")
    )
    assert resumed == fresh


def test_a_changed_row_is_assessed_again(tmp_path, interrupted):
    bridges = many(4, **{"mass [kg/m]": 14000})
    bridges[1]["span [m]"] = 12.000001
    write_input(tmp_path, bridges)
    assert interrupted() == ["B1", "B3"]


@pytest.mark.parametrize("change", ["seed", "rules", "version", "damage"])
def test_nothing_is_reused_after_any_other_change(tmp_path, monkeypatch, interrupted, change):
    if change == "version":
        monkeypatch.setattr("checker.execution.store.program_digest", lambda: "another")
    for path in (tmp_path / "out").glob("*/*/kept/*") if change == "damage" else ():
        path.write_bytes(path.read_bytes().replace(b"filler beam", b"filler BEAM"))
    options = {"seed": ["--seed", 2], "rules": ["--rules", "norris"]}.get(change, [])
    assert interrupted(*options) == ["B0", "B1", "B2", "B3"]


def test_a_study_resumes_with_its_finished_members(tmp_path, monkeypatch, capsys):
    def stop(*_):
        raise KeyboardInterrupt

    settings = [setting("spans", "11, 12"), setting("sizing", "least mass")]
    cells = bridge(second_target="no", **QUICK)
    path = write_input(
        tmp_path, cells, variables=[variable("mass", "normal", cov=0.05)], study=settings
    )
    command = "study", path, "--samples", 500, "--no-pdf", "--out"
    with monkeypatch.context() as patch:
        patch.setattr("checker.studies.run.Calibration", stop)
        assert railspan(*command, tmp_path / "out") == 3
    assert railspan(*command, tmp_path / "out") == railspan(*command, tmp_path) == 0
    assert capsys.readouterr().out.count("Resuming: 2 of 2") == 1
    assert results(tmp_path / "out") == results(tmp_path)


def test_a_stored_result_cannot_run_a_command(tmp_path):
    class Planted:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    Store(tmp_path).save("key", pickle.dumps(Planted()))
    assert Store(tmp_path).load("key") is None
    assert not (tmp_path / "made").exists()


def test_two_runs_cannot_share_a_folder(tmp_path, capsys):
    with working_in(tmp_path, "check"):
        assert railspan("check", write_input(tmp_path), "--out", tmp_path, *PLAIN) == 2
    assert "Another railspan check" in capsys.readouterr().err


def test_no_file_that_is_read_is_overwritten(tmp_path):
    (tmp_path / "passage.csv").write_text("0,170000\n3,170000\n")
    path = write_input(
        tmp_path,
        bridge(trains="../passage.csv"),
        project=[{"rules": "../proposal.toml", "seed": 1}],
    )
    (tmp_path / "proposal.toml").write_text('title = "Mine"')
    assert railspan("passage", path, "--train", "HSLM-A1", "--speed", 200, "--out", tmp_path) == 2
    assert railspan("study", path, "--out", tmp_path, *PLAIN) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs a process group")
def test_a_killed_run_of_several_processes_resumes(tmp_path):
    path, out = write_input(tmp_path, many(30)), tmp_path / "out"
    command = [sys.executable, "-m", "checker", "check", path, "--out", out, *PLAIN, "--jobs", "2"]
    with subprocess.Popen(
        command, cwd=ROOT, start_new_session=True, stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None and not list(out.glob("*/*/kept/" + "?" * 64)):
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (out / "results.json").exists()
    assert "Resuming" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    railspan("check", path, "--out", tmp_path, *PLAIN, "--jobs", 1)
    assert (out / "results.json").read_bytes() == (tmp_path / "results.json").read_bytes()
