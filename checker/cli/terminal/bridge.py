"""The summary of one bridge. It is built from the list of checks, so a new check appears in it."""

from collections.abc import Iterator, Sequence

from rich.table import Column, Table
from rich.text import Text

from checker.cli.terminal.console import VERDICT_STYLES, console, say, show_table
from checker.report import limit_states, wording
from checker.results.bridge import BridgeAssessment
from checker.results.checks import ACCELERATION, Check
from checker.results.deterministic import Deterministic
from checker.rules.catalogue import outside_scope

_Row = tuple[str | Text, str]
"""A label and its text."""


def show_bridge(bridge: BridgeAssessment, notes: Sequence[str]) -> None:
    verdict = wording.verdict(bridge), VERDICT_STYLES[bridge.verdict]
    console().print(Text.assemble("\n", (bridge.name, "bold"), ": ", verdict), soft_wrap=True)
    say(f"Permitted line speed: {wording.permitted_headline(bridge)}", "bold")
    if bridge.problems:  # Nothing was checked. The problems are listed after all bridges.
        return
    if bridge.line_speed_kmh:
        say(f"Required line speed: {wording.speed(bridge.line_speed_kmh)} km/h")
    _show_rows([*_check_rows(bridge), *(("Note", note) for note in notes)])
    if bridge.fixes:
        say("How to make this bridge pass (alternatives):", "bold")
        _show_rows([("-", wording.fix_with_probability(fix)) for fix in bridge.fixes])
    _show_speed_limits(bridge)
    _show_limit_states(bridge)


def _show_rows(rows: Sequence[_Row]) -> None:
    grid = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 2))
    for label, text in rows:
        grid.add_row(Text.assemble("  ", label), text)
    console().print(grid)


def _check_rows(bridge: BridgeAssessment) -> Iterator[_Row]:
    for check in bridge.checks:
        if check.status == "not checked":
            # What railspan never checks is the same for all bridges; the results list it.
            if check.remark or check.note or check.id not in outside_scope():
                yield "Not checked", f"{check.title}. {check.remark}"
            continue
        label = Text("FAIL", VERDICT_STYLES["fail"]) if check.status == "fail" else "Pass"
        if check.id == ACCELERATION and bridge.deterministic:
            yield label, _acceleration_text(check, bridge.deterministic)
        else:
            yield label, _check_text(check)


def _acceleration_text(check: Check, result: Deterministic) -> str:
    return (
        f"{check.title}:\n"
        f"  {result.max_acceleration_m_s2:.2f} m/s², limit {result.limit_m_s2:g} m/s², "
        f"utilisation {result.utilisation:.3f}\n"
        f"  Governing train: {result.governing_train} at "
        f"{wording.speed(result.governing_speed_kmh)} km/h"
    )


def _check_text(check: Check) -> str:
    def with_unit(value: float) -> str:
        return f"{wording.number(value, 3)} {wording.unit(check.unit or '')}".strip()

    if check.value is None:
        return check.title
    if check.limit is None:
        return f"{check.title}: {with_unit(check.value)}"
    return f"{check.title}: {with_unit(check.value)}, limit {with_unit(check.limit)}"


def _show_speed_limits(bridge: BridgeAssessment) -> None:
    if not (bridge.deterministic and bridge.safety_factors):
        return
    say("Speed limits from deck acceleration alone:", "bold")
    rows = [
        (limit.name, wording.line_speed(limit, bridge), wording.train_speed(limit, bridge))
        for limit in bridge.safety_factors.speed_limits
    ]
    show_table(("Criterion", "Line speed (km/h)", "Train speed (km/h)"), rows)


def _show_limit_states(bridge: BridgeAssessment) -> None:
    states = limit_states.state_rows(bridge)
    if not states:
        return
    headings = "Limit state", "Line speed (km/h)", "Train speed (km/h)"
    say("Speed limits for each limit state, from the code check:", "bold")
    show_table(headings, [(state.title, state.line_speed, state.train_speed) for state in states])
    if bridge.probabilistic:
        say("Speed limits for each limit state, from the probability of failure:", "bold")
        rows = [
            (state.title, state.line_speed_by_probability, state.train_speed_by_probability)
            for state in states
        ]
        show_table(headings, rows)
