"""Axles that rails hand over continuously, where an end of the deck can move."""

import numpy as np
import pytest
from helpers import axle_rows, bridge, deck_of, read_bridge, sine_modes

from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.moving_forces.effect_solver import EffectSolver
from checker.dynamics.moving_forces.handover import REACH
from checker.dynamics.moving_forces.solver import FINE, Solver
from checker.model.speeds import KMH
from checker.rules.ruleset import shipped

DECK = {"span [m]": 12.5, "EI [MN m2]": 11_000, "mass [t/m]": 15.5}
ENDS = {
    "bearings": {"bearing_stiffness [MN/m]": 2000},
    "short overhangs": {"overhang [m]": 0.6},
    "long overhangs": {"overhang [m]": 1.0},
}
BOGIES = axle_rows([0, 2.5, 13, 15.5, 26, 28.5], 170)
TRAINS, SPEEDS = np.array([[0], [1], [2]]), np.arange(144, 193, 2) * KMH


def as_many_forces(train, gap):
    """The same load as forces so close that their steps are too small to matter."""
    x = np.abs(np.arange(-1, 1, gap / (REACH * train.handover)) * REACH)
    shares = np.exp(-x) * (np.cos(x) + np.sin(x))
    forces = train.spread((shares / shares.sum()).tolist(), gap)
    return type(train)(train.name, forces.positions, forces.loads)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({}, "sleepers"),
        ({"overhang [m]": 0}, "sleepers"),
        ({"overhang [m]": "0; 0.4"}, "rail"),
        ({"bearing_stiffness [MN/m]": "rigid; 5000"}, "rail"),
        ({"span [m]": "12 + 12", "bearing_stiffness [MN/m]": "rigid; 5000; rigid"}, "sleepers"),
        ({"overhang [m]": 1, "load_distribution": "sleepers"}, "sleepers"),
    ],
)
def test_the_default_follows_the_ends(tmp_path, cells, expected):
    assert read_bridge(tmp_path, bridge(cells)).load_distribution == expected


def test_the_default_follows_the_ends_of_imported_modes(tmp_path):
    rows = sine_modes()
    assert read_bridge(tmp_path, bridge(), modes=rows).load_distribution == "sleepers"
    lifted = [row | {"shape": 0.95 * row["shape"] + 0.05} for row in rows]
    assert read_bridge(tmp_path, bridge(), modes=lifted).load_distribution == "rail"


@pytest.mark.parametrize("ends", ENDS)
def test_smoothed_lines_equal_many_small_forces(tmp_path, ends):
    deck = deck_of(tmp_path, bridge({**DECK, **ENDS[ends]}, trains="T"), trains=BOGIES)
    forces, wavelengths = [as_many_forces(deck.loads[0], 0.01)], np.array([4.4, 6.6, 9.0])
    expected = Solver(deck.modes, forces, FINE).peaks(0, wavelengths, deck.damping)
    assert deck.solver.peaks(0, wavelengths, deck.damping) == pytest.approx(expected, rel=0.005)
    ours, forces = deck.effect_solver(), [as_many_forces(deck.loads[0], 0.05)]
    theirs = EffectSolver(deck.modes, forces, None, ours.influence, ours._parts)
    trains = np.zeros(3, int)
    found, expected = (each.dynamic(trains, wavelengths, deck.damping) for each in (ours, theirs))
    for outputs in ours.influence.outputs.values():
        size = np.abs(expected[outputs]).max()
        assert found[outputs] == pytest.approx(expected[outputs], abs=0.01 * size)


@pytest.mark.parametrize("ends", ENDS)
def test_the_default_is_within_six_per_cent_of_the_track(tmp_path, ends):
    cells = bridge({**DECK, **ENDS[ends]})
    on_track = read_bridge(tmp_path, {**cells, "model": "track"})
    expected = CoupledDeck(on_track, shipped("eurocode"), on_track.mass).peaks(TRAINS, SPEEDS)[0]
    found = deck_of(tmp_path, cells).peaks(TRAINS, SPEEDS)[0]
    assert found.max() == pytest.approx(expected.max(), rel=0.06)


@pytest.mark.parametrize("ends", ENDS)
def test_more_modes_settle_by_default_but_not_over_sleepers(tmp_path, ends):
    def peak(modes, **cells):
        deck = deck_of(tmp_path, bridge({**DECK, **ENDS[ends]}, modes=modes, **cells))
        return float(deck.peaks(1, 150 * KMH)[0])

    assert peak(15) == pytest.approx(peak(10), rel=0.01)
    assert peak(10) < 1.25 * peak(3)
    assert peak(10, load_distribution="sleepers") > 1.25 * peak(3, load_distribution="sleepers")
