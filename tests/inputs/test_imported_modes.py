"""The Modes sheet."""

import numpy as np
import pytest
from helpers import (
    QUICK,
    bridge,
    check_named,
    code_check,
    deck_of,
    mode_rows,
    problems_of,
    read_bridge,
    setting,
    sine_modes,
    variable,
    write_input,
)
from judges import SPRUNG, grillage_over_opensees

import checker
from checker.inputs.reader import read_input
from checker.probability.population import Scatter
from checker.rules.ruleset import shipped

NO_EI = {"EI [N m2]": None, **QUICK}
CASES = {"mass_min [t/m]": 13, "mass_max [t/m]": 16}


def curves(result):
    train = result.deterministic.trains["HSLM-A4"]
    return np.array([train.acceleration_m_s2, train.displacement_mm])


def changed(rows, **columns):
    return [{k: v for k, v in {**row, **columns}.items() if v is not None} for row in rows]


def test_a_span_as_imported_modes_equals_the_span(tmp_path):
    direct = code_check(tmp_path, bridge({**QUICK, **CASES}))
    imported = code_check(tmp_path, bridge({**NO_EI, **CASES}), modes=sine_modes(4))
    assert imported.frequencies_hz == pytest.approx(direct.frequencies_hz)
    assert curves(imported) == pytest.approx(curves(direct), rel=0.002)
    assert (imported.verdict, imported.model.both_directions) == (direct.verdict, False)


def test_an_unsymmetric_beam_as_imported_modes_equals_the_beam(tmp_path):
    deck = deck_of(tmp_path, bridge(SPRUNG, modes=9))
    fractions, modes = np.linspace(0, 1, 131), deck.modes
    positions = 1000 + modes.length * fractions
    rows = mode_rows(
        deck.frequencies, 4 * deck.mass * modes.modal_lengths, positions, -2 * modes.at(fractions)
    )
    direct = code_check(tmp_path, bridge({**SPRUNG, **QUICK}))
    imported = code_check(tmp_path, bridge({**SPRUNG, **QUICK}), modes=rows)
    assert imported.model.both_directions
    assert imported.model.supports[0].position_m == pytest.approx(1000.8)
    assert curves(imported) == pytest.approx(curves(direct), rel=0.003)


def test_their_probabilities_are_equal_too(tmp_path):
    scatter = [
        variable("EI", "lognormal", cov=0.1),
        variable("mass", "normal", cov=0.05),
        variable("damping", "lognormal", unit="%", std=0.3),
    ]
    deck = bridge(trains="HSLM-A10", min_speed=350, second_target="no")
    direct, imported = (
        checker.check(
            write_input(tmp_path, deck, variables=scatter, **sheets), samples=3000, method="lhs"
        )
        .bridges[0]
        .probabilistic
        for sheets in ({}, {"modes": sine_modes()})
    )
    assert direct.pf_up_to_speed[-1] > 0.3
    assert imported.pf_up_to_speed == pytest.approx(direct.pf_up_to_speed, abs=0.004)


def test_the_grillage_against_opensees():
    found = grillage_over_opensees()
    assert found["acceleration"] == pytest.approx(1, abs=0.005)
    assert found["displacement in the same modes"] == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(("word", "mass"), [("1 kg", 1), ("1 t", 1000), ("beam", 7)])
def test_normalisations(tmp_path, word, mass):
    rows = [row | {"shape": row["shape"] * np.sqrt(mass / 84000)} for row in sine_modes()]
    rows = changed(rows, normalisation=word, **{"modal_mass [kg]": None})
    own = read_bridge(tmp_path, bridge(NO_EI), modes=rows)
    assert own.imported.modal_masses == pytest.approx([84000] * 3, rel=1e-4)


def test_a_point_off_the_track_can_govern(tmp_path):
    rows = sine_modes()
    edge = [row | {"point": "Edge", "shape": 1.5 * row["shape"]} for row in rows[20::41]]
    on_track = code_check(tmp_path, bridge(NO_EI, modes=1), modes=rows)
    result = code_check(tmp_path, bridge(NO_EI, modes=1), modes=rows + edge)
    passage = result.deterministic.governing_passage
    assert curves(result) == pytest.approx(1.5 * curves(on_track), rel=1e-3)
    assert (passage.peak_acceleration_point, passage.peak_acceleration_position_m) == ("Edge", 6)
    assert "torsion" in {c.id for c in on_track.checks} - {c.id for c in result.checks}


def test_each_mode_has_its_own_damping(tmp_path):
    rows = [row | {"damping [%]": 3.0 if row["mode"] == 2 else 0.8} for row in sine_modes()]
    deck = deck_of(tmp_path, bridge({**NO_EI, "additional_damping": "yes"}), modes=rows)
    added = deck.damping - 0.008
    assert added > 0.004
    ours = deck.solver.history(0, 9.0, deck.damping).acceleration
    for mode, damping in enumerate((0.008, 0.03, 0.008)):
        alike = deck_of(tmp_path, bridge(NO_EI), modes=sine_modes())
        assert ours[:, mode] == pytest.approx(
            alike.solver.history(0, 9.0, damping + added).acceleration[:, mode], abs=1e-6
        )


def test_random_frequency_mass_and_damping_scale_all_modes(tmp_path):
    rows = [row | {"damping [%]": 0.5 * row["mode"]} for row in sine_modes()]

    def sample(names, values):
        scatter = [variable(name, "lognormal", cov=0.1) for name in names]
        own = read_bridge(tmp_path, bridge(NO_EI), modes=rows, variables=scatter)
        scatter, factors = Scatter(own, shipped("eurocode")), dict(zip(names, values, strict=True))
        found, _ = scatter.at_values(
            np.array([[v.mean * factors[v.name] for v in scatter.variables]])
        )
        return found.frequency[0] / 8.7461, found.scale[0] * 14000, found.damping[0]

    assert sample(["mass", "damping"], [1.21, 2]) == pytest.approx(
        (1 / 1.1, 1 / 1.21, 0.01), rel=1e-4
    )
    assert sample(["frequency"], [0.9]) == pytest.approx((0.9, 1, 0.005), rel=1e-4)


def test_modes_that_stop_short_cannot_pass(tmp_path):
    slow = {**NO_EI, "span [m]": 60, "mass [kg/m]": 16000}

    def with_modes(count, **more):
        rows = sine_modes(count, span=60, stiffness=2.2e11, mass=16000)
        return code_check(tmp_path, bridge(slow, **more), modes=rows)

    assert "stop at 25.9 Hz, below the cut-off of 30 Hz" in with_modes(4).warnings[1]
    found = [
        (each.verdict, len(each.frequencies_hz))
        for each in (with_modes(4), with_modes(5), with_modes(4, modes=4))
    ]
    assert found == [("incomplete", 4), ("pass", 4), ("pass", 4)]
    assert code_check(tmp_path, bridge(NO_EI), modes=sine_modes(2)).verdict == "incomplete"


def test_a_lateral_mode_is_not_counted_among_the_three(tmp_path):
    lateral = [
        row | {"mode": 9, "frequency [Hz]": 2, "shape": 1e-4 * row["shape"]}
        for row in sine_modes(1)
    ]
    own = read_bridge(tmp_path, bridge(NO_EI), modes=lateral + sine_modes())
    assert own.imported.frequencies == pytest.approx([8.7461, 34.9844, 78.7151], rel=1e-4)
    assert "were left out: 9" in own.notes[0]


def test_a_leaning_lateral_mode_is_solved_but_gives_neither_n0_nor_one_of_the_three(tmp_path):
    def leaning(frequency):
        own = {"mode": f"L{frequency}", "frequency [Hz]": frequency}
        return [row | own | {"shape": 0.03 * row["shape"]} for row in sine_modes(1)]

    alone, with_it, too_few = (
        code_check(tmp_path, bridge(NO_EI), modes=rows)
        for rows in (sine_modes(), leaning(3) + sine_modes(), leaning(3) + leaning(31) + ROWS[:41])
    )
    assert with_it.frequencies_hz == pytest.approx([3, *alone.frequencies_hz])
    assert curves(with_it) == pytest.approx(curves(alone), rel=0.02)
    assert too_few.verdict == "incomplete"


def test_the_beam_normalisation_follows_the_mass_of_each_span(tmp_path):
    cells = bridge({"span [m]": "12 + 12", "mass [kg/m]": "7000; 21000", **QUICK})
    deck, fractions = deck_of(tmp_path, cells), np.linspace(0, 1, 121)
    masses = deck.mass * deck.modes.modal_lengths
    rows = mode_rows(deck.frequencies, masses, 24 * fractions, deck.modes.at(fractions))
    rows = changed(rows, normalisation="beam", **{"modal_mass [kg]": None})
    own = read_bridge(tmp_path, cells, modes=rows)
    assert own.imported.modal_masses == pytest.approx(masses, rel=0.005)


def times(column, factor, only=None):
    return [
        r | {column: r[column] * (factor if only in (None, r["mode"]) else 1)}
        for r in sine_modes(4)
    ]


@pytest.mark.parametrize(
    ("rows", "cells", "doubt"),
    [
        (times("frequency [Hz]", 2 * np.pi), QUICK, "the beam on Bridges has 8.75 Hz"),
        (times("frequency [Hz]", 2 * np.pi), NO_EI, "far above the code's band"),
        (times("position [m]", 3.28), NO_EI, "lies outside the deck"),
        (times("modal_mass [kg]", 1000, only=1), NO_EI, "in one half-wave"),
        (sine_modes(4)[41:], NO_EI, "in one half-wave"),
    ],
)
def test_slips_that_would_lower_the_response_cannot_pass(tmp_path, rows, cells, doubt):
    result = code_check(tmp_path, bridge(cells), modes=rows)
    assert result.verdict == "incomplete"
    assert doubt in check_named(result, "doubtful_input").note


def test_frequencies_may_be_headed_as_circular(tmp_path):
    rows = [r | {"frequency [rad/s]": 2 * np.pi * r["frequency [Hz]"]} for r in sine_modes()]
    own = read_bridge(tmp_path, bridge(NO_EI), modes=changed(rows, **{"frequency [Hz]": None}))
    assert own.imported.frequencies[0] == pytest.approx(8.7461, rel=1e-4)


def test_torsion_needs_a_mode_that_twists(tmp_path):
    def verdict(on_the_edge):
        edge = [r | {"point": "Edge", "shape": on_the_edge * r["shape"]} for r in ROWS[20::41]]
        cells = bridge(NO_EI, torsion_frequency=9, line_speed=205, trains="HSLM-A2")
        return {check.id for check in code_check(tmp_path, cells, modes=ROWS + edge).checks}

    assert verdict(1.0) - verdict(1.3) == {"torsion_modes", "torsion"}


def test_modes_that_differ_in_damping_take_no_one_mean(tmp_path):
    rows = [row | {"damping [%]": 0.5 * row["mode"]} for row in ROWS]
    scatter = [variable("damping", "lognormal", unit="%", mean=2, std=0.1)]
    (problem,) = problems_of(write_input(tmp_path, bridge(NO_EI), modes=rows, variables=scatter))
    assert "they cannot have one mean" in problem


def test_coarse_shapes_are_warned_of(tmp_path):
    (note,) = read_bridge(tmp_path, bridge(NO_EI), modes=sine_modes(points=13)).notes
    assert "Mode 3 has about 4.0 points per half-wave" in note
    assert not read_bridge(tmp_path, bridge(NO_EI), modes=sine_modes(6, points=19)).notes


def test_static_checks_need_a_beam_to_pass(tmp_path):
    without, beam = (
        code_check(tmp_path, bridge(cells), modes=sine_modes()) for cells in (NO_EI, QUICK)
    )
    modal, exact = (check_named(each, "deflection") for each in (without, beam))
    assert (modal.status, exact.status) == ("not checked", "pass")
    assert modal.value == pytest.approx(exact.value, rel=0.003)
    assert check_named(beam, "design_effects").status == "not checked"
    soft = code_check(tmp_path, bridge(NO_EI), modes=sine_modes(4, stiffness=1.5e9))
    assert check_named(soft, "deflection").status == "fail"


ROWS = sine_modes()


@pytest.mark.parametrize(
    ("rows", "cells", "message"),
    [
        (sine_modes(points=7), {}, "Modes!A16: Mode 3 has about 2.0 points"),
        (sine_modes(points=3), {}, "6 m apart"),
        (sine_modes(span=8), {}, "cover 8 m, but the deck spans 12 m"),
        (changed(ROWS, **{"modal_mass [kg]": 8.4e7}), {}, "500 times the deck's mass"),
        (changed(ROWS[:41], **{"modal_mass [kg]": None}), {}, "neither modal_mass nor"),
        (changed(ROWS[:41], normalisation="1 t"), {}, "both modal_mass and"),
        (changed(ROWS[:41], **{"frequency [Hz]": None}), {}, "has no frequency"),
        (ROWS[:-1], {}, "Mode 3 does not have this point"),
        ([*ROWS, ROWS[5]], {}, "has this point at Modes!E7 too"),
        ([*ROWS[:-1], ROWS[-1] | {"frequency [Hz]": 5}], {}, "has another frequency"),
        (changed(ROWS, point="edge"), {}, "No point of this mode is on the track"),
        (ROWS, {"frequency": 8}, "The Modes sheet gives this bridge's frequencies"),
        ([row | {"frequency [Hz]": 0.2 / row["mode"]} for row in ROWS], {}, "seem to be periods"),
        ([{"position": 0, "Mode 1": 0, "Mode 2": 0}], {"EI [N m2]": 9e9}, "side by side"),
        (ROWS, {"modes": 4}, "only 3 modes"),
    ],
)
def test_what_is_refused(tmp_path, rows, cells, message):
    (problem,) = problems_of(write_input(tmp_path, bridge({**NO_EI, **cells}), modes=rows))
    assert message in problem


def test_with_several_bridges_the_rows_must_name_theirs(tmp_path):
    bridges = [bridge(), bridge(name="B2")]
    assert "'bridge' is missing" in problems_of(write_input(tmp_path, bridges, modes=ROWS))[0]
    rows = [ROWS[0] | {"bridge": "b2"}, *ROWS[1:]]
    first, second = read_input(write_input(tmp_path, bridges, modes=rows)).bridges
    assert (first.imported, len(second.imported.frequencies)) == (None, 3)


def test_a_study_cannot_change_what_the_modes_fix(tmp_path):
    path = write_input(tmp_path, bridge(NO_EI), modes=ROWS, study=[setting("mass", 20, "t/m")])
    with pytest.raises(checker.InputError, match="would not follow"):
        read_input(path, as_study=True)


FAILING = {"span [m]": 17.5, "mass [t/m]": 11, "deck_type": "composite", "line_speed": 220}
"""At 4.27 m/s², with an EI of 40,000 MN m2."""


def failing_deck(folder, mass=1.0, frequency=1.0, only=None, **cells):
    rows = [
        row
        | {
            "modal_mass [kg]": row["modal_mass [kg]"] * mass,
            "frequency [Hz]": row["frequency [Hz]"] * frequency,
        }
        if only in (None, row["mode"])
        else row
        for row in sine_modes(4, span=17.5, stiffness=4e10, mass=11_000)
    ]
    cells = {**FAILING, "EI [N m2]": None, "trains": "HSLM-A1", "max_speed": 264, **cells}
    return code_check(folder, bridge(cells), modes=rows)


@pytest.mark.parametrize("stiffness", [None, 4e10])
@pytest.mark.parametrize("factor", [2, 2.9])
def test_twice_the_modal_mass_cannot_pass(tmp_path, factor, stiffness):
    assert failing_deck(tmp_path).verdict == "fail"
    result = failing_deck(tmp_path, factor, **{"EI [N m2]": stiffness})
    assert (result.verdict, result.permitted_speed_kmh) == ("incomplete", 0)
    assert f"{factor:.2f} times what mass and its shape give" in " ".join(result.warnings)


@pytest.mark.parametrize(
    "slip",
    [
        {"mass": 1.3},
        {"mass": 1.3, "only": 1},
        {"frequency": 1.28, "EI [N m2]": 4e10},
        {"mass": 1.4, "mass [t/m]": 15.4, "EI [N m2]": 4e10},
    ],
)
def test_a_smaller_slip_counts_where_it_could_hide_a_failure(tmp_path, slip):
    right, doubtful = failing_deck(tmp_path), failing_deck(tmp_path, **slip)
    assert doubtful.deterministic.utilisation < 1
    assert (doubtful.verdict, doubtful.permitted_speed_limited_by) == (
        "incomplete",
        "doubtful_modes",
    )
    assert doubtful.permitted_speed_kmh <= right.permitted_speed_kmh
    assert failing_deck(tmp_path, **slip, line_speed=doubtful.permitted_speed_kmh).verdict == "pass"


def test_frequencies_a_little_above_the_beams_do_not_hide_a_failure(tmp_path):
    cells = bridge(line_speed=175, max_speed=210, trains="HSLM-A")
    found = [code_check(tmp_path, cells, modes=sine_modes(4, stiffness=9e9 * n)) for n in (1, 1.23)]
    assert [each.verdict for each in found] == ["fail", "incomplete"]


def test_a_lateral_mode_that_leans_is_not_taken_for_a_heavy_one(tmp_path):
    along = np.linspace(0, 12, 81)
    shapes = np.sin(np.outer(along, [1, 5, 2, 3, 4]) * np.pi / 12) * [1, 0.05, 1, 1, 1]
    rows = mode_rows([8.75, 20, 35, 78.75, 140], [14_000 * 6] * 5, along, shapes.round(12))
    assert not read_bridge(tmp_path, bridge(NO_EI), modes=rows).other_readings


@pytest.mark.parametrize(("mode", "factor"), [(2, 2), (2, 20), (2, 1000), (4, 1000)])
def test_a_higher_mode_that_is_far_too_heavy_is_read_again(tmp_path, mode, factor):
    rows = [
        row | {"modal_mass [kg]": row["modal_mass [kg]"] * (factor if row["mode"] == mode else 1)}
        for row in sine_modes(4)
    ]
    (reading,) = read_bridge(tmp_path, bridge(NO_EI), modes=rows).other_readings
    assert reading.modes.modal_masses == pytest.approx([14_000 * 12 / 2] * 4, rel=0.01)
