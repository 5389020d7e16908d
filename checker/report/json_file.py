"""Results as strict JSON."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

_ON_ONE_LINE = (float, int, list, type(None))
_plain = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def as_json(result: object) -> bytes:
    return f"{_written(result, '')}\n".encode()


def _written(value: Any, indent: str) -> str:
    """An item to a line, but a list of numbers on one, which halves a study's file."""
    inner = indent + " "
    if is_dataclass(value):
        kept = (field.name for field in fields(value) if field.metadata.get("json", True))
        value = {name: getattr(value, name) for name in kept}
    if isinstance(value, Mapping) and value:
        items = (f"{inner}{_plain(key)}: {_written(v, inner)}" for key, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and not isinstance(value[0], _ON_ONE_LINE):
        return "[\n" + ",\n".join(inner + _written(v, inner) for v in value) + f"\n{indent}]"
    return _plain(value)
