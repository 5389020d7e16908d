"""The figures of the probabilistic assessment."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.report import wording
from checker.report.figures.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    legend_below,
    limit_line,
    series_colour,
    speed_axis,
    svg,
)
from checker.report.labels import variable_label
from checker.results.deterministic import Deterministic
from checker.results.probability import PointEstimate, Probabilistic, Sensitivity

_ORANGE = "#d9730d"
_MOST_VARIABLES = 12
_MOST_TICKS = 10
_DISTINCT_COLOURS = 11  # Black, and the colours of the series.


def probability_figures(sampled: Probabilistic, code_check: Deterministic) -> dict[str, bytes]:
    figures = {
        "scatter": svg(2.2, _scatter, sampled, code_check),
        "probability": svg(2.6, _probability, sampled, code_check),
    }
    if sampled.sensitivity:
        height = 0.9 + 0.3 * min(len(sampled.sensitivity.variables), _MOST_VARIABLES)
        figures["importance"] = svg(height, _importance, sampled.sensitivity)
    if estimates := sampled.method_comparison:
        figures["convergence"] = svg(2.6, _convergence, estimates, sampled.target_pf)
        if any(estimate.tail for estimate in estimates):
            figures["tails"] = svg(2.7, _tails, estimates)
    return figures


def _probability_axis(axes: Axes, lowest: int, highest: int, label: str) -> None:
    """Between these powers of ten."""
    axes.set(yscale="log", ylim=(10.0**lowest, 1.5 * 10.0**highest), ylabel=label)
    step = 1 + (highest - lowest) // _MOST_TICKS
    exponents = range(highest, lowest - 1, -step)
    texts = [f"10{wording.superscript(exponent)}" if exponent else "1" for exponent in exponents]
    axes.set_yticks([10.0**exponent for exponent in exponents], texts)
    axes.minorticks_off()


def _without_zeros(probabilities: ArrayLike) -> Floats:
    """A logarithmic axis has no zero, so the curve gets a gap there."""
    return np.where(np.greater(probabilities, 0), probabilities, np.nan)


def _scatter(figure: Figure, sampled: Probabilistic, code_check: Deterministic) -> None:
    axes = figure.subplots()
    low, median, high = sampled.acceleration_percentiles_m_s2.values()
    axes.fill_between(sampled.speeds_kmh, low, high, color=PALE, label="5 % to 95 % of samples")
    axes.plot(sampled.speeds_kmh, median, color=BLUE, label="Median")
    limit = sampled.physical_limit_m_s2
    limit_line(axes, limit, f"Physical limit, {limit:.3g} m/s²")
    speed_axis(axes, code_check, sampled.speeds_kmh[0])
    axes.set(ylabel="Acceleration (m/s²)", ylim=(0, None))
    legend_below(figure, 4)


def _probability(figure: Figure, sampled: Probabilistic, code_check: Deterministic) -> None:
    axes = figure.subplots()
    speeds = sampled.speeds_kmh
    # The axis reaches below both a single failure and the target.
    lowest = math.floor(math.log10(min(0.5 / sampled.samples, sampled.target_pf / 3)))
    low, high = np.array(sampled.pf_up_to_speed_interval).T
    label = "95 % interval"
    axes.fill_between(speeds, np.maximum(low, 10.0**lowest), high, color=PALE, label=label)
    up_to_speed = _without_zeros(sampled.pf_up_to_speed)
    axes.plot(speeds, up_to_speed, color=BLUE, linewidth=1.5, label="Up to this speed")
    at_speed = _without_zeros(sampled.pf_at_speed)
    axes.plot(speeds, at_speed, color=_ORANGE, linewidth=0.8, label="At this speed")
    limit_line(axes, sampled.target_pf, f"Target, {wording.probability(sampled.target_pf)}")
    speed_axis(axes, code_check, speeds[0])
    _probability_axis(axes, lowest, 0, "Probability of exceedance")
    legend_below(figure, 5)


def _importance(figure: Figure, sensitivity: Sensitivity) -> None:
    axes = figure.subplots()
    variables = sensitivity.variables[:_MOST_VARIABLES]
    measures = [
        ("Importance", BLUE, [variable.importance for variable in variables]),
        ("Correlation, without sign", PALE, [variable.correlation for variable in variables]),
    ]
    if sensitivity.form:
        cosines = [variable.direction_cosine or 0 for variable in variables]
        measures.append(("Direction cosine α, without sign", GREY, cosines))
    rows = np.arange(len(variables))
    for index, (label, colour, values) in enumerate(measures):
        offset = 0.26 * (index - (len(measures) - 1) / 2)
        axes.barh(rows + offset, np.abs(values), 0.25, color=colour, label=label)
    names = [wording.short(variable_label(variable.name), 36) for variable in variables]
    axes.set_yticks(rows, names)
    axes.set(xlim=(0, 1.02), ylim=(len(variables) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
    legend_below(figure, 3)


def _convergence(figure: Figure, estimates: list[PointEstimate], target: float) -> None:
    """The first estimate is the reference for the others, and is drawn in black."""
    axes = figure.subplots()
    for index, estimate in enumerate(estimates):
        history = estimate.history or [(estimate.evaluations, estimate.pf)]
        points = [(evaluations, pf) for evaluations, pf in history if pf]
        if points:
            axes.plot(
                *zip(*points, strict=True),
                label=estimate.method.split(":")[0],
                color=series_colour(index - 1) if index else INK,
                marker="o" if index < _DISTINCT_COLOURS else "s",
                markersize=3.5,
                markevery=[-1],
            )
    limit_line(axes, target, "Target")
    middle = round(math.log10(estimates[0].pf or target))
    _probability_axis(axes, middle - 2, min(middle + 1, 0), "Estimate of pf")
    axes.set(xscale="log", xlabel="Number of evaluations")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()
    legend_below(figure, 7)


def _tails(figure: Figure, estimates: list[PointEstimate]) -> None:
    """The levels of a tail fit are ln(acceleration / limit)."""
    axes = figure.subplots()
    fits = [estimate.tail for estimate in estimates if estimate.tail]
    # Without the edges of a fit's interval, which are no models.
    curves = {
        name: curve for fit in fits for name, curve in fit.models.items() if "edge" not in name
    }
    for index, (name, (levels, shares)) in enumerate(curves.items()):
        colour = series_colour(index)
        axes.plot(np.exp(levels), _without_zeros(shares), color=colour, linewidth=0.9, label=name)
    levels, shares = fits[0].observed
    axes.plot(np.exp(levels), shares, ".", color=INK, markersize=3, label="Samples")
    axes.axvline(1, color=RED, linestyle="--", label="Limit")
    lowest = math.floor(math.log10(shares.min())) - 1
    _probability_axis(axes, lowest, 0, "Probability of exceedance")
    axes.set_xlabel("Acceleration divided by the physical limit")
    legend_below(figure, 5)
