"""The look shared by every figure, and its way into SVG."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, BLUE, PALE, RED, GREY, SHADE = "#1c2430", "#1f4e8c", "#c9d9ee", "#b3261e", "#6b7480", "#f0f1f3"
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


def svg(draw: Callable[[Figure], None], height_inches: float) -> bytes:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # Text stays text, so a glyph that matplotlib's font lacks comes from the system's.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
        draw(figure)
        content = io.BytesIO()
        figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    return content.getvalue()


def legend_below(figure: Figure, axes: Axes, columns: int) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def short(name: str, length: int = 18) -> str:
    """A name that fits a legend, which would also hide one that starts with '_'."""
    text = name if len(name) <= length else name[: length - 1] + "…"
    return f" {text}" if text.startswith("_") else text
