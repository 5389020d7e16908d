"""Where two versions of results.json differ."""

import json
import math
from collections.abc import Iterator
from typing import Any

_RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = 1e-9, 1e-14
"""Room for another processor's rounding."""
_MOST_IMPORTANT = (
    "input_sha256",
    "rule_set",
    "verdict",
    "checks",
    "deterministic",
    "probabilistic",
    "bridges",
)
"""These keys are compared first, since only the first differences are shown."""


def differences_in(reported_json: bytes, recomputed_json: bytes) -> Iterator[str]:
    try:
        reported = json.loads(reported_json, object_pairs_hook=_without_repeated_keys)
    except (ValueError, RecursionError):
        yield "The attached results.json is not valid JSON."
        return
    yield from _compare(reported, json.loads(recomputed_json), "")


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Programs disagree on which of two equal keys counts."""
    table = dict(pairs)
    if len(table) < len(pairs):
        raise ValueError
    return table


def _compare(reported: Any, recomputed: Any, path: str) -> Iterator[str]:
    if isinstance(reported, dict) and isinstance(recomputed, dict):
        for key in sorted(reported | recomputed, key=_importance):
            place = f"{path}.{key}".lstrip(".")
            if key not in recomputed:
                yield f"{place}: only in the report."
            elif key not in reported:
                yield f"{place}: missing in the report."
            else:
                yield from _compare(reported[key], recomputed[key], place)
    elif isinstance(reported, list) and isinstance(recomputed, list):
        yield from _compare_lists(reported, recomputed, path)
    elif not _agree(reported, recomputed):
        yield f"{path or 'All'}: {_shown(reported)} in the report, {_shown(recomputed)} recomputed."


def _importance(key: str) -> int:
    return _MOST_IMPORTANT.index(key) if key in _MOST_IMPORTANT else len(_MOST_IMPORTANT)


def _compare_lists(reported: list[Any], recomputed: list[Any], path: str) -> Iterator[str]:
    if len(reported) != len(recomputed):
        yield f"{path}: {len(reported)} items in the report, {len(recomputed)} recomputed."
        return
    differences = (
        difference
        for index, (one, other) in enumerate(zip(reported, recomputed, strict=True))
        if not (type(one) is float and one == other)  # A short cut for nearly all values.
        for difference in _compare(one, other, f"{path}[{_label(other, index)}]")
    )
    if any(isinstance(item, dict) for item in recomputed):
        yield from differences
    elif first := next(differences, None):  # One line for a whole curve.
        more = sum(1 for _ in differences)
        yield f"{first} {more} more of its values differ." if more else first


def _label(item: Any, index: int) -> str:
    if isinstance(item, dict) and (name := item.get("name") or item.get("id")):
        return f"'{name[:40]}'"
    return str(index)


def _agree(reported: Any, recomputed: Any) -> bool:
    # By exact type, since True equals 1. A huge integer would overflow as a float.
    is_number = type(reported) is float or (type(reported) is int and abs(reported) < 1e300)
    if is_number and type(recomputed) is float:
        return math.isclose(
            reported, recomputed, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE
        )
    return type(reported) is type(recomputed) and bool(reported == recomputed)


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list or table"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 100 else f"{text[:97]}..."
