"""Which variables matter: one-at-a-time screening, correlation with the response, and FORM."""

from dataclasses import replace

import numpy as np

from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.probability.sampling import Sampling
from checker.results.json_keys import finite_or_none
from checker.results.probability import Influence, Sensitivity

_DEVIATIONS = 2
_SPEEDS_IN_THE_TABLE = 6


def rank_variables(sampling: Sampling, step: int) -> Sensitivity:
    """For the deck acceleration up to one speed."""
    estimator = sampling.estimator
    importance = _importance(sampling, step)
    last = len(sampling.speeds) - 1
    shown = np.unique(np.linspace(0, last, _SPEEDS_IN_THE_TABLE).round().astype(int))
    by_speed = _correlations(sampling.pilot_values, sampling.pilot_at(shown))
    values, highest = sampling.highest_up_to(step)
    so_far = _correlations(values, highest[:, None])
    form = estimator.run("form", step, sampling.form_budget, None) if sampling.form_budget else None
    design_points = form.design_points if form else ()

    influences = []
    for index, variable in enumerate(sampling.scatter.variables):
        influence = Influence(
            name=variable.name,
            importance=float(importance[index]),
            correlation=float(so_far[index, 0]),
            correlation_by_speed=by_speed[index].tolist(),
            direction_cosine=None,
            omission_factor=None,
            design_value=None,
        )
        if design_points:
            point = design_points[0]
            influence = replace(
                influence,
                direction_cosine=point.cosines[index],
                omission_factor=finite_or_none(point.omission_factors[index]),
                design_value=point.values[index] / variable.unit_size,
            )
        influences.append(influence)
    return Sensitivity(
        speed_kmh=float(in_kmh(sampling.speeds[step])),
        correlation_speeds_kmh=in_kmh(sampling.speeds[shown]).tolist(),
        form=estimator.as_result(step, form) if form else None,
        design_points=len(design_points),
        variables=sorted(influences, key=lambda influence: -influence.importance),
    )


def _importance(sampling: Sampling, step: int) -> Floats:
    """Rocha's importance indicator, scaled to a largest of 1.

    Each variable is moved alone by two standard deviations, and the worse direction counts.
    """
    variables = sampling.scatter.variables
    means, deviations, lows, highs = np.array([(v.mean, v.std, v.low, v.high) for v in variables]).T
    moves = _DEVIATIONS * np.diag(deviations)
    values = np.clip(np.vstack([means, means + moves, means - moves]), lows, highs)
    utilisation = sampling.utilisation_of(values, step)
    changes = np.nan_to_num(np.abs(utilisation[1:] / utilisation[0] - 1))
    worse = changes.reshape(2, -1).max(axis=0)
    return np.asarray(worse / (worse.max() or 1.0))


def _correlations(values: Floats, responses: Floats) -> Floats:
    """Pearson's, as (variable, response); 0 where either does not vary."""

    def standardised(columns: Floats) -> Floats:
        deviation = columns.std(axis=0)
        varies = deviation > 1e-12 * np.abs(columns).max(axis=0)
        return np.asarray((columns - columns.mean(axis=0)) / np.where(varies, deviation, np.inf))

    return np.asarray(
        np.einsum("nv,nr->vr", standardised(values), standardised(responses)) / len(values)
    )
