"""The docs' tables and examples are the product's."""

import re

import pytest
from helpers import ROOT, railspan, write_input
from openpyxl import load_workbook

import checker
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


def tutorial_table(step):
    """With its headings. The cells are text, as a paste can leave them."""
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    section = text.split(f"\n## {step}. ")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("|") and "---" not in line]
    return [[cell.strip() or None for cell in line.split("|")[1:-1]] for line in lines]


def paste(sheet, rows, first_row):
    for row, values in enumerate(rows, first_row):
        for column, value in enumerate(values, 1):
            sheet.cell(row, column).value = value


def test_the_tutorial_works_when_pasted(tmp_path):
    path = tmp_path / "bridge.xlsx"
    assert railspan("new", path) == 0
    book = load_workbook(path)
    sheet = book["Bridges"]
    row_of = {cell.value: cell.row for cell in sheet["A"]}
    main_inputs = tutorial_table(2)[1:]
    assert [row_of[row[0]] for row in main_inputs] == list(range(7, 7 + len(main_inputs)))
    paste(sheet, main_inputs, first_row=7)
    for cell in sheet["C"][1:]:  # Step 5.
        sheet.cell(cell.row, 4).value = cell.value
    sheet.cell(row_of["name"], 4).value = "Mill Lane, stiffer"
    sheet.cell(row_of["I"], 4).value = 0.26
    paste(book["Variables"], tutorial_table(6), first_row=1)
    book.save(path)

    workbook = read_input(path)
    assert workbook.warnings == []
    for bridge, inertia in zip(workbook.bridges, (0.24, 0.26), strict=True):
        assert (bridge.default_scatter, bridge.notes) == (True, ())
        assert {variable.name: variable.std for variable in bridge.variables} == pytest.approx(
            {"I": 0.05 * inertia, "mass": 570, "damping": 0.003, "model_uncertainty": 0.09}
        )
    first, stiffer = checker.check(path, probabilistic=False, fixes=False).bridges
    assert (first.verdict, first.permitted_speed_kmh, stiffer.verdict) == ("fail", 193, "pass")
