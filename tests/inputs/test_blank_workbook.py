"""The workbook that `railspan new` writes."""

import pytest
from helpers import problems_of
from openpyxl import load_workbook

from checker.inputs.guide import GUIDE
from checker.inputs.reader import read_input
from checker.inputs.template import write_workbook
from checker.model.parameters import BRIDGE, BRIDGE_GROUPS, MAIN_INPUTS

MAIN = BRIDGE_GROUPS[MAIN_INPUTS]


@pytest.fixture
def path(tmp_path):
    write_workbook(tmp_path / "new.xlsx")
    return tmp_path / "new.xlsx"


def row_numbers(sheet):
    return {cell.value: cell.row for cell in sheet["A"]}


def visible(sheet):
    return [cell.value for cell in sheet["A"] if not sheet.row_dimensions[cell.row].hidden]


def test_it_opens_on_the_guide_the_main_inputs_and_the_titles_of_the_groups(path):
    sheet = load_workbook(path).active
    assert sheet.title == "Bridges"
    assert visible(sheet) == ["Parameter", *GUIDE, MAIN_INPUTS, *MAIN, *list(BRIDGE_GROUPS)[1:]]
    assert len(MAIN) <= 13
    assert {name for name, parameter in BRIDGE.items() if parameter.required} <= set(MAIN)
    assert not sheet.merged_cells.ranges, "Excel cannot copy a column through merged cells"


def test_each_group_opens_from_its_title(path):
    sheet = load_workbook(path)["Bridges"]
    rows = {label: sheet.row_dimensions[row] for label, row in row_numbers(sheet).items()}
    assert not sheet.sheet_properties.outlinePr.summaryBelow
    for title, names in list(BRIDGE_GROUPS.items())[1:]:
        assert (rows[title].collapsed, rows[title].outlineLevel) == (True, 0)
        assert {rows[name].outlineLevel for name in names} == {1}


def test_it_explains_every_parameter_once(path):
    sheet = load_workbook(path)["Bridges"]
    rows = [row for row in sheet.iter_rows(values_only=True) if row[0] in BRIDGE]
    assert sorted(row[0] for row in rows) == sorted(BRIDGE)
    assert all(row[-1] for row in rows)
    with_choices = [parameter for parameter in BRIDGE.values() if parameter.choices]
    assert len(sheet.data_validations.dataValidation) == len(with_choices)


def test_it_reads_back_without_a_note(path):
    workbook = read_input(path)
    (example,) = workbook.bridges
    assert (workbook.warnings, example.notes) == ([], ())
    assert example.stiffness == pytest.approx(35e9 * 3.6)


def test_a_value_in_a_closed_group_is_read(path):
    book = load_workbook(path)
    book["Bridges"].cell(row_numbers(book["Bridges"])["damping"], 3, 0.5)
    book.save(path)
    assert read_input(path).bridges[0].damping == pytest.approx(0.005)


@pytest.mark.parametrize("title", ["Bearings and skew", "Frequency, damping and modes"])
def test_a_number_typed_beside_a_title_is_refused(path, title):
    book = load_workbook(path)
    row = row_numbers(book["Bridges"])[title]
    book["Bridges"].cell(row, 3, 30)
    book.save(path)
    (problem,) = problems_of(path)
    assert problem.startswith(f"Bridges!C{row}: '{title}' is the title of a group")


def test_a_group_that_holds_a_value_is_open(path):
    write_workbook(path, bridges=[{"name": "A"}, {"name": "B", "skew": 0}])
    sheet = load_workbook(path)["Bridges"]
    assert set(visible(sheet)) & set(BRIDGE) == {*MAIN, *BRIDGE_GROUPS["Bearings and skew"]}
    next_title = sheet.row_dimensions[row_numbers(sheet)["skew"] + 1]
    assert not next_title.collapsed, "LibreOffice would close the group above it"
