"""The report and the workbook show whatever a result holds, in plain words."""

import itertools
import json
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from helpers import QUICK, axle_rows, bridge, write_input
from markupsafe import Markup
from openpyxl import load_workbook

import checker
from checker.model.bridge import Entry
from checker.report.figures.canvas import svg
from checker.report.figures.sketch import sketch
from checker.report.labels import defaults_in_effect
from checker.report.overview import subject_of
from checker.report.pdf.document import as_html
from checker.report.pdf.formulas import exact, polynomial
from checker.report.workbook.check import write_check_workbook
from checker.results.assessment import RuleUsed
from checker.results.checks import Check, Working
from checker.results.coupled import ByProbability, CoupledResult, LimitState, MovingLoads
from checker.results.design import Fix

NAME = "=Summary!A1"
FIX = Fix("mass", "kg/m", 9000.0, 500.0, "pass", 9.1, 3.2, note="Not sampled again.")
RELEASED_HEADINGS = Path(__file__).with_name("released_headings.json")


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    cells = bridge(QUICK, name=NAME, trains="HSLM-A4, T", speed_step=7, target_pf=0.05)
    cells |= {"second_target_pf": 0.02, "min_speed": 150}
    axles = axle_rows([0, 3, 18, 21], 170)
    path = write_input(tmp_path_factory.mktemp("input"), cells, trains=axles)
    return checker.check(path, samples=200, method="lhs", jobs=1)


def changed(assessment, **changes):
    return replace(assessment, bridges=[replace(assessment.bridges[0], **changes)])


def text_of(assessment):
    return Markup(as_html(subject_of(assessment))).striptags()


def workbook_of(assessment, folder):
    write_check_workbook(assessment, subject_of(assessment).overview, folder / "results.xlsx")
    return folder / "results.xlsx"


def overview_of(path):
    rows = load_workbook(path)["Overview"].iter_rows(max_col=2, values_only=True)
    return dict(rows)


def with_a_new_check(assessment):
    """On a structure that has no supports, load effects, flow chart or screening."""
    (result,) = assessment.bridges
    check = Check("x17", "Sway of the piers", "Clause 9.9", "fail", 12.5, 10.0, "mm", 1.25)
    factors = replace(result.safety_factors, trains={}, by_scenarios=None, probabilistic=None)
    ranked = replace(assessment.ranking[0], verdict="fail", permitted_speed_limited_by="x17")
    return changed(
        replace(assessment, ranking=[ranked]),
        verdict="fail",
        checks=[*result.checks, check, Check("x18", "Scour", "", "not checked")],
        further_workings=[Working("Sway", "Clause 9.9", "u = F/k", "25/2", "12.5 mm > 10 mm")],
        permitted_speed_kmh=120.0,
        permitted_speed_limited_by="x17",
        inputs=[*result.inputs, Entry("deck_height", "7", "m", "Bridges!Z2")],
        model=replace(result.model, supports=[]),
        safety_factors=factors,
        **dict.fromkeys(
            ["effects", "dynamic_analysis", "screening", "signatures", "probabilistic"]
        ),
    )


def test_a_new_check_on_a_new_structure_is_in_the_report_and_the_workbook(
    sampled, tmp_path, no_drawing
):
    assessment = with_a_new_check(sampled)
    assert b"Mode 1" in svg(2.2, sketch, assessment.bridges[0], "")
    first, others = text_of(assessment).split("Contents")
    assert "120 km/h, provisional, limited by sway of the piers" in first
    assert "Sway of the piers fails: the value is 12.5 mm and the limit 10 mm." in first
    assert "Scour." in first
    for text in ("Clause 9.9 12.5 mm 10 mm 1.250 FAIL", "u = F/k", "Deck height 7 m"):
        assert text in others
    assert "x17" not in first + others

    path = workbook_of(assessment, tmp_path)
    sheets = pd.read_excel(path, ["Summary", "Checks"])
    assert sheets["Summary"]["permitted speed limited by"][0] == "sway of the piers"
    assert sheets["Checks"]["status"].tolist()[-2:] == ["fail", "not checked"]
    overview = overview_of(path)
    assert overview["Checks that fail"] == "Sway of the piers"
    assert "Scour" in overview["Not checked"]


def test_a_line_names_a_new_check(sampled, tmp_path, no_drawing):
    failing = with_a_new_check(sampled)
    line = replace(
        sampled,
        bridges=[*failing.bridges, *sampled.bridges],
        ranking=[*failing.ranking, replace(sampled.ranking[0], number=2)],
    )
    assert "Speed limited by sway of the piers. Fails: Sway of the piers." in text_of(line)
    path = workbook_of(line, tmp_path)
    assert pd.read_excel(path, "Ranking")["limited by"][0] == "sway of the piers"
    assert overview_of(path)["Result"] == "FAIL: 1 of 2 bridges"


def test_a_track_model_with_fixes_a_second_target_and_no_design_point(
    sampled, tmp_path, no_drawing
):
    (result,) = sampled.bridges
    scatter, zeros = result.probabilistic, [0.0] * len(result.deterministic.speeds_kmh)
    by_probability = ByProbability(7.0, None, None, False, "met", scatter.at_design_speed, [], 1.5)
    deck = LimitState("deck_acceleration", "Deck", "m/s2", 3.5, 2.0, "T", 190, None, None, zeros)
    coupled = CoupledResult(
        model="track",
        trains_as_vehicles=[],
        limit_states=[replace(deck, probabilistic=by_probability)],
        governing=None,
        governing_by_probability=None,
        wheelsets={},
        wheelsets_speed_kmh=None,
        irregularities=None,
        moving_loads=MovingLoads(2.0, None, None, zeros, None, None, None),
        step_error_percent=0.1,
        crossings=99,
        pilot_samples=64,
    )
    by_form = dict.fromkeys(["direction_cosine", "omission_factor", "design_value"])
    variables = [replace(variable, **by_form) for variable in scatter.sensitivity.variables]
    sensitivity = replace(scatter.sensitivity, form=None, design_points=0, variables=variables)
    scatter = replace(scatter, sensitivity=sensitivity)
    assessment = changed(sampled, coupled=coupled, fixes=[FIX], probabilistic=scatter)
    text = text_of(assessment)
    for words in (
        "Line speed by probability: at least 166 km/h, unproven",
        "Not sampled again. 9.103.20 PASS not checked",
        "Second target: pf = 0.02",
        "(FORM) was not run",
        "Track model. It is linear",
    ):
        assert words in text
    assert "Omission" not in text
    influence = pd.read_excel(workbook_of(assessment, tmp_path), "Influence")
    assert influence["direction_cosine"].isna().all()


def test_the_appendix_prints_every_value_of_the_rule_set_in_use(sampled, no_drawing):
    numbers = (1000.125 + count for count in itertools.count())
    used = []

    def another(value):
        if isinstance(value, list):
            return [another(item) for item in value]
        used.append(next(numbers))
        return used[-1]

    rules = [replace(rule, values=dict(rule.values)) for rule in sampled.rule_set.rules]
    rules[0].values["ballasted_by_span"] = [[5, 10, 4.0]]
    for rule in rules:
        rule.values.update({key: another(value) for key, value in rule.values.items()})
    rules[1].values["tunnel_m_s2"] = 8.5
    rules.append(RuleUsed("new", "A new rule", "<b>9.9", "recalled", {"widths_mm": [1.5, 2.0]}))
    text = text_of(replace(sampled, rule_set=replace(sampled.rule_set, rules=rules)))
    appendix = text.split("B Rules used")[-1]
    assert [number for number in used if str(number) not in appendix] == []
    for words in ("Tunnel: 8.5 m/s²", "Widths: 1.5, 2 mm", "<b>9.9"):
        assert words in appendix
    assert not re.search(r"\w_\w", appendix)


def test_values_in_formulas_are_not_rounded():
    assert exact(0.123456789) == "0.123456789"
    assert exact(-1.25e-6) == "−1.25×10⁻⁶"
    assert polynomial([0.0, -0.0187, 0.00064, -2], "L") == "−0.0187 L + 0.00064 L² − 2 L³"


def test_only_the_defaults_that_affect_the_bridge_are_listed(sampled):
    def listed(**changes):
        result = replace(sampled.bridges[0], **changes)
        return {entry.parameter for entry in defaults_in_effect(result)}

    assert {"damping", "default_scatter", "second_limit"} <= listed()
    assert not {"span", "combined_response"} & listed()
    assert not {"default_scatter", "second_limit"} & listed(probabilistic=None)
    height = Entry("deck_height", "2", "m", "Bridges!Z2")
    assert "combined_response" in listed(inputs=[*sampled.bridges[0].inputs, height])


def test_page_one_states_a_higher_peak_between_the_mass_cases(sampled, no_drawing):
    code_check = sampled.bridges[0].deterministic
    between = replace(code_check.mass_cases[0], max_acceleration_m_s2=3.49)
    text = text_of(changed(sampled, deterministic=replace(code_check, worst_mass_between=between)))
    assert "a mass between them gives 3.49 m/s²" in text.split("Governing case")[0]


def test_programs_find_the_released_sheets_and_headings(sampled, tmp_path):
    path = workbook_of(changed(sampled, fixes=[FIX]), tmp_path)
    sheets = pd.read_excel(path, None)
    assert next(iter(sheets)) == "Summary"
    for name, headings in json.loads(RELEASED_HEADINGS.read_text("utf-8")).items():
        assert sheets[name].columns.tolist()[: len(headings)] == headings, name
        assert sheets[name].iloc[0, 0] == ("title" if name == "About" else NAME)
    assert sheets["Support reactions"].values.tolist() == sheets["Reactions"].values.tolist()


def test_the_workbook_opens_on_an_index_of_readable_sheets(sampled, tmp_path):
    book = load_workbook(workbook_of(changed(sampled, fixes=[FIX]), tmp_path))
    assert book.active.title == "Overview"
    links = [cell.hyperlink.location for cell in book.active["A"] if cell.hyperlink]
    tables = [sheet for sheet in book if sheet is not book.active]
    assert links == [f"'{sheet.title}'!A1" for sheet in tables]
    for sheet in tables:
        assert sheet.freeze_panes == "B2"
        assert sheet.auto_filter.ref == sheet.dimensions
        if not sheet.sheet_properties.tabColor:
            # The headings of Scenarios hold the names of the variables.
            assert sheet.title == "Scenarios" or not any("_" in cell.value for cell in sheet[1])
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_the_chart_shows_the_limit_and_the_governing_peak(sampled, tmp_path):
    path, code_check = workbook_of(sampled, tmp_path), sampled.bridges[0].deterministic
    with zipfile.ZipFile(path) as archive:
        chart = archive.read("xl/charts/chart1.xml").decode()
    data = load_workbook(path)["Chart data"]
    references = re.findall(r"<c:f>(.*?)</c:f>", chart)
    assert all(reference.startswith("'Chart data'!") for reference in references)

    def values(reference):
        cells = reference.split("!")[1].replace("$", "")
        return [row[0].value for row in data[cells if ":" in cells else f"{cells}:{cells}"]]

    speeds, worst, _, limit, _, _, peak_speed, peak = map(values, references)
    by_train = [train.acceleration_m_s2 for train in code_check.trains.values()]
    assert "<a:t>Deck acceleration: =Summary! A1</a:t>" in chart
    assert speeds == pytest.approx(code_check.speeds_kmh)
    assert worst == pytest.approx(list(map(max, *by_train)))
    assert set(limit) == {3.5}
    assert peak_speed == pytest.approx([code_check.governing_speed_kmh])
    assert peak == pytest.approx([code_check.max_acceleration_m_s2])
