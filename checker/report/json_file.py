"""Results as strict JSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

_ON_ONE_LINE = (float, int, list, type(None))
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def as_json(result: object) -> bytes:
    return b"".join(json_parts(result))


def json_parts(result: Any) -> Iterator[bytes]:
    """Each bridge is a part of its own, so that a long line is never in memory at once."""
    for key_index, key in enumerate(json_keys(type(result))):
        value = getattr(result, key)
        before_key = "," if key_index else "{"
        yield f"{before_key}\n {_encode(key)}: ".encode()
        if key == "bridges" and value:
            for bridge_index, bridge in enumerate(value):
                before_bridge = "," if bridge_index else "["
                yield f"{before_bridge}\n  {_indented(bridge, '  ')}".encode()
            yield b"\n ]"
        else:
            yield _indented(value, " ").encode()
    yield b"\n}\n"


def json_keys(result_class: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(result_class) if field.metadata.get("json", True))


def _indented(value: Any, indent: str) -> str:
    """An item to a line, but a list of numbers on one, which halves a study's file."""
    if value is None or isinstance(value, str | float | int):
        return _encode(value)
    inner = indent + " "
    if is_dataclass(value):
        value = {name: getattr(value, name) for name in json_keys(type(value))}
    if isinstance(value, Mapping) and value:
        lines = (f"{inner}{_encode(key)}: {_indented(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and not isinstance(value[0], _ON_ONE_LINE):
        lines = (inner + _indented(item, inner) for item in value)
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _encode(value)
