"""The figures of the further checks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.report.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    SERIES,
    SHADE,
    Drawing,
    drawing,
    envelope_of,
    legend_below,
    speed_axis,
)
from checker.report.wording import short
from checker.results.bridge import BridgeAssessment
from checker.results.design import Effects, Requirement, Screening, Signatures
from checker.results.deterministic import Deterministic

_MOST_TRAINS = 8
_DRAWN = ("deflection", "sagging_moment", "hogging_moment", "shear", "reaction")


def design_figures(bridge: BridgeAssessment, result: Deterministic) -> dict[str, Drawing]:
    drawn = {}
    if need := bridge.dynamic_analysis:
        drawn["frequency band"] = drawing(1.9, _band, need)
    if effects := bridge.effects:
        drawn["enhancement"] = drawing(2.3, _enhancement, effects, result)
        if effects.moments is not None:
            drawn["moments"] = drawing(2.0, _moments, effects)
    if bridge.screening:
        drawn["screening"] = drawing(2.2, _screening, bridge.screening, result)
    if bridge.signatures:
        drawn["signatures"] = drawing(2.6, _signatures, bridge.signatures)
    return drawn


def _plain_logs(axes: Axes) -> None:
    marks = np.outer([0.1, 1, 10, 100], [1, 2, 5]).ravel()
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        shown = marks[(marks >= low) & (marks <= high)]
        axis.set_ticks(shown, [f"{mark:g}" for mark in shown])
    axes.minorticks_off()


def _band(need: Requirement, figure: Figure) -> None:
    axes, (spans, lower, upper) = figure.subplots(), need.band.T
    axes.fill_between(spans, lower, upper, facecolor=PALE, edgecolor=BLUE, label="The code's band")
    own = need.first_frequencies_hz
    axes.plot([need.length_m] * len(own), own, "o-", color=RED, markersize=4, label="This bridge")
    axes.set(xscale="log", yscale="log", xlabel="Span, or determinant length (m)", ylabel="n₀ (Hz)")
    _plain_logs(axes)
    figure.legend(loc="outside right center")


def _enhancement(effects: Effects, result: Deterministic, figure: Figure) -> None:
    axes, speeds = figure.subplots(), effects.speeds_kmh
    for effect in effects.effects:
        if effect.enhancement and effect.id in _DRAWN:
            colour = SERIES[_DRAWN.index(effect.id)]
            axes.plot(speeds, effect.enhancement, color=colour, linewidth=0.9, label=effect.title)
    axes.plot(speeds, effects.annex_c_enhancement, color=GREY, linestyle=":", label="φ′ of Annex C")
    speed_axis(axes, result, speeds[0])
    axes.set_ylabel("φ′dyn of the worst train")
    legend_below(figure, axes, 4)


def _moments(effects: Effects, figure: Figure) -> None:
    assert effects.moments is not None
    axes, (x, sagging, hogging, *standard) = figure.subplots(), effects.moments.T
    name = " and ".join(name for name in effects.effects[0].load_models if name != "SW/2")
    axes.fill_between(x, *standard, color=PALE, label=f"Φ × {name}")
    axes.plot(x, sagging, color=BLUE, label="Trains, up to the design speed")
    axes.plot(x, hogging, color=BLUE)
    axes.set(xlabel="x (m)", ylabel="Moment, sagging\ndownwards (kN m)", xlim=(x[0], x[-1]))
    axes.invert_yaxis()
    legend_below(figure, axes, 2)


def _screening(screening: Screening, result: Deterministic, figure: Figure) -> None:
    axes, (speeds, der, residual) = figure.subplots(), screening.curves.T
    axes.plot(*envelope_of(result), color=INK, linewidth=1.3, label="Solver")
    axes.plot(speeds, der, color=SERIES[1], linewidth=0.8, label="DER")
    axes.plot(speeds, residual, color=SERIES[2], linewidth=0.8, label="Residual influence line")
    speed_axis(axes, result, result.lowest_speed_kmh)
    axes.set(ylabel="Acceleration (m/s²)", ylim=(0, None))
    legend_below(figure, axes, 4)


def _signatures(found: Signatures, figure: Figure) -> None:
    axes, wavelengths, envelope = figure.subplots(), found.wavelengths_m, found.envelope_kn
    axes.axvspan(
        *found.checked_wavelengths_m, color=SHADE, zorder=0, label="First mode, checked speeds"
    )
    axes.plot(wavelengths, envelope, color=INK, linewidth=1.2, label="HSLM-A envelope")
    for index, (name, own) in enumerate(list(found.trains_kn.items())[:_MOST_TRAINS]):
        axes.plot(wavelengths, own, color=SERIES[index], linewidth=0.7, label=short(name))
    highest = np.max(list(found.trains_kn.values()), axis=0)
    if (over := highest > envelope).any():
        axes.fill_between(
            wavelengths,
            envelope,
            highest,
            where=over,
            color=RED,
            linewidth=0.8,
            zorder=3,
            label="Above the envelope",
        )
    axes.set(
        xlabel="Wavelength λ = v/f (m)",
        ylabel="Signature S₀ (kN)",
        xscale="log",
        xlim=wavelengths[[0, -1]],
        ylim=(0, None),
    )
    marks = [3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30]
    axes.set_xticks(marks, list(map(str, marks)))
    axes.minorticks_off()
    legend_below(figure, axes, 4)
