"""The probabilistic assessment of one bridge, whatever its model.

The cost of a crossing chooses how the bridge is sampled. Each target then gets the strategy that
suits that cost, and all findings are written out in one way.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from checker.model.parameters import METHODS
from checker.probability.cheap.sampling import CheapSampling
from checker.probability.cheap.table_store import TableStore
from checker.probability.costly.sampling import CostlySampling
from checker.probability.failure_curve import FailureCurve
from checker.probability.result import build_result
from checker.probability.sampling import NoSamples, Sampling
from checker.probability.sensitivity import rank_variables
from checker.probability.strategies.choice import find_first, find_second
from checker.probability.strategies.critical_speeds import critical_speeds
from checker.probability.target import Finding, Target, first_target
from checker.probability.warnings import collect_warnings
from checker.results.probability import PointEstimate, Probabilistic
from checker.rules.targets import second_limit_of, targets_of
from checker.settings import Settings
from checker.sweep.sweep import Sweep

_COMPARISON_BUDGET_ON_A_TABLE = 100_000


@dataclass(frozen=True, eq=False)
class Evidence:
    result: Probabilistic
    sampling: Sampling
    findings: list[Finding]
    """For the first target: the deck acceleration, and then the limit states of any vehicles."""
    curve: FailureCurve

    def up_to(self, speed: float) -> PointEstimate:
        return self.curve.up_to(speed, lambda: self.sampling.estimator)


def assess_probability(
    sweep: Sweep, settings: Settings, tables: TableStore
) -> tuple[Evidence | None, list[str]]:
    """With its warnings. There is no evidence if most samples are physically impossible."""
    kind = CostlySampling if sweep.nominal.is_costly else CheapSampling
    try:
        sampling = kind(sweep, settings, tables)
        findings, second = _find_all(sampling)
    except NoSamples as error:
        return None, [str(error)]
    deck = findings[0]
    speeds, doubts_on_trains = critical_speeds(sampling, deck)
    result = build_result(sampling, deck, second, speeds)
    if sampling.scatter.variables:
        # The variables and the methods are compared where the target is first missed.
        step = int(deck.reached.argmax()) if deck.reached.any() else sampling.design_step
        if not settings.in_study:
            result = replace(result, sensitivity=rank_variables(sampling, step))
        if settings.compare_methods and not sweep.nominal.is_costly:
            result = replace(result, method_comparison=_compare_methods(sampling, step))
    warnings = [*collect_warnings(sampling, result, findings, second), *doubts_on_trains]
    return Evidence(result, sampling, findings, sampling.failure_curve(deck)), warnings


def _find_all(sampling: Sampling) -> tuple[list[Finding], Finding | None]:
    """The first target for each limit state, and the second target for the deck."""
    bridge, rules = sampling.sweep.bridge, sampling.settings.rules
    first_pf, second_pf = targets_of(bridge, rules)
    targets = [first_target(bridge, rules), *sampling.vehicle_targets(first_pf)]
    # On a table the second search is mostly Python, which leaves a core free for the count.
    side_by_side = sampling.estimator.has_table and sampling.settings.jobs > 1
    second = Target(
        name="deck acceleration",
        pf=second_pf,
        limit=second_limit_of(bridge, rules),
        is_second=True,
        shows_progress=not side_by_side,
    )

    def find_second_target() -> Finding | None:
        return find_second(sampling, second) if bridge.second_target else None

    with ThreadPoolExecutor(1) as pool:
        early = pool.submit(find_second_target) if side_by_side else None
        sampling.draw()
    findings = [find_first(sampling, target) for target in targets]
    return findings, early.result() if early else find_second_target()


def _compare_methods(sampling: Sampling, step: int) -> list[PointEstimate]:
    """Every method at one speed, on the same budget."""
    estimator = sampling.estimator
    budget = _COMPARISON_BUDGET_ON_A_TABLE if estimator.has_table else estimator.effort.budget
    estimates = []
    for done, method in enumerate(METHODS):
        sampling.settings.progress("comparing methods", done, len(METHODS))
        estimates.append(estimator.as_result(step, estimator.run(method, step, budget, None)))
    return estimates
