"""The FORM study's comparison: a deterministic speed, a probabilistic one, and β at the first."""

from dataclasses import replace

import numpy as np

from checker.model.arrays import Floats
from checker.model.speeds import KMH, in_kmh
from checker.probability.cheap.responses import Responses
from checker.probability.cheap.sampling import CheapSampling
from checker.probability.pipeline import Evidence
from checker.probability.target import last_before
from checker.reliability.intervals import reliability_index, samples_to_show
from checker.results.factors import BySpeeds
from checker.rules.catalogue import factor_constants


def by_speeds(sampling: CheapSampling, evidence: Evidence, limit: float) -> BySpeeds:
    result = evidence.result
    speeds, steps = sampling.speeds, sampling.steps
    labels, accelerations = _one_at_a_time(sampling.responses)
    exceeded = np.logical_or.accumulate(accelerations > limit, axis=1)
    speed_kmh = last_before(speeds, exceeded.max(axis=0)[steps])
    first_to_exceed = labels[int(exceeded.sum(axis=1).argmax())]
    start = result.mean_pf.from_kmh * KMH
    mean, low, high = (curve[steps] for curve in _running_means(sampling, start))
    without_beta = BySpeeds(
        limit_m_s2=limit,
        deterministic_speed_kmh=speed_kmh,
        governing_case=None if speed_kmh is None else first_to_exceed,
        mean_from_kmh=result.mean_pf.from_kmh,
        probabilistic_speed_kmh=last_before(speeds, mean >= result.target_pf),
        converged=sampling.count.samples >= samples_to_show(result.target_pf),
        mean_pf=None,
        mean_pf_interval=None,
        beta=None,
        up_to_deterministic_speed=None,
    )
    if not speed_kmh:  # The limit is exceeded never, or from the start.
        return without_beta
    step = sampling.estimator.step_of(speed_kmh * KMH)
    return replace(
        without_beta,
        mean_pf=float(mean[step]),
        mean_pf_interval=[float(low[step]), float(high[step])],
        beta=float(reliability_index(mean[step])) if 0 < mean[step] < 1 else None,
        up_to_deterministic_speed=evidence.up_to(speed_kmh * KMH),
    )


def _one_at_a_time(responses: Responses) -> tuple[list[str], Floats]:
    """The means, then each variable moved alone: their names, and (case, speed) accelerations."""
    scatter = responses.scatter
    deviations = factor_constants()["deterministic_speed"]["deviations"]
    means = np.array([variable.mean for variable in scatter.variables])
    labels, cases = ["the means"], [means]
    for index, variable in enumerate(scatter.variables):
        if not scatter.shapes_the_bridge(index):
            continue
        for sign, side in ((-1, "low"), (1, "high")):
            moved = variable.mean + sign * deviations * variable.std
            values = means.copy()
            values[index] = np.clip(moved, variable.low, variable.high)
            labels.append(f"{variable.name} {side}")
            cases.append(values)
    return labels, responses.design_accelerations(np.array(cases))


def _running_means(sampling: CheapSampling, start: float) -> list[Floats]:
    """pf at a speed and its interval's ends, each averaged from `start` up to every speed.

    Up to `start` there is nothing to average, and they stay as they are.
    """
    count, speeds = sampling.count, sampling.responses.speeds
    ends = np.where(in_kmh(speeds) > in_kmh(start), speeds, start)
    low, high = count.intervals(up_to=False).T
    curves = []
    for curve in (count.tally.at_speed / count.samples, low, high):
        values = np.interp(ends, speeds, curve)
        areas = np.cumsum(np.diff(ends) * (values[1:] + values[:-1]) / 2)
        means = np.divide(areas, ends[1:] - start, out=curve[1:].copy(), where=ends[1:] > start)
        curves.append(np.append(curve[0], means))
    return curves
