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
    passages = (_read(deck, train, speed, each) for each in deck.modal_crossings(train, speed, way))
    return max(passages, key=lambda passage: passage.peak_acceleration_m_s2)


def _read(deck: Deck, train: int, speed: float, crossing: ModalCrossing) -> Passage:
    bridge, modes = deck.bridge, crossing.modes
    acceleration, displacement = crossing.acceleration, 1e3 * crossing.displacement
    longest = bridge.spans.index(bridge.span)
    midspan = float(deck.supports[longest : longest + 2].mean())
    sections = np.append(deck.sections, (midspan - modes.start) / modes.length)
    shapes = modes.at(sections)
    middle, kept = shapes[-1, : acceleration.shape[1]], slice(acceleration.shape[1])
    points: list[tuple[str | None, float | None]] = [
        (None, position) for position in (modes.start + modes.length * sections).tolist()
    ]
    if modes.off_track is not None:
        shapes = np.vstack([shapes, modes.off_track])
        points += deck.structure.points_off_track
    shapes = shapes[:, kept]
    accelerations = _peaks(acceleration, shapes)
    worst = int(accelerations.argmax())
    histories = {
        "time_s": crossing.distances / speed,
        "midspan_acceleration_m_s2": acceleration @ middle,
        "midspan_displacement_mm": displacement @ middle,
        "peak_section_acceleration_m_s2": acceleration @ shapes[worst],
        "peak_section_displacement_mm": displacement @ shapes[worst],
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
        peak_acceleration_position_m=points[worst][1],
        peak_acceleration_point=points[worst][0],
        peak_displacement_mm=float(_peaks(displacement, shapes).max()),
        midspan_position_m=midspan,
        midspan_acceleration_m_s2=float(np.abs(histories["midspan_acceleration_m_s2"]).max()),
        midspan_displacement_mm=float(np.abs(histories["midspan_displacement_mm"]).max()),
        histories=histories,
        **crossing.of_vehicles,
    )


def _peaks(modal: Floats, shapes: Floats) -> Floats:
    """At each section."""
    count = max(_VALUES_AT_ONCE // len(modal), 1)
    parts = (shapes[start : start + count] for start in range(0, len(shapes), count))
    return np.concatenate([np.abs(part @ modal.T).max(axis=1) for part in parts])
