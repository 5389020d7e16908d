"""Influence lines, the static load models, and effects under a moving train."""

import math
from itertools import product

import numpy as np
import pytest
from helpers import QUICK, axle_rows, bridge, code_check, deck_of, effect_named, read_bridge
from hypothesis import given
from hypothesis import strategies as st
from judges import POINT_LOADS, SPRUNG, influence_against_pycba, pycba_effects

from checker.rules import load_models
from checker.rules.ruleset import shipped
from checker.structures.beam import Beam
from checker.structures.influence import beam_influence
from checker.structures.statics import statics_of
from checker.structures.unit_beam import beam_of

RULES = shipped("eurocode")
P, L, EI = 170.0, 12.0, 9e6  # kN and m
PHI = 1.44 / (math.sqrt(12) - 0.2) + 0.82


def under_one_axle(folder, **changes):
    result = code_check(
        folder, bridge({**QUICK, **POINT_LOADS, **changes}), trains=axle_rows([0], P)
    )
    return {effect.id: effect.static for effect in result.effects.effects}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {},
            {
                "sagging_moment": P * L / 4,
                "hogging_moment": 0,
                "shear": P,
                "reaction": P,
                "deflection": 1e3 * P * L**3 / 48 / EI,
                "end_rotation": 1e3 * P * L**2 / (9 * math.sqrt(3)) / EI,
            },
        ),
        (
            {"rotational_stiffness": "fixed"},
            {
                "sagging_moment": P * L / 8,
                "hogging_moment": 4 * P * L / 27,
                "deflection": 1e3 * P * L**3 / 192 / EI,
            },
        ),
        (
            {"span [m]": "12 + 12"},
            {"hogging_moment": P * L / (6 * math.sqrt(3)), "uplift": P / (6 * math.sqrt(3))},
        ),
        ({"overhang [m]": 2}, {"hogging_moment": 2 * P, "reaction": P * 14 / 12, "uplift": P / 6}),
        ({"bearing_stiffness [MN/m]": 500}, {"deflection": 1e3 * P * (L**3 / 48 / EI + 1 / 1e6)}),
    ],
)
def test_one_standing_axle_against_closed_forms(tmp_path, changes, expected):
    found = under_one_axle(tmp_path, **changes)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=2e-4)


@st.composite
def beams(draw):
    count = draw(st.integers(1, 4))

    def values(strategy, size):
        return draw(st.lists(strategy, min_size=size, max_size=size))

    lengths, stiffnesses = values(st.floats(5, 40), count), values(st.floats(1e9, 1e11), count)
    springs = values(st.sampled_from([math.inf, 5e8, 4e9]), count + 1)
    restraints = values(st.sampled_from([0, 0, 2e9, math.inf]), count + 1)
    if draw(st.booleans()):
        lengths, stiffnesses = [1.5, *lengths], [stiffnesses[0], *stiffnesses]
        springs, restraints = [0, *springs], [0, *restraints]
    return Beam(*map(tuple, (lengths, stiffnesses, [1.0] * len(lengths), springs, restraints)))


@given(beams(), st.floats(0, 1))
def test_influence_lines_against_pycba(beam, share):
    influence = beam_influence(beam)
    gaps = np.diff(influence.places)
    between_joints = 1 + np.flatnonzero((gaps[:-1] > 1e-9) & (gaps[1:] > 1e-9))
    place = between_joints[round(share * (len(between_joints) - 1))]
    differences = influence_against_pycba(beam, influence, place)
    assert differences.pop("deflection") < 1e-3  # PyCBA integrates the curvature numerically.
    assert max(differences.values()) < 1e-7, differences


def test_lm71_on_a_simple_span_by_hand(tmp_path):
    result = code_check(tmp_path, bridge(QUICK, alpha=1.21))
    # The second axle at midspan, and the line load up to 3.6 m and from 10 m.
    moment = 250 * (2.2 + 3 + 2.2 + 1.4) + 80 * (3.6**2 + 2**2) / 4
    shear = 250 * (12 + 10.4 + 8.8 + 7.2) / 12 + 80 * 6.4**2 / 24
    found = [effect_named(result, key).load_models for key in ("sagging_moment", "shear")]
    assert found == [
        pytest.approx({"LM71": 1.21 * PHI * each}, rel=1e-5) for each in (moment, shear)
    ]


def test_sw_models_and_weight_on_two_spans_by_hand(tmp_path):
    own = read_bridge(tmp_path, bridge({"span [m]": "10 + 10", "sw2": "yes"}, alpha=1.1))
    statics = statics_of(own, RULES)[0]
    middle = statics.influence.outputs["reaction"].start + 1
    factor = statics.dynamic_factor
    assert factor == pytest.approx(PHI)
    assert statics.models["SW/2"][middle, 0] == pytest.approx(factor * 150e3 * 12.5, rel=1e-4)
    # One 15 m block about the middle support, whose line is x (300 − x²)/2000 on each side.
    area = 2 * (150 * (100 - 2.5**2) - (1e4 - 2.5**4) / 4) / 2000
    assert statics.models["SW/0"][middle, 0] == pytest.approx(1.1 * factor * 133e3 * area, rel=1e-4)
    assert statics.permanent[middle] == pytest.approx([14000 * 9.80665 * 12.5] * 2, rel=1e-4)


def test_the_load_models_against_pycba_at_every_place(tmp_path):
    """The hogging moment over the second support. LM71's line load stays off the last span."""
    own = read_bridge(
        tmp_path, bridge({**SPRUNG, "overhang [m]": None, "bearing_stiffness [N/m]": None})
    )
    beam = beam_of(own, own.mass)
    influence = beam_influence(beam)
    line = influence.values[:, [influence.outputs["moment"].start + 20]]

    def hogging(points, blocks, spans):
        loads = []
        for n, (left, right) in enumerate(zip(beam.joints[:spans], beam.joints[1:], strict=False)):
            loads += [[n + 1, 2, 250e3, x - left] for x in points if left <= x < right]
            clipped = ((q, max(a, left), min(b, right)) for q, a, b in blocks)
            loads += [[n + 1, 3, q, a - left, b - a] for q, a, b in clipped if b > a]
        return pycba_effects(beam, loads)[1][0][1, -1]

    starts = np.arange(0, 36, 0.4)
    lm71 = min(
        hogging(x + 1.6 * np.arange(4), [(80e3, 0, x - 0.8), (80e3, x + 5.6, 63)], 2)
        for x in starts
    )
    sw0 = min(hogging([], [(133e3, x, x + 15), (133e3, x + 20.3, x + 35.3)], 3) for x in starts / 4)
    assert load_models.lm71(RULES["lm71"], influence.places, line)[0, 1] == pytest.approx(
        lm71, rel=5e-4
    )
    assert load_models.two_blocks(RULES["sw0"], influence.places, line)[0, 1] == pytest.approx(
        sw0, rel=5e-4
    )


@pytest.mark.parametrize(("cells", "modes"), list(product([{}, SPRUNG], [1, 4])))
def test_a_crawling_train_gives_the_static_effects_with_any_number_of_modes(tmp_path, cells, modes):
    deck = deck_of(
        tmp_path, bridge({**cells, **POINT_LOADS}, modes=modes), trains=axle_rows([0, 2.5, 9], P)
    )
    solver = deck.effect_solver()
    static, crawling = solver.static(), solver.dynamic(np.array([0]), np.array([0.05]), 0.9)
    for kind, part in solver.influence.outputs.items():
        assert crawling[part] == pytest.approx(
            static[part], abs=0.01 * np.abs(static[part]).max()
        ), kind


def test_one_moving_force_against_the_series_solution(tmp_path):
    deck = deck_of(tmp_path, bridge({**POINT_LOADS, "damping [%]": 0}), trains=axle_rows([0], P))
    solver, speed_ratio = deck.effect_solver(), 0.4
    found = solver.dynamic(np.array([0]), np.array([2 * L * speed_ratio]), 0.0)[:, 0, 0]
    n, crossed = np.arange(1, 2000)[:, None], np.linspace(0, np.pi, 2001)
    ratio = speed_ratio / n
    modal = (np.sin(n * crossed) - ratio * np.sin(n * crossed / ratio)) / (1 - ratio**2)
    moment = 2e3 * P * L / np.pi**2 * (modal * np.sin(n * np.pi / 2) / n**2).sum(axis=0)
    assert found[solver.influence.outputs["moment"]][10] == pytest.approx(moment.max(), rel=0.003)


def test_a_symmetric_deck_solved_one_way_equals_both_ways(tmp_path):
    deck = deck_of(tmp_path, bridge({"span [m]": "10 + 14 + 10", "overhang [m]": 1, **QUICK}))
    solver, passage = deck.effect_solver(), (np.array([0, 0]), np.array([7.0, 10.5]), 0.01)
    ways = np.array([solver.dynamic(*passage, way=way) for way in (0, 1)])
    both = np.stack([ways[:, :, 0].max(axis=0), ways[:, :, 1].min(axis=0)], axis=1)
    assert not np.allclose(ways[0], ways[1], rtol=0.01)
    assert solver.dynamic(*passage) == pytest.approx(both, rel=1e-4, abs=1e-9)


def test_the_design_effect_adds_the_defects_to_the_static_part(tmp_path):
    result = code_check(tmp_path, bridge(trains="HSLM-A4", max_speed=192))
    moment, defects = (
        effect_named(result, "sagging_moment"),
        result.deterministic.mass_cases[0].track_defect_factor - 1,
    )
    assert moment.enhancement == pytest.approx(np.array(moment.peaks) / moment.static - 1, abs=1e-5)
    assert moment.dynamic == pytest.approx(max(moment.peaks) + defects * moment.static, rel=0.005)
