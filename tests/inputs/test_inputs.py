"""Reading files: the forms that are accepted, and the errors for those that are not."""

import datetime
import math
from dataclasses import replace

import pytest
from helpers import BRIDGE, axle_rows, bridge, problems_of, read_bridge, variable, write_input
from openpyxl import Workbook

from checker.inputs.reader import read_input
from checker.model.formula import evaluate

ROWS = [list(BRIDGE), list(BRIDGE.values())]


def physical(subject):
    return replace(subject, entries=(), relations={})


def workbook(folder, sheets, change=None):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book["Bridges"])
    book.save(folder / "input.xlsx")
    return folder / "input.xlsx"


def test_both_orientations_and_all_three_containers_agree(tmp_path):
    expected = physical(read_bridge(tmp_path))
    upright = [["A title"], [], ["Parameter", "Unit", "B1", "Notes"], ["Geometry"]]
    for heading, value in list(BRIDGE.items())[1:]:
        name, _, unit = heading.rstrip("]").partition(" [")
        upright.append([name.upper().replace("_", " "), unit, value, "a remark"])
    for rows in (ROWS, [["A title"], [], *ROWS], upright, list(zip(*ROWS, strict=True))):
        assert physical(read_input(workbook(tmp_path, {"Bridges": rows})).bridges[0]) == expected
    assert physical(read_input(tmp_path / "input" / "Bridges.csv").bridges[0]) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_csv_as_spreadsheets_save_it(tmp_path, encoding, delimiter):
    deck = bridge({"name": "Pont d'Évry, nord", "span [m]": "11,5", "mass [t/m]": "14,125"})
    lines = [delimiter.join(map(str, row)).replace(".0", "") for row in (deck, [], deck.values())]
    (tmp_path / "a.csv").write_bytes("\r\n".join(lines).encode(encoding))
    found = read_input(tmp_path / "a.csv").bridges[0]
    assert (found.name, found.span, found.mass) == ("Pont d'Évry, nord", 11.5, 14125)


@pytest.mark.parametrize(
    "changes",
    [
        {"EI [kNm2]": 9e6},
        {"EI": "9000 MN m2"},
        {"EI [N m2]": None, "E [GPa]": 36, "I [m4]": 0.25},
        {"EI [N m2]": None, "frequency": math.pi / 288 * math.sqrt(9e9 / 14000)},
        {"EI [N m2]": "6.25e7 * span^2"},
        {"span [mm]": 12000, "EI [N m2]": "750000 * span"},
    ],
)
def test_ways_to_give_the_stiffness(tmp_path, changes):
    assert read_bridge(tmp_path, bridge(changes)).stiffness == pytest.approx(9e9)


@pytest.mark.parametrize(
    "changes",
    [{"damping [%]": 1.5}, {"damping": 0.015}, {"damping": "1.5%"}, {"damping [%]": "1.5 %"}],
)
def test_ways_to_give_the_damping(tmp_path, changes):
    assert read_bridge(tmp_path, bridge(changes)).damping == pytest.approx(0.015)


def test_percent_formats_and_merged_cells_read_as_shown(tmp_path):
    def change(sheet):
        sheet["H1"], sheet["H2"] = "damping [%]", 0.015
        sheet["H2"].number_format = "0.0%"
        sheet.merge_cells("H2:H3")

    path = workbook(tmp_path, {"Bridges": [*ROWS, ["B2", *ROWS[1][1:]]]}, change)
    assert [b.damping for b in read_input(path).bridges] == pytest.approx([0.015, 0.015])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("=6*2", "no stored result"),
        ("#REF!", "shows #REF!"),
        (datetime.date(2026, 5, 12), "is a date"),
        (True, "not a number"),
    ],
)
def test_broken_cells_are_named(tmp_path, value, message):
    (problem,) = problems_of(workbook(tmp_path, {"Bridges": ROWS}, lambda s: s.cell(2, 2, value)))
    assert problem.startswith("Bridges!B2")
    assert message in problem


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dampnig [%]": 2}, "H1: 'dampnig [%]' is not a known name. Did you mean 'damping'?"),
        ({"mass [kg/m]": None, "mas [kg/m]": 14000}, "Did you mean 'mass'?"),
        ({"mass": 14000}, "G2: mass has no unit"),
        ({"mass [kg]": 14000}, "G1: 'kg' is not a unit for mass"),
        ({"mass [kg/m]": 14}, "D2: mass is 14 kg/m, outside"),
        ({"mass [kg/m]": ""}, "D2: 'mass' is missing"),
        ({"mass [kg/m]": "rho * 5"}, "'rho' is not a number, a variable or span"),
        ({"mass_min [kg/m]": 15000}, "H2: mass_min is above mass"),
        ({"damping": 0.5}, "H2: '0.5' has no unit, so it could be a ratio or a percentage"),
        ({"track": "balasted"}, "Did you mean 'ballasted'?"),
        ({"trains": "HSLM-A, HSML-A3"}, "H2: 'HSML-A3' is not a train. Did you mean 'HSLM-A3'?"),
        ({"trains": "HSLM-B"}, "hslm_b_axles"),
        ({"hslm_b_axles": 8}, "'hslm_b_spacing' is missing"),
        ({"frequency": 8}, "H2: The stiffness is also given at Bridges!C2"),
        ({"EI [N m2]": None}, "The bending stiffness is missing"),
        ({"EI [N m2]": None, "E [GPa]": 30}, "'I' is missing"),
        ({"EI [N m2]": 9e14}, "first frequency of 2.77e+03 Hz"),
        (
            {"EI [N m2]": None, "frequency": 30, "bearing_stiffness [MN/m]": 100},
            "Even a rigid deck",
        ),
        ({"span [m]": "6 * 2"}, "span cannot be a formula"),
        ({"modes": 2.5}, "whole number"),
        ({"modes": 40}, "too much to solve"),
        ({"min_speed": 430}, "min_speed is above max_speed"),
        ({"model": "plate"}, "Use one of: beam"),
        ({"": 3}, "H2: '3' has no heading"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, changes, message):
    (problem,) = problems_of(write_input(tmp_path, bridge(changes)))
    assert problem.startswith("Bridges!")
    assert message in problem


def test_all_problems_are_listed_at_once(tmp_path):
    path = write_input(
        tmp_path,
        [bridge({"span [m]": -1}, track="x"), bridge(deck_type="wood")],
        project=[
            {"Parameter": "samples", "Value": "many"},
            {"Parameter": "rule set", "Value": "eurcode"},
        ],
        trains=[{"train": "T", "position [m]": 0, "load [kN]": -5}],
        variables=[variable("dampng", "normal", mean=1, std=1)],
    )
    places = {problem.split(":")[0] for problem in problems_of(path)}
    assert places == {
        *(f"Bridges!{c}" for c in ("B2", "F2", "A3", "E3")),
        "Project!B2",
        "Project!B3",
        "Trains!C2",
        "Variables!A2",
    }


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (variable("dampng", "normal", mean=2, std=1), "Did you mean 'damping'?"),
        (variable("stiffness", "normal", cov=0.1), "Did you mean 'EI'?"),
        (variable("mass", "lognorml", cov=0.1), "Did you mean 'lognormal'?"),
        (variable("mass", "normal", cov=0.1, bridge="B11"), "Did you mean 'B1'?"),
        (variable("mass", "normal", std=500), "mass has no unit"),
        (variable("mass", "normal"), "The scatter of mass is missing"),
        (variable("mass", "normal", cov=8), "outside 0 to 2"),
        (variable("mass", "normal", unit="t/m", std=1, cov=0.1), "Both std and cov"),
        (variable("mass", "normal", unit="t/m", std=1, min=20), "exclude the mean"),
        (variable("mass", "uniform", unit="t/m", min=15, max=12), "max is not above min"),
        (variable("mass", "uniform", unit="t/m", min=12, max=16, mean=13), "disagrees"),
        (variable("mass", "triangular", unit="t/m", min=12, max=16), "Give mode"),
        (variable("model_uncertainty", "normal", cov=0.1), "Give std instead"),
        (variable("model_uncertainty", "lognormal", std=0.1), "positive mean"),
        (variable("line_speed", "normal", std=5), "cannot be random"),
        (variable("E", "normal", unit="GPa", mean=30, std=2), "would have no effect"),
        (variable("mass", "normal", unit="t/m", mean="mass", std=1), "depends on itself"),
    ],
)
def test_a_wrong_variable_gives_one_message(tmp_path, row, message):
    (problem,) = problems_of(write_input(tmp_path, variables=[row]))
    assert problem.startswith("Variables!")
    assert message in problem


def test_formulas_take_the_typed_numbers_and_give_the_cells_unit(tmp_path):
    rows = [
        variable("rho", "normal", unit="t/m3", mean=2.5, std=0.1),
        variable("t", "triangular", unit="mm", min=600, mode=700, max=1100),
        variable("E", "lognormal", unit="GPa", mean=30, cov="8 %"),
    ]
    subject = read_bridge(
        tmp_path, bridge({"mass [t/m]": "rho * t / 200", "EI [GN m2]": "E * 0.3"}), variables=rows
    )
    assert (subject.mass, subject.stiffness) == pytest.approx((10000, 9e9))
    assert evaluate(subject.relations["mass"], {"rho": 2.0, "t": 600.0}) == pytest.approx(6000)


def test_a_blank_mean_takes_the_bridges_value_and_a_named_row_beats_a_general_one(tmp_path):
    rows = [
        variable("mass", "normal", cov=0.2, bridge="b2"),
        variable("mass", "normal", cov=0.1),
        variable("damping", "lognormal", unit="%", std=0.3),
    ]
    first, second = read_input(
        write_input(tmp_path, [bridge(), bridge(name="B2")], variables=rows)
    ).bridges
    assert [(v.mean, v.std) for v in first.variables] == [
        (14000, 1400),
        pytest.approx((0.0206, 0.003)),
    ]
    assert second.variables[0].std == 2800


def test_a_parameter_cannot_scatter_twice(tmp_path):
    rows = [variable("mass", "normal", cov=0.1), variable("m", "normal", mean=14, std=1)]
    (problem,) = problems_of(write_input(tmp_path, bridge({"mass [t/m]": "m"}), variables=rows))
    assert "is already random" in problem


def test_what_has_no_effect_or_is_unlikely_is_reported(tmp_path):
    path = write_input(
        tmp_path,
        bridge({"EI [N m2]": 9e6}),
        variables=[variable("wind", "normal", mean=1, std=1)],
        trains=[{"train": "Freight", "position [m]": 0, "load [kN]": 225}],
        scratch=[{"a": 1}],
    )
    given = read_input(path)
    text = " ".join([*given.warnings, *given.bridges[0].notes])
    for part in ("'Scratch' was ignored", "'wind'", "'Freight' was not checked", "0.277 Hz"):
        assert part in text


def test_axle_spacings_in_place_of_positions_are_refused(tmp_path):
    axles = [{"train": "T", "position [m]": gap, "load [kN]": 170} for gap in (0, 3, 11, 3)]
    (problem,) = problems_of(write_input(tmp_path, trains=axles))
    assert "not spacings" in problem


@pytest.mark.parametrize(
    ("sheet", "message"),
    [("Variabels", "Did you mean 'Variables'?"), ("Vehicles", "No heading on this sheet is known")],
)
def test_a_sheet_that_matters_is_never_passed_over(tmp_path, sheet, message):
    (problem,) = problems_of(workbook(tmp_path, {"Bridges": ROWS, sheet: [["x"]]}))
    assert message in problem


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xlsx", b"not a zip"),
        ("a.csv", b""),
        ("a.csv", b"\x89PNG\0\0"),
        ("a.doc", b"x"),
        ("a.csv", b'name,span\n"B1,12\nB2,9'),
    ],
)
def test_unreadable_files(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert name in problems_of(tmp_path / name)[0]


def test_a_range_is_not_subtracted(tmp_path):
    (problem,) = problems_of(write_input(tmp_path, bridge({"line_speed [km/h]": "250-160"})))
    assert "looks like a range" in problem


def test_a_unit_is_heeded_wherever_the_user_sees_it(tmp_path):
    bare = [[heading.split(" [")[0] for heading in ROWS[0]], ROWS[1]]
    units = [None, "m", "N m2", "kg/m", None, None, "mph"]

    def shown_in_mph(sheet):
        sheet["G2"].number_format = '0 "mph"'

    unit_first = list(zip(["Unit", *units], ["Parameter", *bare[0]], ["B1", *bare[1]], strict=True))
    for rows, change in (
        ([bare[0], units, bare[1]], None),
        ([units, *bare], None),
        (unit_first, None),
        (ROWS, shown_in_mph),
    ):
        subject = read_input(workbook(tmp_path, {"Bridges": rows}, change)).bridges[0]
        assert subject.line_speed == pytest.approx(160 * 0.44704)
    (problem,) = problems_of(workbook(tmp_path, {"Bridges": [ROWS[0], units, ROWS[1]]}))
    assert "The unit is 'mph' here, but 'km/h' at Bridges!G1" in problem


def test_a_bridge_where_none_is_read_is_refused(tmp_path):
    other = ["B2", *ROWS[1][1:]]
    under_notes = [["Parameter", "Value", "Notes"], *zip(*ROWS, other, strict=True)]
    for rows, message in (
        ([other, *ROWS], "above the headings"),
        (under_notes, "looks like a bridge"),
    ):
        (problem,) = problems_of(workbook(tmp_path, {"Bridges": rows}))
        assert message in problem


def test_a_sum_for_a_span_is_not_taken_for_one_span(tmp_path):
    (problem,) = problems_of(write_input(tmp_path, bridge({"span [m]": "=10+10"})))
    assert "one span or several" in problem


def test_unlikely_variables_and_trains_are_noted(tmp_path):
    subject = read_bridge(
        tmp_path,
        bridge(trains="T"),
        variables=[variable("EI", "normal", unit="N m2", mean=9e10, cov=0.05)],
        trains=[{"train": "T", "position [m]": x, "load [kN]": 17} for x in (0, 2.5)],
    )
    for part in ("10 times the value", "heaviest axle is 17 kN"):
        assert part in " ".join(subject.notes)


COACH = {
    "train": "T",
    "coaches": 2,
    "coach_length [m]": 26,
    "wheelbase [m]": 2.5,
    "axle_load [kN]": 150,
}


@pytest.mark.parametrize(
    ("columns", "positions", "load"),
    [
        ({"type": "articulated", "occupancy [%]": 80}, (0, 2.5, 26, 28.5, 52, 54.5), 168e3),
        (
            {"type": "conventional", "bogie_distance [m]": 19},
            (0, 2.5, 19, 21.5, 26, 28.5, 45, 47.5),
            150e3,
        ),
    ],
)
def test_trains_of_coaches(tmp_path, columns, positions, load):
    (train,) = read_bridge(tmp_path, bridge(trains="T"), coaches=[{**COACH, **columns}]).trains
    assert (train.positions, set(train.loads)) == (positions, {load})


@pytest.mark.parametrize(
    ("columns", "message"),
    [({}, "'bogie_distance' is missing"), ({"bogie_distance [m]": 25}, "would overlap")],
)
def test_wrong_coaches(tmp_path, columns, message):
    coaches = [{**COACH, "type": "conventional", **columns}]
    (problem,) = problems_of(write_input(tmp_path, bridge(trains="T"), coaches=coaches))
    assert message in problem


def test_a_misspelt_heading_of_a_listed_train_gives_one_message(tmp_path):
    coach = {key.replace("axle_load", "axle_lod"): value for key, value in COACH.items()}
    path = write_input(tmp_path, bridge(trains="T"), coaches=[{**coach, "type": "articulated"}])
    (problem,) = problems_of(path)
    assert "Did you mean 'axle_load'?" in problem


def test_a_listed_train_whose_every_axle_is_wrong_is_refused(tmp_path):
    path = write_input(tmp_path, bridge(trains="T"), trains=axle_rows([0, 3], 170_000))
    first, second = problems_of(path)
    assert first.startswith("Trains!C2: load is 170000 kN")
    assert second.startswith("Trains!C3: load is 170000 kN")


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("EI", "mas", 0.5)], "B2: 'mas' is not on the Variables sheet. Did you mean 'mass'?"),
        ([("EI", "mass", 0.5), ("mass", "EI", 0.2)], "A3: This pair is also at"),
        ([("EI", "mass", 1.5)], "outside -1 to 1"),
        ([("EI", "damping", -0.99)], "C2: These two distributions allow only"),
        ([("EI", "mass", 0.9), ("EI", "damping", 0.8), ("mass", "damping", -0.8)], "contradict"),
    ],
)
def test_wrong_correlations(tmp_path, pairs, message):
    rows = [
        variable(name, "lognormal", cov=cov)
        for name, cov in (("EI", 0.1), ("mass", 0.1), ("damping", 0.6))
    ]
    sheet = [
        dict(zip(("variable_1", "variable_2", "correlation"), pair, strict=True)) for pair in pairs
    ]
    (problem,) = problems_of(write_input(tmp_path, variables=rows, correlations=sheet))
    assert problem.startswith("Correlations!")
    assert message in problem
