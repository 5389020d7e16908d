"""The speed profile along a line."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from checker.report import wording
from checker.report.figures.canvas import INK, RED, svg
from checker.results.assessment import Ranked

_GREEN = "#17652f"
_PALE_GREEN = "#8fc79f"
_AMBER = "#c98a00"
_MOST_NAMES = 8
# The room that a name takes, as shares of the figure.
_NAME_WIDTH = 0.2
_NAME_HEIGHT = 0.07


def speed_profile(ranking: list[Ranked]) -> bytes:
    """By chainage, without the bridges that have none. If all have none, by their numbers."""
    with_chainage = [bridge for bridge in ranking if bridge.chainage_km is not None]
    return svg(2.6, _draw, with_chainage or ranking)


def _position(bridge: Ranked) -> float:
    return bridge.number if bridge.chainage_km is None else bridge.chainage_km


def _draw(figure: Figure, bridges: list[Ranked]) -> None:
    axes = figure.subplots()
    dot_size = float(np.interp(len(bridges), (20, 500, 5000), (6, 2.6, 1.3)))
    required = sorted(
        (_position(bridge), bridge.line_speed_kmh) for bridge in bridges if bridge.line_speed_kmh
    )
    positions, line_speeds = np.reshape(required, (-1, 2)).T
    label = "Required line speed"
    axes.plot(positions, line_speeds, color=INK, drawstyle="steps-mid", linewidth=0.8, label=label)
    top = 1.08 * max(1.0, *line_speeds, *(bridge.shown_speed for bridge in bridges))

    too_slow, passing, passing_at_least, without_a_speed = [], [], [], []
    for bridge in bridges:
        if not bridge.speed_holds:
            without_a_speed.append(bridge)
        elif bridge.verdict != "pass":
            too_slow.append(bridge)
        elif bridge.permitted_speed_kmh is None:
            passing_at_least.append(bridge)
        else:
            passing.append(bridge)

    shortfalls = [
        (_position(bridge), bridge.shown_speed, bridge.line_speed_kmh or 0.0) for bridge in too_slow
    ]
    _strokes(axes, shortfalls, RED, dot_size / 7, "")
    _dots(axes, passing, _GREEN, dot_size, "Pass")
    _dots(axes, passing_at_least, _PALE_GREEN, dot_size, "Pass, at least this speed")
    _dots(axes, too_slow, RED, dot_size, "No pass")
    stubs = [(_position(bridge), 0.0, 0.07 * top) for bridge in without_a_speed]
    _strokes(axes, stubs, _AMBER, dot_size / 2, "No permitted speed")

    by_number = bridges[0].chainage_km is None
    axes.set_xlabel("Number of the bridge" if by_number else "Chainage (km)")
    axes.set(ylabel="Line speed (km/h)", ylim=(0, top))
    axes.xaxis.set_major_locator(MaxNLocator(integer=by_number, steps=[1, 2, 5, 10]))
    _name_the_slowest(axes, too_slow, top)
    figure.legend(loc="outside lower center", ncols=5, handlelength=1.0)


def _dots(axes: Axes, bridges: list[Ranked], colour: str, size: float, label: str) -> None:
    """A very short stroke with round ends is a dot."""
    dots = [
        (_position(bridge), bridge.shown_speed, bridge.shown_speed + 0.01) for bridge in bridges
    ]
    _strokes(axes, dots, colour, size, label)


def _strokes(
    axes: Axes, strokes: list[tuple[float, float, float]], colour: str, width: float, label: str
) -> None:
    """Upright, as one path: thousands of markers would take minutes to typeset."""
    if not strokes:
        return
    points = []
    for x, low, high in strokes:
        points += [(x, low), (x, high), (np.nan, np.nan)]
    (line,) = axes.plot(*np.transpose(points), color=colour, linewidth=width, label=label or None)
    line.set(solid_capstyle="round", snap=False)
    line.get_path().should_simplify = False


def _name_the_slowest(axes: Axes, bridges: list[Ranked], top: float) -> None:
    """A name that would overlap an earlier one is left out."""
    left, right = axes.get_xlim()
    taken: list[tuple[float, float]] = []
    for bridge in sorted(bridges, key=lambda bridge: bridge.shown_speed)[:_MOST_NAMES]:
        across = (_position(bridge) - left) / (right - left)
        up = bridge.shown_speed / top
        alignment = "center"
        if across < 0.1:  # Near an edge, the name runs inwards.
            alignment = "left"
        elif across > 0.9:
            alignment = "right"
        middle = min(max(across, 0.13), 0.87)
        if any(abs(middle - x) <= _NAME_WIDTH and abs(up - y) <= _NAME_HEIGHT for x, y in taken):
            continue
        taken.append((middle, up))
        axes.annotate(
            wording.short(bridge.name, 22),
            (_position(bridge), bridge.shown_speed),
            (0, -11 if up > 0.1 else 5),
            textcoords="offset points",
            ha=alignment,
            fontsize=7,
            color=RED,
        )
