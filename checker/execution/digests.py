"""Fingerprints of a task and of the program, the same in every process."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from checker.resources import CODES, PACKAGE, TEMPLATES

NOT_IN_DIGEST = {"digest": False}
"""As a field's metadata: the field changes no result, so it is no part of a digest."""
NUMERICAL_LIBRARIES = ("numba", "numpy", "scipy")


def digest_of(*values: Any) -> str:
    """Of their whole content. Unlike a pickle, it does not depend on which objects are shared."""
    return hashlib.sha256("\0".join(_tokens(values)).encode("utf-8", "surrogatepass")).hexdigest()


def _tokens(value: Any) -> Iterator[str]:
    if value is None or isinstance(value, str | int | float | np.generic):
        yield repr(value)
    elif isinstance(value, bytes):
        yield hashlib.sha256(value).hexdigest()
    elif isinstance(value, np.ndarray):
        yield from _tokens((value.dtype.str, value.shape, value.tobytes()))
    elif is_dataclass(value):
        yield type(value).__qualname__
        counted = (field for field in fields(value) if field.metadata.get("digest", True))
        yield from _tokens([getattr(value, field.name) for field in counted])
    elif isinstance(value, Mapping):
        yield from _tokens(list(value.items()))
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}"
        if all(type(item) is float for item in value):  # Only faster.
            yield hashlib.sha256(np.array(value).tobytes()).hexdigest()
        else:
            for item in value:
                yield from _tokens(item)
    else:
        raise TypeError(f"{type(value).__name__} has no digest")


@cache
def program_digest() -> str:
    """Of the code, the code values and the libraries that compute: stricter than the version."""
    sources = (PACKAGE, "*.py"), (CODES, "*.toml"), (TEMPLATES, "*.html"), (TEMPLATES, "*.css")
    files = (
        # Git may check a file out with either line ending.
        (path.relative_to(folder).as_posix(), path.read_bytes().replace(b"\r\n", b"\n"))
        for folder, pattern in sources
        for path in folder.rglob(pattern)
    )
    return digest_of(sorted(files), [version(name) for name in NUMERICAL_LIBRARIES])
