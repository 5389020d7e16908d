"""The look shared by every figure, and its way into SVG."""

import io
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from checker.model.arrays import Floats
from checker.report import wording
from checker.results.deterministic import Deterministic

Drawing = Callable[[], bytes]
"""A figure that is drawn when it is called."""

INK, BLUE, PALE, RED, GREY, SHADE = "#1c2430", "#1f4e8c", "#c9d9ee", "#b3261e", "#6b7480", "#f0f1f3"
SERIES = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#8c564b"),
    *("#e377c2", "#7f7f7f", "#b0a800", "#17becf", "#14213d"),
)
_WIDTH_INCHES = 6.85
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "grid.color": "#e1e4e8",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.columnspacing": 1.4,
    "text.parse_math": False,  # A '$' in a train's name is just a '$'.
    "svg.fonttype": "none",
    "svg.hashsalt": "railspan",
}


def svg(draw: Callable[[Figure], object], height_inches: float) -> bytes:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # Text stays text, so a glyph that matplotlib's font lacks comes from the system's.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
        draw(figure)
        # Laid out here, because saving would first draw the whole figure once more to do it.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        content = io.BytesIO()
        figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    return content.getvalue()


def drawing(height_inches: float, draw: Callable[..., object], *arguments: object) -> Drawing:
    """`draw` takes the arguments and then the figure."""
    return partial(svg, partial(draw, *arguments), height_inches)


def legend_below(figure: Figure, axes: Axes, columns: int) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def envelope_of(result: Deterministic) -> tuple[Floats, Floats]:
    """Speeds, and the worst train's acceleration."""
    scans = [train.scan for train in result.trains.values()]
    speeds = np.unique(np.concatenate([speeds for speeds, _ in scans]))
    return speeds, np.max([np.interp(speeds, *scan, left=0, right=0) for scan in scans], axis=0)


def speed_axis(axes: Axes, result: Deterministic, start: float) -> None:
    end = result.speeds_kmh[-1]
    axes.axvspan(result.design_speed_kmh, end, color=SHADE, zorder=0)
    label = f"Design speed, {wording.speed(result.design_speed_kmh)} km/h"
    axes.axvline(result.design_speed_kmh, color=INK, linewidth=0.8, linestyle="-.", label=label)
    axes.set(xlabel="Train speed (km/h)", xlim=(min(start, end - 1), end))
