"""The report's figures."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.model.arrays import Floats
from checker.report import wording
from checker.report.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    SERIES,
    Drawing,
    drawing,
    envelope_of,
    legend_below,
    speed_axis,
    svg,
)
from checker.report.coupled_figures import coupled_figures
from checker.report.design_figures import design_figures
from checker.report.probability_figures import probability_figures
from checker.report.sketch import sketch
from checker.report.wording import short
from checker.results.bridge import BridgeAssessment
from checker.results.deterministic import Deterministic, Passage
from checker.results.factors import SafetyFactors

_CLEAR = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
_STRIPS = 900
_MOST_IN_LEGEND = 25
_OF_VEHICLES = {
    "worst_wheelset_force_kn": "Most unloaded\nwheelset (kN)",
    "worst_carbody_acceleration_m_s2": "Most shaken\nbody (m/s²)",
}


def figures_of(bridge: BridgeAssessment) -> dict[str, Drawing]:
    result, scatter, factors = bridge.deterministic, bridge.probabilistic, bridge.safety_factors
    if not (result and factors):
        return {}
    drawn: dict[str, Drawing] = {
        "sketch": drawing(2.2, sketch, bridge),
        "envelope": drawing(2.1, _envelope, result),
        "sweep": drawing(3.4, _sweep, result),
        "history": partial(passage_figure, result.governing_passage, result.limit_m_s2),
        "limits": drawing(2.1, _limits, bridge, result, factors),
        **design_figures(bridge, result),
    }
    if bridge.coupled:
        drawn |= coupled_figures(bridge.coupled, result)
    if scatter:
        drawn |= probability_figures(scatter, result)
    if any(train.partial_factor for train in factors.trains.values()):
        drawn["factors"] = drawing(1.9, _factors, factors)
    return drawn


def passage_figure(passage: Passage, limit: float | None = None, title: str = "") -> bytes:
    of_vehicles = {key: label for key, label in _OF_VEHICLES.items() if key in passage.histories}

    def draw(figure: Figure) -> None:
        top, bottom, *others = figure.subplots(2 + len(of_vehicles), sharex=True)
        history, where = passage.histories, wording.place(passage).replace(", ", ",\n")
        time = history["time_s"]
        top.plot(
            *_thinned(time, history["peak_section_acceleration_m_s2"]), color=BLUE, linewidth=0.5
        )
        top.set_ylabel(f"Acceleration at\n{where} (m/s²)")
        top.set_title(title)
        for level in (-limit, limit) if limit else ():
            top.axhline(level, color=RED, linestyle="--")
        bottom.plot(time, history["midspan_displacement_mm"], color=BLUE, linewidth=0.7)
        bottom.set(ylabel="Midspan deflection,\ndownwards (mm)", xlim=time[[0, -1]])
        for axes, (key, label) in zip(others, of_vehicles.items(), strict=True):
            axes.plot(*_thinned(time, history[key]), color=BLUE, linewidth=0.5)
            axes.set_ylabel(label)
        figure.axes[-1].set_xlabel("Time (s)")
        bottom.invert_yaxis()
        figure.align_ylabels()

    return svg(draw, 2.8 + 1.05 * len(of_vehicles))


def _thinned(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The highest and lowest point of each hair's breadth, which draws the same."""
    size = max(len(time) // _STRIPS, 1)
    strips = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(strips))
    kept = np.union1d(starts + strips.argmin(axis=1), starts + strips.argmax(axis=1))
    return time[kept], values[kept]


def _sweep(result: Deterministic, figure: Figure) -> None:
    axes = figure.subplots()
    for index, (name, train) in enumerate(result.trains.items()):
        axes.plot(
            *train.scan,
            color=SERIES[index % 10],
            linestyle=("-", "--", ":")[index // 10 % 3],
            linewidth=1.5 if name == result.governing_train else 0.8,
            label=short(name) if index < _MOST_IN_LEGEND else None,
        )
    _against_the_limit(figure, axes, result)


def _against_the_limit(figure: Figure, axes: Axes, result: Deterministic) -> None:
    axes.axhline(
        result.limit_m_s2, color=RED, linestyle="--", label=f"Limit, {result.limit_m_s2:g} m/s²"
    )
    speed_axis(axes, result, result.lowest_speed_kmh)
    governing = result.governing_speed_kmh, result.max_acceleration_m_s2
    axes.plot(
        *governing,
        "o",
        color=INK,
        fillstyle="none",
        markersize=8,
        clip_on=False,
        label="Governing case",
    )
    axes.set(ylabel="Acceleration (m/s²)", ylim=(0, None))
    legend_below(figure, axes, 5)


def _envelope(result: Deterministic, figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot(*envelope_of(result), color=BLUE)
    _against_the_limit(figure, axes, result)


def _limits(
    bridge: BridgeAssessment, result: Deterministic, factors: SafetyFactors, figure: Figure
) -> None:
    axes = figure.subplots()
    limits = factors.speed_limits
    swept, rows = result.speeds_kmh[-1], np.arange(len(limits))
    trains = [swept if x.train_speed_kmh is None else x.train_speed_kmh for x in limits]
    lines = [
        swept / x.speed_factor if x.line_speed_kmh is None else x.line_speed_kmh for x in limits
    ]
    bars = axes.barh(rows - 0.2, lines, 0.38, color=BLUE, label="Line speed")
    axes.bar_label(
        bars, [wording.line_speed(x, bridge) for x in limits], padding=3, fontsize=7, bbox=_CLEAR
    )
    bars = axes.barh(rows + 0.2, trains, 0.38, color=PALE, label="Train speed")
    axes.bar_label(
        bars, [wording.train_speed(x, bridge) for x in limits], padding=3, fontsize=7, bbox=_CLEAR
    )
    asked = f"Line speed asked for, {wording.speed(result.line_speed_kmh)} km/h"
    axes.axvline(
        result.line_speed_kmh, color=RED, linestyle="--", linewidth=0.9, label=asked, zorder=1.5
    )
    axes.set_yticks(rows, [short(limit.name, 22) for limit in limits])
    axes.set(xlabel="Speed limit (km/h)", xlim=(0, 1.25 * max(*trains, result.line_speed_kmh)))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    legend_below(figure, axes, 3)


def _factors(factors: SafetyFactors, figure: Figure) -> None:
    axes = figure.subplots()
    known = {name: t.partial_factor for name, t in factors.trains.items() if t.partial_factor}
    bars = axes.bar(
        range(len(known)), list(known.values()), 0.55, color=PALE, edgecolor=GREY, linewidth=0.5
    )
    axes.bar_label(bars, fmt="%.2f", padding=2, fontsize=7, bbox=_CLEAR)
    implied = factors.physical_limit_m_s2 / factors.rule_sets[0].limit_m_s2
    axes.axhline(
        implied,
        color=RED,
        linestyle="--",
        label=f"Factor that the rule set provides, {implied:.2f}",
    )
    labels = [short(name, 10) for name in known]
    axes.set_xticks(range(len(known)), labels, fontsize=7, rotation=45 if len(known) > 11 else 0)
    axes.set(ylabel="Partial factor γ", xlim=(-0.6, max(len(known), 5) - 0.4))
    axes.margins(y=0.15)
    axes.grid(axis="x", visible=False)
    legend_below(figure, axes, 1)
