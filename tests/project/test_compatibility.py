"""Files of each release keep opening, and results.json keeps to its schema."""

import json

import pytest
from helpers import DATA, QUICK, bridge, railspan, results, setting, variable, write_input
from jsonschema import Draft202012Validator
from pypdf import PdfReader

import checker
from checker.report.json_file import as_json
from docs import write_schema

RELEASES = sorted((DATA / "releases").iterdir())
SCHEMA = json.loads(write_schema.SCHEMA.read_text(encoding="utf-8"))


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {
            p
            for key, own in value.items()
            for p in (f"{path}.{key}", *key_paths(own, f"{path}.{key}"))
        }
    return {p for own in value for p in key_paths(own, path)} if isinstance(value, list) else set()


def test_the_schema_is_valid_and_up_to_date():
    Draft202012Validator.check_schema(SCHEMA)
    assert json.loads(write_schema.text()) == SCHEMA, "run: python docs/write_schema.py"


def test_a_study_and_a_line_with_a_bad_row_keep_to_the_schema(tmp_path):
    scatter, validator = [variable("mass", "normal", cov=0.05)], Draft202012Validator(SCHEMA)
    path = write_input(tmp_path, bridge(**QUICK), variables=scatter, study=[setting("spans", 12)])
    validator.validate(json.loads(as_json(checker.study(path, samples=500))))
    bridges = [bridge(model="track", **QUICK), bridge(name="Bad", track="?")]
    found = json.loads(as_json(checker.check(write_input(tmp_path, bridges), probabilistic=False)))
    validator.validate(found)
    found["bridges"][0]["verdict"] = "fine"
    assert not validator.is_valid(found)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_workbook_gives_its_results_again(tmp_path, release):
    before = results(release)
    railspan("check", release / "bridge.xlsx", "--out", tmp_path, "--no-pdf")
    now = results(tmp_path)
    for each in (before, now):
        Draft202012Validator(SCHEMA).validate(each)
    assert key_paths(before) <= key_paths(now)
    for old, new in zip(before["bridges"], now["bridges"], strict=True):
        assert old["verdict"] == new["verdict"]
        for name, train in old["deterministic"]["trains"].items():
            own = new["deterministic"]["trains"][name]
            assert own["acceleration_m_s2"] == pytest.approx(train["acceleration_m_s2"], rel=1e-3)
        if old["probabilistic"]:
            limits = (each["probabilistic"]["speed_limit_kmh"] for each in (old, new))
            assert len(set(limits)) == 1


@pytest.mark.parametrize(
    "report", sorted(DATA.glob("releases/*/report.pdf")), ids=lambda p: p.parent.name
)
def test_a_released_report_is_recomputed(report, capsys):
    """Its pages may differ, since they depend on the versions of the libraries that draw them."""
    attached = PdfReader(report).attachments
    for name in ("bridge.xlsx", "results.json"):
        assert attached[name] == [(report.parent / name).read_bytes()]
    assert railspan("verify", report) in (0, 1)
    printed = capsys.readouterr().out
    assert "Recomputed from bridge.xlsx" in printed
    assert ".verdict" not in printed
