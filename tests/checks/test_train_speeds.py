"""Each train over its own range of speeds: in the verdict, the probabilities and a study."""

import numpy as np
import pytest
from helpers import (
    DATA,
    axle_rows,
    bridge,
    code_check,
    problems_of,
    read_bridge,
    setting,
    variable,
    write_input,
)
from scipy.stats import norm

import checker
from checker.model.speeds import KMH, in_kmh
from checker.probability.cheap.responses import Responses
from checker.probability.cheap.table_store import TableStore
from checker.probability.default_scatter import with_scatter
from checker.probability.population import Scatter
from checker.rules.catalogue import real_trains
from checker.rules.ruleset import shipped

# Its first mode, at 5.76 Hz, meets the second harmonic of the wagons at 117 km/h.
DECK = bridge(
    {"span [m]": 22, "EI [MN m2]": 51454, "mass [t/m]": 16.32, "deck_type": "composite"},
    trains="HSLM-A1, Freight",
    max_speed=200,
    second_target="no",
)


def freight(**cells):
    wagons = {"coaches": 40, "coach_length [m]": 11.25, "wheelbase [m]": 1.8}
    more = {"bogie_distance [m]": 6.45, "axle_load [kN]": 225}
    return [{"train": "Freight", "type": "conventional", **wagons, **more, **cells}]


def test_a_freight_train_fails_the_deck_below_the_codes_range():
    path, name = DATA / "verdicts" / "freight", "Plus 720 kg at 160"
    result = checker.check(path, bridge=name, samples=20_000, fixes=False).bridges[0]
    found = result.deterministic
    assert (result.verdict, found.governing_train) == ("fail", "Freight")
    assert found.max_acceleration_m_s2 == pytest.approx(8.48, rel=0.005)
    assert found.governing_speed_kmh == pytest.approx(117, abs=0.5)
    assert result.probabilistic.at_design_speed.pf == pytest.approx(0.7, abs=0.05)
    assert result.permitted_speed_kmh < 117 / 1.2


def test_a_train_is_checked_up_to_the_design_speed_of_its_own_top_speed(tmp_path):
    result = code_check(tmp_path, DECK, coaches=freight(max_speed=80))
    found = result.deterministic
    ranges = [(t.lowest_speed_kmh, t.design_speed_kmh) for t in found.trains.values()]
    assert ranges == [(144, 192), (40, 96)]
    assert found.trains["Freight"].max_acceleration_m_s2 < 3.5
    assert found.trains["Freight"].permitted_speed_kmh is None
    assert not any(found.trains["Freight"].acceleration_m_s2)
    assert code_check(tmp_path, DECK, coaches=freight(max_speed=100)).verdict == "fail"


def test_a_late_start_is_honoured_but_the_exceedance_below_it_is_named(tmp_path):
    result = code_check(
        tmp_path, {**DECK, "trains": "Freight"}, coaches=freight(min_speed=130, max_speed=140)
    )
    assert result.deterministic.trains["Freight"].lowest_speed_kmh == 130
    assert "Freight gives 8.49 m/s² at 117 km/h" in result.key_warnings[0]


@pytest.mark.parametrize("top_speed", [90, 100])
def test_with_only_the_model_random_pf_follows_from_each_trains_peak(tmp_path, top_speed):
    limit = 2.0 if top_speed == 90 else 10.0
    rows = [
        variable("model_uncertainty", "normal", std=0.2),
        variable("acceleration_limit", "constant", unit="m/s2", mean=limit),
    ]
    path = write_input(tmp_path, DECK, coaches=freight(max_speed=top_speed), variables=rows)
    result = checker.check(path, samples=50_000, method="lhs", fixes=False).bridges[0]
    expected = norm.sf((limit / result.deterministic.max_acceleration_m_s2 - 1) / 0.2)
    assert 0.01 < expected < 0.99
    assert result.probabilistic.at_design_speed.pf == pytest.approx(expected, rel=0.1)


def test_the_table_counts_what_the_solver_does_under_mixed_traffic(tmp_path):
    own = read_bridge(
        tmp_path, {**DECK, "trains": "HSLM-A2, Freight, Annex D 2"}, coaches=freight(max_speed=100)
    )
    scatter = Scatter(with_scatter(own, shipped("eurocode")), shipped("eurocode"))
    responses = Responses(scatter, np.arange(40, 260, 2) * KMH, 3, 1)
    TableStore().provide(responses, scatter.extremes(5, 1), lambda *_: None)
    samples, _ = scatter.at_normal(np.random.default_rng(1).standard_normal((40, 4)))
    samples.limit[:] = 0.8
    over = responses.solved(samples) > 1
    found, _ = responses.confirmed(samples, horizon=len(responses.speeds), exact_trains=True)
    assert over.any(axis=(0, 1)).all()
    assert not over[:, in_kmh(responses.speeds) > 120, 1].any()
    assert np.array_equal(found.exceeds, over.any(axis=2))
    first = np.where(over.any(axis=1), over.argmax(axis=1), len(responses.speeds))
    assert np.array_equal(found.first, first)


def test_a_random_train_is_sampled_at_its_slow_resonance(tmp_path):
    coaches = freight(max_speed=110, **{"coach_length [m]": "D"})
    rows = [variable("D", "uniform", min=11.2, max=11.3)]
    path = write_input(tmp_path, {**DECK, "trains": "Freight"}, coaches=coaches, variables=rows)
    found = checker.check(path, samples=20, method="lhs", fixes=False).bridges[0].probabilistic
    assert found.at_design_speed.pf == 1
    assert 110 < found.speed_limit_kmh < 117


def test_a_study_sizes_for_the_slow_train_and_for_the_masses_between(tmp_path):
    cells = bridge({**DECK, "EI [MN m2]": None, "frequency": 5.76})
    cells |= {"mass_min [t/m]": 15, "mass_max [t/m]": 18}
    sheets = {"coaches": freight(max_speed=100), "study": [setting("sizing", "least mass")]}
    (member,) = checker.study(
        write_input(tmp_path, cells, **sheets), probabilistic=False
    ).study.members
    assert member.mass_kg_m > 2 * 16_320
    for mass in np.linspace(member.mass_min_kg_m, member.mass_max_kg_m, 4):
        one_mass = bridge(
            {**DECK, "EI [MN m2]": member.stiffness_n_m2 / 1e6, "mass [t/m]": mass / 1e3}
        )
        assert code_check(tmp_path, one_mass, coaches=sheets["coaches"]).verdict == "pass"


def test_any_one_row_gives_a_trains_speeds(tmp_path):
    rows = axle_rows([0, 3, 14], 170)
    rows[1] |= {"max_speed [mph]": 75, "min_speed": 30}
    (train,) = read_bridge(tmp_path, bridge(trains="T"), trains=rows).trains
    assert in_kmh([train.min_speed, train.max_speed]) == pytest.approx([30, 120.7], abs=0.01)
    rows[2] |= {"max_speed [mph]": 60}
    (problem,) = problems_of(write_input(tmp_path, bridge(trains="T"), trains=rows))
    assert problem.startswith("Trains!D4: T has another max_speed at Trains!D3.")
    slow = freight(min_speed=100, max_speed=80)
    (problem,) = problems_of(write_input(tmp_path, DECK, trains=rows[:1], coaches=slow))
    assert "min_speed is above max_speed" in problem


def test_the_shipped_trains_have_their_top_speeds_and_totals():
    found = {train.name: train for train in real_trains()}
    annex_d = [found[f"Annex D {n}"] for n in range(1, 13)]
    speeds = [200, 160, 250, 250, 100, 100, 120, 100, 120, 120, 120, 100]
    assert in_kmh([train.max_speed for train in annex_d]).tolist() == speeds
    # Each is its locomotive and its wagons, as BeamStat_rail lists them.
    totals = {1: 6 * 225 + 48 * 110, 5: 96 * 225, 8: 46 * 225, 11: 6 * 225 + 40 * 250}
    assert {n: sum(annex_d[n - 1].loads) / 1e3 for n in totals} == totals
    assert in_kmh([found[name].max_speed for name in ("ICE2", "Talgo 350")]).tolist() == [280, 350]
    # A line category is named for its mass per metre.
    for category, tonnes_per_metre in {
        "A": 5.0,
        "B2": 6.4,
        "C3": 7.2,
        "D4": 8.0,
        "E5": 8.8,
    }.items():
        train = found[f"EN 15528 {category}"]
        assert sum(train.loads) / 9810 / (train.length + 3) == pytest.approx(
            tonnes_per_metre, rel=0.005
        )
