"""Whether the target is met at the design speed."""

from collections.abc import Sequence
from dataclasses import replace

from checker.model.arrays import Bools
from checker.model.speeds import in_kmh
from checker.probability.estimator import Estimator
from checker.probability.sampling import Sampling
from checker.probability.target import compare_with_target
from checker.results.probability import PointEstimate, Standing


def estimate_at_design_speed(
    estimator: Estimator,
    design: int,
    target: float,
    counted: PointEstimate | None,
    estimates: Sequence[PointEstimate],
) -> PointEstimate:
    """What is known already if that decides it. Otherwise sampled until pf is on one side."""
    speed = float(in_kmh(estimator.speeds[design]))
    known = next((estimate for estimate in estimates if estimate.speed_kmh == speed), counted)
    if known and compare_with_target(known, target) != "undecided":
        return known
    for faster in estimates:  # A bound at a higher speed holds here too, and costs nothing.
        if faster.speed_kmh > speed and compare_with_target(faster, target) == "met":
            return replace(
                faster,
                speed_kmh=speed,
                pf=0.0,
                beta=None,
                interval=[0.0, faster.interval[1]],
                evaluations=0,
                notes=[f"Bounded by the estimate at {faster.speed_kmh:g} km/h."],
            )
    return estimator.as_result(
        design, estimator.run("auto", design, estimator.effort.budget, target)
    )


def judge(sampling: Sampling, estimate: PointEstimate, target: float, reached: Bools) -> Standing:
    outcome = compare_with_target(estimate, target, sampling.estimator.impossible_share)
    if outcome == "met" and reached[sampling.design_step]:  # The speed limit says otherwise.
        return "undecided"
    return outcome
