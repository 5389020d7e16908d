"""The docs' tables and examples are the product's."""

import re

from helpers import ROOT

from checker.rules.ruleset import load_rules
from docs.update_tables import PAGE, updated


def examples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", text, flags=re.DOTALL)


def test_the_parameter_tables_are_up_to_date():
    text = PAGE.read_text(encoding="utf-8")
    assert updated(text) == text, "run: python docs/update_tables.py"


def test_the_python_examples_run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for example in examples("results.md", "python"):
        exec(example, {})
    assert len(capsys.readouterr().out.splitlines()) == 2


def test_the_example_rule_set_loads(tmp_path):
    (example,) = examples("rules.md", "toml")
    (tmp_path / "own.toml").write_text(example, encoding="utf-8")
    assert load_rules("own.toml", tmp_path, "")["acceleration_limit"]["ballasted_m_s2"] == 6
