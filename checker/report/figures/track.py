"""The figures of a model with track and vehicles."""

import numpy as np
from matplotlib.figure import Figure

from checker.report import wording
from checker.report.figures.canvas import (
    BLUE,
    GREY,
    PALE,
    RED,
    envelope_of,
    legend_below,
    limit_line,
    series_colour,
    speed_axis,
    svg,
)
from checker.report.limit_states import state_name
from checker.report.view import ModelView
from checker.results.checks import ACCELERATION
from checker.results.coupled import Irregularities
from checker.results.deterministic import Deterministic

_MOST_TRAINS = 3
_SHORTEST_WAVE_M = 1
_LONGEST_WAVE_M = 60
_MM2_PER_M2 = 1e6


def track_figures(view: ModelView, code_check: Deterministic) -> dict[str, bytes]:
    figures = {}
    if view.limit_states:
        height = 1.1 + 1.2 * len(view.limit_states)
        figures["limit_states"] = svg(height, _limit_states, view, code_check)
    if view.wheelsets:
        height = 0.7 + 1.3 * min(len(view.wheelsets), _MOST_TRAINS)
        figures["wheelsets"] = svg(height, _wheelsets, view)
    if view.irregularities:
        figures["profiles"] = svg(2.1, _profiles, view.irregularities)
    return figures


def _limit_states(figure: Figure, view: ModelView, code_check: Deterministic) -> None:
    panels = figure.subplots(len(view.limit_states), sharex=True, squeeze=False)[:, 0]
    speeds = code_check.speeds_kmh
    for axes, state in zip(panels, view.limit_states, strict=True):
        if state.id == ACCELERATION:  # Its envelope also has the peaks between the listed speeds.
            axes.plot(*envelope_of(code_check), color=BLUE, label="With the track model")
            label = "Moving loads, without track"
            axes.plot(speeds, view.moving_loads_m_s2, color=GREY, linewidth=0.8, label=label)
        else:
            axes.plot(speeds, state.by_speed, color=BLUE)
        limit_line(axes, state.limit, "Limit")
        speed_axis(axes, code_check, speeds[0])
        name = state_name(state).replace(" ", "\n", 1)
        unit = wording.unit(state.unit)
        axes.set(ylabel=f"{name} ({unit})" if unit else name, ylim=(0, None))
        axes.label_outer()
    figure.align_ylabels()
    legend_below(figure, 4)


def _wheelsets(figure: Figure, view: ModelView) -> None:
    trains = list(view.wheelsets.items())[:_MOST_TRAINS]
    panels = figure.subplots(len(trains), squeeze=False)[:, 0]
    for axes, (name, wheelsets) in zip(panels, trains, strict=True):
        numbers = [wheelset.number for wheelset in wheelsets]
        unloading = [wheelset.unloading for wheelset in wheelsets]
        axes.bar(numbers, unloading, color=PALE, label="Unloading in the code check")
        if view.wheelsets_speed_kmh:
            shares = [wheelset.share_as_worst or 0 for wheelset in wheelsets]
            speed = wording.speed(view.wheelsets_speed_kmh)
            label = f"Share of samples in which it is the worst, at {speed} km/h"
            axes.plot(numbers, shares, ".", color=BLUE, label=label)
        axes.set_xlabel(f"Wheelset of {wording.short(name, 40)}")
        axes.set(xlim=(0.3, len(numbers) + 0.7), ylim=(0, None))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(axis="x", visible=False)
    legend_below(figure, 2)


def _profiles(figure: Figure, irregularities: Irregularities) -> None:
    profile_axes, spectrum_axes = figure.subplots(1, 2, width_ratios=(3, 2))
    positions, *profiles = irregularities.levels.T
    for index, levels in enumerate(profiles):
        profile_axes.plot(positions, levels, color=series_colour(index), linewidth=0.6)
    profile_axes.set(xlabel="Position (m)", ylabel="Rail level (mm)", xlim=positions[[0, -1]])

    all_wavelengths = irregularities.spectra[:, 0]
    drawn = (all_wavelengths >= _SHORTEST_WAVE_M) & (all_wavelengths <= _LONGEST_WAVE_M)
    wavelengths = all_wavelengths[drawn]
    of_profiles, of_sncf = _MM2_PER_M2 * irregularities.spectra[drawn, 1:].T
    top = 3 * max(of_profiles.max(), of_sncf.max())
    # A logarithmic axis has no zero: one curve runs off the bottom there, and the other stops.
    of_profiles = of_profiles.clip(1e-24)
    of_sncf = np.where(of_sncf > 0, of_sncf, np.nan)
    spectrum_axes.loglog(wavelengths, of_profiles, color=BLUE, linewidth=0.7, label="Profiles")
    spectrum_axes.loglog(wavelengths, of_sncf, color=RED, linestyle="--", label="SNCF spectrum")
    spectrum_axes.set(xlabel="Wavelength (m)", ylabel="Density (mm² m)", ylim=(top / 3000, top))
    spectrum_axes.xaxis.set_major_formatter("{x:g}")
    spectrum_axes.yaxis.set_major_formatter("{x:g}")
    spectrum_axes.minorticks_off()
    spectrum_axes.legend(loc="upper left")
