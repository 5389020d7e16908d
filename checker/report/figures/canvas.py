"""The look shared by every figure, and its way into SVG."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from checker.model.arrays import Floats
from checker.report import wording
from checker.results.deterministic import Deterministic

INK = "#1c2430"
BLUE = "#1f4e8c"
PALE = "#c9d9ee"
RED = "#b3261e"
GREY = "#6b7480"
SHADE = "#f0f1f3"
# Without red, which is kept for limits.
_SERIES_COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#8c564b"),
    *("#e377c2", "#7f7f7f", "#b0a800", "#17becf", "#14213d"),
)
_WIDTH_INCHES = 6.85  # That of the text on an A4 page.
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
    "svg.hashsalt": "railspan",  # Otherwise random, and the report would differ in every run.
}


def svg(height_inches: float, draw: Callable[..., object], *arguments: object) -> bytes:
    """`draw` takes an empty figure and then the arguments."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # Text stays text, so a glyph that matplotlib's font lacks comes from the system's.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
        draw(figure, *arguments)
        # Laid out here, because saving would first draw the whole figure once more to do it.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        content = io.BytesIO()
        figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    return content.getvalue()


def series_colour(index: int) -> str:
    return _SERIES_COLOURS[index % len(_SERIES_COLOURS)]


def series_style(index: int) -> dict[str, Any]:
    """When the colours are used up, they return with another kind of line."""
    lines = ("-", "--", ":")
    round_of_colours = index // len(_SERIES_COLOURS)
    return {"color": series_colour(index), "linestyle": lines[round_of_colours % len(lines)]}


def legend_name(name: str, length: int = 18) -> str:
    """Matplotlib would leave a name that starts with '_' out of the legend."""
    text = wording.short(name, length)
    return f" {text}" if text.startswith("_") else text


def legend_below(figure: Figure, columns: int) -> None:
    """A label that several panels have is given once."""
    handles = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=columns)


def limit_line(axes: Axes, level: float, label: str = "") -> None:
    axes.axhline(level, color=RED, linestyle="--", label=label)


def speed_axis(axes: Axes, code_check: Deterministic, start_kmh: float) -> None:
    """Shades the speeds above the design speed."""
    design_kmh, end_kmh = code_check.design_speed_kmh, code_check.speeds_kmh[-1]
    axes.axvspan(design_kmh, end_kmh, color=SHADE, zorder=0)
    label = f"Design speed, {wording.speed(design_kmh)} km/h"
    axes.axvline(design_kmh, color=INK, linewidth=0.8, linestyle="-.", label=label)
    axes.set(xlabel="Train speed (km/h)", xlim=(min(start_kmh, end_kmh - 1), end_kmh))


def envelope_of(code_check: Deterministic) -> tuple[Floats, Floats]:
    """Speeds, and the worst train's acceleration at each."""
    scans = [train.scan for train in code_check.trains.values()]
    speeds = np.unique(np.concatenate([train_speeds for train_speeds, _ in scans]))
    return speeds, np.max([np.interp(speeds, *scan, left=0, right=0) for scan in scans], axis=0)
