"""Makes a bridge's imported modes from their rows, and judges whether they can be relied on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from checker.inputs.cells.grid import Cell
from checker.inputs.sheets.modes.rows import TRACK, ModeRows, Point
from checker.model.arrays import Bools, Floats
from checker.model.layout import ImportedModes, OtherReading

_FEWEST_PER_SPAN, _SHORTFALL = 4, 0.98
# Points to a half-wave. Splines through five are within about 0.5 % of a sine.
_REFUSED_BELOW, _DOUBTED_BELOW = 2.5, 5.0
# A spline through the fewest points allowed can miss about this much of a mode's response.
_ERROR_IF_COARSE = 1.1
# Modal mass over the deck's mass, for a shape with a peak of 1. A beam's is about a half.
_IMPOSSIBLY_HEAVY, _UNUSUALLY_HEAVY, _UNUSUALLY_LIGHT = 10.0, 1.5, 0.004
# A mode that is excited less than this, against a modal mass equal to the deck's, is left out.
_NEGLIGIBLE = 1e-3
# A mode's response is its ordinate squared, times the deck's mass over its modal mass.
_SUBSTANTIAL, _OF_A_BEAM = 0.1, 2.0
_TWIST = 0.1
_UNIT_MASSES = {"1 kg": 1.0, "1 t": 1e3}
_SCALE = (
    "Check modal_mass or normalisation against the scale of the shapes: a model in kN gives tonnes."
)


@dataclass(frozen=True)
class DeckFacts:
    """What the Bridges sheet says of the deck."""

    spans: tuple[float, ...]
    overhang: float | None
    mass: float
    mass_ratios: tuple[float, ...]
    stiffness: float
    has_beam: bool
    damping: float


@dataclass(frozen=True)
class Import:
    modes: ImportedModes
    damping: float
    """The first mode's."""
    notes: list[str]
    used: list[ModeRows]

    @property
    def frequency_cell(self) -> Cell:
        """Of the first bending mode."""
        return self.used[int(self.modes.bending.argmax())].values["frequency"][1]

    @property
    def damping_cell(self) -> Cell | None:
        return self.used[0].values.get("damping", (0, None))[1]


def import_modes(rows: Sequence[ModeRows], deck: DeckFacts) -> Import:
    _refuse_periods(rows)
    rows = sorted(rows, key=lambda mode: mode.number("frequency") or 0.0)
    first = rows[0]
    track = sorted(point for point in first.ordinates if point[0] == TRACK)
    points = tuple(point for point in first.ordinates if point[0] != TRACK)
    positions = np.array([position for _, position in track], dtype=float)
    first_support = _first_support(first, positions, deck)
    ordinates = np.array(
        [[mode.ordinates[point][0] for mode in rows] for point in (*track, *points)]
    )
    on_track = ordinates[: len(track)]
    peaks = np.maximum(np.abs(ordinates).max(axis=0), 1e-100)
    masses = np.array(
        [
            _modal_mass(mode, positions - first_support, shape, deck, bool(points))
            for mode, shape in zip(rows, on_track.T, strict=True)
        ]
    )
    shares = masses / peaks**2 / (deck.mass * sum(deck.spans))
    shapes, notes = ordinates / peaks, []

    lightest = rows[int(shares.argmin())]
    heavy = (
        f"Even the lightest mode, {lightest.name.text}, has {shares.min():.3g} times the deck's "
        "mass at a peak of 1."
    )
    if shares.min() > _IMPOSSIBLY_HEAVY:
        raise lightest.name.refusal(heavy, _SCALE)
    if shares.min() > _UNUSUALLY_HEAVY:
        notes.append(f"{lightest.name.address}: {heavy} {_SCALE}")
    track_peaks = np.abs(shapes[: len(track)]).max(axis=0)
    used, responses = track_peaks / shares > _NEGLIGIBLE, track_peaks**2 / shares
    if not used.any():
        raise first.name.refusal(
            "No mode moves the track.", "Give the vertical ordinates along it."
        )
    if np.median(shares[used]) < _UNUSUALLY_LIGHT:
        notes.append(
            f"{first.name.address}: most modes have under {_UNUSUALLY_LIGHT:.1%} of the deck's "
            f"mass. {_SCALE}"
        )
    if idle := [mode.name.text for mode, kept in zip(rows, used, strict=True) if not kept]:
        notes.append(
            f"These modes hardly move the track vertically, and were left out: {', '.join(idle)}. "
            "The report numbers the others from 1."
        )

    kept = [mode for mode, each in zip(rows, used, strict=True) if each]
    frequencies = np.array([mode.number("frequency") for mode in kept], dtype=float)
    damping = np.array([mode.number("damping") or deck.damping for mode in kept])
    if damping.any() and not damping[0]:
        raise (
            kept[0]
            .first.cell("damping")
            .refusal("Other modes are damped, but not this one.", "Give its damping.")
        )
    modes = ImportedModes(
        frequencies=frequencies,
        modal_masses=(masses / peaks**2)[used],
        relative_damping=damping / damping[0] if damping[0] else np.ones(len(kept)),
        vertical=_substantial(1 / shares[used]),
        bending=_substantial(responses[used]),
        twisting=tuple(
            mode.number("frequency") or 0.0
            for mode, shape in zip(rows, shapes.T, strict=True)
            if _twists(positions, shape, points)
        ),
        positions=positions,
        on_track=shapes[: len(track), used],
        points=points,
        off_track=shapes[len(track) :, used],
        reach=(rows[-1].number("frequency") or 0.0) / frequencies[0],
        first_support=first_support,
        mass=deck.mass,
        stiffness=deck.stiffness,
        has_beam=deck.has_beam,
    )
    return Import(modes, float(damping[0]), notes, kept)


def _substantial(responses: Floats) -> Bools:
    return np.asarray(responses >= _SUBSTANTIAL * min(_OF_A_BEAM, responses.max()))


def _refuse_periods(rows: Sequence[ModeRows]) -> None:
    values = np.array([mode.number("frequency") for mode in rows], dtype=float)
    if len(values) > 1 and (np.diff(values) < 0).all() and values[-1] < 1:
        cause = "The frequencies fall from mode to mode, as periods would."
        raise rows[0].values["frequency"][1].refusal(cause, "Give 1 / period, in Hz.")


def _twists(positions: Floats, shape: Floats, points: Sequence[Point]) -> bool:
    """`shape` is on the track and then at the `points`, with a peak of 1."""
    track, beside = np.split(shape, [len(positions)])
    return any(
        (
            abs(own) - np.abs(track).max()
            if at is None
            else abs(own - np.interp(at, positions, track))
        )
        > _TWIST
        for own, (_, at) in zip(beside, points, strict=True)
    )


def _first_support(mode: ModeRows, positions: Floats, deck: DeckFacts) -> float:
    """After the overhang, or else with the spans in the middle of the track."""
    cell, length = mode.first.cell("position"), sum(deck.spans)
    if not len(positions):
        remedy = f"Write '{TRACK}' here for the line that the trains run on."
        raise mode.first.cell("point").refusal("No point of this mode is on the track.", remedy)
    extent = float(np.ptp(positions))
    if not _SHORTFALL * length <= extent <= 3 * length + 30:
        cause = f"The points on the track cover {extent:g} m, but the deck spans {length:g} m."
        raise cell.refusal(
            cause, "Give the track from one end of the deck to the other, and check the unit."
        )
    if (gap := np.diff(positions).max()) > max(deck.spans) / _FEWEST_PER_SPAN + 1e-6:
        cause = f"Two points on the track are {gap:g} m apart, which is too coarse for these spans."
        raise cell.refusal(
            cause, f"Give at least {_DOUBTED_BELOW:g} to each half-wave of the highest mode."
        )
    spare = extent - length
    before = spare / 2 if deck.overhang is None else min(deck.overhang, spare)
    return float(positions[0] + before)


def _modal_mass(
    mode: ModeRows, positions: Floats, shape: Floats, deck: DeckFacts, off_track: bool
) -> float:
    """`positions` are from the first support."""
    if mass := mode.number("modal_mass"):
        return mass
    kind, cell = mode.values["normalisation"]
    if kind in _UNIT_MASSES:
        return _UNIT_MASSES[str(kind)]
    if off_track or not shape.any():
        cause = "'beam' is for a deck that moves only as its track does, with no points off it."
        raise cell.refusal(cause, "Give modal_mass, or the mass that the shape is scaled to.")
    fine = np.linspace(positions[0], positions[-1], 20 * len(positions))
    masses = deck.mass * np.take(
        deck.mass_ratios, np.searchsorted(np.cumsum(deck.spans)[:-1], fine)
    )
    return float(np.trapezoid(masses * CubicSpline(positions, shape)(fine) ** 2, fine))


def coarse_reading(found: Import, count: int) -> list[OtherReading]:
    """Refuses, or doubts, the coarsest of the first `count` modes."""
    x, shapes = found.modes.positions, found.modes.on_track[:, :count]
    share = ((x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))[:, None]
    off_line = np.abs(shapes[1:-1] - (1 - share) * shapes[:-2] - share * shapes[2:]).max(axis=0)
    # A sine's peak stands 1 − cos(kh) above the line between its neighbours.
    per_half_wave = np.pi / np.arccos(np.clip(1 - off_line, -1, 1 - 1e-12))
    worst = int(per_half_wave.argmin())
    cell = found.used[worst].name
    cause = (
        f"Mode {cell.text} has about {per_half_wave[worst]:.1f} points to a half-wave along the "
        "track."
    )
    remedy = f"Give at least {_DOUBTED_BELOW:g}."
    if per_half_wave[worst] < _REFUSED_BELOW:
        raise cell.refusal(f"{cause} Its shape cannot be told from so few.", remedy)
    if per_half_wave[worst] < _DOUBTED_BELOW - 0.05:
        reason = f"{cell.address}: {cause} Its response may be several per cent out. {remedy}"
        masses = found.modes.modal_masses.copy()
        masses[:count][per_half_wave < _DOUBTED_BELOW] /= _ERROR_IF_COARSE
        return [OtherReading(reason, replace(found.modes, modal_masses=masses))]
    return []
