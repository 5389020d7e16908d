"""Results as strict JSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

_ON_ONE_LINE = (float, int, list, type(None))
_plain = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def as_json(result: object) -> bytes:
    return b"".join(json_parts(result))


def json_parts(result: Any) -> Iterator[bytes]:
    """Each bridge is a part of its own, so that a long line is never in memory at once."""
    for number, key in enumerate(json_keys(type(result))):
        value = getattr(result, key)
        yield f"{',' if number else '{'}\n {_plain(key)}: ".encode()
        if key == "bridges" and value:
            for count, bridge in enumerate(value):
                yield f"{',' if count else '['}\n  {_written(bridge, '  ')}".encode()
            yield b"\n ]"
        else:
            yield _written(value, " ").encode()
    yield b"\n}\n"


def json_keys(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.metadata.get("json", True))


def _written(value: Any, indent: str) -> str:
    """An item to a line, but a list of numbers on one, which halves a study's file."""
    if value is None or isinstance(value, str | float | int):
        return _plain(value)
    inner = indent + " "
    if is_dataclass(value):
        value = {name: getattr(value, name) for name in json_keys(type(value))}
    if isinstance(value, Mapping) and value:
        items = (f"{inner}{_plain(key)}: {_written(v, inner)}" for key, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and not isinstance(value[0], _ON_ONE_LINE):
        return "[\n" + ",\n".join(inner + _written(v, inner) for v in value) + f"\n{indent}]"
    return _plain(value)
