"""Makes a bridge's imported modes from their rows on the Modes sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.interpolate import CubicSpline

from checker.inputs.cells.grid import Cell
from checker.inputs.sheets.modes.rows import TRACK, ModeRows, Point
from checker.model.arrays import Bools, Floats
from checker.model.layout import ImportedModes, Layout, OtherReading

_FEWEST_POINTS_PER_SPAN = 4
_LEAST_COVER = 0.98  # Of the deck's length, by the points on the track.
# Points per half-wave. Splines through five are within about 0.5 % of a sine.
_REFUSED_BELOW, _DOUBTED_BELOW = 2.5, 5.0
# A spline through the fewest points allowed can miss about this much of a mode's response.
_ERROR_IF_COARSE = 1.1
# A mass ratio is the modal mass at a peak of 1, divided by the deck's mass. A beam's is a half.
_IMPOSSIBLY_HEAVY, _UNUSUALLY_HEAVY, _UNUSUALLY_LIGHT = 10.0, 1.5, 0.004
# A mode is left out if its peak on the track, divided by its mass ratio, is below this.
_NEGLIGIBLE = 1e-3
# A mode's response is its ordinate squared, divided by its mass ratio.
_RESPONSE_OF_A_BEAM = 2.0
_SUBSTANTIAL_SHARE = 0.1
# A mode twists if a point beside the track differs from the track by this share of the peak.
_TWIST = 0.1
_UNIT_MASSES = {"1 kg": 1.0, "1 t": 1e3}
_CHECK_THE_SCALE = (
    "Check that modal_mass or normalisation fits the scale of the shapes. A model in kN gives "
    "masses in tonnes."
)
_ADD_POINTS = f"Give at least {_DOUBTED_BELOW:g} points per half-wave of the highest mode."


@dataclass(frozen=True)
class DeckData:
    """What the Bridges sheet says about the deck."""

    spans: tuple[float, ...]
    layout: Layout
    mass: float
    stiffness: float
    has_beam: bool
    damping: float


@dataclass(frozen=True)
class ModeImport:
    modes: ImportedModes
    damping: float
    """Of the first mode."""
    notes: list[str]
    rows: list[ModeRows]
    """Of the modes that are used."""

    @property
    def frequency_cell(self) -> Cell:
        """Of the first bending mode."""
        return self.rows[int(self.modes.bending.argmax())].cells["frequency"]


def import_modes(rows: Sequence[ModeRows], deck: DeckData) -> ModeImport:
    _refuse_periods(rows)
    rows = sorted(rows, key=lambda mode: mode.frequency)
    track = sorted(point for point in rows[0].ordinates if point[0] == TRACK)
    beside = tuple(point for point in rows[0].ordinates if point[0] != TRACK)
    positions = np.array([position for _, position in track], dtype=float)
    first_support = _first_support(rows[0], positions, deck)

    # Arrays of ordinates are (point, mode). Each mode is scaled to a peak of 1.
    ordinates = np.array([[mode.ordinates[point] for mode in rows] for point in (*track, *beside)])
    typed_masses = [
        _modal_mass(mode, positions - first_support, shape, deck, has_points_beside=bool(beside))
        for mode, shape in zip(rows, ordinates[: len(track)].T, strict=True)
    ]
    peaks = np.maximum(np.abs(ordinates).max(axis=0), 1e-100)
    on_track, off_track = np.split(ordinates / peaks, [len(track)])
    modal_masses = np.array(typed_masses) / peaks**2
    mass_ratios = modal_masses / (deck.mass * sum(deck.spans))
    track_peaks = np.abs(on_track).max(axis=0)
    used = track_peaks / mass_ratios > _NEGLIGIBLE
    notes = _check_masses(rows, mass_ratios, used)

    used_rows = list(compress(rows, used))
    frequencies = np.array([mode.frequency for mode in used_rows])
    damping = np.array([mode.values.get("damping", deck.damping) for mode in used_rows])
    if damping.any() and not damping[0]:
        cell = used_rows[0].first_row.cell("damping")
        raise cell.refusal("Other modes have damping, but this one has none.", "Give its damping.")
    modes = ImportedModes(
        frequencies=frequencies,
        modal_masses=modal_masses[used],
        relative_damping=damping / damping[0] if damping[0] else np.ones(len(used_rows)),
        vertical=_substantial(1 / mass_ratios[used]),
        bending=_substantial((track_peaks**2 / mass_ratios)[used]),
        twisting=tuple(
            mode.frequency
            for number, mode in enumerate(rows)
            if _twists(positions, on_track[:, number], beside, off_track[:, number])
        ),
        positions=positions,
        on_track=on_track[:, used],
        points=beside,
        off_track=off_track[:, used],
        reach=rows[-1].frequency / frequencies[0],
        first_support=first_support,
        mass=deck.mass,
        stiffness=deck.stiffness,
        has_beam=deck.has_beam,
    )
    return ModeImport(modes, float(damping[0]), notes, used_rows)


def _check_masses(rows: Sequence[ModeRows], mass_ratios: Floats, used: Bools) -> list[str]:
    """Refuses impossible modal masses, and returns notes on unusual ones."""
    notes = []
    lightest = rows[int(mass_ratios.argmin())].name
    too_heavy = (
        f"Even the lightest mode, {lightest.text}, has {mass_ratios.min():.3g} times the deck's "
        "mass when it is scaled to a peak of 1."
    )
    if mass_ratios.min() > _IMPOSSIBLY_HEAVY:
        raise lightest.refusal(too_heavy, _CHECK_THE_SCALE)
    if mass_ratios.min() > _UNUSUALLY_HEAVY:
        notes.append(f"{lightest.address}: {too_heavy} {_CHECK_THE_SCALE}")
    if not used.any():
        remedy = "Give the vertical ordinates along the track."
        raise rows[0].name.refusal("No mode moves the track.", remedy)
    if np.median(mass_ratios[used]) < _UNUSUALLY_LIGHT:
        notes.append(
            f"{rows[0].name.address}: most modes have less than {_UNUSUALLY_LIGHT:.1%} of the "
            f"deck's mass. {_CHECK_THE_SCALE}"
        )
    if not used.all():
        left_out = ", ".join(mode.name.text for mode in compress(rows, ~used))
        notes.append(
            f"These modes move the track very little vertically, and were left out: {left_out}. "
            "The report numbers the other modes from 1."
        )
    return notes


def _substantial(responses: Floats) -> Bools:
    return np.asarray(responses >= _SUBSTANTIAL_SHARE * min(_RESPONSE_OF_A_BEAM, responses.max()))


def _refuse_periods(rows: Sequence[ModeRows]) -> None:
    values = np.array([mode.frequency for mode in rows])
    if len(values) > 1 and (np.diff(values) < 0).all() and values[-1] < 1:
        cause = "The frequencies decrease from mode to mode, so they seem to be periods."
        raise rows[0].cells["frequency"].refusal(cause, "Give 1 / period, in Hz.")


def _twists(
    positions: Floats, on_track: Floats, points: Sequence[Point], off_track: Floats
) -> bool:
    for (_, position), ordinate in zip(points, off_track, strict=True):
        if position is None:  # Then it can only be compared with the track's peak.
            difference = abs(ordinate) - np.abs(on_track).max()
        else:
            difference = abs(ordinate - np.interp(position, positions, on_track))
        if difference > _TWIST:
            return True
    return False


def _first_support(mode: ModeRows, positions: Floats, deck: DeckData) -> float:
    """Its position: after the overhang, or else so that the spans are centred on the track."""
    if not len(positions):
        remedy = f"Write '{TRACK}' here for the line that the trains run on."
        raise mode.first_row.cell("point").refusal("No point of this mode is on the track.", remedy)
    cell = mode.first_row.cell("position")
    length = sum(deck.spans)
    extent = float(np.ptp(positions))
    # Much more than the deck and its approaches points to another unit of length.
    if not _LEAST_COVER * length <= extent <= 3 * length + 30:
        cause = f"The points on the track cover {extent:g} m, but the deck spans {length:g} m."
        remedy = "Give the track from one end of the deck to the other, and check the unit."
        raise cell.refusal(cause, remedy)
    gap = np.diff(positions).max()
    if gap > max(deck.spans) / _FEWEST_POINTS_PER_SPAN + 1e-6:
        cause = f"Two points on the track are {gap:g} m apart, which is too far for these spans."
        raise cell.refusal(cause, _ADD_POINTS)
    spare = extent - length
    before = min(deck.layout.overhangs[0], spare) if deck.layout.overhangs else spare / 2
    return float(positions[0] + before)


def _modal_mass(
    mode: ModeRows, positions: Floats, shape: Floats, deck: DeckData, *, has_points_beside: bool
) -> float:
    """`positions` are from the first support."""
    if "modal_mass" in mode.values:
        return float(mode.values["modal_mass"])
    normalisation = str(mode.values["normalisation"])
    if normalisation in _UNIT_MASSES:
        return _UNIT_MASSES[normalisation]
    if has_points_beside or not shape.any():
        cause = "'beam' is only for a deck that moves with its track and has no points beside it."
        remedy = "Give modal_mass, or the mass that the shape is scaled to."
        raise mode.cells["normalisation"].refusal(cause, remedy)
    fine = np.linspace(positions[0], positions[-1], 20 * len(positions))
    span_numbers = np.searchsorted(np.cumsum(deck.spans)[:-1], fine)
    _, nominal_ratios, _ = deck.layout.masses
    masses = deck.mass * np.take(nominal_ratios, span_numbers)
    return float(np.trapezoid(masses * CubicSpline(positions, shape)(fine) ** 2, fine))


def coarse_reading(imported: ModeImport, count: int) -> list[OtherReading]:
    """Refuses, or doubts, the first `count` modes if they have too few points."""
    x = imported.modes.positions
    shapes = imported.modes.on_track[:, :count]
    share = ((x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))[:, None]
    off_line = np.abs(shapes[1:-1] - (1 - share) * shapes[:-2] - share * shapes[2:]).max(axis=0)
    # A sine's peak stands 1 − cos(kh) above the line between its neighbours.
    per_half_wave = np.pi / np.arccos(np.clip(1 - off_line, -1, 1 - 1e-12))
    fewest = per_half_wave.min()
    cell = imported.rows[int(per_half_wave.argmin())].name
    cause = f"Mode {cell.text} has about {fewest:.1f} points per half-wave along the track."
    if fewest < _REFUSED_BELOW:
        raise cell.refusal(f"{cause} That is too few to describe its shape.", _ADD_POINTS)
    if fewest >= _DOUBTED_BELOW - 0.05:  # It would be printed as enough.
        return []
    reason = f"{cell.address}: {cause} Its response may be wrong by several percent. {_ADD_POINTS}"
    masses = imported.modes.modal_masses.copy()
    masses[:count][per_half_wave < _DOUBTED_BELOW] /= _ERROR_IF_COARSE
    return [OtherReading(reason, replace(imported.modes, modal_masses=masses))]
