"""The coupled solver, against TTB-2D, the beam model and closed forms."""

import numpy as np
import pytest
from coupled_cases import (
    REFERENCE,
    TOLERANCES,
    change_by_halving_the_step,
    coupled_deck,
    deck_of_case,
    over_ttb2d,
    profile_rows,
    vehicle_rows,
)
from helpers import bridge, deck_of, sine_modes
from scipy.integrate import quad
from scipy.signal import welch

from checker.dynamics.coupled.crossings import history_of, solve_crossings
from checker.dynamics.coupled.profiles import GRID, RandomProfile
from checker.dynamics.coupled_deck import unloading
from checker.dynamics.irregularity_rules import alert_of, spectrum_of
from checker.dynamics.passage import passage_over
from checker.model.components import ballast_cone, elastomer
from checker.rules.ruleset import shipped

RULES, CASES = shipped("eurocode"), REFERENCE["cases"]
STIFF = {
    "model": "track",
    "rail_EI [N m2]": 1e3,
    "rail_mass [kg/m]": 0,
    "sleeper_mass [kg]": 0,
    "sleeper_spacing [m]": 0.2,
    "slab_EI [N m2]": 1e3,
    "slab_mass [kg/m]": 0,
    "bedding_stiffness [MN/m2]": 1e8,
    **{f"{layer}_stiffness [MN/m]": 1e7 for layer in ("pad", "ballast", "subballast")},
}
TGV = {"model": "interaction", "trains": "TGV double"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["title"])
def test_against_ttb2d(tmp_path, case):
    for name, ratio in over_ttb2d(tmp_path, case).items():
        assert ratio == pytest.approx(1, abs=TOLERANCES[name]), name


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["title"])
def test_halving_the_step(tmp_path, case):
    assert change_by_halving_the_step(deck_of_case(tmp_path, case), case["speed_kmh"]) < 0.02


@pytest.mark.parametrize(
    ("track", "pads", "speed"), [("ballasted", 700, 250), ("ballastless", 90, 330)]
)
def test_halving_the_step_under_the_tgv_on_stiff_pads(tmp_path, track, pads, speed):
    deck = coupled_deck(tmp_path, {**TGV, "track": track, "pad_stiffness [MN/m]": pads})
    assert change_by_halving_the_step(deck, speed) < 0.02


@pytest.mark.parametrize(
    ("cells", "sheets"),
    [
        ({}, {}),
        ({"track": "ballastless"}, {}),
        ({"span [m]": "18 + 24", "EI [N m2]": 4e10}, {}),
        ({"EI [N m2]": None}, {"modes": sine_modes()}),
    ],
)
def test_a_stiff_track_gives_the_beam(tmp_path, cells, sheets):
    """The seats must also be close, or the higher modes feel each of them."""
    cells, sheets = (
        {**cells, "trains": "T", "load_distribution": "none"},
        {"vehicles": vehicle_rows()[:2], **sheets},
    )
    beam, track = (
        deck_of(tmp_path, bridge(cells), **sheets),
        coupled_deck(tmp_path, cells | STIFF, **sheets),
    )
    track.track["sleeper_spacing"], speeds = 0.1, np.array([260, 300, 390]) / 3.6
    assert np.array(track.peaks(0, speeds)) == pytest.approx(
        np.array(beam.peaks(0, speeds)), rel=0.015
    )


def test_vehicles_without_inertia_are_moving_forces(tmp_path):
    """Soft springs keep the weight of the bodies, and take their inertia away."""
    light = {"wheelset_mass [kg]": 1, "bogie_mass [kg]": 1, "bogie_inertia [kg m2]": 1}
    soft = {
        f"{level}_{kind}": 1
        for level in ("primary", "secondary")
        for kind in ("stiffness [N/m]", "damping [N s/m]")
    }
    forces, rolling = (
        coupled_deck(
            tmp_path,
            {"trains": "T", "model": model, "irregularity": "none"},
            vehicles=vehicle_rows(**light, **soft),
        )
        for model in ("track", "interaction")
    )
    assert np.array(rolling.peaks(0, 70.0)) == pytest.approx(
        np.array(forces.peaks(0, 70.0)), rel=0.005
    )


def test_a_wheelset_on_a_sine_follows_the_closed_form(tmp_path):
    """On rigid track and soft springs, the force swings by m A ω² / (1 − m ω²/k)."""
    amplitude, length, speed, mass, contact = 1e-3, 4.0, 70.0, 1813, 3.22e9
    x = np.arange(-160, 60, 0.125)
    cells = {
        **STIFF,
        "model": "interaction",
        "trains": "T",
        "irregularity": "measured",
        "EI [N m2]": 2e12,
        "mass [t/m]": 900,
        "rail_EI [N m2]": 1e9,
    }
    rows = vehicle_rows(**{"primary_stiffness [N/m]": 1, "primary_damping [N s/m]": 0})
    profile = profile_rows(x, 1e3 * amplitude * np.sin(2 * np.pi * x / length))
    passage = passage_over(
        coupled_deck(tmp_path, cells, vehicles=rows, profile=profile), 0, speed, 0
    )
    square = (2 * np.pi * speed / length) ** 2
    swing = mass * amplitude * square / (1 - mass * square / contact)
    assert (passage.max_wheelset_force_kn - passage.min_wheelset_force_kn) / 2 == pytest.approx(
        swing / 1e3, rel=0.02
    )


def test_a_wheelset_lifts_off_and_never_pulls(tmp_path):
    x = np.arange(-30, 50, 0.25)
    dip = profile_rows(x, -12 * np.exp(-((x - 6) ** 2)))
    deck = coupled_deck(
        tmp_path,
        {"model": "interaction", "trains": "T", "irregularity": "measured"},
        vehicles=vehicle_rows(),
        profile=dip,
    )
    passage = passage_over(deck, 0, 90.0, 0)
    assert (passage.wheel_unloading, passage.min_wheelset_force_kn) == (1, 0)
    assert passage.histories["worst_wheelset_force_kn"].min() == 0


def test_a_crossing_does_not_depend_on_what_is_solved_beside_it(tmp_path):
    deck = coupled_deck(tmp_path, {"model": "interaction", "trains": "T"}, vehicles=vehicle_rows())
    crossings = [each for speed in (88.0, 95.0, 110.0) for each in deck.crossings(0, speed)]
    alone, together = history_of(crossings[1])[0], solve_crossings(crossings, jobs=2)[1]
    assert together.acceleration == pytest.approx(alone.acceleration, rel=1e-4)
    assert unloading(together, deck.consist(0)) == pytest.approx(unloading(alone, deck.consist(0)))


def test_the_tracks_shear_stiffens_the_deck_as_in_closed_form(tmp_path):
    """While the rails hardly stretch, the first mode gains k e² ∫φ′²; the end seats add a tenth."""

    def sag(shear):
        cells = {
            "model": "track",
            "trains": "T",
            "track_shear_stiffness [MN/m2]": shear,
            "track_eccentricity [m]": 10,
            "damping [%]": 30,
            "modes": 1,
        }
        return coupled_deck(tmp_path, cells, vehicles=vehicle_rows()[:1]).peaks(0, 10.0)[1]

    assert sag(0) / sag(1) - 1 == pytest.approx(
        1.1 * 1e6 * 10**2 * 12**2 / (np.pi**2 * 9e9), rel=0.05
    )


@pytest.mark.parametrize(("level", "deviation_mm"), [(160, 1.06), (275, 1.39)])
def test_drawn_profiles_have_the_spectrum(level, deviation_mm):
    spectrum = spectrum_of(RULES)
    profiles = [
        RandomProfile(spectrum, level, alert_of(RULES, 50.0), 6.0, (n,)).levels()[0]
        for n in range(4)
    ]
    assert 1e3 * np.std(profiles) == pytest.approx(deviation_mm, abs=0.006)
    integral = quad(
        lambda wave: 1e-6 * level / (1 + wave / 0.307) ** 3, 2 * np.pi / 25, 2 * np.pi / 3
    )[0]
    assert spectrum.deviation(level) == pytest.approx(np.sqrt(integral / (2 * np.pi)))
    cycles, densities = welch(np.array(profiles), 1 / GRID, nperseg=512)
    inside = (cycles > 1 / 15) & (cycles < 1 / 3.3)
    asked = spectrum.density(level, 2 * np.pi * cycles[inside])
    assert densities.mean(axis=0)[inside] == pytest.approx(asked, rel=0.12)
    assert abs(np.corrcoef(profiles)[0, 1]) < 0.2


def test_drawn_profiles_keep_the_alert_limits():
    alert = alert_of(RULES, 300 / 3.6)
    drawn = [RandomProfile(spectrum_of(RULES), 275, alert, 6.0, (n,)) for n in range(40)]
    assert max(each.quality(each.levels()[0])[0] for each in drawn) <= alert.deviation == 0.0015
    assert any(each.levels()[1] for each in drawn), "some draws were turned down"


def test_the_cone_against_zhais_value_and_its_integral():
    assert ballast_cone(110, 0.45, 35, 0.545, 0.95, 0.273) / 2 == pytest.approx(137.75, rel=0.002)
    slope = np.tan(np.radians(15))
    flexibility = quad(lambda z: 1 / ((0.95 + 2 * slope * z) * (0.273 + 2 * slope * z)), 0, 0.3)[0]
    assert ballast_cone(110, 0.3, 15, 0.6, 0.95, 0.273) == pytest.approx(2 * 110 / flexibility)


def test_the_elastomer_against_gent_and_lindley():
    """A bonded layer's modulus is 6.748 G S² for a square, and 4 G S² for a strip."""
    assert elastomer(1.0, 0.3, 0.3, 0.01, 4) == pytest.approx(
        6.748 * 7.5**2 * 0.09 / 0.04, rel=1e-3
    )
    assert elastomer(1.0, 300, 0.3, 0.01, 1) == pytest.approx(4 * 15**2 * 90 / 0.01, rel=1e-3)
