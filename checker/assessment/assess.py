"""The whole assessment of one bridge."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Event

from checker.assessment.checks import checks_of, checks_of_too_long, verdict_of
from checker.assessment.coupled.assess import as_beam, assess_coupled
from checker.assessment.description import described, described_in_full
from checker.assessment.design.fixes import fixes_of, with_probability
from checker.assessment.design.further import Further, left_out
from checker.assessment.design.screening import screening_of, signatures_of
from checker.assessment.deterministic import deterministic_result, line_speed_kmh
from checker.assessment.permitted import OtherChecks
from checker.factors.comparison import safety_factors
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS
from checker.model.speeds import KMH, in_kmh
from checker.probability.evidence import Evidence
from checker.probability.probabilistic import probabilistic_result
from checker.probability.table_store import TableStore
from checker.results.bridge import BridgeAssessment
from checker.settings import Settings
from checker.sweep.sweep import Sweep

_IMPORT_AGAIN = (
    "What would make it pass was found by scaling the imported modes. To apply it, change the "
    "model and import its modes again: changing Bridges alone does not change them."
)


def assess(bridge: Bridge, settings: Settings) -> BridgeAssessment:
    rules, jobs = settings.rules, settings.jobs
    if len(bridge.spans) > MOST_SPANS:
        return described(bridge, checks_of_too_long(bridge, rules, left_out(rules, "")), [])
    settings.progress("code check", 0, 1)
    sweep = Sweep(as_beam(bridge), rules, jobs)
    settings.progress("load effects", 0, 1)
    further = Further(sweep, jobs)
    others = OtherChecks(further.checks, [further.limit_at])
    if bridge.coupled:
        result = assess_coupled(bridge, sweep, settings, others)[0]
    else:
        result = _with_fixes(sweep, settings, others)
    warnings = [*result.warnings, *further.warnings]
    permitted = result.permitted_speed_kmh
    fastest = line_speed_kmh(sweep, sweep.listed[-1]) if permitted is None else permitted
    if fastest and fastest > in_kmh(bridge.line_speed):
        warnings += further.notes_at(fastest * KMH)
    if result.fixes and bridge.imported:
        warnings.append(_IMPORT_AGAIN)
    return replace(
        result,
        warnings=warnings,
        dynamic_analysis=further.requirement,
        effects=further.effects,
        further_workings=further.workings,
        screening=None if bridge.coupled else screening_of(sweep),
        signatures=signatures_of(sweep),
    )


def _with_fixes(sweep: Sweep, settings: Settings, others: OtherChecks) -> BridgeAssessment:
    fails = settings.fixes and verdict_of(checks_of(sweep, others.checks)) == "fail"
    # The search for fixes can use the gaps that the sampling leaves.
    beside = fails and settings.jobs > 1 and settings.probabilistic
    given_up, tables = Event(), TableStore()
    search = partial(fixes_of, sweep.bridge, sweep.rules, settings.jobs, given_up)
    with ThreadPoolExecutor(1) as pool:
        try:
            found = pool.submit(search).result if beside else search
            result, evidence = assess_sweep(sweep, settings, tables, others)
            settings.progress("fixes", not fails, 1)
            fixes = found() if fails else []
        finally:
            given_up.set()  # After an error or Ctrl-C, nobody waits for the search.
    if evidence:
        fixes = [with_probability(fix, sweep.bridge, settings, tables) for fix in fixes]
    return replace(result, fixes=fixes)


def assess_sweep(
    sweep: Sweep, settings: Settings, tables: TableStore, others: OtherChecks
) -> tuple[BridgeAssessment, Evidence | None]:
    """All that concerns the deck acceleration. The verdict also counts the `others`."""
    deterministic = deterministic_result(sweep)
    settings.progress("code check", 1, 1)
    evidence, warnings = (
        probabilistic_result(sweep, settings, tables) if settings.probabilistic else (None, [])
    )
    factors = safety_factors(sweep, evidence)
    probabilistic = evidence.result if evidence else None
    result = described_in_full(sweep, deterministic, probabilistic, factors, others, warnings)
    return result, evidence
