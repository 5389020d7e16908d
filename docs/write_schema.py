"""Writes the JSON Schema of results.json from the result classes: python docs/write_schema.py"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from checker.report.json_file import json_keys
from checker.results import assessment as results
from checker.results.study import Study
from checker.version import FORMAT_VERSION

SCHEMA = Path(__file__).with_name("results.schema.json")
PLAIN = {str: "string", float: "number", int: "integer", bool: "boolean", NoneType: "null"}
LATER = {"direction", "peak_acceleration_point", "midspan_position_m"}
"""Keys without a default that results of this format may still lack."""


def schema_of(kind, classes):
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any:
        return {}
    if kind in PLAIN:
        return {"type": PLAIN[kind]}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (Union, UnionType):
        if all(each in PLAIN for each in arguments):
            return {"type": [PLAIN[each] for each in arguments]}
        return {"anyOf": [schema_of(each, classes) for each in arguments]}
    if origin in (list, Sequence):
        return {"type": "array", "items": schema_of(arguments[0], classes)}
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": schema_of(arguments[1], classes)}
    assert is_dataclass(kind), kind
    if kind.__name__ not in classes:
        classes[kind.__name__] = object_of(kind, classes)
    return {"$ref": f"#/$defs/{kind.__name__}"}


def object_of(kind, classes):
    hints, keys = get_type_hints(kind, localns=vars(results)), json_keys(kind)
    always = {f.name for f in fields(kind) if f.default is f.default_factory is MISSING} - LATER
    return {
        "type": "object",
        "required": [key for key in keys if key in always],
        "properties": {key: schema_of(hints[key], classes) for key in keys},
    }


def text():
    classes = {}
    top = object_of(results.Assessment, classes)
    top["properties"] |= {
        "format_version": {"const": FORMAT_VERSION},
        "study": schema_of(Study, classes),
    }
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"railspan results.json, format {FORMAT_VERSION}",
        "description": "docs/results.md explains each key. Later releases may add keys.",
        **top,
        "$defs": dict(sorted(classes.items())),
    }
    return json.dumps(schema, indent=1) + "\n"


if __name__ == "__main__":
    SCHEMA.write_text(text(), encoding="utf-8")
