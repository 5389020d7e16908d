"""The figures of a coupled model."""

import numpy as np
from matplotlib.figure import Figure

from checker.report import wording
from checker.report.canvas import (
    BLUE,
    GREY,
    PALE,
    RED,
    SERIES,
    Drawing,
    drawing,
    envelope_of,
    legend_below,
    speed_axis,
)
from checker.results.coupled import CoupledResult, Irregularities
from checker.results.deterministic import Deterministic

_MOST_TRAINS = 3


def coupled_figures(coupled: CoupledResult, result: Deterministic) -> dict[str, Drawing]:
    drawn = {
        "limit states": drawing(
            1.1 + 1.2 * len(coupled.limit_states), _limit_states, coupled, result
        )
    }
    if coupled.wheelsets:
        drawn["wheelsets"] = drawing(
            0.7 + 1.3 * min(len(coupled.wheelsets), _MOST_TRAINS), _wheelsets, coupled
        )
    if coupled.irregularities:
        drawn["profiles"] = drawing(2.1, _profiles, coupled.irregularities)
    return drawn


def _limit_states(coupled: CoupledResult, result: Deterministic, figure: Figure) -> None:
    panels = figure.subplots(len(coupled.limit_states), sharex=True, squeeze=False)[:, 0]
    for number, (axes, state) in enumerate(zip(panels, coupled.limit_states, strict=True)):
        curve = (result.speeds_kmh, state.by_speed) if number else envelope_of(result)
        axes.plot(*curve, color=BLUE, label=f"model = {coupled.model}")
        if not number:
            axes.plot(
                result.speeds_kmh,
                coupled.moving_loads.acceleration_m_s2,
                color=GREY,
                linewidth=0.8,
                label="Moving loads on the beam",
            )
        axes.axhline(state.limit, color=RED, linestyle="--", label="Limit")
        speed_axis(axes, result, result.speeds_kmh[0])
        unit, name = wording.unit(state.unit), state.title.split(",")[0].replace(" ", "\n", 1)
        axes.set(ylabel=f"{name} ({unit})" if unit else name, ylim=(0, None))
        axes.label_outer()
    figure.align_ylabels()
    legend_below(figure, panels[0], 4)


def _wheelsets(coupled: CoupledResult, figure: Figure) -> None:
    shown = list(coupled.wheelsets.items())[:_MOST_TRAINS]
    panels = figure.subplots(len(shown), squeeze=False)[:, 0]
    for axes, (name, wheelsets) in zip(panels, shown, strict=True):
        numbers = [each.number for each in wheelsets]
        axes.bar(
            numbers,
            [each.unloading for each in wheelsets],
            color=PALE,
            label="Unloading in the code check",
        )
        if coupled.wheelsets_speed_kmh:
            label = (
                "Share of samples in which it is the worst, at "
                f"{wording.speed(coupled.wheelsets_speed_kmh)} km/h"
            )
            axes.plot(
                numbers,
                [each.share_as_worst or 0 for each in wheelsets],
                ".",
                color=BLUE,
                label=label,
            )
        axes.set(
            xlabel=f"Wheelset of {wording.short(name, 40).strip()}",
            xlim=(0.3, len(numbers) + 0.7),
            ylim=(0, None),
        )
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(axis="x", visible=False)
    legend_below(figure, panels[0], 2)


def _profiles(found: Irregularities, figure: Figure) -> None:
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    for level, colour in zip(found.levels.T[1:], SERIES, strict=False):
        left.plot(found.levels[:, 0], level, color=colour, linewidth=0.6)
    left.set(xlabel="Position (m)", ylabel="Level (mm)", xlim=found.levels[[0, -1], 0])
    lengths, own, asked = found.spectra[(found.spectra[:, 0] >= 1) & (found.spectra[:, 0] <= 60)].T
    right.loglog(lengths, 1e6 * own.clip(1e-30), color=BLUE, linewidth=0.7, label="The profiles")
    right.loglog(
        lengths,
        np.where(asked > 0, 1e6 * asked, np.nan),
        color=RED,
        linestyle="--",
        label="SNCF spectrum",
    )
    top = 3e6 * max(own.max(), asked.max())
    right.set(xlabel="Wavelength (m)", ylabel="Density (mm² m)", ylim=(top / 3000, top))
    for axis in (right.xaxis, right.yaxis):
        axis.set_major_formatter("{x:g}")
    right.minorticks_off()
    right.legend(loc="upper left")
