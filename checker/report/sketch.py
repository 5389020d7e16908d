"""The drawing of the deck on its supports, above its modes."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.report import wording
from checker.report.canvas import BLUE, INK, PALE, SERIES, legend_below
from checker.results.bridge import BridgeAssessment, Support

_MOST_SHAPES, _MOST_LABELS = 6, 10
_DECK, _GROUND = 0.28, -0.6


def sketch(bridge: BridgeAssessment, figure: Figure) -> None:
    assert bridge.mode_shapes is not None and bridge.model
    beam, shapes = figure.subplots(2, sharex=True, height_ratios=(1, 1.35))
    model, (start, end) = bridge.model, bridge.model.track_m
    length = end - start
    beam.fill_between([start, end], 0, _DECK, facecolor=PALE, edgecolor=INK, linewidth=0.8)
    for support in model.supports:
        _support(beam, support, min(0.015 * length, 0.12 * min(bridge.spans_m)))
    arrow = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 0}
    for place in start + length * np.array([0.1, 0.17, 0.55, 0.62]):
        beam.annotate("", (place, _DECK), (place, 0.95), arrowprops=arrow)
    travel = {**arrow, "arrowstyle": "<|-|>" if model.both_directions else "-|>"}
    beam.annotate("", (start + 0.78 * length, 0.7), (start + 0.68 * length, 0.7), arrowprops=travel)
    beam.text(start + 0.79 * length, 0.7, "moving axle loads", va="center", color=BLUE)
    labels = [f"{span:g}{' m' * (len(bridge.spans_m) <= _MOST_LABELS)}" for span in bridge.spans_m]
    if len(labels) == 1:
        labels = [f"L = {labels[0]}, {wording.supports(bridge)}"]
    for (left, right), label in zip(pairwise(model.supports), labels, strict=True):
        beam.text((left.position_m + right.position_m) / 2, -0.3, label, ha="center", va="center")
    beam.set(ylim=(-0.7, 1.0), xlim=(start - 0.04 * length, end + 0.04 * length))
    beam.axis("off")
    along = np.linspace(start, end, len(bridge.mode_shapes))
    for index, frequency in enumerate(bridge.frequencies_hz[:_MOST_SHAPES]):
        label = f"Mode {index + 1}: {frequency:.2f} Hz"
        shapes.plot(along, -bridge.mode_shapes[:, index], color=SERIES[index], label=label)
    shapes.set(xlabel="x (m)", yticks=[0], yticklabels=[""])
    shapes.spines["left"].set_visible(False)
    legend_below(figure, shapes, 4 if len(bridge.frequencies_hz) <= 4 else 3)


def _support(axes: Axes, support: Support, half: float) -> None:
    x, restraint = support.position_m, support.rotational_stiffness_n_m_rad
    if support.vertical_stiffness_n_m:
        coil = x + half * np.array([0, 0, 1, -1, 1, -1, 0, 0])
        axes.plot(coil, np.linspace(0, _GROUND, 8), color=INK)
    else:
        top = half * (restraint is None)
        axes.fill(
            [x - top, x + top, x + half, x - half],
            [0, 0, _GROUND, _GROUND],
            facecolor="white",
            edgecolor=INK,
        )
    if restraint != 0:
        marker = "s" if restraint is None else "o"
        axes.plot(x, _DECK / 2, marker, color=INK, fillstyle="none", markersize=9)
    axes.plot([x - 1.8 * half, x + 1.8 * half], [_GROUND, _GROUND], color=INK)
