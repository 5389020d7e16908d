"""Every bridge of an input, and their ranking by how they hold the line's speed down."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from checker.assessment.assess import assess
from checker.assessment.bridge_result import result_of_unreadable, without_figures
from checker.execution.pools import Processes
from checker.execution.progress import ignore
from checker.execution.store import Store, results_of
from checker.model.bridge import Bridge, UnreadableBridge
from checker.model.errors import Problem
from checker.results.assessment import MOST_IN_FULL, Ranked
from checker.results.bridge import BridgeAssessment
from checker.results.checks import BY_SPEED
from checker.settings import Settings

_VERDICTS = ("fail", "incomplete", "pass")


def assess_line(
    listed: Sequence[Bridge | UnreadableBridge], settings: Settings, store: Store | None
) -> Sequence[BridgeAssessment]:
    """A few bridges take turns on all cores. Many go side by side, each on one."""
    progress, count = settings.progress, len(listed)
    brief = count > MOST_IN_FULL and not settings.fixes
    task = partial(_assessed if count == 1 else _assessed_or_incomplete, brief=brief)
    most_in_turns = 1 if settings.cluster else MOST_IN_FULL
    if count > most_in_turns:
        pool = settings.cluster or Processes(settings.jobs)
        task = partial(task, settings=replace(settings, jobs=1, progress=ignore, cluster=None))
        return results_of(task, listed, pool, store, partial(progress, "bridges"))

    finished = 0

    def note_finished(so_far: int, _: int) -> None:
        nonlocal finished
        finished = so_far

    def progress_with_name(stage: str, steps: int, total: int) -> None:
        place = f" ({finished + 1}/{count})" if count > 1 else ""
        progress(f"{listed[finished].name}{place}: {stage}", steps, total)

    task = partial(task, settings=replace(settings, progress=progress_with_name))
    return results_of(task, listed, Processes(1), store, note_finished)


def _assessed(
    bridge: Bridge | UnreadableBridge, settings: Settings, *, brief: bool
) -> BridgeAssessment:
    if isinstance(bridge, UnreadableBridge):
        return result_of_unreadable(bridge, settings.rules)
    result = assess(bridge, settings)
    return without_figures(result) if brief else result


def _assessed_or_incomplete(
    bridge: Bridge | UnreadableBridge, settings: Settings, *, brief: bool
) -> BridgeAssessment:
    """An internal error in one bridge must not lose the results of the others."""
    try:
        return _assessed(bridge, settings, brief=brief)
    except (ArithmeticError, LookupError, ValueError, AssertionError) as error:
        if os.environ.get("RAILSPAN_DEBUG"):
            raise
        cause = f"Internal error: {type(error).__name__}: {error}."
        problem = Problem(bridge.name, cause, "Please report this with the input.")
        unreadable = UnreadableBridge(bridge.name, bridge.chainage, (problem,))
        return result_of_unreadable(unreadable, settings.rules)


def ranking_of(bridges: Iterable[BridgeAssessment]) -> list[Ranked]:
    """Failing, incomplete and then passing ones, each from the lowest permitted speed up."""
    return sorted(
        (_ranked(number, bridge) for number, bridge in enumerate(bridges, 1)),
        key=lambda ranked: (
            _VERDICTS.index(ranked.verdict),
            ranked.speed_holds,
            ranked.shown_speed,
            -(ranked.utilisation or 0),
        ),
    )


def _ranked(number: int, bridge: BridgeAssessment) -> Ranked:
    result, factors = bridge.deterministic, bridge.safety_factors
    permitted, limited_by = bridge.permitted_speed_kmh, bridge.permitted_speed_limited_by
    checked_up_to = None
    if result and factors:
        checked_up_to = result.speeds_kmh[-1] / factors.rule_sets[0].speed_factor
    return Ranked(
        number=number,
        name=bridge.name,
        verdict=bridge.verdict,
        chainage_km=bridge.chainage_km,
        line_speed_kmh=bridge.line_speed_kmh,
        utilisation=result.utilisation if result else None,
        permitted_speed_kmh=permitted,
        checked_up_to_kmh=checked_up_to,
        provisional=bridge.provisional,
        speed_holds=permitted != 0 or (result is not None and limited_by in BY_SPEED),
        permitted_speed_limited_by=limited_by,
        scope=bridge.scope,
    )
