"""The bridge as a limit-state function: failure at any speed that `responses` covers."""

from dataclasses import replace
from functools import partial

import numpy as np

from checker.execution.threads import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.probability.cheap.responses import Responses, passages_of
from checker.probability.population import Population
from checker.reliability.space import Space

# The peak over time, sections, speeds and trains has ripples, which a short step would follow.
_GRADIENT_STEP = 0.1
_IMPOSSIBLE_MARGIN = 1.0


def limit_state(responses: Responses, limit: float | None = None) -> Space:
    """g = −ln(acceleration / limit). `limit` replaces the bridge's own physical limit.

    With a table, g takes its value from the table and its sign from the solver. An impossible
    sample does not fail.
    """

    def margins(values: Floats, *, confirm: bool) -> Floats:
        samples, _ = responses.scatter.at_values(values)
        samples = responses.brought_within_reach(samples)
        if limit is not None:
            samples = replace(samples, limit=np.full(len(samples), limit))
        g = -responses.log_utilisation(samples, by_speed=False)[:, 0]
        if confirm and responses.table:
            covered = responses.covered(samples)
            size = np.maximum(np.abs(g[covered]), 1e-12)
            g[covered] = np.where(_fails(responses, samples[covered]), -size, size)
        result = np.full(len(values), _IMPOSSIBLE_MARGIN)
        result[samples.row] = g
        return result

    return Space(
        partial(margins, confirm=True),
        responses.scatter.joint,
        partial(margins, confirm=False) if responses.table else None,
        _GRADIENT_STEP,
    )


def _fails(responses: Responses, samples: Population) -> Bools:
    """By the table, and by the solver for each sample whose fate the table leaves in doubt."""
    screening = responses.screen(samples)
    failed = np.asarray(screening.exceeds.any(axis=1))
    doubted, _, _ = passages_of(screening.doubts)
    doubted = np.unique(doubted)
    doubted = doubted[~failed[doubted]]

    def settle(rows: Ints) -> Bools:
        confirmed, _ = responses.confirmed(samples[rows])
        return np.asarray(confirmed.exceeds.any(axis=1))

    groups = [doubted[group] for group in responses.groups(samples[doubted], screened=True)]
    for rows, result in zip(groups, run_tasks(settle, groups, responses.jobs), strict=True):
        failed[rows] = result
    return failed
