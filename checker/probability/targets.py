"""From counts and estimates to pf against speed, and to the speed at which a target is reached."""

from dataclasses import dataclass, replace

import numpy as np

from checker.model.arrays import Bools, Floats, Ints
from checker.model.speeds import KMH, in_kmh
from checker.probability.estimator import COUNTING, Estimator
from checker.probability.evidence import FailureCurve
from checker.probability.exceedance import Count
from checker.probability.population import Population
from checker.probability.speed_curve import SpeedCurve
from checker.reliability.counting import counted
from checker.reliability.intervals import samples_to_show
from checker.results.probability import PointEstimate, SecondTarget, Standing

# With this many failures expected at the target, counting finds the speed limit well enough.
_COUNTABLE = 30
_ROUGHLY_COUNTABLE = 10
# A count speaks against a method once its interval is this far above the method's pf.
_CONTRADICTION = 1.5
# The share of the target that may lie beyond what the methods can see.
_MOST_BEYOND = 0.3
_MOST_STEPS_DOWN = 6


@dataclass(frozen=True, eq=False)
class FirstTarget:
    """pf up to each of the estimator's speeds."""

    pf: Floats
    interval: Floats
    reached: Bools
    at_design_speed: PointEstimate
    standing: Standing
    estimates: list[PointEstimate]
    established: bool
    """Whether the evidence is enough to place the speed limit."""
    doubts: list[str]


def standing(estimate: PointEstimate, target: float, unseen: float = 0.0) -> Standing:
    """`unseen` is the share of samples that are left out, each of which could be a failure."""
    low, high = estimate.interval
    if estimate.method in ("form", "sorm"):  # No interval: the value stands, if it converged.
        low = high = estimate.pf
    # Without a failure, the bound from counting or from auto's exploration still holds.
    bounded = estimate.method in COUNTING or (
        estimate.method.startswith("auto") and not estimate.pf
    )
    if high + unseen < target and (estimate.converged or bounded):
        return "met"
    return "missed" if low >= target else "undecided"


def first_reached(speeds: Floats, reached: Bools) -> float | None:
    return float(in_kmh(speeds[reached.argmax()])) if reached.any() else None


def last_before(speeds: Floats, reached: Bools) -> float | None:
    """None if the target is never reached, and 0 if it is from the start."""
    if not reached.any():
        return None
    return 0.0 if reached[0] else float(in_kmh(speeds[reached.argmax() - 1]))


def not_shown_below(interval: Floats, target: float) -> Bools:
    """By speed. pf up to a speed never falls, so an upper bound holds at all lower speeds too."""
    return np.asarray(np.minimum.accumulate(interval[::-1, 1])[::-1] >= target)


def first_target(
    estimator: Estimator, method: str, count: Count, target: float, design: int, sample: Floats
) -> FirstTarget:
    failures = count.tally.up_to[estimator.steps]
    pf, interval = failures / count.samples, count.intervals(up_to=True)[estimator.steps]
    by_count = counted(
        "mc" if method == "mc" else "lhs", int(failures[design]), count.samples, count.samples
    )
    at_design = estimator.described(
        design, replace(by_count, interval=tuple(interval[design].tolist()))
    )
    can_search = bool(estimator.effort.search_budget and estimator.responses.scatter.variables)
    countable = target * count.samples >= _COUNTABLE
    by_counting = method in COUNTING or (method == "auto" and (countable or not can_search))
    estimates, doubts = list[PointEstimate](), list[str]()
    reached, established = pf >= target, count.samples >= samples_to_show(target)
    if not by_counting and estimator.responses.scatter.variables:
        seen = method == "auto" and target * count.samples >= _ROUGHLY_COUNTABLE and reached.any()
        guess = int(reached.argmax()) if seen else estimator.guess(sample, target)
        curve = estimator.search(method, target, "speed limit", guess, near=bool(seen))
        if method == "auto":
            _bridge_the_gap(curve, failures)
            if not (interval[:, 1] < target).any():
                _step_down_until_sure(curve, target)
        else:
            curve.at(design)
            curve.fill(target, estimator.effort.most_estimates)
        estimates, doubts = _listed(estimator, curve), _doubts(estimator, curve, target)
        pf, interval, overruled = _with_estimates(estimator, curve, count, method, interval)
        doubts += overruled
        reached, established = pf >= target, not doubts
        doubts = [f"The method '{method}' cannot be relied on here. {doubt}" for doubt in doubts]

    counted_miss = standing(at_design, target) == "missed"
    if method == "auto" and can_search and not counted_miss:
        at_design = _decided(estimator, at_design, design, target, estimates)
    elif method != "auto" and estimates:
        by_method = estimator.described(design, curve.at(design))
        at_design = at_design if counted_miss and by_method.pf < target else by_method
    verdict = standing(at_design, target, estimator.impossible_share)
    if verdict == "met" and reached[design]:  # The speed limit says otherwise, so do not claim it.
        verdict = "undecided"
    return FirstTarget(pf, interval, reached, at_design, verdict, estimates, established, doubts)


def _with_estimates(
    estimator: Estimator, curve: SpeedCurve, count: Count, method: str, interval: Floats
) -> tuple[Floats, Floats, list[str]]:
    """pf and its interval from the estimates, or the count's where that knows better."""
    failures, doubts = count.tally.up_to[estimator.steps], []
    pf = failures / count.samples
    own, own_interval = curve.interpolated(estimator.speeds)
    missed = interval[:, 0] > _CONTRADICTION * own
    if missed.any():
        at = missed.argmax()
        doubts.append(
            f"At {in_kmh(estimator.speeds[at]):g} km/h it gives {own[at]:.1e}, but "
            f"{failures[at]:,} of {count.samples:,} samples fail. The count is used there."
        )
    use_count = missed | np.isnan(own) | ((failures >= _COUNTABLE) & (method == "auto"))
    # Below the lowest estimate, the lower of its bound and the count's holds.
    bounded = (np.arange(len(own)) < min(curve.estimates)) & ~missed[min(curve.estimates)]
    pf = np.where(bounded, np.minimum(pf, np.nanmin(own)), np.where(use_count, pf, own))
    own_interval[bounded, 1] = np.minimum(own_interval[:, 1], interval[:, 1])[bounded]
    interval = np.where((use_count & ~bounded)[:, None], interval, own_interval)
    pf = np.maximum.accumulate(pf)
    interval = np.column_stack([np.minimum(interval[:, 0], pf), np.maximum(interval[:, 1], pf)])
    return pf, interval, doubts


def failure_curve(
    estimator: Estimator, method: str, count: Count, target: float, first: FirstTarget
) -> FailureCurve:
    cheap = method == "auto" and estimator.responses.table and estimator.responses.scatter.variables
    improvable = bool(cheap) & (count.tally.up_to[estimator.steps] < _COUNTABLE)
    known = {estimator.step_of(each.speed_kmh * KMH): each for each in first.estimates}
    # pf up to a speed never falls, so a lower bound holds at every higher speed too.
    interval = np.column_stack([np.maximum.accumulate(first.interval[:, 0]), first.interval[:, 1]])
    return FailureCurve(
        estimator.speeds, first.pf, interval, method, target, first.established, improvable, known
    )


def _listed(estimator: Estimator, curve: SpeedCurve) -> list[PointEstimate]:
    return [estimator.described(step, curve.at(step)) for step in sorted(curve.estimates)]


def _decided(
    estimator: Estimator,
    known: PointEstimate | None,
    design: int,
    target: float,
    others: list[PointEstimate],
) -> PointEstimate:
    """pf up to the design speed, sampled until it is clearly on one side of the target."""
    speed = float(in_kmh(estimator.speeds[design]))
    known = next((each for each in others if each.speed_kmh == speed), known)
    if known and standing(known, target) != "undecided":
        return known
    for other in others:  # A bound at a higher speed holds here too, and costs nothing.
        if other.speed_kmh > speed and standing(other, target) == "met":
            notes = [f"Bounded by the estimate at {other.speed_kmh:g} km/h."]
            bound = [0.0, other.interval[1]]
            return replace(
                other,
                speed_kmh=speed,
                pf=0.0,
                beta=None,
                interval=bound,
                evaluations=0,
                notes=notes,
            )
    return estimator.described(
        design, estimator.run("auto", design, estimator.effort.budget, target)
    )


def _bridge_the_gap(curve: SpeedCurve, failures: Ints) -> None:
    """One more estimate where the counts take over, so that the curve between is interpolated."""
    takes_over = int(np.argmax(np.append(failures[:-1] >= _COUNTABLE, True)))
    if takes_over > max(curve.estimates):
        curve.at(takes_over)


def _step_down_until_sure(curve: SpeedCurve, target: float) -> None:
    """More estimates below the speed limit, until the whole interval of one is under the target."""
    step, stride = curve.bracket(target)[0], 1
    for _ in range(_MOST_STEPS_DOWN):
        if step <= 0 or curve.at(step).interval[1] < target:
            return
        step, stride = max(step - stride, 0), 2 * stride


def _doubts(estimator: Estimator, curve: SpeedCurve, target: float) -> list[str]:
    """What is wrong with the two estimates that set the speed limit."""
    sides = [step for step in curve.bracket(target) if step in curve.estimates]
    found = [estimator.described(step, curve.at(step)) for step in sides]
    if estimator.beyond_table > _MOST_BEYOND * target:
        return ["The scatter is so wide that samples too extreme to solve could matter."]
    return [
        f"At {each.speed_kmh:g} km/h it did not converge. {each.notes[0]}"
        for each in found
        if not each.converged and standing(each, target) != "met"
    ][:1]


def _reached(estimator: Estimator, curve: SpeedCurve, target: float) -> Bools:
    pf, _ = curve.interpolated(estimator.speeds)
    return np.asarray((pf >= target) | (np.arange(len(pf)) >= curve.bracket(target)[1]))


def second_target(
    estimator: Estimator, method: str, target: float, design: int, sample: Floats
) -> tuple[SecondTarget, list[str]]:
    """`estimator` has the second limit. Counting cannot reach so far, so `auto` stands in."""
    assert estimator.limit
    method = "auto" if method in COUNTING else method
    cheap = bool(estimator.responses.table) or method != "auto"
    guess = estimator.guess(sample, target)
    curve = estimator.search(method, target, "second target", guess, [design] * cheap)
    if method == "auto":
        at_design = _decided(estimator, None, design, target, _listed(estimator, curve))
    else:
        at_design = estimator.described(design, curve.at(design))
    doubts = _doubts(estimator, curve, target)
    result = SecondTarget(
        limit_m_s2=estimator.limit,
        target_pf=target,
        speed_limit_kmh=last_before(estimator.speeds, _reached(estimator, curve, target)),
        converged=not doubts,
        target_at_design_speed=standing(at_design, target, estimator.impossible_share),
        at_design_speed=at_design,
        estimates=_listed(estimator, curve),
    )
    return result, [f"The second target's speed limit cannot be relied on. {d}" for d in doubts]


def critical_speeds(
    estimator: Estimator,
    method: str,
    count: Count,
    target: float,
    overall: FirstTarget,
    drawn: Population,
) -> tuple[list[float | None], list[str]]:
    """By counting where that sees enough failures, and otherwise by `auto`; and any doubts."""
    responses = estimator.responses
    if len(responses.trains) == 1:
        return [first_reached(estimator.speeds, overall.reached)], []
    if (
        method in COUNTING
        or target * count.samples >= _ROUGHLY_COUNTABLE
        or not overall.estimates
        or not estimator.effort.search_budget
    ):
        shares = count.tally.train_up_to[:, estimator.steps] / count.samples
        return [first_reached(estimator.speeds, own >= target) for own in shares], []
    speeds, doubtful = [], []
    for train in range(len(responses.trains)):
        alone = replace(estimator, responses=responses.only(train))
        sample = alone.responses.log_utilisation(drawn, by_speed=True)
        curve = alone.search(
            "auto", target, f"critical speed {train + 1}", alone.guess(sample, target)
        )
        speeds.append(first_reached(estimator.speeds, _reached(alone, curve, target)))
        if _doubts(alone, curve, target):
            doubtful.append(responses.scatter.bridge.trains[train].name)
    note = f"The search for the critical speed did not converge for {', '.join(doubtful)}."
    return speeds, [note] * bool(doubtful)
