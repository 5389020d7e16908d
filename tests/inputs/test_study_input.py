"""The Study sheet."""

import pytest
from helpers import DATA, SAMPLES, bridge, problems_of, read_bridge, setting, variable, write_input
from hypothesis import given
from hypothesis import strategies as st

import checker
from checker.inputs.cells.grid import Cell
from checker.inputs.cells.lists import read_list
from checker.inputs.cells.records import Field
from checker.inputs.reader import read_input
from checker.inputs.template import write_workbook
from checker.model.parameters import FAMILY

BY_SPAN = setting("frequency", "100 / span", "Hz")


def family(folder, rows, bridges=None, **sheets):
    return read_input(write_input(folder, bridges, study=rows, **sheets), as_study=True)


def refusals(folder, rows, bridges=None, **sheets):
    with pytest.raises(checker.InputError) as caught:
        family(folder, rows, bridges, **sheets)
    return [str(problem) for problem in caught.value.problems]


def listed(text, name="spans"):
    return [q.value for q in read_list(Field(Cell("Study", 2, 3, text)), FAMILY[name])]


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("5 to 8 by 1", [5, 6, 7, 8]),
        ("5 to 8 m by 1 m", [5, 6, 7, 8]),
        ("from 5 to 6, step 0.5", [5, 5.5, 6]),
        ("5-9 by 2, 20", [5, 7, 9, 20]),
        ("10, 20, 10", [10, 20]),
        ("7,5; 12,25", [7.5, 12.25]),
        ("12,5", [12.5]),
        ("100, 200 ft", [30.48, 60.96]),
    ],
)
def test_lists_and_ranges(text, spans):
    assert listed(text) == pytest.approx(spans)


@pytest.mark.parametrize(
    "text",
    [
        "10,20",
        "10,20,30",
        "5 to 40",
        "40 to 5 by 1",
        "5 to 9 by 0",
        "1 to 500 by 0.01",
        ",",
        "10 + 10",
    ],
)
def test_a_list_that_is_unclear_is_refused(text):
    with pytest.raises(checker.InputError, match="Study!C2"):
        listed(text)


def test_a_minus_in_an_exponent_is_no_range():
    found = listed("1e-4, 1E-3, 10^-5, 2×10⁻⁶, 1/100", "targets")
    assert found == pytest.approx([1e-4, 1e-3, 1e-5, 2e-6, 0.01])


@given(st.integers(10, 400), st.integers(1, 50), st.integers(0, 30))
def test_a_range_lands_on_its_end(start, step, count):
    values = listed(f"{start / 10} to {(start + step * count) / 10} by {step / 10}")
    assert values == [(start + step * n) / 10 for n in range(count + 1)]


@given(st.text("0123456789.,;-e tobym", max_size=16))
def test_any_text_is_read_or_refused(text):
    try:
        assert all(1 <= value <= 500.001 for value in listed(text))
    except checker.InputError as error:
        assert error.problems


def test_everything_listed_is_crossed(tmp_path):
    rows = [
        setting("span", "20, 10"),
        setting("Deck types", "steel; composite"),
        setting("tracks", "ballasted, ballastless"),
        setting("line_speeds", "200 to 300 by 50"),
        setting("targets", "1e-4, 1e-3"),
        BY_SPAN,
    ]
    members = family(tmp_path, rows).family.members
    assert len({member.bridge.name for member in members}) == 48
    last = members[-1]
    assert last.bridge.name == "20 m, composite, ballastless, 300 km/h, target 0.001"
    assert (last.group, last.series) == ("ballastless, 300 km/h, target 0.001", "composite")
    assert (last.bridge.line_speed, last.bridge.target_pf) == pytest.approx((300 / 3.6, 1e-3))


def test_a_member_is_the_bridge_that_its_values_make(tmp_path):
    rows = [
        setting("spans", "15"),
        setting("deck_types", "steel"),
        BY_SPAN,
        setting("mass", 99, "t/m"),
        setting("mass", 8, "t/m", deck_type="steel, composite", span=10),
        setting("mass", 12000, "kg/m", deck_type="steel, composite", span=30),
    ]
    (member,) = family(tmp_path, rows, bridge({"mass_max [t/m]": 15.4})).bridges
    cells = {"span [m]": 15, "EI": None, "frequency": 100 / 15, "mass [kg/m]": 9000}
    direct = read_bridge(tmp_path, bridge(cells | {"mass_max [kg/m]": 9900}))
    for name in ("span", "stiffness", "mass", "mass_min", "mass_max"):
        assert getattr(member, name) == pytest.approx(getattr(direct, name))


def test_a_table_can_give_the_mean_of_a_variable(tmp_path):
    rows = [setting("spans", "10, 15"), BY_SPAN]
    rows += [setting("t", 0.5, "m", span=10), setting("t", 1.5, "m", span=20)]
    scatter = [variable("t", "normal", unit="m", cov=0.1)]
    deck = bridge({"mass [t/m]": "10 * t"})
    members = family(tmp_path, rows, deck, variables=scatter).bridges
    assert [(m.mass, m.variables[0].std) for m in members] == [(5000, 0.05), (10000, 0.1)]


def test_hslm_b_runs_on_the_short_members_only(tmp_path):
    rows = [setting("spans", "6, 7"), BY_SPAN, setting("hslm_b_axles", 10, span=6)]
    members = family(tmp_path, [*rows, setting("hslm_b_spacing", 4, "m")]).bridges
    assert [len(member.trains) for member in members] == [11, 10]


def test_without_the_sheet_the_bridges_are_the_family(tmp_path):
    path = write_input(tmp_path, [bridge(), bridge(name="B2")])
    assert [b.name for b in read_input(path, as_study=True).bridges] == ["B1", "B2"]


def test_a_check_says_that_it_passed_the_sheet_over_unless_it_is_blank(tmp_path):
    assert "railspan study" in read_input(SAMPLES / "span-study.xlsx").warnings[0]
    write_workbook(tmp_path / "new.xlsx")
    assert read_input(tmp_path / "new.xlsx").warnings == []


def test_a_workbook_of_the_first_format_opens_for_both_jobs():
    for as_study in (False, True):
        given = read_input(DATA / "format-1.xlsx", as_study=as_study)
        assert (given.bridges[0].mass, given.warnings) == (pytest.approx(15556.25), [])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([setting("spanz", 10)], "Study!A2: 'spanz' is not a setting"),
        ([setting("E", 30, "GPa")], "Study!C2: E is given without I"),
        ([setting("acceleration_limit", 7)], "Give it on Variables"),
        ([setting("base", "B9")], "Study!C2: 'B9' is not a bridge"),
        ([setting("spans", 10), setting("span", 12)], "Study!C3: spans is also at Study!C2"),
        ([setting("spans", 10, deck_type="steel")], "Study!D2: spans applies to the whole family"),
        ([setting("spans", 40, "ft")], "Study!C2: The spans are in ft"),
        ([setting("size_range", "2")], "Study!C2: '2' is not a smallest and a largest"),
        ([setting("mass", 9, "t/m"), setting("mass", 8, "t/m")], "Study!C3: mass is also given"),
        ([setting("mass", 9, "t/m", span=5), setting("mass", 9, "t/m", span=9)], "5 to 9 m"),
        ([setting("mass", "", "t/m", span=5)], "Study!C2: 'value' is missing"),
        (
            [setting("spans", "10, 20, 30"), setting("mass", "15 - span", "t/m"), BY_SPAN],
            "Study!C3: mass is -5000 kg/m",
        ),
        ([setting("spans", "5 to 400 by 1"), setting("line_speeds", "100 to 300 by 10")], "8,316"),
    ],
)
def test_each_mistake_is_named_once(tmp_path, rows, message):
    (problem,) = refusals(tmp_path, rows)
    assert message in problem


def test_scatter_about_a_fixed_mean_is_refused_where_the_members_differ(tmp_path):
    rows = [setting("spans", "10, 20"), BY_SPAN, setting("mass", "8 + span / 2", "t/m")]
    fixed = [variable("mass", "normal", unit="t/m", mean=14, cov=0.05)]
    assert "Variables!A2: mass differs" in refusals(tmp_path, rows, variables=fixed)[0]


def test_a_continuous_deck_is_not_turned_into_single_spans(tmp_path):
    (problem,) = refusals(tmp_path, [setting("spans", 10)], bridge({"span [m]": "10 + 12"}))
    assert "Bridges!B2: A continuous deck" in problem


def test_what_has_no_effect_is_noted(tmp_path):
    rows = [setting("spans", "10, 12"), setting("mass", 9, "t/m", deck_type="steel")]
    first, second = family(tmp_path, rows).warnings
    assert "Study!C3: no member" in first and "same bending stiffness" in second


def test_bias_scales_the_mean_and_leaves_the_code_check_alone(tmp_path):
    found = read_bridge(tmp_path, variables=[variable("EI", "normal", bias=1.2, cov=0.1)])
    (scatter,) = found.variables
    assert (found.stiffness, scatter.mean, scatter.std) == pytest.approx((9e9, 1.08e10, 1.08e9))
    both = [variable("EI", "normal", unit="N m2", mean=9e9, bias=1.2, cov=0.1)]
    assert "bias scales" in problems_of(write_input(tmp_path, variables=both))[0]
