"""Which variables matter: one-at-a-time screening, correlation with the response, and FORM."""

import math

import numpy as np

from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.probability.estimator import Estimator
from checker.results.probability import Influence, Sensitivity

_DEVIATIONS = 2
_TABLE_SPEEDS = 6
_FORM_BUDGET = {"screened": 12_000, "direct": 6_000}


def sensitivity(estimator: Estimator, step: int, values: Floats, sample: Floats) -> Sensitivity:
    """At the speed `step`. `values` are the variables behind `sample`, which is ln(utilisation)."""
    responses = estimator.responses
    index, variables = estimator.steps[step], responses.scatter.variables
    importance = _screening(estimator, index)
    utilisation = np.exp(np.minimum(sample, 30.0))
    columns = np.unique(np.linspace(0, len(estimator.steps) - 1, _TABLE_SPEEDS).round().astype(int))
    by_speed = _correlations(values, utilisation[:, estimator.steps[columns]])
    so_far = _correlations(values, utilisation[:, : index + 1].max(axis=1, keepdims=True))
    form = estimator.run(
        "form", step, _FORM_BUDGET["screened" if responses.table else "direct"], None
    )
    point = form.design_points[0] if form.design_points else None
    influences = [
        Influence(
            name=variable.name,
            importance=float(importance[i]),
            correlation=float(so_far[i, 0]),
            correlation_by_speed=by_speed[i].tolist(),
            direction_cosine=point.cosines[i] if point else None,
            omission_factor=point.omission_factors[i]
            if point and math.isfinite(point.omission_factors[i])
            else None,
            design_value=point.values[i] / variable.unit_size if point else None,
        )
        for i, variable in enumerate(variables)
    ]
    return Sensitivity(
        speed_kmh=float(in_kmh(estimator.speeds[step])),
        correlation_speeds_kmh=in_kmh(estimator.speeds[columns]).tolist(),
        form=estimator.described(step, form),
        design_points=len(form.design_points),
        variables=sorted(influences, key=lambda each: -each.importance),
    )


def _screening(estimator: Estimator, index: int) -> Floats:
    """Rocha's importance indicator over its largest: each variable alone, moved two deviations.

    The response is the highest utilisation up to the speed, and the worse direction counts.
    """
    responses = estimator.responses.up_to(index)
    variables = responses.scatter.variables
    means, deviations, lows, highs = np.array([(v.mean, v.std, v.low, v.high) for v in variables]).T
    moves = _DEVIATIONS * np.diag(deviations)
    values = np.clip(np.vstack([means, means + moves, means - moves]), lows, highs)
    samples, _ = responses.scatter.at_values(values)
    response = np.full(len(values), np.nan)
    response[samples.row] = np.exp(responses.log_utilisation(samples, by_speed=False)[:, 0])
    change = np.nan_to_num(np.abs(response[1:] / response[0] - 1)).reshape(2, -1).max(axis=0)
    return np.asarray(change / (change.max() or 1.0))


def _correlations(values: Floats, responses: Floats) -> Floats:
    """Pearson's, as (variable, response); 0 where either does not vary."""

    def standardised(columns: Floats) -> Floats:
        deviation = columns.std(axis=0)
        varies = deviation > 1e-12 * np.abs(columns).max(axis=0)
        return np.asarray((columns - columns.mean(axis=0)) / np.where(varies, deviation, np.inf))

    return np.asarray(
        np.einsum("nv,nr->vr", standardised(values), standardised(responses)) / len(values)
    )
