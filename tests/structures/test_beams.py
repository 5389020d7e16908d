"""Continuous, restrained and overhanging decks: their modes, their response and their input."""

import math

import numpy as np
import pytest
from helpers import (
    QUICK,
    bridge,
    check_named,
    code_check,
    deck_of,
    problems_of,
    read_bridge,
    variable,
    write_input,
)
from hypothesis import given
from hypothesis import strategies as st
from judges import SPRUNG, UNEVEN, beam_over_opensees, frequencies_over_opensees
from scipy.stats import norm

import checker
from checker.dynamics.deck import Deck
from checker.dynamics.moving_forces.solver import FINE, Resolution, Solver
from checker.model.layout import Layout
from checker.model.train import Train
from checker.probability.population import Scatter
from checker.rules.catalogue import hslm_a
from checker.rules.ruleset import shipped
from checker.structures.kinds.general_beam import GeneralBeam
from checker.structures.kinds.uniform_span import span_modes
from checker.structures.unit_beam import unit_beam

RULES = shipped("eurocode")
UNIT = math.sqrt(9e9 / 14000) / (2 * math.pi * 12**2)


def family(spans, bearing=math.inf, overhangs=None):
    ones, supports = (1.0,) * len(spans), len(spans) + 1
    layout = Layout(ones, (ones,) * 3, (1.0,) * supports, (0.0,) * supports, overhangs)
    return GeneralBeam(unit_beam(tuple(spans), layout, bearing, ones))


@pytest.mark.parametrize(
    ("changes", "roots"),
    [
        ({"rotational_stiffness": "fixed"}, [4.730041, 7.853205, 10.995608]),
        ({"rotational_stiffness": "free; fixed"}, [3.926602, 7.068583, 10.210176]),
        ({"span [m]": "12 + 12"}, [math.pi, 3.926602, 2 * math.pi]),
    ],
)
def test_frequencies_against_the_classical_roots(tmp_path, changes, roots):
    assert deck_of(tmp_path, bridge(changes)).frequencies == pytest.approx(
        UNIT * np.square(roots), rel=2e-5
    )


def test_twenty_equal_spans_have_twenty_modes_in_their_first_band(tmp_path):
    found = deck_of(tmp_path, bridge({"span [m]": " + ".join(["12"] * 20)})).frequencies / UNIT
    assert len(found) == 20
    assert found[0] == pytest.approx(math.pi**2, rel=1e-4)
    assert found[10] == pytest.approx(3.926602**2, rel=1e-4)
    assert found[-1] < 4.730041**2


def test_frequencies_against_opensees(tmp_path):
    assert frequencies_over_opensees(tmp_path) == pytest.approx(1, abs=5e-5)


def test_a_crossing_against_opensees(tmp_path):
    by_the_code, with_more = beam_over_opensees(tmp_path), beam_over_opensees(tmp_path, 20)
    assert by_the_code["acceleration"] == pytest.approx(1, abs=0.002)
    del with_more["acceleration"]  # OpenSees's is of the code's modes alone.
    for name, ratios in with_more.items():
        assert ratios == pytest.approx(1, abs=0.01), name
        assert by_the_code[name] == pytest.approx(1, abs=0.035), name


@pytest.mark.parametrize("flexibility", [0.0, 0.002, 0.05])
def test_finite_elements_give_the_exact_span_back(flexibility):
    meshed = family([14.0], 1.0 if flexibility else math.inf).modes(14.0, flexibility, 4)
    passages = np.arange(3)[:, None], np.linspace(4, 14, 9), 0.01
    exact, ours = (
        Solver(m, hslm_a(), FINE).peaks(*passages)
        for m in (span_modes(14.0, flexibility, 4), meshed)
    )
    assert ours == pytest.approx(exact, rel=0.004)


@given(
    st.lists(st.floats(8, 30), min_size=1, max_size=4),
    st.sampled_from([0, 0.002]),
    st.sampled_from([None, (0.5, 2.0)]),
    st.integers(1, 9),
    st.floats(3, 40),
    st.floats(0, 0.1),
    st.lists(st.floats(0.5, 20), min_size=1, max_size=12),
)
def test_the_search_by_cells_finds_the_peak_of_both_whole_histories(
    spans, flexibility, overhangs, count, wavelength, zeta, gaps
):
    modes = family(spans, 1.0 if flexibility else math.inf, overhangs).modes(
        max(spans), flexibility, count
    )
    train = Train("random", tuple(np.cumsum(gaps)), (1e5,) * len(gaps))
    solver = Solver(modes, [train], Resolution(12, 40), np.linspace(1, 3, count))
    shapes, histories = (
        modes.at(solver.sections),
        [solver.history(0, wavelength, zeta, w) for w in solver.ways],
    )
    expected = [
        max(np.abs(getattr(h, name) @ shapes.T).max() for h in histories)
        for name in ("acceleration", "pseudo_acceleration")
    ]
    assert solver.peaks(0, wavelength, zeta) == pytest.approx(expected, rel=1e-9)


def test_an_unsymmetric_deck_equals_its_mirror_image(tmp_path):
    def mirrored(text):
        mark = " + " if "+" in str(text) else "; "
        return mark.join(reversed(str(text).split(mark)))

    one, other = (
        code_check(tmp_path, bridge({**c, **QUICK}))
        for c in (SPRUNG, {k: mirrored(v) for k, v in SPRUNG.items()})
    )
    assert one.model.both_directions
    ours, theirs = (each.deterministic for each in (one, other))
    assert ours.trains["HSLM-A4"].acceleration_m_s2 == pytest.approx(
        theirs.trains["HSLM-A4"].acceleration_m_s2, rel=1e-6
    )
    assert ours.governing_passage.direction != theirs.governing_passage.direction
    assert ours.governing_passage.peak_acceleration_m_s2 == pytest.approx(
        ours.max_acceleration_m_s2
    )
    for a, b in zip(one.effects.effects, other.effects.effects, strict=True):
        assert (a.static, a.dynamic) == pytest.approx((b.static, b.dynamic), rel=1e-4)
        assert a.load_models == pytest.approx(b.load_models, rel=1e-4)


def test_each_mass_case_has_its_own_distribution(tmp_path):
    deck = {"span [m]": "15 + 15", **QUICK}
    cases = {"mass_min [t/m]": "10; 14", "mass_max [t/m]": "19; 14"}
    both = code_check(tmp_path, bridge({**deck, **cases})).deterministic.mass_cases
    for case, masses in zip((both[0], both[-1]), cases.values(), strict=True):
        (alone,) = code_check(
            tmp_path, bridge({**deck, "mass [t/m]": masses})
        ).deterministic.mass_cases
        assert case.frequencies_hz == pytest.approx(alone.frequencies_hz)
        assert case.max_acceleration_m_s2 == pytest.approx(alone.max_acceleration_m_s2, rel=1e-6)


@pytest.mark.parametrize("cells", [UNEVEN, SPRUNG, {"span [m]": "10 + 14"}])
def test_a_frequency_is_turned_into_the_stiffness_that_gives_it(tmp_path, cells):
    deck = deck_of(tmp_path, bridge({**cells, "EI [N m2]": None, "frequency": 6.5}))
    assert deck.frequencies[0] == pytest.approx(6.5, rel=1e-5)


def test_the_longest_span_sets_the_damping_and_the_determinant_length_sets_the_defects(tmp_path):
    result = code_check(tmp_path, bridge({"span [m]": "6 + 10 + 11", **QUICK}))
    length, frequency = 1.3 * 9, result.frequencies_hz[0]
    defect = 0.56 * math.exp(-((length / 10) ** 2)) + 0.5 * (
        length * frequency / 80 - 1
    ) * math.exp(-((length / 20) ** 2))
    assert result.damping_percent == pytest.approx(1.5 + 0.07 * 9)
    assert result.deterministic.mass_cases[0].track_defect_factor == pytest.approx(1 + defect / 2)
    assert "hslm_b" not in {check.id for check in result.checks}


@pytest.mark.parametrize("cells", [UNEVEN, SPRUNG])
def test_a_sample_is_the_bridge_with_its_values(tmp_path, cells):
    names = ["EI", "mass", "span"] + ["bearing_stiffness"] * (cells is SPRUNG)
    rows = [variable(name, "lognormal", cov=0.1) for name in names]
    scatter = Scatter(read_bridge(tmp_path, bridge(cells), variables=rows), RULES)
    values = scatter.joint.from_normal(np.random.default_rng(1).standard_normal((3, len(names))))
    samples, _ = scatter.at_values(values)
    for own, frequency in zip(map(scatter.bridge_at, values), samples.frequency, strict=True):
        assert Deck(own, RULES, own.mass).frequencies[0] == pytest.approx(frequency, rel=1e-5)


def test_the_probability_on_a_continuous_deck_against_the_normal_distribution(tmp_path):
    deck = bridge(
        {**UNEVEN, "trains": "HSLM-A1", "min_speed": 330, "max_speed": 350, "second_target": "no"}
    )
    rows = [
        variable("model_uncertainty", "normal", std=0.2),
        variable("acceleration_limit", "constant", unit="m/s2", mean=3.5),
    ]
    result = checker.check(
        write_input(tmp_path, deck, variables=rows), samples=20000, method="lhs"
    ).bridges[0]
    peaks = np.array(result.deterministic.trains["HSLM-A1"].acceleration_m_s2)
    expected = norm.sf((3.5 / peaks - 1) / 0.2)
    assert expected.max() > 0.2
    assert result.probabilistic.pf_at_speed == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    "text",
    [
        "9e9; 1.2e10",
        "9e9 | 1.2e10",
        "9e9, 1.2e10",
        "9000 MNm2; 12000 MNm2",
        "max(9e9; 1); 1e9 * span",
    ],
)
def test_ways_to_list_the_spans_values(tmp_path, text):
    own = read_bridge(tmp_path, bridge({"span [m]": "12 + 12", "EI [N m2]": text}))
    assert np.multiply(own.stiffness, own.layout.stiffnesses) == pytest.approx([9e9, 1.2e10])


@pytest.mark.parametrize(
    ("unit", "value"), [("MNm/rad", 500), ("kN·m/rad", 5e5), ("kNm/mrad", 500), ("N m", 5e8)]
)
def test_units_of_rotational_stiffness(tmp_path, unit, value):
    own = read_bridge(tmp_path, bridge({f"rotational_stiffness [{unit}]": value}))
    assert own.layout.restraints == pytest.approx([5e8, 5e8])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"EI [N m2]": "9e9; 9e9; 9e9"}, "lists 3 values, but there are 2 spans"),
        ({"bearing_stiffness [MN/m]": "2000; 2000"}, "there are 3 supports"),
        ({"mass [kg/m]": "14000; 15 t/m"}, "Only some values"),
        ({"mass_min [kg/m]": "9000; 14500"}, "mass_min is above mass"),
        ({"EI [N m2]": "9e9; 90"}, "outside"),
        ({"frequency": "8; 9", "EI [N m2]": None}, "not a number or a formula"),
    ],
)
def test_lists_that_are_refused(tmp_path, changes, message):
    (problem,) = problems_of(write_input(tmp_path, bridge({"span [m]": "12 + 12", **changes})))
    assert message in problem


def test_a_sum_that_may_be_a_list_cannot_pass(tmp_path):
    result = code_check(
        tmp_path, bridge({"span [m]": "12 + 12", "EI [N m2]": "9e9 + 9e9", **QUICK})
    )
    assert result.verdict == "incomplete"
    assert "Bridges!C2: '9e9 + 9e9' was added up" in check_named(result, "doubtful_input").note


def test_over_twenty_spans_are_incomplete(tmp_path):
    result = code_check(tmp_path, bridge({"span [m]": " + ".join(["12"] * 21)}))
    assert (result.verdict, result.deterministic) == ("incomplete", None)


def test_a_variable_may_still_have_the_name_of_a_later_parameter(tmp_path):
    rows = [variable("alpha", "normal", mean=2, std=0.1)]
    own = read_bridge(tmp_path, bridge({"mass [kg/m]": "7000 * alpha"}), variables=rows)
    assert (own.mass, own.design.alpha) == (14000, None)
