"""Strategy: estimate a rare failure at a few speeds, by a method that searches for it."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from checker.execution.progress import ignore
from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.probability.cheap.sampling import CheapSampling
from checker.probability.estimator import COUNTABLE, Estimator
from checker.probability.sampling import Sampling
from checker.probability.speed_curve import SpeedCurve, never_falling
from checker.probability.strategies.counting import as_counted
from checker.probability.strategies.design_speed import estimate_at_design_speed, judge
from checker.probability.target import Finding, Target, compare_with_target

ROUGHLY_COUNTABLE = 10
"""With so many failures expected at the target, the count shows about where it is reached."""
# A count speaks against a method once its interval is this far above the method's pf.
_CONTRADICTION = 1.5
# The share of the target that may lie beyond what the methods can see.
_MOST_BEYOND = 0.3
_MOST_STEPS_DOWN = 6
_USUAL_AND_RARE = 0.9, 0.995


def estimate_rare_event(sampling: Sampling, target: Target) -> Finding:
    """Without a count to lean on. A method that only counts gives way to `auto`."""
    progress = sampling.settings.progress if target.shows_progress else ignore
    estimator = replace(sampling.rare_event_estimator(target), progress=progress)
    method, design = sampling.method_for_rare_events, sampling.design_step
    guess = first_guess(sampling.pilot_log_so_far(target.limit), target.pf)
    # Without a table, `auto` spends an estimate on the design speed only if it must.
    also = [design] if estimator.has_table or method != "auto" else []
    curve = estimator.search(method, target.pf, "second target", guess, also)
    if estimator.has_stand_in and design < curve.bracket(target.pf)[0]:
        # Costly samples cannot bound a very remote pf, but a bound from nearer the limit holds.
        _step_down_until_sure(curve, target.pf)
        curve.find(target.pf, guess, 0.0)  # A lower speed may have missed the target after all.
    estimates = estimator.as_results(curve)
    if method == "auto":
        at_design = estimate_at_design_speed(estimator, design, target.pf, None, estimates)
    else:
        at_design = estimator.as_result(design, curve.at(design))
    outcome = judge(sampling, at_design, target.pf, curve.reached(target.pf))
    if outcome == "met" and sampling.doubts_at(target, design):
        outcome = "undecided"
    doubts = doubts_about(estimator, curve, target.pf)
    if (last_safe := curve.bracket(target.pf)[0]) >= 0:
        doubts += sampling.doubts_at(target, last_safe)
    pf, interval = curve.interpolated(estimator.speeds)
    return Finding(
        target=target,
        method=method,
        pf=pf,
        interval=interval,
        reached=curve.reached(target.pf),
        at_design_speed=at_design,
        target_at_design_speed=outcome,
        estimates=estimates,
        converged=not doubts,
        doubts=[target.unreliable(doubt) for doubt in doubts],
    )


def estimate_beside_the_count(sampling: CheapSampling, target: Target) -> Finding:
    """The count says where to start, takes over where failures are common, and checks the rest."""
    by_count = as_counted(sampling, target)
    estimator, method, design = sampling.estimator, by_count.method, sampling.design_step
    curve = _search_beside(sampling, by_count)
    estimates = estimator.as_results(curve)
    pf, interval, contradictions = _joined_with_count(sampling, curve, by_count)
    doubts = [*doubts_about(estimator, curve, target.pf), *contradictions]

    at_design = by_count.at_design_speed
    count_misses = compare_with_target(at_design, target.pf) == "missed"
    if method != "auto":
        by_method = estimator.as_result(design, curve.at(design))
        if by_method.pf >= target.pf or not count_misses:
            at_design = by_method
    elif not count_misses:
        at_design = estimate_at_design_speed(estimator, design, target.pf, at_design, estimates)
    return Finding(
        target=target,
        method=method,
        pf=pf,
        interval=interval,
        reached=pf >= target.pf,
        at_design_speed=at_design,
        target_at_design_speed=judge(sampling, at_design, target.pf, pf >= target.pf),
        estimates=estimates,
        converged=not doubts,
        doubts=[f"The method '{method}' cannot be relied on here. {doubt}" for doubt in doubts],
    )


def first_guess(log_so_far: Floats, target: float) -> int:
    """Where a search should start, from the tail of ln(utilisation) by sample and speed."""
    usual, rare = np.quantile(log_so_far, _USUAL_AND_RARE, axis=0)
    usual_beta, rare_beta = ndtri(_USUAL_AND_RARE)
    at_target = rare + (rare - usual) * (-ndtri(target) - rare_beta) / (rare_beta - usual_beta)
    return int(np.argmax(np.append(at_target[:-1] >= 0, True)))


def doubts_about(estimator: Estimator, curve: SpeedCurve, target: float) -> list[str]:
    """What is wrong with the two estimates that set the speed limit, if anything."""
    if estimator.beyond_table > _MOST_BEYOND * target:
        return ["The scatter is so wide that samples too extreme to solve could matter."]
    for step in curve.bracket(target):
        if step in curve.estimates:
            estimate = estimator.as_result(step, curve.at(step))
            if not estimate.converged and compare_with_target(estimate, target) != "met":
                return [f"At {estimate.speed_kmh:g} km/h it did not converge. {estimate.notes[0]}"]
    return []


def _search_beside(sampling: CheapSampling, by_count: Finding) -> SpeedCurve:
    estimator, method, target = sampling.estimator, by_count.method, by_count.target.pf
    count_shows_it = (
        method == "auto"
        and target * sampling.count.samples >= ROUGHLY_COUNTABLE
        and bool(by_count.reached.any())
    )
    if count_shows_it:
        guess = int(by_count.reached.argmax())
    else:
        guess = first_guess(sampling.pilot_log_so_far(), target)
    curve = estimator.search(method, target, "speed limit", guess, guess_is_good=count_shows_it)
    if method != "auto":
        curve.at(sampling.design_step)
        curve.fill(target, estimator.effort.most_estimates)
        return curve
    # One more estimate where the count takes over, so that the curve between is interpolated.
    takes_over = int(np.argmax(np.append(sampling.failures[:-1] >= COUNTABLE, True)))
    if takes_over > max(curve.estimates):
        curve.at(takes_over)
    if not (by_count.interval[:, 1] < target).any():
        _step_down_until_sure(curve, target)
    return curve


def _step_down_until_sure(curve: SpeedCurve, target: float) -> None:
    """More estimates below the speed limit, until the whole interval of one is under the target."""
    step, stride = curve.bracket(target)[0], 1
    for _ in range(_MOST_STEPS_DOWN):
        if step <= 0 or curve.at(step).interval[1] < target:
            return
        step, stride = max(step - stride, 0), 2 * stride


def _joined_with_count(
    sampling: CheapSampling, curve: SpeedCurve, by_count: Finding
) -> tuple[Floats, Floats, list[str]]:
    """pf and its interval from the estimates, or from the count where that knows better."""
    estimated, estimated_interval = curve.interpolated(sampling.speeds)
    contradicted = by_count.interval[:, 0] > _CONTRADICTION * estimated
    doubts = []
    if contradicted.any():
        step = contradicted.argmax()
        doubts.append(
            f"At {in_kmh(sampling.speeds[step]):g} km/h it gives {estimated[step]:.1e}, but "
            f"{sampling.failures[step]:,} of {sampling.count.samples:,} samples fail. The count is "
            "used there."
        )
    use_count = contradicted | np.isnan(estimated)
    if by_count.method == "auto":
        use_count |= sampling.failures >= COUNTABLE
    pf = np.where(use_count, by_count.pf, estimated)
    interval = np.where(use_count[:, None], by_count.interval, estimated_interval)
    lowest = min(curve.estimates)
    if not contradicted[lowest]:  # Below the lowest estimate, the lower of the two bounds holds.
        pf[:lowest] = np.minimum(by_count.pf[:lowest], np.nanmin(estimated))
        interval[:lowest, 0] = estimated_interval[:lowest, 0]
        interval[:lowest, 1] = np.minimum(
            estimated_interval[:lowest, 1], by_count.interval[:lowest, 1]
        )
    return *never_falling(pf, interval), doubts
