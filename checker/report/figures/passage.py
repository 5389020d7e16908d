"""The time histories of one crossing."""

import numpy as np
from matplotlib.figure import Figure

from checker.model.arrays import Floats
from checker.report import wording
from checker.report.figures.canvas import BLUE, limit_line, svg
from checker.results.deterministic import Passage

_STRIPS = 900  # Across the figure; each is narrower than the line that is drawn.
_VEHICLE_LABELS = {
    "worst_wheelset_force_kn": "Worst wheelset,\nforce (kN)",
    "worst_carbody_acceleration_m_s2": "Worst car body\n(m/s²)",
}


def passage_figure(passage: Passage, limit: float | None = None, title: str = "") -> bytes:
    vehicle_keys = [key for key in _VEHICLE_LABELS if key in passage.histories]
    return svg(2.8 + 1.05 * len(vehicle_keys), _draw, passage, vehicle_keys, limit, title)


def _draw(
    figure: Figure, passage: Passage, vehicle_keys: list[str], limit: float | None, title: str
) -> None:
    acceleration, deflection, *vehicle_panels = figure.subplots(2 + len(vehicle_keys), sharex=True)
    histories = passage.histories
    time = histories["time_s"]

    peak_section = histories["peak_section_acceleration_m_s2"]
    acceleration.plot(*_thinned(time, peak_section), color=BLUE, linewidth=0.5)
    place = wording.place(passage).replace(", ", ",\n")
    acceleration.set(ylabel=f"Acceleration at\n{place} (m/s²)", title=title)
    if limit:
        limit_line(acceleration, -limit)
        limit_line(acceleration, limit)

    deflection.plot(time, histories["midspan_displacement_mm"], color=BLUE, linewidth=0.7)
    deflection.set(ylabel="Midspan deflection,\ndownwards (mm)", xlim=time[[0, -1]])
    deflection.invert_yaxis()

    for axes, key in zip(vehicle_panels, vehicle_keys, strict=True):
        axes.plot(*_thinned(time, histories[key]), color=BLUE, linewidth=0.5)
        axes.set_ylabel(_VEHICLE_LABELS[key])
    figure.axes[-1].set_xlabel("Time (s)")
    figure.align_ylabels()


def _thinned(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The highest and the lowest point of each strip, which look the same as all points."""
    size = max(len(time) // _STRIPS, 1)
    strips = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(strips))
    kept = np.union1d(starts + strips.argmin(axis=1), starts + strips.argmax(axis=1))
    return time[kept], values[kept]
