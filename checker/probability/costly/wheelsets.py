"""Wheel by wheel: how often each is the worst of its train, and its own probability of failure."""

from dataclasses import replace

import numpy as np

from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.probability.costly.sampling import CostlySampling
from checker.probability.target import Finding
from checker.reliability import tail_models
from checker.results.coupled import Wheelset

_FEWEST_FOR_A_TAIL = 200


def wheel_by_wheel(
    sampling: CostlySampling, finding: Finding, wheelsets: dict[str, list[Wheelset]]
) -> tuple[dict[str, list[Wheelset]], float | None]:
    """These wheelsets with what the samples add, and the speed in km/h at which they were solved.

    That is the first speed that misses the target, if it has samples. Otherwise it is the last
    that has any.
    """
    if not (drawn := sampling.drawn[finding.target]):
        return wheelsets, None
    first_missed = int(finding.reached.argmax())
    step = first_missed if finding.reached.any() and first_missed in drawn else max(drawn)
    samples, speed = drawn[step][0], float(sampling.speeds[step])
    wheelsets = dict(wheelsets)
    for train in sampling.demand.rolling:
        if not samples or (train, speed) not in samples[0].wheelsets:  # It does not run so fast.
            continue
        name = sampling.sweep.bridge.trains[train].name
        unloading = np.array([sample.wheelsets[train, speed] for sample in samples])
        shares = np.bincount(unloading.argmax(axis=1), minlength=unloading.shape[1]) / len(samples)
        limit = finding.target.limit or 1.0
        wheelsets[name] = [
            replace(wheelset, share_as_worst=share, pf=_pf_by_pareto_tail(values, limit))
            for wheelset, share, values in zip(
                wheelsets[name], shares.tolist(), unloading.T, strict=True
            )
        ]
    return wheelsets, float(in_kmh(speed))


def _pf_by_pareto_tail(values: Floats, limit: float) -> float | None:
    if len(values) < _FEWEST_FOR_A_TAIL:
        return None
    ranked, count = -np.sort(limit - values), tail_models.hasofer_count(len(values))
    if ranked[count] >= 0:
        return float(np.mean(ranked >= 0))
    return float(tail_models.pareto(ranked, count)(np.zeros(1))[0])
