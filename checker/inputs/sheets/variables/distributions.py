"""Checks that the numbers on a row of the Variables sheet define its distribution."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from checker.inputs.cells.records import Record
from checker.model.variable import BOUNDED, Variable
from checker.reliability.distributions import Truncated, distribution_of

_LEAST_SHARE_KEPT = 1e-6


def variable_from(
    name: str,
    distribution: str,
    numbers: Mapping[str, float],
    bridge_value: Callable[[], float],
    row: Record,
) -> Variable:
    """`numbers` holds those of mean, std, cov, min, mode and max that the row gives."""
    if "std" in numbers and "cov" in numbers:
        raise row.cell("cov").refusal("Both std and cov are given.", "Keep one.")
    if "mode" in numbers and distribution != "triangular":
        raise row.cell("mode").refusal(f"A {distribution} variable takes no mode.", "Clear it.")
    low, high = numbers.get("min", -math.inf), numbers.get("max", math.inf)
    if low >= high:
        raise row.cell("max").refusal("max is not above min.", "Correct one of them.")
    ends = numbers.keys() & {"min", "max"}
    if distribution in BOUNDED and (ends or distribution != "uniform"):
        return _bounded(Variable(name, distribution, 0.0, 0.0, low, high), numbers, row)

    mean = numbers["mean"] if "mean" in numbers else bridge_value()
    spread = "cov" if "cov" in numbers else "std"
    std = numbers.get("std", abs(mean) * numbers.get("cov", 0.0))
    if distribution == "constant":
        if std or ends:
            raise row.cell("distribution").refusal(
                "A constant has no scatter.", "Name a distribution."
            )
        return Variable(name, distribution, mean)
    if spread not in numbers:
        ways = "std or cov, or min and max" if distribution == "uniform" else "std or cov"
        raise row.cell("std").refusal(f"The scatter of {name} is missing.", f"Give {ways}.")
    if std < 0:
        raise row.cell("std").refusal("std is negative.", "Give a positive one.")
    if mean == 0 and numbers.get("cov"):
        raise row.cell("cov").refusal(
            "A cov means nothing when the mean is 0.", "Give std instead."
        )
    if std <= 1e-12 * abs(mean):
        return Variable(name, "constant", mean)
    if distribution in ("lognormal", "weibull") and not 0 < std <= 10 * mean:
        cause = f"A {distribution} variable needs a positive mean, and std within ten times it."
        raise row.cell("mean").refusal(cause, "Correct them, or choose another distribution.")
    if distribution == "uniform":
        low, high = mean - std * math.sqrt(3), mean + std * math.sqrt(3)
    variable = Variable(name, distribution, mean, std, low, high)
    sampled = distribution_of(variable)
    if not low <= mean <= high or (
        isinstance(sampled, Truncated) and sampled.share_kept < _LEAST_SHARE_KEPT
    ):
        cause = "min and max leave out the mean, or nearly all of the distribution."
        raise row.cell(min(ends)).refusal(cause, "Check them and the row's unit.")
    return variable


def _bounded(variable: Variable, numbers: Mapping[str, float], row: Record) -> Variable:
    kind, low, high = variable.distribution, variable.low, variable.high
    needed = ("min", "mode", "max") if kind == "triangular" else ("min", "max")
    for column in needed:
        if column not in numbers:
            cause = f"A {kind} variable needs {', '.join(needed)}."
            raise row.cell(column).refusal(cause, f"Give {column}.")
    mean, std, mode = (low + high) / 2, (high - low) / math.sqrt(12), numbers.get("mode")
    if mode is not None:
        if not low <= mode <= high:
            raise row.cell("mode").refusal("mode is not between min and max.", "Correct it.")
        mean = (low + mode + high) / 3
        std = math.hypot(high - low, high - mode, mode - low) / 6
    if kind == "integer":
        if low % 1 or high % 1 or max(-low, high) > 1e15:
            raise row.cell("min").refusal("min and max are not whole numbers.", "Round them.")
        std = math.sqrt(((high - low + 1) ** 2 - 1) / 12)
    for column, implied in (("mean", mean), ("std", std), ("cov", std / (abs(mean) or 1))):
        scale = (high - low) / (abs(mean) or 1) if column == "cov" else high - low
        if abs(numbers.get(column, implied) - implied) > 0.01 * scale:
            cause = f"This {column} disagrees with the one that {', '.join(needed)} give."
            raise row.cell(column).refusal(cause, "Clear it.")
    return replace(variable, mean=mean, std=std, mode=mode)
