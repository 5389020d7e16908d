"""What `railspan passage` prints: the peaks of one crossing."""

from collections.abc import Iterable

from checker.cli.terminal.console import say, show_notes, show_table
from checker.report import wording
from checker.results.deterministic import Passage

_UNITS_BY_ENDING = {"_kn_m": "kN m", "_kn": "kN", "_mrad": "mrad", "_mm": "mm"}


def show_passage(passage: Passage, notes: Iterable[str]) -> None:
    crossing = f"{passage.train} at {passage.speed_kmh:g} km/h, {passage.direction}"
    say(f"{passage.bridge}: {crossing}", "bold")
    show_table(("Result", "Peak", "Peak at midspan"), _peak_rows(passage))
    say(f"Position of the peak acceleration: {wording.place(passage)}")
    say(f"Mass: {passage.mass_kg_m:g} kg/m")
    say(f"Track-defect factor: {passage.track_defect_factor:.3f}")
    if passage.effects:
        say("The displacement is the sum of the modes used.")
        say("The load effects also include the static part of all other modes.")
    show_notes(notes)


def _peak_rows(passage: Passage) -> list[tuple[str, ...]]:
    peaks = {
        "Acceleration (m/s²)": (passage.peak_acceleration_m_s2, passage.midspan_acceleration_m_s2),
        "Displacement (mm)": (passage.peak_displacement_mm, passage.midspan_displacement_mm),
    }
    without_midspan: dict[str, float | None] = {
        **{_effect_label(key): value for key, value in (passage.effects or {}).items()},
        "Minimum wheelset force (kN)": passage.min_wheelset_force_kn,
        "Maximum wheelset force (kN)": passage.max_wheelset_force_kn,
        "Wheel unloading": passage.wheel_unloading,
        "Car-body acceleration at the centre (m/s²)": passage.carbody_acceleration_m_s2,
        "Car-body acceleration over bogies (m/s²)": passage.carbody_acceleration_over_bogies_m_s2,
    }
    rows: list[tuple[str, ...]] = [
        (label, f"{peak:.3f}", f"{midspan:.3f}") for label, (peak, midspan) in peaks.items()
    ]
    rows += [(label, f"{peak:.3f}") for label, peak in without_midspan.items() if peak is not None]
    return rows


def _effect_label(key: str) -> str:
    """For example "Sagging moment (kN m)" from "sagging_moment_kn_m"."""
    for ending, unit in _UNITS_BY_ENDING.items():
        if key.endswith(ending):
            return f"{key.removesuffix(ending).replace('_', ' ').capitalize()} ({unit})"
    return key
