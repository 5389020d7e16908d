"""TTB-2D's cases as inputs, for the tests, the benchmark and the validation."""

import json
from dataclasses import replace

import numpy as np
from helpers import DATA, bridge, read_bridge
from scipy.signal import butter, sosfiltfilt

from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.passage import passage_over
from checker.rules.ruleset import shipped

REFERENCE = json.loads((DATA / "interaction.json").read_text(encoding="utf-8"))
TRACK = {
    "pad_stiffness [MN/m]": 65,
    "pad_damping [kN s/m]": 75,
    "ballast_stiffness [MN/m]": 137.75,
    "ballast_damping [kN s/m]": 58.8,
    "ballast_mass [kg]": 531.4,
    "subballast_stiffness [MN/m]": 77.5,
    "subballast_damping [kN s/m]": 31.15,
}
"""Its rails and sleepers are the typical ones."""
TOLERANCES = {
    "displacement": 0.03,
    "acceleration": 0.05,
    "least force": 0.05,
    "greatest force": 0.05,
    "car body": 0.1,
}


def vehicle_rows(case=REFERENCE["cases"][0], **changes):
    columns = REFERENCE["columns"]
    return [
        {"train": "T", **dict(zip(columns, row, strict=True)), **changes}
        for row in case["vehicles"]
    ]


def profile_rows(positions, levels_mm):
    return [{"position [m]": x, "level [mm]": y} for x, y in zip(positions, levels_mm, strict=True)]


def sine_profile():
    profile, x = REFERENCE["sine_profile"], np.arange(-30, 60, 0.25)
    ramp = (1 - np.cos(np.pi * np.interp(x, profile["ramp_m"], (0, 1)))) / 2
    waves = np.sin(2 * np.pi * x[:, None] / profile["wavelengths_m"]) @ profile["amplitudes_mm"]
    return profile_rows(x, ramp * waves)


def coupled_deck(folder, cells, **sheets):
    own = read_bridge(folder, bridge(cells), **sheets)
    return CoupledDeck(own, shipped("eurocode"), own.mass)


def deck_of_case(folder, case, **changes):
    cells = {**case["bridge"], **TRACK, "trains": "T", "track_maintenance": "ignore", **changes}
    return coupled_deck(folder, cells, vehicles=vehicle_rows(case), profile=sine_profile())


def peaks_of(passage):
    found = {
        "displacement": passage.midspan_displacement_mm,
        "acceleration": passage.peak_acceleration_m_s2,
        "least force": passage.min_wheelset_force_kn,
        "greatest force": passage.max_wheelset_force_kn,
        "unloading": passage.wheel_unloading,
        "car body": passage.carbody_acceleration_m_s2,
    }
    return {name: value for name, value in found.items() if value is not None}


def over_ttb2d(folder, case):
    """Its acceleration is at midspan, through a fourth-order filter at 30 Hz."""
    passage = passage_over(deck_of_case(folder, case), 0, case["speed_kmh"] / 3.6, 0)
    time, midspan = (passage.histories[key] for key in ("time_s", "midspan_acceleration_m_s2"))
    filtered = sosfiltfilt(butter(4, 30, fs=1 / (time[1] - time[0]), output="sos"), midspan)
    ours = peaks_of(passage) | {"acceleration": np.abs(filtered).max()}
    return {name: ours[name] / theirs for name, theirs in case["peaks"].items()}


def change_by_halving_the_step(deck, speed_kmh):
    """The largest, as a share, in any reported peak of the first train."""
    finer = replace(deck.bridge, coupled=replace(deck.coupled, refinement=2))
    coarse, fine = (
        peaks_of(passage_over(each, 0, speed_kmh / 3.6, 0))
        for each in (deck, CoupledDeck(finer, deck.rules, deck.mass))
    )
    return max(abs(coarse[name] - fine[name]) / (fine[name] or 1) for name in fine)
