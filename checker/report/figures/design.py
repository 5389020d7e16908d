"""The figures of the flow chart, the load effects and the screening of trains."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from checker.report.figures.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    SHADE,
    envelope_of,
    legend_below,
    legend_name,
    series_colour,
    speed_axis,
    svg,
)
from checker.results.bridge import BridgeAssessment
from checker.results.design import Effects, Requirement, Screening, Signatures
from checker.results.deterministic import Deterministic

_MOST_TRAINS = 8
_ROUND_NUMBERS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_WAVELENGTHS_M = (3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30)


def design_figures(bridge: BridgeAssessment, code_check: Deterministic) -> dict[str, bytes]:
    figures = {}
    if bridge.dynamic_analysis:
        figures["frequency_limits"] = svg(1.9, _frequency_limits, bridge.dynamic_analysis)
    if bridge.effects:
        figures["enhancement"] = svg(2.3, _enhancement, bridge.effects, code_check)
        if bridge.effects.moments is not None:
            figures["moments"] = svg(2.0, _moments, bridge.effects)
    if bridge.screening:
        figures["screening"] = svg(2.2, _screening, bridge.screening, code_check)
    if bridge.signatures:
        figures["signatures"] = svg(2.6, _signatures, bridge.signatures)
    return figures


def _plain_ticks(axis: Axis, ticks: tuple[float, ...]) -> None:
    """In place of the powers of ten on a logarithmic axis."""
    low, high = axis.get_view_interval()
    visible = [tick for tick in ticks if low <= tick <= high]
    axis.set_ticks(visible, [f"{tick:g}" for tick in visible])
    axis.set_ticks([], minor=True)


def _frequency_limits(figure: Figure, requirement: Requirement) -> None:
    axes = figure.subplots()
    spans, lower, upper = requirement.band.T
    axes.fill_between(spans, lower, upper, facecolor=PALE, edgecolor=BLUE, label="Band of the code")
    frequencies = requirement.first_frequencies_hz
    lengths = [requirement.length_m] * len(frequencies)
    axes.plot(lengths, frequencies, "o-", color=RED, markersize=4, label="This bridge")
    axes.set(xscale="log", xlabel="Span or determinant length (m)")
    axes.set(yscale="log", ylabel="First frequency n₀ (Hz)")
    _plain_ticks(axes.xaxis, _ROUND_NUMBERS)
    _plain_ticks(axes.yaxis, _ROUND_NUMBERS)
    figure.legend(loc="outside right center")


def _enhancement(figure: Figure, effects: Effects, code_check: Deterministic) -> None:
    axes = figure.subplots()
    speeds = effects.speeds_kmh
    for index, effect in enumerate(effects.effects):
        if effect.enhancement:
            colour = series_colour(index)
            axes.plot(speeds, effect.enhancement, color=colour, linewidth=0.9, label=effect.title)
    axes.plot(speeds, effects.annex_c_enhancement, color=GREY, linestyle=":", label="φ′ of Annex C")
    speed_axis(axes, code_check, speeds[0])
    axes.set_ylabel("φ′dyn of the worst train")
    legend_below(figure, 4)


def _moments(figure: Figure, effects: Effects) -> None:
    assert effects.moments is not None
    axes = figure.subplots()
    x, train_sagging, train_hogging, model_sagging, model_hogging = effects.moments.T
    # The trains are compared with LM71 and SW/0 only.
    models = " and ".join(name for name in effects.effects[0].load_models if name != "SW/2")
    axes.fill_between(x, model_sagging, model_hogging, color=PALE, label=f"Φ × {models}")
    axes.plot(x, train_sagging, color=BLUE, label="Trains, up to the design speed")
    axes.plot(x, train_hogging, color=BLUE)
    axes.set(xlabel="Position x (m)", xlim=(x[0], x[-1]))
    axes.set_ylabel("Moment (kN m),\nsagging positive")
    axes.invert_yaxis()
    legend_below(figure, 2)


def _screening(figure: Figure, screening: Screening, code_check: Deterministic) -> None:
    axes = figure.subplots()
    speeds, der, residual_line = screening.curves.T
    axes.plot(*envelope_of(code_check), color=INK, linewidth=1.3, label="Full analysis")
    axes.plot(speeds, der, color=series_colour(1), linewidth=0.8, label="DER method")
    label = "Residual influence line"
    axes.plot(speeds, residual_line, color=series_colour(2), linewidth=0.8, label=label)
    speed_axis(axes, code_check, code_check.lowest_speed_kmh)
    axes.set(ylabel="Acceleration (m/s²)", ylim=(0, None))
    legend_below(figure, 4)


def _signatures(figure: Figure, signatures: Signatures) -> None:
    axes = figure.subplots()
    wavelengths, envelope = signatures.wavelengths_m, signatures.envelope_kn
    shortest, longest = signatures.checked_wavelengths_m
    axes.axvspan(shortest, longest, color=SHADE, zorder=0, label="First mode, checked speeds")
    axes.plot(wavelengths, envelope, color=INK, linewidth=1.2, label="HSLM-A envelope")
    for index, (name, signature) in enumerate(list(signatures.trains_kn.items())[:_MOST_TRAINS]):
        colour = series_colour(index)
        axes.plot(wavelengths, signature, color=colour, linewidth=0.7, label=legend_name(name))
    highest = np.max(list(signatures.trains_kn.values()), axis=0)
    above = highest > envelope
    if above.any():
        axes.fill_between(
            wavelengths,
            envelope,
            highest,
            where=above,
            color=RED,
            linewidth=0.8,
            zorder=3,
            label="Above the envelope",
        )
    axes.set(xscale="log", xlabel="Wavelength λ = v/f (m)", xlim=wavelengths[[0, -1]])
    axes.set(ylabel="Signature S₀ (kN)", ylim=(0, None))
    _plain_ticks(axes.xaxis, _WAVELENGTHS_M)
    legend_below(figure, 4)
