"""Checks that the numbers on a row of the Variables sheet define its distribution."""

import math
from collections.abc import Callable, Mapping

from checker.inputs.cells.records import Record
from checker.model.variable import BOUNDED, Variable
from checker.reliability.distributions import Truncated, distribution_of

_LEAST_SHARE_KEPT = 1e-6
_LARGEST_INTEGER = 1e15  # Larger whole numbers are not exact in floating point.
_AGREEMENT = 0.01  # Of the range from min to max. It allows for rounded numbers.


def variable_from(
    name: str,
    distribution: str,
    numbers: Mapping[str, float],
    default_mean: Callable[[], float],
    row: Record,
) -> Variable:
    """`numbers` holds those of mean, std, cov, min, mode and max that the row gives."""
    if "std" in numbers and "cov" in numbers:
        raise row.cell("cov").refusal("Both std and cov are given.", "Keep only one.")
    if "mode" in numbers and distribution != "triangular":
        raise row.cell("mode").refusal(f"A {distribution} variable has no mode.", "Clear the cell.")
    low = numbers.get("min", -math.inf)
    high = numbers.get("max", math.inf)
    if low >= high:
        raise row.cell("max").refusal("max is not above min.", "Correct one of them.")
    ends = numbers.keys() & {"min", "max"}
    # A uniform variable may be given by its mean and scatter instead.
    if distribution in BOUNDED and (ends or distribution != "uniform"):
        return _bounded(name, distribution, numbers, row)

    mean = numbers["mean"] if "mean" in numbers else default_mean()
    std = numbers.get("std", abs(mean) * numbers.get("cov", 0.0))
    if distribution == "constant":
        if std or ends:
            remedy = "Choose a distribution, or give only the mean."
            raise row.cell("distribution").refusal("A constant has no scatter.", remedy)
        return Variable(name, distribution, mean)
    if "std" not in numbers and "cov" not in numbers:
        ways = "std or cov, or min and max" if distribution == "uniform" else "std or cov"
        raise row.cell("std").refusal(f"The scatter of {name} is missing.", f"Give {ways}.")
    if std < 0:
        raise row.cell("std").refusal("std is negative.", "Give a positive value.")
    if mean == 0 and numbers.get("cov"):
        raise row.cell("cov").refusal("cov cannot be used with a mean of 0.", "Give std instead.")
    if std <= 1e-12 * abs(mean):
        return Variable(name, "constant", mean)
    if distribution in ("lognormal", "weibull") and not 0 < std <= 10 * mean:
        cause = f"A {distribution} variable needs a positive mean, and std up to ten times that."
        raise row.cell("mean").refusal(cause, "Correct them, or choose another distribution.")
    if distribution == "uniform":
        low, high = mean - std * math.sqrt(3), mean + std * math.sqrt(3)
    variable = Variable(name, distribution, mean, std, low, high)
    sampled = distribution_of(variable)
    keeps_too_little = isinstance(sampled, Truncated) and sampled.share_kept < _LEAST_SHARE_KEPT
    if keeps_too_little or not low <= mean <= high:
        cause = "min and max exclude the mean, or nearly all of the distribution."
        raise row.cell(min(ends)).refusal(cause, "Check them and the unit of the row.")
    return variable


def _bounded(name: str, distribution: str, numbers: Mapping[str, float], row: Record) -> Variable:
    needed = ("min", "mode", "max") if distribution == "triangular" else ("min", "max")
    for column in needed:
        if column not in numbers:
            cause = f"A {distribution} variable needs {', '.join(needed)}."
            raise row.cell(column).refusal(cause, f"Give {column}.")
    low, high = numbers["min"], numbers["max"]
    mode = numbers.get("mode")
    width = high - low
    mean = (low + high) / 2
    if mode is not None:
        if not low <= mode <= high:
            raise row.cell("mode").refusal("mode is not between min and max.", "Correct it.")
        mean = (low + mode + high) / 3
        std = math.hypot(width, high - mode, mode - low) / 6
    elif distribution == "integer":
        if low % 1 or high % 1 or max(-low, high) > _LARGEST_INTEGER:
            raise row.cell("min").refusal("min and max are not whole numbers.", "Round them.")
        std = math.sqrt(((width + 1) ** 2 - 1) / 12)
    else:
        std = width / math.sqrt(12)
    size = abs(mean) or 1
    implied = (("mean", mean, width), ("std", std, width), ("cov", std / size, width / size))
    for column, value, scale in implied:
        if abs(numbers.get(column, value) - value) > _AGREEMENT * scale:
            cause = f"This {column} disagrees with the one that follows from {', '.join(needed)}."
            raise row.cell(column).refusal(cause, "Clear the cell.")
    return Variable(name, distribution, mean, std, low, high, mode)
