"""The figures of the probabilistic assessment."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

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
    legend_below,
    speed_axis,
)
from checker.report.wording import short
from checker.results.deterministic import Deterministic
from checker.results.probability import PointEstimate, Probabilistic, Sensitivity

ORANGE = "#d9730d"
_MOST_VARIABLES = 12


def probability_figures(scatter: Probabilistic, result: Deterministic) -> dict[str, Drawing]:
    drawn = {
        "band": drawing(2.2, _band, scatter, result),
        "probability": drawing(2.6, _probability, scatter, result),
    }
    if ranking := scatter.sensitivity:
        height = 0.9 + 0.3 * min(len(ranking.variables), _MOST_VARIABLES)
        drawn["influence"] = drawing(height, _influence, ranking)
    if compared := scatter.method_comparison:
        drawn["convergence"] = drawing(2.6, _convergence, compared, scatter.target_pf)
        if any(estimate.tail for estimate in compared):
            drawn["tail"] = drawing(2.7, _tail, compared)
    return drawn


def _probability_axis(axes: Axes, lowest: int, highest: int, label: str) -> None:
    """Between these powers of ten."""
    axes.set(yscale="log", ylim=(10.0**lowest, 1.5 * 10.0**highest), ylabel=label)
    exponents = range(highest, lowest - 1, -1 - (highest - lowest) // 10)
    axes.set_yticks(
        [10.0**e for e in exponents], [wording.power_of_ten(e) if e else "1" for e in exponents]
    )
    axes.minorticks_off()


def _band(scatter: Probabilistic, result: Deterministic, figure: Figure) -> None:
    axes = figure.subplots()
    low, median, high = scatter.acceleration_percentiles_m_s2.values()
    axes.fill_between(scatter.speeds_kmh, low, high, color=PALE, label="5 % to 95 % of samples")
    axes.plot(scatter.speeds_kmh, median, color=BLUE, label="Median")
    limit = scatter.physical_limit_m_s2
    axes.axhline(limit, color=RED, linestyle="--", label=f"Physical limit, {limit:.3g} m/s²")
    speed_axis(axes, result, scatter.speeds_kmh[0])
    axes.set(ylabel="Worst train (m/s²)", ylim=(0, None))
    legend_below(figure, axes, 4)


def _probability(scatter: Probabilistic, result: Deterministic, figure: Figure) -> None:
    axes = figure.subplots()
    speeds = scatter.speeds_kmh
    low, high = np.array(scatter.pf_up_to_speed_interval).T
    floor = math.floor(math.log10(min(0.5 / scatter.samples, scatter.target_pf / 3)))

    def seen(values: list[float]) -> list[float]:
        return [value or math.nan for value in values]

    axes.fill_between(speeds, np.maximum(low, 10.0**floor), high, color=PALE, label="95 % interval")
    axes.plot(
        speeds, seen(scatter.pf_up_to_speed), color=BLUE, linewidth=1.5, label="Up to this speed"
    )
    axes.plot(speeds, seen(scatter.pf_at_speed), color=ORANGE, linewidth=0.8, label="At this speed")
    target = f"Target, {wording.probability(scatter.target_pf)}"
    axes.axhline(scatter.target_pf, color=RED, linestyle="--", label=target)
    speed_axis(axes, result, speeds[0])
    _probability_axis(axes, floor, 0, "Probability of exceedance")
    legend_below(figure, axes, 5)


def _influence(ranking: Sensitivity, figure: Figure) -> None:
    axes, shown = figure.subplots(), ranking.variables[:_MOST_VARIABLES]
    rows = np.arange(len(shown))
    measures = (
        ("Importance, one at a time", BLUE, [v.importance for v in shown]),
        ("Correlation with the response, size", PALE, [abs(v.correlation) for v in shown]),
        ("FORM direction cosine, size", GREY, [abs(v.direction_cosine or 0) for v in shown]),
    )
    for offset, (label, colour, values) in zip((-0.26, 0, 0.26), measures, strict=True):
        axes.barh(rows + offset, values, 0.25, color=colour, label=label)
    axes.set_yticks(rows, [short(variable.name, 22) for variable in shown])
    axes.set(xlim=(0, 1.02), ylim=(len(shown) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
    legend_below(figure, axes, 3)


def _convergence(compared: list[PointEstimate], target: float, figure: Figure) -> None:
    axes = figure.subplots()
    for index, estimate in enumerate(compared):
        points = [
            (n, pf) for n, pf in estimate.history or [(estimate.evaluations, estimate.pf)] if pf
        ]
        colour = INK if not index else SERIES[(index - 1) % 10]
        style: dict[str, Any] = {
            "color": colour,
            "marker": "os"[index // 11],
            "markersize": 3.5,
            "markevery": [-1],
        }
        if points:
            axes.plot(*zip(*points, strict=True), label=estimate.method.split(":")[0], **style)
    axes.axhline(target, color=RED, linestyle="--", label="Target")
    middle = round(math.log10(compared[0].pf or target))
    _probability_axis(axes, middle - 2, min(middle + 1, 0), "Estimate of pf")
    axes.set(xscale="log", xlabel="Evaluations")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()
    legend_below(figure, axes, 7)


def _tail(compared: list[PointEstimate], figure: Figure) -> None:
    """The demand of a tail fit is ln(acceleration / limit)."""
    axes = figure.subplots()
    fits = [estimate.tail for estimate in compared if estimate.tail]
    curves = {
        name: curve for fit in fits for name, curve in fit.models.items() if "edge" not in name
    }
    for index, (name, (levels, shares)) in enumerate(curves.items()):
        axes.plot(
            np.exp(levels),
            np.where(shares > 0, shares, np.nan),
            color=SERIES[index],
            linewidth=0.9,
            label=name,
        )
    levels, shares = fits[0].observed
    axes.plot(np.exp(levels), shares, ".", color=INK, markersize=3, label="Samples")
    axes.axvline(1, color=RED, linestyle="--", label="Limit")
    _probability_axis(
        axes, math.floor(math.log10(shares.min())) - 1, 0, "Probability of exceedance"
    )
    axes.set_xlabel("Acceleration over the physical limit")
    legend_below(figure, axes, 5)
