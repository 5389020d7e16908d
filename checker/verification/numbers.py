"""Where two versions of results.json differ."""

import json
import math
from collections.abc import Iterator
from typing import Any

RELATIVE, _ABSOLUTE = 1e-9, 1e-14
"""Room for another processor's rounding."""
_FIRST = (
    "input_sha256",
    "rule_set",
    "verdict",
    "checks",
    "deterministic",
    "probabilistic",
    "bridges",
)


def differences_in(reported: bytes, recomputed: bytes) -> Iterator[str]:
    try:
        theirs = json.loads(reported, object_pairs_hook=_without_twins)
    except (ValueError, RecursionError):
        yield "The attached results.json is not valid JSON."
        return
    yield from _compared(theirs, json.loads(recomputed), "")


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Programs disagree on which of two like keys counts."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError
    return found


def _compared(theirs: Any, ours: Any, path: str) -> Iterator[str]:
    if isinstance(theirs, dict) and isinstance(ours, dict):
        for key in sorted(
            theirs | ours, key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST)
        ):
            place = f"{path}.{key}".lstrip(".")
            if key in theirs and key in ours:
                yield from _compared(theirs[key], ours[key], place)
            else:
                yield f"{place}: only {'in the report' if key in theirs else 'recomputed'}."
    elif isinstance(theirs, list) and isinstance(ours, list):
        yield from _compared_lists(theirs, ours, path)
    elif not _same(theirs, ours):
        yield f"{path or 'All'}: {_shown(theirs)} in the report, {_shown(ours)} recomputed."


def _compared_lists(theirs: list[Any], ours: list[Any], path: str) -> Iterator[str]:
    if len(theirs) != len(ours):
        yield f"{path}: {len(theirs)} items in the report, {len(ours)} recomputed."
        return
    found = (
        line
        for index, (one, other) in enumerate(zip(theirs, ours, strict=True))
        if not (type(one) is float and one == other)
        for line in _compared(one, other, f"{path}[{_label(other, index)}]")
    )
    if any(isinstance(item, dict) for item in ours):
        yield from found
    elif first := next(found, None):  # One line for a whole curve.
        others = sum(1 for _ in found)
        yield first + f" {others} more of its values differ." * bool(others)


def _label(item: Any, index: int) -> str:
    name = isinstance(item, dict) and (item.get("name") or item.get("id"))
    return f"'{name[:40]}'" if name else str(index)


def _same(theirs: Any, ours: Any) -> bool:
    if type(ours) is float and (
        type(theirs) is float or (type(theirs) is int and abs(theirs) < 1e300)
    ):
        return math.isclose(theirs, ours, rel_tol=RELATIVE, abs_tol=_ABSOLUTE)
    return type(theirs) is type(ours) and bool(theirs == ours)


def _shown(value: Any) -> str:
    text = (
        "a list or table"
        if isinstance(value, list | dict)
        else json.dumps(value, ensure_ascii=False)
    )
    return text if len(text) <= 100 else f"{text[:97]}..."
