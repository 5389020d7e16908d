"""Numbers, units and formulas."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError
from checker.inputs.cells.grid import Cell
from checker.inputs.cells.records import Field
from checker.inputs.cells.units import size_in_si
from checker.inputs.cells.values import Names, read_unbounded
from checker.model.parameters import BRIDGE, Parameter
from checker.model.text import clean_text

NAMES = {"a": 2.0, "ρ": 3.0, "lambda": 5.0, "e": 7.0}


def lookup(name, cell):
    if name not in NAMES:
        raise cell.refusal(f"{name} is unknown.", "")
    return name


def value(text, decimal_comma=False):
    field = Field(Cell("S", 1, 1, clean_text(text), doubtful_marks="." if decimal_comma else ","))
    return read_unbounded(field, Parameter("x", "", "-"), Names(lookup, NAMES)).value


@pytest.mark.parametrize(
    ("unit", "like", "size"),
    [
        *(
            (unit, "N m2", 1e3)
            for unit in ("kNm2", "kN·m²", "kN m^2", "kN*m**2", "KNM2", "kN.m2", "kN-m2")
        ),
        ("Nmm2", "N m2", 1e-6),
        ("MNm2", "N m2", 1e6),
        ("GPa m4", "N m2", 1e9),
        ("N/mm²", "GPa", 1e6),
        ("cm⁴", "m4", 1e-8),
        ("t/m", "kg/m", 1e3),
        ("kg m⁻¹", "kg/m", 1),
        ("kN/m", "kg/m", 1e3 / 9.80665),
        ("kN/mm", "MN/m", 1e6),
        ("t", "kN", 9806.65),
        ("mph", "km/h", 0.44704),
        ("1/s", "Hz", 1),
        ("mm", "m", 1e-3),
        ("g", "m/s2", 9.80665),
        *(
            (unit, like, None)
            for unit, like in (("kNm", "N m2"), ("kg", "kg/m"), ("rad", "Hz"), ("%", "m"))
        ),
    ],
)
def test_units(unit, like, size):
    assert size_in_si(unit, like) == pytest.approx(size)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("11,5", 11.5),
        ("0,015", 0.015),
        ("1.234", 1.234),
        ("14 000", 14000),
        ("9,000,000", 9e6),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("9,517E+09", 9.517e9),
        ("−.5", -0.5),
        ("8 %", 0.08),
        ("=a + ρ * 2", 8),
        ("-a^2", -4),
        ("9×10^9", 9e9),
        ("lambda / (e - a)", 1),
        ("1e3 * e", 7000),
        ("MAX(a; 1) + min(a, ρ, 1) + sqrt(16) * ln(exp(2))", 11),
        ("a²", 4),
    ],
)
def test_numbers_and_formulas(text, expected):
    assert value(text) == pytest.approx(expected)


def test_three_digits_after_a_mark_depend_on_the_files_other_numbers():
    assert value("4,475", decimal_comma=True) == 4.475
    for text, comma in (("1,234", False), ("14.000", True)):
        with pytest.raises(InputError, match="whole number or a decimal"):
            value(text, comma)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "__import__('os').getcwd()",
            "a.real",
            "[a]",
            "a if a else 1",
            "a < 2",
            "True",
            "'a'",
            "1j",
        ),
        *(
            "9^9^9^9",
            "1/0",
            "sqrt(-1)",
            "nan",
            "inf",
            "1e999",
            "log(2)",
            "sqrt(1, 2)",
            "a * 1,5",
            "2 a",
        ),
        *(
            "2026-01-02",
            "12.5.1",
            "(" * 300 + "1" + ")" * 300,
            "-" * 500 + "1",
            "a # 2",
            "0x10",
        ),
    ],
)
def test_what_is_not_arithmetic_is_refused(text):
    with pytest.raises(InputError, match="S!A1"):
        value(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_survives_being_written_as_text(number):
    assert value(repr(number)) == number


@settings(max_examples=500)
@given(st.text("0123456789.,+-*/^() eEaρ%_'jx²", min_size=1, max_size=14) | st.text(min_size=1))
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert abs(value(text)) < float("inf")
    assert size_in_si(text, "N m2") != 0


UNIT_PARTS = [
    "k",
    "N",
    "m",
    "M",
    "t",
    "g",
    "Pa",
    "s",
    "/",
    "·",
    "^",
    "-",
    "2",
    "⁴",
    "9",
    " ",
    "rad",
]


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(UNIT_PARTS), max_size=20).map("".join),
    st.sampled_from(sorted({p.unit for p in BRIDGE.values() if p.unit})),
)
def test_any_unit_is_refused_or_has_a_size(unit, like):
    size = size_in_si(unit, like)
    assert size is None or size > 0


@given(
    st.integers(1000, 10**12), st.integers(0, 99), st.sampled_from([".,", ",.", " ,", " .", "'."])
)
def test_grouped_digits_in_any_convention(whole, cents, marks):
    text = f"{whole:,}.{cents:02}".translate(str.maketrans(",.", marks))
    assert value(text) == float(f"{whole}.{cents:02}")


def _joined(parts):
    (left, x), sign, (right, y) = parts
    return f"({left} {sign} {right})", {"+": x + y, "-": x - y, "*": x * y, "×": x * y}[sign]


@given(
    st.recursive(
        st.sampled_from([*NAMES.items(), ("0.5", 0.5), ("1e1", 10.0)]),
        lambda inner: st.tuples(inner, st.sampled_from("+-*×"), inner).map(_joined),
    )
)
def test_any_formula_has_the_value_of_its_arithmetic(formula):
    assert value(formula[0]) == formula[1]


def test_a_bilinear_function_has_a_slope_on_each_side_of_its_knee():
    assert [value(f"bilinear({x}, 2.5, 5, -0.02, -0.004)") for x in (-7.5, 12.5)] == pytest.approx(
        [5.2, 4.96]
    )
