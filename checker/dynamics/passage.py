"""One crossing in full: its peaks, where they are, and its histories."""

import numpy as np

from checker.dynamics.deck import Deck, ModalCrossing
from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.model.train import DIRECTIONS
from checker.results.deterministic import Passage

_VALUES_AT_ONCE = 2_000_000


def passage_over(deck: Deck, train: int, speed: float, way: int | None = None) -> Passage:
    """Without `way`, in the direction that gives the higher acceleration."""
    crossings = deck.modal_crossings(train, speed, way)
    passages = (_passage(deck, train, speed, crossing) for crossing in crossings)
    return max(passages, key=lambda passage: passage.peak_acceleration_m_s2)


def _passage(deck: Deck, train: int, speed: float, crossing: ModalCrossing) -> Passage:
    bridge, modes = deck.bridge, crossing.modes
    acceleration = crossing.acceleration
    displacement_mm = 1e3 * crossing.displacement
    longest = bridge.spans.index(bridge.span)
    midspan = float(deck.supports[longest : longest + 2].mean())

    # The response is read at the deck's sections, at midspan, and at any points off the track.
    sections = np.append(deck.sections, (midspan - modes.start) / modes.length)
    shapes = modes.at(sections)
    kept = acceleration.shape[1]  # A track model has more modes than it reports.
    at_midspan = shapes[-1, :kept]
    points: list[tuple[str | None, float | None]] = [
        (None, position) for position in (modes.start + modes.length * sections).tolist()
    ]
    if modes.off_track is not None:
        shapes = np.vstack([shapes, modes.off_track])
        points += deck.structure.points_off_track
    shapes = shapes[:, :kept]

    accelerations = _peaks(acceleration, shapes)
    worst = int(accelerations.argmax())
    worst_name, worst_position = points[worst]
    histories = {
        "time_s": crossing.distances / speed,
        "midspan_acceleration_m_s2": acceleration @ at_midspan,
        "midspan_displacement_mm": displacement_mm @ at_midspan,
        "peak_section_acceleration_m_s2": acceleration @ shapes[worst],
        "peak_section_displacement_mm": displacement_mm @ shapes[worst],
        **crossing.histories,
    }
    return Passage(
        bridge=bridge.name,
        train=bridge.trains[train].name,
        speed_kmh=float(in_kmh(speed)),
        direction=DIRECTIONS[crossing.way],
        mass_kg_m=deck.mass,
        frequencies_hz=deck.frequencies.tolist(),
        damping_percent=100 * deck.damping,
        track_defect_factor=crossing.track_defect_factor,
        load_spreading_factor=crossing.spreading_factor,
        peak_acceleration_m_s2=float(accelerations[worst]),
        peak_acceleration_position_m=worst_position,
        peak_acceleration_point=worst_name,
        peak_displacement_mm=float(_peaks(displacement_mm, shapes).max()),
        midspan_position_m=midspan,
        midspan_acceleration_m_s2=float(np.abs(histories["midspan_acceleration_m_s2"]).max()),
        midspan_displacement_mm=float(np.abs(histories["midspan_displacement_mm"]).max()),
        histories=histories,
        **crossing.of_vehicles,
    )


def _peaks(modal: Floats, shapes: Floats) -> Floats:
    """At each point. A few are taken at a time, to save memory."""
    count = max(_VALUES_AT_ONCE // len(modal), 1)
    parts = (shapes[start : start + count] for start in range(0, len(shapes), count))
    return np.concatenate([np.abs(part @ modal.T).max(axis=1) for part in parts])
