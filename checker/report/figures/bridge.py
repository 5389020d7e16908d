"""All figures of one bridge. Those of the deck acceleration and the speed limits are drawn here."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.report import wording
from checker.report.figures.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    envelope_of,
    legend_below,
    legend_name,
    limit_line,
    series_style,
    speed_axis,
    svg,
)
from checker.report.figures.design import design_figures
from checker.report.figures.passage import passage_figure
from checker.report.figures.probability import probability_figures
from checker.report.figures.sketch import sketch
from checker.report.figures.track import track_figures
from checker.report.view import view_of
from checker.results.bridge import BridgeAssessment
from checker.results.deterministic import Deterministic
from checker.results.factors import SafetyFactors

_WHITE_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
_MOST_IN_LEGEND = 25
_MOST_LEVEL_NAMES = 11  # More names along an axis must be slanted to fit.


def figures_of(bridge: BridgeAssessment) -> dict[str, bytes]:
    """By the names that the templates use."""
    code_check, factors = bridge.deterministic, bridge.safety_factors
    if not (code_check and factors):
        return {}
    view = view_of(bridge)
    figures = {
        "trains": svg(3.4, _each_train, code_check),
        "history": passage_figure(code_check.governing_passage, code_check.limit_m_s2),
        "limits": svg(2.1, _speed_limits, bridge, code_check, factors),
        **design_figures(bridge, code_check),
        **track_figures(view, code_check),
    }
    if bridge.model and bridge.mode_shapes is not None:
        figures["sketch"] = svg(2.2, sketch, bridge, view.supports)
    if bridge.probabilistic:
        figures |= probability_figures(bridge.probabilistic, code_check)
    if any(train.partial_factor for train in factors.trains.values()):
        figures["factors"] = svg(1.9, _partial_factors, factors)
    return figures


def envelope_figure(code_check: Deterministic) -> bytes:
    return svg(2.1, _worst_train, code_check)


def _each_train(figure: Figure, code_check: Deterministic) -> None:
    axes = figure.subplots()
    for index, (name, train) in enumerate(code_check.trains.items()):
        axes.plot(
            *train.scan,
            linewidth=1.5 if name == code_check.governing_train else 0.8,
            label=legend_name(name) if index < _MOST_IN_LEGEND else None,
            **series_style(index),
        )
    _add_limit_and_governing_case(figure, axes, code_check)


def _worst_train(figure: Figure, code_check: Deterministic) -> None:
    axes = figure.subplots()
    axes.plot(*envelope_of(code_check), color=BLUE)
    _add_limit_and_governing_case(figure, axes, code_check)


def _add_limit_and_governing_case(figure: Figure, axes: Axes, code_check: Deterministic) -> None:
    limit_line(axes, code_check.limit_m_s2, f"Limit, {code_check.limit_m_s2:g} m/s²")
    speed_axis(axes, code_check, code_check.lowest_speed_kmh)
    axes.plot(
        code_check.governing_speed_kmh,
        code_check.max_acceleration_m_s2,
        "o",
        color=INK,
        fillstyle="none",
        markersize=8,
        clip_on=False,
        label="Governing case",
    )
    axes.set(ylabel="Acceleration (m/s²)", ylim=(0, None))
    legend_below(figure, 5)


def _speed_limits(
    figure: Figure, bridge: BridgeAssessment, code_check: Deterministic, factors: SafetyFactors
) -> None:
    axes = figure.subplots()
    limits = factors.speed_limits
    rows = np.arange(len(limits))
    # A limit that is not reached is drawn up to the highest speed calculated.
    highest = code_check.speeds_kmh[-1]
    train_speeds = [
        highest if limit.train_speed_kmh is None else limit.train_speed_kmh for limit in limits
    ]
    line_speeds = [
        highest / limit.speed_factor if limit.line_speed_kmh is None else limit.line_speed_kmh
        for limit in limits
    ]
    for offset, speeds, as_text, colour, label in (
        (-0.2, line_speeds, wording.line_speed, BLUE, "Line speed"),
        (0.2, train_speeds, wording.train_speed, PALE, "Train speed"),
    ):
        bars = axes.barh(rows + offset, speeds, 0.38, color=colour, label=label)
        texts = [as_text(limit, bridge) for limit in limits]
        axes.bar_label(bars, texts, padding=3, fontsize=7, bbox=_WHITE_BOX)
    required = code_check.line_speed_kmh
    label = f"Required line speed, {wording.speed(required)} km/h"
    axes.axvline(required, color=RED, linestyle="--", linewidth=0.9, label=label, zorder=1.5)
    axes.set_yticks(rows, [wording.short(limit.name, 22) for limit in limits])
    axes.set(xlabel="Speed limit (km/h)", xlim=(0, 1.25 * max(*train_speeds, required)))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    legend_below(figure, 3)


def _partial_factors(figure: Figure, factors: SafetyFactors) -> None:
    axes = figure.subplots()
    needed = {
        name: train.partial_factor for name, train in factors.trains.items() if train.partial_factor
    }
    columns = range(len(needed))
    bars = axes.bar(columns, list(needed.values()), 0.55, color=PALE, edgecolor=GREY, linewidth=0.5)
    axes.bar_label(bars, fmt="%.2f", padding=2, fontsize=7, bbox=_WHITE_BOX)
    provided = factors.physical_limit_m_s2 / factors.rule_sets[0].limit_m_s2
    limit_line(axes, provided, f"Factor of the rule set, {provided:.2f}")
    names = [wording.short(name, 10) for name in needed]
    axes.set_xticks(
        columns, names, fontsize=7, rotation=45 if len(names) > _MOST_LEVEL_NAMES else 0
    )
    # Room for five bars at least, so that a single one does not fill the figure.
    axes.set(ylabel="Partial factor γ", xlim=(-0.6, max(len(names), 5) - 0.4))
    axes.margins(y=0.15)
    axes.grid(axis="x", visible=False)
    legend_below(figure, 1)
