"""A study's figures, all against span."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.model.family import LEAST_MASS
from checker.report import wording
from checker.report.figures.canvas import (
    GREY,
    INK,
    RED,
    legend_below,
    legend_name,
    limit_line,
    series_colour,
    svg,
)
from checker.report.study.layout import Group, Pair, allowed_by_label
from checker.results.bridge import BridgeAssessment
from checker.results.study import MemberResult, Study

MOST_SERIES = 12

# Matplotlib's markers. A triangle points to a value that lies beyond it.
_DOT, _EXTRAPOLATED, _ABOVE, _BELOW = ".", "o", "^", "v"
Mark = tuple[float | None, str]
"""A value and its marker."""
MarkOf = Callable[[MemberResult, BridgeAssessment], Mark]
_NO_MARK: Mark = (None, _DOT)

_LOWEST_BETA = -1.0
_BETA_ABOVE_TARGET = 1.4  # Further above, mostly bounds are known.
_PANELS_IN_A_ROW = 3
_DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))


def figures_of(group: Group, study: Study) -> dict[str, bytes]:
    rows = math.ceil(len(_drawn_series(group)) / _PANELS_IN_A_ROW)
    figures = {"speeds": svg(0.7 + 2.3 * rows, _speeds, group)}
    if study.sizing:
        figures["sizes"] = svg(0.7 + 1.6 * rows, _sizes, group, study.sizing)
    if group.proposals:
        rows = math.ceil((len(study.rule_sets) + len(group.proposals)) / _PANELS_IN_A_ROW)
        figures["factor"] = svg(2.9, _needed_factor, group)
        figures["beta"] = svg(0.6 + 1.8 * rows, _beta, group)
        figures["measures"] = svg(4.0, _published_measures, group)
    return figures


def _drawn_series(group: Group) -> dict[str, list[Pair]]:
    return dict(list(group.series.items())[:MOST_SERIES])


def _limit_labels(group: Group) -> list[str]:
    """Of the rule sets and the proposals."""
    labels = (label for member, _ in group.pairs for label in allowed_by_label(member))
    return list(dict.fromkeys(labels))


def _plot(axes: Axes, pairs: Sequence[Pair], mark_of: MarkOf, colour: str, label: str) -> None:
    spans = [member.span_m for member, _ in pairs]
    marks = [mark_of(member, bridge) for member, bridge in pairs]
    axes.update_datalim([(span, 1) for span in spans], updatey=False)  # Even with no value.
    values = [math.nan if value is None else value for value, _ in marks]
    axes.plot(spans, values, color=colour, linewidth=0.9, label=legend_name(label, 34))
    for marker in (_DOT, _EXTRAPOLATED, _ABOVE, _BELOW):
        points = [
            (span, value)
            for span, (value, its_marker) in zip(spans, marks, strict=True)
            if its_marker == marker and value is not None
        ]
        if points:
            x, y = zip(*points, strict=True)
            fill = colour if marker == _DOT else "white"
            axes.plot(x, y, marker, color=colour, markerfacecolor=fill, markersize=3.6)


def _plot_each_series(axes: Axes, group: Group, mark_of: MarkOf) -> None:
    for index, (name, pairs) in enumerate(_drawn_series(group).items()):
        _plot(axes, pairs, mark_of, series_colour(index), name)


def _plot_each_limit(
    axes: Axes, group: Group, pairs: list[Pair], mark_under: Callable[..., Mark]
) -> None:
    """Without the single factor, which is the highest of the factors by span."""
    labels = [label for label in _limit_labels(group) if label != "proposal, single"]
    for index, label in enumerate(labels):
        _plot(axes, pairs, partial(mark_under, label), series_colour(index), label)


def _panels(
    figure: Figure, titles: Sequence[str], y_label: str, columns: int = _PANELS_IN_A_ROW
) -> list[Axes]:
    """Panels with a `y_label` show one quantity, and so share their scale."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    grid = list(
        figure.subplots(rows, columns, sharex=True, sharey=bool(y_label), squeeze=False).flat
    )
    panels = grid[: len(titles)]
    for unused in grid[len(titles) :]:
        unused.remove()
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(wording.short(title, 100 // columns))
    for leftmost in panels[::columns]:
        leftmost.set_ylabel(y_label)
    for lowest in panels[-columns:]:
        lowest.set_xlabel("Span (m)")
        lowest.tick_params(labelbottom=True)
    return panels


def _needed_factor(figure: Figure, group: Group) -> None:
    axes = figure.subplots()
    _plot_each_series(axes, group, lambda member, _: (member.needed_factor, _DOT))
    members = sorted((member for member, _ in group.pairs), key=lambda member: member.span_m)
    for index, rule_set in enumerate(members[0].rule_sets):
        factors = [member.rule_sets[index].factor for member in members]
        style: dict[str, Any] = {
            "color": GREY if index else RED,
            "linestyle": _DASHES[index % len(_DASHES)],
            "linewidth": 0.9,
        }
        label = legend_name(rule_set.name, 22)
        if len(set(factors)) == 1:
            axes.axhline(rule_set.factor, label=f"{label}, {rule_set.factor:.2f}", **style)
        else:
            spans = [member.span_m for member in members]
            axes.plot(spans, factors, label=label, drawstyle="steps-mid", **style)
    for proposal in group.proposals:
        ends, levels = [], []
        for band in proposal.bands:
            if band.factor:
                ends += [band.from_span_m, band.to_span_m, math.nan]  # NaN breaks the line.
                levels += [band.factor, band.factor, math.nan]
        width = 0.6 if proposal.name == "single" else 1.8
        label = f"proposal, {proposal.name}"
        axes.plot(ends, levels, "_-", color=INK, linewidth=width, mew=width, label=label)
    axes.set(xlabel="Span (m)", ylabel="Factor needed, γ", ylim=(0.9, None))
    legend_below(figure, 4)


def _beta_mark(pf: float | None, interval: list[float] | None, target_beta: float) -> Mark:
    if pf is None or interval is None:
        return _NO_MARK
    beta, side = wording.index_or_bound(pf, interval)
    highest = target_beta + _BETA_ABOVE_TARGET
    if beta is None:
        return _NO_MARK
    if beta > highest:
        return highest, _ABOVE
    if beta < _LOWEST_BETA:
        return _LOWEST_BETA, _BELOW
    return beta, {">": _ABOVE, "<": _BELOW, "": _DOT}[side]


def _beta(figure: Figure, group: Group) -> None:
    target_beta = group.proposals[0].target_beta

    def beta_under(label: str, member: MemberResult, _: BridgeAssessment) -> Mark:
        allowed = allowed_by_label(member).get(label)
        if not (allowed and allowed.estimate):
            return _NO_MARK
        return _beta_mark(allowed.estimate.pf, allowed.estimate.interval, target_beta)

    labels = _limit_labels(group)
    for axes, label in zip(_panels(figure, labels, "Reliability index β"), labels, strict=True):
        _plot_each_series(axes, group, partial(beta_under, label))
        limit_line(axes, target_beta, f"Target, β = {target_beta:.2f}")
    legend_below(figure, 4)


def _speed_mark(limit_kmh: float | None, bridge: BridgeAssessment) -> Mark:
    assert bridge.deterministic, "a group has only analysed members"
    if limit_kmh is None:
        return bridge.deterministic.speeds_kmh[-1], _ABOVE
    return (limit_kmh, _DOT) if limit_kmh else (bridge.deterministic.lowest_speed_kmh, _BELOW)


def _speeds(figure: Figure, group: Group) -> None:
    def speed_under(label: str, member: MemberResult, bridge: BridgeAssessment) -> Mark:
        allowed = allowed_by_label(member).get(label)
        return _speed_mark(allowed.train_speed_kmh, bridge) if allowed else _NO_MARK

    def speed_at_target(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        sampled = bridge.probabilistic
        return _speed_mark(sampled.speed_limit_kmh, bridge) if sampled else _NO_MARK

    series = _drawn_series(group)
    panels = _panels(figure, list(series), "Train speed (km/h)")
    for axes, pairs in zip(panels, series.values(), strict=True):
        _plot_each_limit(axes, group, pairs, speed_under)
        if any(bridge.probabilistic for _, bridge in pairs):
            _plot(axes, pairs, speed_at_target, RED, "limit by probability")
        axes.plot(
            [member.span_m for member, _ in pairs],
            [bridge.deterministic.design_speed_kmh for _, bridge in pairs if bridge.deterministic],
            color=INK,
            linestyle="-.",
            linewidth=0.7,
            marker="_" if len(pairs) == 1 else "",  # One point alone draws no line.
            label="design speed",
        )
    legend_below(figure, 6)


def _sizes(figure: Figure, group: Group, sizing: str) -> None:
    def size_under(label: str, member: MemberResult, _: BridgeAssessment) -> Mark:
        allowed = allowed_by_label(member).get(label)
        return (allowed.size, _DOT) if allowed else _NO_MARK

    series = _drawn_series(group)
    quantity = "mass" if sizing == LEAST_MASS else "stiffness"
    panels = _panels(figure, list(series), f"Factor on {quantity}")
    for axes, pairs in zip(panels, series.values(), strict=True):
        _plot_each_limit(axes, group, pairs, size_under)
        axes.set_ylim(bottom=0, auto=None)
    legend_below(figure, 5)


def _published_measures(figure: Figure, group: Group) -> None:
    target_beta = group.proposals[0].target_beta

    def scenario_factor(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        scenarios = bridge.safety_factors.by_scenarios if bridge.safety_factors else None
        return (scenarios.factor, _DOT) if scenarios else _NO_MARK

    def beta_at_speed(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        speeds = bridge.safety_factors.by_speeds if bridge.safety_factors else None
        if not speeds:
            return _NO_MARK
        return _beta_mark(speeds.mean_pf, speeds.mean_pf_interval, target_beta)

    def required_factor(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        demand = bridge.safety_factors.by_demand if bridge.safety_factors else None
        return (demand.required_factor, _DOT) if demand else _NO_MARK

    def existing_factor(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        demand = bridge.safety_factors.by_demand if bridge.safety_factors else None
        if not demand:
            return _NO_MARK
        return demand.existing_factor, _EXTRAPOLATED if demand.extrapolated else _DOT

    measures = {
        "Scenario factor": scenario_factor,
        "β at the deterministic speed, by mean pf": beta_at_speed,
        "Demand factor, required": required_factor,
        "Demand factor, existing": existing_factor,
    }
    panels = _panels(figure, list(measures), "", columns=2)
    for axes, mark_of in zip(panels, measures.values(), strict=True):
        _plot_each_series(axes, group, mark_of)
    limit_line(panels[1], target_beta, f"Target, β = {target_beta:.2f}")
    legend_below(figure, 4)
