"""Files as people save them give the bridges of a clean one, or a message that names the cell."""

import csv
import datetime
from dataclasses import replace

import pytest
import xlsxwriter
from helpers import DATA, SAMPLES, bridge, problems_of, read_bridge, write_input
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from saved_forms import WRITERS, Error, Percent, as_xlsx

from checker.execution.digests import digest_of
from checker.inputs.reader import read_input

HEAD = "name|span [m]|EI [N m2]|mass [kg/m]|damping [%]|deck_type|track|line_speed [km/h]"
CLEAN = [
    HEAD.split("|"),
    ["Río Añe", 12.5, 9e9, 14000, 1.5, "filler beam", "ballasted", 160],
    ["Süd", 20, 6e10, 21000, 2, "composite", "ballasted", 160],
]
UNTIDY = [
    ["Bridges of line 4", *[None] * 11],
    [],
    ["NAME", "Span, m", "ei (kN·m²)", "Mass [kN/m]", "Damping", "Deck type", "Track", "line speed",
     "Comments (2019)", "Owner", "Year built", None],
    ["North section"],
    ["Río  Añe ", "12,5", 9e6, 14 * 9.80665, Percent(0.015), "Filler Beam", "BALLASTED", "160 km/h",
     "1,234", "Region 1", 1964, "ask about this"],
    [],
    ["Süd", " 20", "6E+07", "21 t/m", "2 %", "composite", None, 160, Error(), "Region 2", 2001],
    [],
    ["Values are from the survey."],
]  # fmt: skip
MERGED = [(0, 0, 0, 7), (3, 3, 0, 7), (4, 6, 6, 6)]


def numbers(path):
    return [
        (
            b.name,
            b.deck_type,
            b.track,
            pytest.approx((b.span, b.stiffness, b.mass, b.damping, b.line_speed)),
        )
        for b in read_input(path).listed
    ]


EXPECTED = [
    (name, deck, track, (span, stiffness, mass, damping / 100, speed / 3.6))
    for name, span, stiffness, mass, damping, deck, track, speed in CLEAN[1:]
]


def as_csv(path, rows, encoding="utf-8", delimiter=","):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


@pytest.mark.parametrize("name", WRITERS)
def test_an_untidy_workbook_of_any_format_is_read_like_a_clean_one(tmp_path, name):
    assert numbers(WRITERS[name](tmp_path / name, UNTIDY, MERGED)) == EXPECTED
    assert numbers(WRITERS[name](tmp_path / name, CLEAN)) == EXPECTED


def test_what_was_passed_over_is_said(tmp_path):
    warnings = " ".join(read_input(as_xlsx(tmp_path / "a.xlsx", UNTIDY, MERGED)).warnings)
    for text in ("'North section' was ignored", "'Owner' is not", "'Year built'", "L5", "survey"):
        assert text in warnings


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        (4, Error(), "E2: The cell shows #REF!"),
        (1, datetime.date(2026, 5, 12), "B2: '2026-05-12' is a date"),
        (3, "14,000", "D2: '14,000' could be a whole number or a decimal"),
    ],
)
def test_a_broken_cell_is_named_in_every_format(tmp_path, name, column, value, message):
    row = [value if n == column else cell for n, cell in enumerate(CLEAN[1])]
    (problem,) = problems_of(WRITERS[name](tmp_path / name, [CLEAN[0], row]))
    assert problem.startswith(f"Bridges!{message}")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks_saved_by_libreoffice(suffix):
    def without_cells(path):
        (own,) = read_input(path).bridges
        return digest_of(replace(own, name="", entries=()))

    saved = DATA / "libreoffice" / f"canelas-rail.{suffix}"
    assert without_cells(saved) == without_cells(SAMPLES / "canelas.xlsx")


def test_a_formula_that_was_never_calculated_is_not_read_as_zero(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, CLEAN[0])
        sheet.write_row(1, 0, [*CLEAN[1][:4], "=1+0.5", *CLEAN[1][5:]])
    (problem,) = problems_of(tmp_path / "a.xlsx")
    assert problem.startswith("Sheet1!E2: This spreadsheet formula has no stored result")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Río Añe", "Süd"]),
        ("cp1252", ["Pont de l'Île à Sèvres", "Château"]),
        ("cp1252", ["Ponte de São João", "Conceição"]),
        ("cp1252", ["Å bro", "Søndre Åsen"]),
        ("cp1250", ["Most přes Úhlavu", "Plzeň"]),
        ("cp1250", ["Wiadukt Łódź", "Most Gdański"]),
        ("cp1251", ["Мост через Волгу", "Путепровод 2"]),
        ("cp1251", ["Мост", "B2"]),
        ("cp1253", ["Γέφυρα Αξιού", "Κάτω διάβαση"]),
        ("cp1253", ["Γέφυρα", "B2"]),
        ("cp1254", ["Kızılırmak Köprüsü", "Eskişehir"]),
        ("cp1251", ["МОСТ", "РЕКА"]),
        ("cp936", ["南京长江大桥", "二号桥"]),
        ("cp932", ["富士川橋りょう", "第一高架橋"]),
        ("cp949", ["한강철교", "금강교"]),
        ("cp950", ["濁水溪橋", "大甲溪橋"]),
        ("cp1257", ["Tiltas per Nėrį", "Šiaulių viadukas"]),
        *((name, ["Γέφυρα", "Мост"]) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
    ],
)
def test_names_survive_every_encoding(tmp_path, encoding, names):
    rows = [CLEAN[0], *([name, *row[1:]] for name, row in zip(names, CLEAN[1:], strict=True))]
    found = read_input(as_csv(tmp_path / "a.csv", rows, encoding, ";"))
    assert [each.name for each in found.bridges] == names
    assert bool(found.warnings) == encoding.startswith("cp")


@given(
    order=st.permutations(range(8)),
    delimiter=st.sampled_from(",;\t"),
    comma=st.booleans(),
    case=st.sampled_from([str.upper, str.lower, str.title]),
    titles=st.integers(0, 3),
    turned=st.booleans(),
    repeated=st.booleans(),
)
def test_any_mix_of_habits_in_csv(
    tmp_path_factory, order, delimiter, comma, case, titles, turned, repeated
):
    head = [case(CLEAN[0][n]) for n in order]
    one, two = (
        [str(row[n]).replace(".", ",") if comma else row[n] for n in order] for row in CLEAN[1:]
    )
    rows = (
        [*zip(head, one, two, strict=True)] if turned else [head, one, [], *[head] * repeated, two]
    )
    path = tmp_path_factory.mktemp("csv") / "a.csv"
    assert (
        numbers(as_csv(path, [["Line 4"], [], []][:titles] + rows, "utf-8", delimiter)) == EXPECTED
    )


@pytest.mark.parametrize(
    "column",
    [
        {"Max mass": 15000},
        {"K [MN/m]": 3000},
        {"Maintenance": "standard"},
        {"Quality": "standard"},
        {"zeta": 0.004},
        {"Springs": "3000 MN/m"},
        {"dampng": 1},
    ],
)
def test_a_column_that_may_be_a_parameter_is_never_passed_over(tmp_path, column):
    (problem,) = problems_of(write_input(tmp_path, bridge(column)))
    assert "is not a known name" in problem


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"damping": 0.5}, "ratio or a percentage"),
        ({"span [m]": "12.Mai"}, "is a date"),
        ({"span [m]": "May-12"}, "is a date"),
        ({"name": "#BEZUG!"}, "The cell shows #BEZUG!"),
        ({"overhang [m]": "#####"}, "The cell shows"),
        ({"mass [kg/m]": "14,000", "span [m]": "12,5", "damping [%]": "1.5"}, "whole number or"),
    ],
)
def test_what_is_ambiguous_or_broken_in_csv(tmp_path, cells, message):
    assert message in problems_of(write_input(tmp_path, bridge(cells)))[0]


@pytest.mark.parametrize("stiffness", [{"EI": None, "frequency [Hz]": 0.3}, {"EI [N m2]": 9e6}])
def test_a_12_m_span_at_0_3_hz_is_a_likely_slip_of_units(tmp_path, stiffness):
    (note,) = read_bridge(tmp_path, bridge(stiffness)).notes
    assert "unlikely" in note
    assert "units" in note


HEADINGS = "name,span [m],EI [MN m2],mass [t/m],deck_type,track,line_speed"
ROW = "12,9000,14,steel,ballasted,160"
COLUMNS = """span,m,12,12
EI,MN m2,9000,9000
mass,t/m,14,14
deck_type,,steel,steel
track,,ballasted,ballasted
line_speed,mph,100,100"""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{HEADINGS},Notes\nA,{ROW},"\nB,{ROW},"', "joins the next rows into one cell"),
        (f"{HEADINGS}\nA,{ROW}\n{HEADINGS} [mph]\nB,{ROW}", "G3: 'line_speed [mph]' is not the"),
        (f"{HEADINGS}\nA,{ROW}\n{HEADINGS}\n,m,,,,,mph\nB,{ROW}", "G4: 'mph' is a second unit"),
        (f",m,,,,,knots\n\n{HEADINGS}\nA,{ROW}", "'knots' is not a unit"),
        (f"{HEADINGS},damping [%],Notes\nA,{ROW},1,5,", "'5' has no heading"),
        (f"A,12 m,9000,14 t/m,steel,ballasted,160\n{HEADINGS}\nB,{ROW}", "above the headings"),
        (f"{HEADINGS}\nA,20 + 25 + 20 ft{ROW[2:]}", "Only some spans"),
        (f"{HEADINGS},chainage [m]\nA,{ROW},12.345".replace(",", ";"), "whole number or a decimal"),
        (f'{HEADINGS},chainage [m],Notes\nA,{ROW},"12,000","1,2"', "whole number or a decimal"),
        (f"Parameter,Unit,A,B\n{COLUMNS}\nParameter,Unit,B,A\ndamping,%,1,2", "C8: 'B' is not the"),
    ],
)
def test_layouts_that_would_be_misread_are_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    assert message in " ".join(problems_of(tmp_path / "a.csv"))


@pytest.mark.parametrize(
    "text",
    [
        f"Line,4010,Rev,3\n{HEADINGS}\n\n,m,,,,,m.p.h.\nA,{ROW}\n-,-\n{HEADINGS.upper()}\n#2,{ROW}\nTotal,24".replace(
            "160", "100"
        ),
        f"Parameter,Unit,A,#2\n{COLUMNS}",
        f"name,UoM,A,#2\n{COLUMNS}",
    ],
)
def test_layouts_that_are_read(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    found = [(each.name, each.line_speed) for each in read_input(tmp_path / "a.csv").listed]
    assert found == [(name, pytest.approx(44.704)) for name in ("A", "#2")]


def test_a_number_format_that_shows_kilometres_and_metres(tmp_path):
    book = load_workbook(
        as_xlsx(tmp_path / "a.xlsx", [[*CLEAN[0], "chainage [km]"], [*CLEAN[1], 12045]])
    )
    book.active["I2"].number_format = '0"+"000'
    book.save(tmp_path / "a.xlsx")
    assert read_input(tmp_path / "a.xlsx").bridges[0].chainage == pytest.approx(12045)


def test_a_variables_unit_must_agree_with_its_heading(tmp_path):
    rows = [{"parameter": "EI", "unit": "MN m2", "distribution": "normal", "std [%]": 8}]
    assert "goes under cov" in problems_of(write_input(tmp_path, variables=rows))[0]
