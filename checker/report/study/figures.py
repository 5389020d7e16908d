"""A study's figures, all against span."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.model.family import LEAST_MASS
from checker.report import wording
from checker.report.canvas import GREY, INK, RED, SERIES, svg
from checker.report.study.layout import Group, Pair, allowed_by_label
from checker.results.bridge import BridgeAssessment
from checker.results.study import MemberResult, Study

Mark = tuple[float | None, str]
"""A value and its marker: a dot, a circle if extrapolated, or a triangle that points to it."""

# Further above the target, mostly bounds are known.
_LEAST_BETA, _BETA_ABOVE_TARGET = -1.0, 1.4
_MOST_SERIES = 12
_DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))


def figures_of(group: Group, study: Study) -> dict[str, bytes]:
    rows = math.ceil(len(_drawn(group)) / 3)
    drawn = {"speeds": svg(partial(_speeds, group), 0.7 + 2.3 * rows)}
    if study.sizing:
        drawn["sizes"] = svg(partial(_sizes, group, study.sizing), 0.7 + 1.6 * rows)
    if group.proposals:
        panels = len(study.rule_sets) + len(group.proposals)
        drawn["factor"] = svg(partial(_factor, group), 2.9)
        drawn["beta"] = svg(partial(_beta, group), 0.6 + 1.8 * math.ceil(panels / 3))
        drawn["definitions"] = svg(partial(_definitions, group), 4.0)
    return drawn


def _drawn(group: Group) -> dict[str, list[Pair]]:
    return dict(list(group.series.items())[:_MOST_SERIES])


def _plot(
    axes: Axes, pairs: Sequence[Pair], marks: Sequence[Mark], colour: str, label: str
) -> None:
    spans = [member.span_m for member, _ in pairs]
    axes.update_datalim([(span, 1) for span in spans], updatey=False)  # Even with no value.
    values = [math.nan if value is None else value for value, _ in marks]
    axes.plot(spans, values, color=colour, linewidth=0.9, label=wording.short(label, 34))
    for marker in ".o^v":
        own = [
            (x, y) for x, (y, m) in zip(spans, marks, strict=True) if m == marker and y is not None
        ]
        face = colour if marker == "." else "white"
        if own:
            axes.plot(
                *zip(*own, strict=True), marker, color=colour, markerfacecolor=face, markersize=3.6
            )


def _by_series(
    axes: Axes, group: Group, mark: Callable[[MemberResult, BridgeAssessment], Mark]
) -> None:
    for index, (name, pairs) in enumerate(_drawn(group).items()):
        _plot(axes, pairs, [mark(*pair) for pair in pairs], SERIES[index % 10], name)


def _panels(figure: Figure, titles: Sequence[str], label: str, columns: int = 3) -> list[Axes]:
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    grid = list(figure.subplots(rows, columns, sharex=True, sharey=bool(label), squeeze=False).flat)
    for index, axes in enumerate(grid):
        if index >= len(titles):
            axes.remove()
            continue
        axes.set_title(wording.short(titles[index], 100 // columns))
        if index % columns == 0:
            axes.set_ylabel(label)
        if index + columns >= len(titles):
            axes.set_xlabel("Span (m)")
            axes.tick_params(labelbottom=True)
    return grid[: len(titles)]


def _legend(figure: Figure, panels: Sequence[Axes], columns: int) -> None:
    entries = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def _names(group: Group) -> list[str]:
    return list(
        dict.fromkeys(name for member, _ in group.pairs for name in allowed_by_label(member))
    )


def _factor(group: Group, figure: Figure) -> None:
    axes = figure.subplots()
    _by_series(axes, group, lambda member, _: (member.needed_factor, "."))
    members = sorted((member for member, _ in group.pairs), key=lambda member: member.span_m)
    for index, first in enumerate(members[0].rule_sets):
        factors = [member.rule_sets[index].factor for member in members]
        style: dict[str, Any] = {
            "color": GREY if index else RED,
            "linestyle": _DASHES[index % 4],
            "linewidth": 0.9,
        }
        label = wording.short(first.name, 22)
        if len(set(factors)) == 1:
            axes.axhline(first.factor, label=f"{label}, {first.factor:.2f}", **style)
        else:
            axes.plot(
                [m.span_m for m in members], factors, label=label, drawstyle="steps-mid", **style
            )
    for proposal, width in zip(group.proposals, (0.6, 1.8), strict=True):
        bands = [band for band in proposal.bands if band.factor]
        spans = [x for band in bands for x in (band.from_span_m, band.to_span_m, math.nan)]
        factors = [band.factor or 0 for band in bands for _ in range(3)]
        label = f"proposal, {proposal.name}"
        axes.plot(spans, factors, "_-", color=INK, linewidth=width, mew=width, label=label)
    axes.set(xlabel="Span (m)", ylabel="Factor needed, γ", ylim=(0.9, None))
    _legend(figure, [axes], 4)


def _beta_mark(pf: float | None, interval: list[float] | None, group: Group) -> Mark:
    if pf is None or interval is None:
        return None, "."
    beta, side = wording.index_or_bound(pf, interval)
    if beta is None:
        return None, "."
    high = group.proposals[0].target_beta + _BETA_ABOVE_TARGET
    if not _LEAST_BETA <= beta <= high:
        return min(max(beta, _LEAST_BETA), high), "^" if beta > high else "v"
    return beta, {">": "^", "<": "v", "": "."}[side]


def _target(axes: Axes, group: Group) -> None:
    proposal = group.proposals[0]
    label = f"Target, β = {proposal.target_beta:.2f}"
    axes.axhline(proposal.target_beta, color=RED, linestyle="--", linewidth=0.9, label=label)


def _beta(group: Group, figure: Figure) -> None:
    names = _names(group)
    panels = _panels(figure, names, "Reliability index β")
    for axes, name in zip(panels, names, strict=True):

        def mark(member: MemberResult, _: BridgeAssessment, name: str = name) -> Mark:
            found = allowed_by_label(member).get(name)
            known = found and found.estimate
            return _beta_mark(known.pf, known.interval, group) if known else (None, ".")

        _by_series(axes, group, mark)
        _target(axes, group)
    _legend(figure, panels, 4)


def _speed_mark(speed: float | None, bridge: BridgeAssessment) -> Mark:
    assert bridge.deterministic
    if speed is None:
        return bridge.deterministic.speeds_kmh[-1], "^"
    return (speed, ".") if speed else (bridge.deterministic.lowest_speed_kmh, "v")


def _speeds(group: Group, figure: Figure) -> None:
    series = _drawn(group)
    panels = _panels(figure, list(series), "Train speed (km/h)")
    for axes, pairs in zip(panels, series.values(), strict=True):
        for index, name in enumerate(n for n in _names(group) if n != "proposal, single"):
            own = [
                (pair, found) for pair in pairs if (found := allowed_by_label(pair[0]).get(name))
            ]
            marks = [_speed_mark(found.train_speed_kmh, pair[1]) for pair, found in own]
            _plot(axes, [pair for pair, _ in own], marks, SERIES[index], name)
        if sampled := [(m, b, b.probabilistic) for m, b in pairs if b.probabilistic]:
            marks = [_speed_mark(result.speed_limit_kmh, bridge) for _, bridge, result in sampled]
            _plot(axes, [(m, b) for m, b, _ in sampled], marks, RED, "the target is reached")
        speeds = [(m.span_m, b.deterministic.design_speed_kmh) for m, b in pairs if b.deterministic]
        axes.plot(
            *zip(*speeds, strict=True),
            color=INK,
            ls="-.",
            lw=0.7,
            marker="_" if len(speeds) == 1 else "",
            label="design speed",
        )
    _legend(figure, panels, 6)


def _sizes(group: Group, sizing: str, figure: Figure) -> None:
    series, names = _drawn(group), _names(group)
    what = "Mass" if sizing == LEAST_MASS else "Stiffness"
    panels = _panels(figure, list(series), f"{what} over the input's")
    for axes, pairs in zip(panels, series.values(), strict=True):
        for index, name in enumerate(n for n in names if n != "proposal, single"):
            found = [allowed_by_label(member).get(name) for member, _ in pairs]
            _plot(axes, pairs, [(f.size if f else None, ".") for f in found], SERIES[index], name)
        axes.set_ylim(bottom=0, auto=None)
    _legend(figure, panels, 5)


def _definitions(group: Group, figure: Figure) -> None:
    def scenario(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        found = bridge.safety_factors and bridge.safety_factors.by_scenarios
        return found.factor if found else None, "."

    def required(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        found = bridge.safety_factors and bridge.safety_factors.by_demand
        return found.required_factor if found else None, "."

    def existing(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        if not (found := bridge.safety_factors and bridge.safety_factors.by_demand):
            return None, "."
        return found.existing_factor, "o" if found.extrapolated else "."

    def at_speed(_: MemberResult, bridge: BridgeAssessment) -> Mark:
        found = bridge.safety_factors and bridge.safety_factors.by_speeds
        return _beta_mark(found.mean_pf, found.mean_pf_interval, group) if found else (None, ".")

    marks = {
        "Scenario factor": scenario,
        "β at the deterministic speed, by mean pf": at_speed,
        "Demand factor, required": required,
        "Demand factor, existing": existing,
    }
    panels = _panels(figure, list(marks), "", columns=2)
    for axes, mark in zip(panels, marks.values(), strict=True):
        _by_series(axes, group, mark)
    _target(panels[1], group)
    _legend(figure, panels, 4)
