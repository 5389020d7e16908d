"""Strategy: count the samples that fail, on a table where there is one."""

from dataclasses import replace

from checker.probability.cheap.sampling import CheapSampling
from checker.probability.strategies.design_speed import estimate_at_design_speed, judge
from checker.probability.target import Finding, Target, compare_with_target
from checker.reliability.counting import counted
from checker.reliability.intervals import samples_to_show


def count_failures(sampling: CheapSampling, target: Target) -> Finding:
    finding = as_counted(sampling, target)
    estimator, at_design = sampling.estimator, finding.at_design_speed
    may_add_an_estimate = finding.method == "auto" and sampling.can_search
    if may_add_an_estimate and compare_with_target(at_design, target.pf) != "missed":
        at_design = estimate_at_design_speed(
            estimator, sampling.design_step, target.pf, at_design, []
        )
    return replace(
        finding,
        at_design_speed=at_design,
        target_at_design_speed=judge(sampling, at_design, target.pf, finding.reached),
    )


def as_counted(sampling: CheapSampling, target: Target) -> Finding:
    """By the count and nothing else."""
    count, method, design = sampling.count, sampling.settings.method, sampling.design_step
    pf = sampling.failures / count.samples
    interval = count.intervals(up_to=True)[sampling.steps]
    failures = int(sampling.failures[design])
    estimate = counted("mc" if method == "mc" else "lhs", failures, count.samples, count.samples)
    estimate = replace(estimate, interval=tuple(interval[design].tolist()))
    at_design = sampling.estimator.as_result(design, estimate)
    return Finding(
        target=target,
        method=method,
        pf=pf,
        interval=interval,
        reached=pf >= target.pf,
        at_design_speed=at_design,
        target_at_design_speed=judge(sampling, at_design, target.pf, pf >= target.pf),
        estimates=[],
        converged=count.samples >= samples_to_show(target.pf),
        doubts=[],
    )
