"""The whole assessment of one bridge."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Event

from checker.assessment.bridge_result import build_result, result_of_too_long
from checker.assessment.effort import CrossingCounter
from checker.assessment.track_result import TrackResult
from checker.checks.analysis import Analysis
from checker.checks.checklist import Checklist
from checker.checks.fixes import find_fixes, warnings_on_fixes
from checker.checks.remedies import with_fix
from checker.factors.comparison import safety_factors
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS
from checker.model.speeds import merged
from checker.probability.cheap.preparation import Prepared, prepare
from checker.probability.cheap.table_store import TableStore
from checker.probability.pipeline import Evidence, assess_probability
from checker.probability.target import compare_with_target
from checker.results.bridge import BridgeAssessment
from checker.results.design import Fix
from checker.rules import clauses
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.structures.frequencies import most_modes_used
from checker.sweep.screening import screening_of, signatures_of
from checker.sweep.sweep import Sweep


def assess(bridge: Bridge, settings: Settings) -> BridgeAssessment:
    if len(bridge.spans) > MOST_SPANS:
        return result_of_too_long(bridge, settings.rules)
    assessor = Assessor(bridge, settings, TableStore())
    analysis = assessor.analysis
    settings.progress("code check", 0, 1)
    sweep = analysis.sweep
    settings.progress("load effects", 0, 1)
    if assessor.checklist.verdict == "fail" and settings.fixes:
        result = _with_fixes(assessor)
    else:
        result, _ = assessor.run()
    return replace(
        result,
        dynamic_analysis=analysis.requirement,
        effects=analysis.effects_at(bridge.line_speed),
        screening=screening_of(sweep),
        signatures=signatures_of(sweep),
    )


class Assessor:
    """Joins the checks, the probabilities and the partial factors. A study needs no more."""

    def __init__(
        self, bridge: Bridge, settings: Settings, tables: TableStore, sweep: Sweep | None = None
    ) -> None:
        """`sweep` is this bridge's, if it has been solved already."""
        self.settings, self.tables = settings, tables
        self._crossings = CrossingCounter(bridge, settings)
        self.analysis = Analysis(bridge, settings.rules, settings.jobs, self._crossings, sweep)
        self.checklist = Checklist(self.analysis, in_study=settings.in_study)

    def run(self) -> tuple[BridgeAssessment, Evidence | None]:
        analysis, settings = self.analysis, self.settings
        deterministic = analysis.deterministic
        settings.progress("code check", 1, 1)
        track = TrackResult(analysis, settings, self.tables) if analysis.bridge.coupled else None
        evidence, warnings = None, list[str]()
        if settings.probabilistic:
            evidence, warnings = assess_probability(analysis.sweep, settings, self.tables)
        factors = safety_factors(analysis.sweep, evidence)
        probabilistic = evidence.result if evidence else None
        result = build_result(self.checklist, deterministic, probabilistic, factors, warnings)
        if track:
            result = track.added_to(result, evidence, self._crossings.total)
        return result, evidence


def _with_fixes(assessor: Assessor) -> BridgeAssessment:
    settings, bridge, sweep = assessor.settings, assessor.analysis.bridge, assessor.analysis.sweep
    given_up = Event()
    search = partial(find_fixes, sweep, bridge, settings.jobs, given_up)
    # Cheap sampling leaves the cores idle at times, which the search can use.
    side_by_side = settings.jobs > 1 and settings.probabilistic and not sweep.nominal.is_costly
    with ThreadPoolExecutor(1) as pool:
        try:
            found_fixes = pool.submit(search).result if side_by_side else search
            result, evidence = assessor.run()
            settings.progress("fixes", 0, 1)
            fixes = found_fixes()
        finally:
            given_up.set()  # After an error or Ctrl-C, nobody waits for the search.
    if evidence and not sweep.nominal.is_costly:
        fixes = [_with_probability(fix, bridge, settings, assessor.tables) for fix in fixes]
    return replace(
        result, fixes=fixes, warnings=[*result.warnings, *warnings_on_fixes(sweep, fixes)]
    )


def _with_probability(fix: Fix, bridge: Bridge, settings: Settings, tables: TableStore) -> Fix:
    """With pf up to the design speed, of the bridge that has this fix and keeps its scatter."""
    if fix.added is None:
        return fix
    rules = settings.rules
    fixed = replace(with_fix(bridge, rules, fix.change, fix.added), second_target=False)
    speed = clauses.design_speed(rules, bridge.line_speed)
    prepared = prepare(fixed, settings, merged(speed), most_modes_used(fixed, rules), tables)
    if not (isinstance(prepared, Prepared) and prepared.responses.scatter.variables):
        return fix
    target, _ = targets_of(bridge, rules)
    estimate = prepared.estimator.against(target, speed)
    outcome = compare_with_target(estimate, target, prepared.estimator.impossible_share)
    return replace(
        fix, pf=estimate.pf, pf_interval=estimate.interval, target_at_design_speed=outcome
    )
