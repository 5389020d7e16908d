"""The drawing of the deck on its supports, above its modes."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.report.figures.canvas import BLUE, INK, PALE, legend_below, series_colour
from checker.results.bridge import BridgeAssessment, DeckModel, Support

_MOST_SHAPES = 6
_MOST_SPANS_WITH_UNIT = 10
# Heights in the drawing. The underside of the deck is at 0.
_DECK_TOP = 0.28
_GROUND = -0.6


def sketch(figure: Figure, bridge: BridgeAssessment, supports_text: str) -> None:
    assert bridge.model and bridge.mode_shapes is not None
    deck_axes, mode_axes = figure.subplots(2, sharex=True, height_ratios=(1, 1.35))
    model = bridge.model
    start, end = model.track_m
    length = end - start

    deck_axes.fill_between([start, end], 0, _DECK_TOP, facecolor=PALE, edgecolor=INK, linewidth=0.8)
    half_width = min(0.015 * length, 0.12 * min(bridge.spans_m))
    for support in model.supports:
        _draw_support(deck_axes, support, half_width)
    _draw_loads(deck_axes, model)
    # A structure may have other supports than one at each end of each span.
    if len(model.supports) == len(bridge.spans_m) + 1:
        labels = _span_labels(bridge.spans_m, supports_text)
        for (left, right), label in zip(pairwise(model.supports), labels, strict=True):
            middle = (left.position_m + right.position_m) / 2
            deck_axes.text(middle, _GROUND / 2, label, ha="center", va="center")
    deck_axes.set(ylim=(-0.7, 1.0), xlim=(start - 0.04 * length, end + 0.04 * length))
    deck_axes.axis("off")

    positions = np.linspace(start, end, len(bridge.mode_shapes))
    for index, frequency in enumerate(bridge.frequencies_hz[:_MOST_SHAPES]):
        label = f"Mode {index + 1}: {frequency:.2f} Hz"
        downwards = -bridge.mode_shapes[:, index]
        mode_axes.plot(positions, downwards, color=series_colour(index), label=label)
    mode_axes.set(xlabel="Position x (m)", yticks=[0], yticklabels=[""])
    mode_axes.spines["left"].set_visible(False)
    mode_axes.tick_params(axis="y", length=0)
    legend_below(figure, 4 if len(bridge.frequencies_hz) <= 4 else 3)


def _span_labels(spans: list[float], supports_text: str) -> list[str]:
    if len(spans) == 1:
        return [f"L = {spans[0]:g} m, {supports_text}"]
    unit = " m" if len(spans) <= _MOST_SPANS_WITH_UNIT else ""
    return [f"{span:g}{unit}" for span in spans]


def _draw_loads(axes: Axes, model: DeckModel) -> None:
    """Two bogies, and the directions of travel."""

    def at(share: float) -> float:
        start, end = model.track_m
        return start + share * (end - start)

    arrow = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 0}
    for share in (0.1, 0.17, 0.55, 0.62):
        axes.annotate("", (at(share), _DECK_TOP), (at(share), 0.95), arrowprops=arrow)
    travel = {**arrow, "arrowstyle": "<|-|>" if model.both_directions else "-|>"}
    axes.annotate("", (at(0.78), 0.7), (at(0.68), 0.7), arrowprops=travel)
    axes.text(at(0.79), 0.7, "moving axle loads", va="center", color=BLUE)


def _draw_support(axes: Axes, support: Support, half_width: float) -> None:
    x = support.position_m
    is_fixed = support.rotational_stiffness_n_m_rad is None
    if support.vertical_stiffness_n_m:
        spring = x + half_width * np.array([0, 0, 1, -1, 1, -1, 0, 0])
        axes.plot(spring, np.linspace(0, _GROUND, len(spring)), color=INK)
    else:  # A block if fixed, and otherwise a triangle.
        half_top = half_width if is_fixed else 0.0
        corners = [x - half_top, x + half_top, x + half_width, x - half_width]
        axes.fill(corners, [0, 0, _GROUND, _GROUND], facecolor="white", edgecolor=INK)
    if support.rotational_stiffness_n_m_rad != 0:
        marker = "s" if is_fixed else "o"
        axes.plot(x, _DECK_TOP / 2, marker, color=INK, fillstyle="none", markersize=9)
    axes.plot([x - 1.8 * half_width, x + 1.8 * half_width], [_GROUND, _GROUND], color=INK)
