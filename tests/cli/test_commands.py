"""The commands, their files and their exit status."""

import hashlib
import json
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT, SAMPLES, bridge, pages, railspan, results, variable, write_input
from openpyxl import load_workbook
from pypdf import PdfReader

from checker.assessment import line
from checker.inputs.template import write_workbook
from samples import published

QUICK = ("--no-probabilistic", "--no-pdf")


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    assert (
        railspan(
            "check",
            SAMPLES / "fails.xlsx",
            "--out",
            out,
            "--samples",
            3000,
            "--seed",
            4,
            "--method",
            "lhs",
        )
        == 1
    )
    return out


def test_results_json_has_the_documented_keys(failing):
    found = results(failing)
    assert (found["format_version"], found["seed"]) == (1, 4)
    assert (
        found["input_sha256"] == hashlib.sha256((SAMPLES / "fails.xlsx").read_bytes()).hexdigest()
    )
    (result,) = found["bridges"]
    code, scatter = result["deterministic"], result["probabilistic"]
    for part, keys in (
        (found, "tool_version"),
        (result, "name verdict warnings frequencies_hz damping_percent safety_factors"),
        (result["checks"][0], "id clause value limit unit utilisation status"),
        (code, "design_speed_kmh max_acceleration_m_s2 governing_train governing_speed_kmh"),
        (code, "permitted_speed_kmh speeds_kmh"),
        (code["trains"]["HSLM-A1"], "acceleration_m_s2 displacement_mm"),
        (scatter, "method samples target_pf speeds_kmh speed_limit_kmh"),
        (scatter["trains"]["HSLM-A1"], "critical_speed_kmh"),
    ):
        assert set(keys.split()) <= part.keys()
    for key in ("pf_at_speed", "pf_up_to_speed", "pf_up_to_speed_interval"):
        assert len(scatter[key]) == len(scatter["speeds_kmh"]) == 277


def test_page_one_stands_alone(failing):
    code = results(failing)["bridges"][0]["deterministic"]
    first, *others = pages(failing)
    for text in (
        "Composite deck, 18 m",
        "FAIL",
        code["governing_train"],
        f"{code['max_acceleration_m_s2']:.2f} m/s²",
        f"Permitted line speed: {code['permitted_speed_kmh']:g} km/h, limited by deck acceleration",
        "Norris",
        "Not checked",
        "Fatigue",
        "too few",
    ):
        assert text in first
    assert others[0].count("Contents") == 1
    assert results(failing)["input_sha256"] in others[0]
    for number, page in enumerate([first, *others], 1):
        assert f"Page {number} of {len(others) + 1}" in page
        assert "Revision A" in page


def test_the_pdf_is_a4_with_vector_figures(failing):
    for page in PdfReader(failing / "report.pdf").pages:
        assert (page.mediabox.width, page.mediabox.height) == pytest.approx(
            (595.28, 841.89), abs=0.01
        )
        assert not page.images
    assert "Train speed (km/h)" in " ".join(pages(failing))


def test_the_workbook_holds_the_same_numbers_as_the_json(failing):
    result, sheets = results(failing)["bridges"][0], pd.read_excel(failing / "results.xlsx", None)
    accelerations = result["deterministic"]["trains"]["HSLM-A7"]["acceleration_m_s2"]
    assert sheets["Acceleration"]["HSLM-A7 [m/s2]"].tolist() == pytest.approx(accelerations)
    assert sheets["Summary"]["verdict"].tolist() == ["fail"]
    assert 0 not in sheets["Probability"]["pf at speed"].tolist()


def test_new_writes_a_workbook_that_passes_and_never_overwrites(tmp_path):
    path = tmp_path / "new.xlsx"
    assert railspan("new", path) == 0
    assert railspan("check", path, "--out", tmp_path, *QUICK) == 0
    path.write_bytes(b"my work")
    assert (railspan("new", path), path.read_bytes()) == (2, b"my work")


@pytest.mark.parametrize(
    ("sample", "status"),
    [("passes", 0), ("fails", 1), ("canelas", 0), ("random-train", 0)],
)
def test_samples(tmp_path, sample, status):
    assert railspan("check", SAMPLES / f"{sample}.xlsx", "--out", tmp_path, *QUICK) == status
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results.json", "results.xlsx"]
    assert results(tmp_path)["bridges"][0]["probabilistic"] is None


def test_options_override_the_project_sheet(tmp_path):
    project = [{"samples": 20, "seed": 5, "method": "mc", "rule set": "norris"}]
    path = write_input(tmp_path, bridge(trains="HSLM-A1"), project=project)

    def used(*options):
        railspan("check", path, "--out", tmp_path, "--no-pdf", *options)
        found = results(tmp_path)
        scatter = found["bridges"][0]["probabilistic"]
        return scatter["samples"], found["seed"], scatter["method"], found["rule_set"]["name"]

    assert used() == (20, 5, "mc", "norris")
    options = "--samples", 30, "--seed", 0, "--method", "lhs", "--rules", "eurocode"
    assert used(*options) == (30, 0, "lhs", "eurocode")


def test_users_text_stays_text_among_several_bridges(tmp_path, capsys):
    name, train = "=1+1 <b>[red]x[/oops]</b> {{ 7*7 }} Ωж", r"_$\oops$ <i>"
    path = write_input(
        tmp_path,
        [
            bridge(name=name, trains=train),
            bridge({"span [m]": "+".join(["9"] * 21)}, name="Two\x1b[2J spans"),
        ],
        trains=[{"train": train, "position [m]": 0, "load [kN]": 170}],
        project=[{"title": '<img src="x.png">', "revision": '"; } body { display: none'}],
        variables=[variable("mass", "normal", cov=0.05)],
    )
    assert railspan("check", path, "--out", tmp_path, "--samples", 50) == 1
    printed, text = capsys.readouterr().out, " ".join(pages(tmp_path))
    assert name in printed
    assert "\x1b" not in printed
    for typed in (name, train, '<img src="x.png">', "INCOMPLETE"):
        assert typed in text
    book = load_workbook(tmp_path / "results.xlsx")
    assert book["Summary"]["A2"].value == name
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_without_pango_there_is_an_html_report_and_no_stale_pdf(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    (tmp_path / "report.pdf").write_bytes(b"old")
    assert railspan("check", write_input(tmp_path), "--out", tmp_path, "--no-probabilistic") == 0
    assert "PASS" in (tmp_path / "report.html").read_text("utf-8")
    assert "brew install pango" in capsys.readouterr().err
    assert not (tmp_path / "report.pdf").exists()
    assert (tmp_path / "report-outdated.pdf").read_bytes() == b"old"


def test_passage_equals_the_check_at_that_speed(tmp_path):
    path = write_input(tmp_path, [bridge(name="Other"), bridge({"mass [kg/m]": 16000})])
    options = "--train", "HSLM-A3", "--speed", 250, "--out", tmp_path
    assert railspan("passage", path, *options) == 2
    assert railspan("passage", path, *options, "--bridge", "b1") == 0
    railspan("check", path, "--out", tmp_path, *QUICK)
    train = results(tmp_path)["bridges"][1]["deterministic"]["trains"]["HSLM-A3"]
    peaks = json.loads((tmp_path / "passage.json").read_text("utf-8"))
    history = pd.read_csv(tmp_path / "passage.csv")
    for key in ("acceleration_m_s2", "displacement_mm"):
        assert peaks[f"peak_{key}"] == pytest.approx(train[key][250 - 144])
        assert peaks[f"midspan_{key}"] == pytest.approx(history[f"midspan_{key}"].abs().max())
    assert "HSLM-A3 at 250 km/h" in (tmp_path / "passage.svg").read_text("utf-8")


@pytest.mark.parametrize(
    "arguments",
    [
        ("check", "--samples", 0),
        ("check", "--seed", -1),
        ("check", "--jobs", 0),
        ("check", "--method", "guess"),
        ("check", "--rules", "missing.toml"),
        ("passage", "--train", "HSLM-A", "--speed", 200),
        ("passage", "--train", "TGV", "--speed", 200),
        ("passage", "--train", "HSLM-A1", "--speed", "nan"),
    ],
)
def test_a_wrong_call_exits_with_2_and_writes_nothing(tmp_path, capsys, arguments):
    assert railspan(*arguments, write_input(tmp_path), "--out", tmp_path / "a" / "b") == 2
    assert "  --" in capsys.readouterr().err
    assert not (tmp_path / "a").exists()


def test_the_input_is_never_overwritten(tmp_path):
    path = tmp_path / "results.xlsx"
    railspan("new", path)
    before = path.read_bytes()
    assert railspan("check", path, "--out", tmp_path) == 2
    assert railspan("check", path, "--out", path) == 2
    assert path.read_bytes() == before


def test_an_internal_error_exits_with_3_and_no_traceback(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("RAILSPAN_DEBUG", raising=False)
    monkeypatch.setattr(line, "assess", lambda *_: 1 / 0)
    assert railspan("check", write_input(tmp_path), "--out", tmp_path) == 3
    assert "Internal error: ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "words"), [("rules", "A2.4.4.2.1 norris recalled"), ("trains", "HSLM-A10 HSLM-B")]
)
def test_listings(capsys, command, words):
    assert railspan(command) == 0
    printed = capsys.readouterr().out
    assert all(word in printed for word in words.split())


def test_the_command_in_its_own_process_with_every_optional_section(tmp_path):
    """There the report is typeset by a second process."""
    sheets = published.line_sampling_beam()
    sheets["bridges"][0] |= {"trains": "HSLM-A10", "modes": 3}
    write_workbook(tmp_path / "beam.xlsx", **sheets)
    command = [sys.executable, "-m", "checker", "check", tmp_path / "beam.xlsx"]
    run = subprocess.run([*command, "--out", tmp_path], cwd=ROOT, capture_output=True, check=False)
    assert (run.returncode in (0, 1), run.stderr) == (True, b"")
    text = " ".join(pages(tmp_path))
    for part in ("Second target", "Importance of the variables", "Methods compared", "LnBeta-QT"):
        assert part in text
    assert results(tmp_path)["bridges"][0]["probabilistic"]["samples"] == 1_000_000
