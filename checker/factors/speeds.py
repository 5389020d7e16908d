"""The FORM study's comparison: a deterministic speed, a probabilistic one, and β at the first."""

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
    over = np.logical_or.accumulate(accelerations > limit, axis=1)
    speed = last_before(speeds, over.max(axis=0)[steps])
    start = result.mean_pf.from_kmh * KMH
    mean, low, high = (curve[steps] for curve in _running_means(sampling, start))
    at = sampling.estimator.step_of(speed * KMH) if speed else None
    return BySpeeds(
        limit_m_s2=limit,
        deterministic_speed_kmh=speed,
        governing_case=None if speed is None else labels[int(over.sum(axis=1).argmax())],
        mean_from_kmh=result.mean_pf.from_kmh,
        probabilistic_speed_kmh=last_before(speeds, mean >= result.target_pf),
        converged=sampling.count.samples >= samples_to_show(result.target_pf),
        mean_pf=None if at is None else float(mean[at]),
        mean_pf_interval=None if at is None else [float(low[at]), float(high[at])],
        beta=float(reliability_index(mean[at])) if at is not None and 0 < mean[at] < 1 else None,
        up_to_deterministic_speed=evidence.up_to(speed * KMH) if speed else None,
    )


def _one_at_a_time(responses: Responses) -> tuple[list[str], Floats]:
    """The means, then each variable moved alone: their names, and (case, speed) accelerations."""
    scatter, moved = responses.scatter, factor_constants()["deterministic_speed"]["deviations"]
    means = np.array([variable.mean for variable in scatter.variables])
    labels, cases = ["the means"], [means]
    for index, variable in enumerate(scatter.variables):
        for side, word in ((-1, "low"), (1, "high")) if scatter.shapes_the_bridge(index) else ():
            values = means.copy()
            values[index] = np.clip(
                variable.mean + side * moved * variable.std, variable.low, variable.high
            )
            labels.append(f"{variable.name} {word}")
            cases.append(values)
    return labels, responses.design_accelerations(np.array(cases))


def _running_means(sampling: CheapSampling, start: float) -> list[Floats]:
    """pf at a speed and its interval's ends, each averaged from `start` up to every speed."""
    count, speeds = sampling.count, sampling.responses.speeds
    ends = np.where(in_kmh(speeds) > in_kmh(start), speeds, start)
    curves = []
    for curve in (count.tally.at_speed / count.samples, *count.intervals(up_to=False).T):
        values = np.interp(ends, speeds, curve)
        areas = np.cumsum(np.diff(ends) * (values[1:] + values[:-1]) / 2)
        means = np.divide(areas, ends[1:] - start, out=curve[1:].copy(), where=ends[1:] > start)
        curves.append(np.append(curve[0], means))
    return curves
