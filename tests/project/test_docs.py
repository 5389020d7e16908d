"""The docs' tables and examples are the product's."""

import re

from helpers import ROOT, write_input

from checker.inputs.reader import read_input
from checker.rules.clauses import acceleration_limit
from checker.rules.ruleset import load_rules
from docs.update_tables import PAGES, updated


def examples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", text, flags=re.DOTALL)


def test_the_parameter_tables_are_up_to_date():
    for text in (page.read_text(encoding="utf-8") for page in PAGES):
        assert updated(text) == text, "run: python docs/update_tables.py"


def test_the_python_examples_run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for example in examples("results.md", "python"):
        exec(example, {})
    assert len(capsys.readouterr().out.splitlines()) == 2


def test_the_example_rule_sets_load(tmp_path):
    limits = []
    for example in examples("rules.md", "toml"):
        (tmp_path / "own.toml").write_text(example, encoding="utf-8")
        limits.append(acceleration_limit(load_rules("own.toml", tmp_path, ""), "ballasted", 12))
    assert limits == [6, 3.4]


def test_the_example_viaduct_is_read(tmp_path):
    (example,) = examples("decks.md", "csv")
    (tmp_path / "viaduct.csv").write_text(example, encoding="utf-8")
    (viaduct,) = read_input(tmp_path / "viaduct.csv").bridges
    assert viaduct.layout.restraints == (0, 12e9, 12e9, 0)


def test_the_example_study_sheet_is_read(tmp_path):
    (example,) = examples("study.md", "csv")
    folder = write_input(tmp_path)
    (folder / "Study.csv").write_text(example, encoding="utf-8")
    masses = [bridge.mass for bridge in read_input(folder, as_study=True).bridges]
    assert masses == [12500, 15000, 17500, 14000, 20500, 27000]
