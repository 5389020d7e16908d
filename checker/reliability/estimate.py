"""The probability that a limit-state function is not positive, by any of the methods."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.reliability.auto import auto
from checker.reliability.counting import count_failures
from checker.reliability.distributions import Quantiles
from checker.reliability.enhanced import enhanced
from checker.reliability.form import form, sorm
from checker.reliability.importance import importance
from checker.reliability.line import line_sampling
from checker.reliability.nataf import Joint
from checker.reliability.result import Estimate, Plan, Stream
from checker.reliability.space import Space, Spent
from checker.reliability.subset import subset
from checker.reliability.tails import tail_method

_Method = Callable[[Space, Plan], Estimate]
_TEST_SAMPLES = 100


def _from_the_safe_side(method: _Method) -> _Method:
    """Design points are sought from a safe origin. If it fails, the safe region is the rare one."""

    def run(space: Space, plan: Plan) -> Estimate:
        if space.rough(np.zeros((1, space.dimensions)))[0] >= 0:
            return method(space, plan)
        points = plan.rng(Stream.SAFE_SIDE).standard_normal((_TEST_SAMPLES, space.dimensions))
        failed_share = np.mean(space.rough(points) <= 0)
        result = method(space.opposite(), plan.without_target()).complement()
        if failed_share < 0.25:
            note = "The median values fail, but most samples do not. Design points mislead here."
            return replace(result, converged=False, notes=(note, *result.notes))
        return result

    return run


_METHODS: dict[str, _Method] = {
    "auto": auto,
    "mc": partial(count_failures, method="mc"),
    "lhs": partial(count_failures, method="lhs"),
    "form": _from_the_safe_side(form),
    "sorm": _from_the_safe_side(sorm),
    "importance": _from_the_safe_side(importance),
    "line": _from_the_safe_side(line_sampling),
    "subset": subset,
    "gpd": partial(tail_method, method="gpd"),
    "sigmoid": partial(tail_method, method="sigmoid"),
    "tail-median": partial(tail_method, method="tail-median"),
    "enhanced": enhanced,
}
_AUTO_BUDGET, _USUAL_BUDGET = 300_000, 100_000


def run_method(method: str, space: Space, plan: Plan) -> Estimate:
    space = replace(space, spent=Spent())
    result = _METHODS[method](space, plan)
    if space.spent.undefined == space.calls:
        raise ValueError("The limit-state function g returned NaN for every sample.")
    if space.spent.undefined:
        note = f"{space.spent.undefined:,} samples had no result (NaN). They count as failures."
        return replace(result, notes=(*result.notes, note))
    return result


def estimate(
    g: Callable[[Floats], Floats],
    variables: Sequence[Quantiles],
    method: str = "auto",
    seed: int = 1,
    *,
    samples: int | None = None,
    target: float | None = None,
    correlation: ArrayLike | None = None,
) -> Estimate:
    """Estimate P(g ≤ 0). `g` maps an (n, d) array to n margins.

    `variables` are d frozen `scipy.stats` distributions, independent unless a (d, d)
    `correlation` matrix is given. `samples` is the most evaluations of g to spend: 300,000 for
    `auto` and 100,000 otherwise. With a `target`, sampling methods stop once pf is clearly on
    one side of it, and go on while it is not.
    """
    if method not in _METHODS:
        raise ValueError(f"Unknown method '{method}'. Use one of: {', '.join(_METHODS)}.")
    if (samples is not None and samples < 1) or not len(variables):
        raise ValueError("At least one sample and one variable are needed.")
    if target is not None and not 0 < target < 1:
        raise ValueError("The target probability must be between 0 and 1.")
    default_budget = _AUTO_BUDGET if method == "auto" else _USUAL_BUDGET
    plan = Plan(samples or default_budget, seed, target)
    return run_method(method, Space(g, Joint(variables, correlation)), plan)
