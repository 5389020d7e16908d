"""Units as engineers type them, such as kNm2, kN·m² and t/m, and their size in SI.

General unit libraries read Nm, kNm2 or t as other units or not at all. Here the dimension that
is wanted is known, and settles how letters that run together are to be split.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from scipy import constants

Dimension = tuple[int, int, int]
"""Powers of mass, length and time."""
_Unit = tuple[float, Dimension]

_MASS, _LENGTH, _TIME, _NUMBER = (1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)
_FORCE, _MOMENT, _STRESS, _SPEED = (1, 1, -2), (1, 2, -2), (1, -1, -2), (0, 1, -1)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}  # Case is ignored; millinewtons are no use.
_ATOMS: dict[str, _Unit] = {
    **{f"{prefix}n": (size, _FORCE) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}pa": (size, _STRESS) for prefix, size in _PREFIXES.items()},
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), (1.0, _LENGTH)),
    **dict.fromkeys(("t", "tonne", "tonnes"), (1e3, _MASS)),
    **dict.fromkeys(("h", "hr"), (3600.0, _TIME)),
    **dict.fromkeys(("kmh", "kph", "kmph"), (constants.kmh, _SPEED)),
    "mm": (1e-3, _LENGTH),
    "cm": (1e-2, _LENGTH),
    "dm": (1e-1, _LENGTH),
    "km": (1e3, _LENGTH),
    "in": (constants.inch, _LENGTH),
    **dict.fromkeys(("ft", "foot", "feet"), (constants.foot, _LENGTH)),
    **dict.fromkeys(("mi", "mile", "miles"), (constants.mile, _LENGTH)),
    "kg": (1.0, _MASS),
    "kgf": (constants.g, _FORCE),
    "tf": (1e3 * constants.g, _FORCE),
    "dan": (10.0, _FORCE),
    "lb": (constants.pound, _MASS),
    "lbf": (constants.pound_force, _FORCE),
    "kip": (1e3 * constants.pound_force, _FORCE),
    "psi": (constants.psi, _STRESS),
    "ksi": (1e3 * constants.psi, _STRESS),
    "mph": (constants.mph, _SPEED),
    **dict.fromkeys(("s", "sec"), (1.0, _TIME)),
    "hz": (1.0, (0, 0, -1)),
}
_WHOLE_UNITS: dict[str, _Unit] = {
    **dict.fromkeys(("-", "–", "1", "ratio"), (1.0, _NUMBER)),
    **dict.fromkeys(("%", "percent", "per cent"), (0.01, _NUMBER)),
    "m.p.h.": (constants.mph, _SPEED),
    "rad/s": (1 / (2 * constants.pi), (0, 0, -1)),
    "g": (constants.g, (0, 1, -2)),
}
# What may be typed instead: a weight per metre for a mass per metre, and a mass for a force.
_BY_GRAVITY = {(1, -1, 0): (1, 0, -2), _FORCE: _MASS}
_POWER = re.compile(r"\^?(-?\d)")
_ANGLES = {"rad": 1.0, "mrad": 1e-3, "deg": constants.degree, "°": constants.degree}
_ANGLE_WORDS = {
    **_ANGLES,
    **dict.fromkeys(("degree", "degrees", "º"), constants.degree),
    "gon": constants.pi / 200,
}
_PER_ANGLE = re.compile(f"(.+?) ?/ ?({'|'.join(_ANGLES)})")
_MULTIPLICATION = re.compile(r"[·⋅∙•*.×()]|-(?=[a-z])")
# These two keep the search through the readings of a long word short.
_LONGEST = 24
_MOST_FACTORS = 6


@lru_cache(1024)
def size_in_si(unit: str, like: str) -> float | None:
    """One `unit` in SI, or None if it is not known or does not measure what `like` does."""
    if like in _ANGLES:
        return _ANGLE_WORDS.get(unit.casefold().strip())
    _, wanted = next(_readings(like))
    for size, dimension in _readings(unit):
        if dimension == wanted:
            return size
        if dimension == _BY_GRAVITY.get(wanted):
            return size * constants.g if dimension == _MASS else size / constants.g
    return None


def is_unit(text: str) -> bool:
    if len(text) > _LONGEST:
        return False
    return ("%" in text or any(map(str.isalpha, text))) and any(_readings(text))


def units_differ(unit: str, other: str) -> bool:
    """Whether both are known units, and not of the same size."""
    return is_unit(unit) and is_unit(other) and size_in_si(unit, unit) != size_in_si(other, unit)


def _readings(unit: str) -> Iterator[_Unit]:
    text = unicodedata.normalize("NFKC", unit).casefold()
    text = text.replace("−", "-").replace("**", "^").strip()
    if not 0 < len(text) <= _LONGEST:
        return
    if text in _WHOLE_UNITS:
        yield _WHOLE_UNITS[text]
    elif per_angle := _PER_ANGLE.fullmatch(text):  # A rotational stiffness.
        moment, angle = per_angle.groups()
        for size, dimension in _readings(moment):
            if dimension == _MOMENT:
                yield size / _ANGLES[angle], _MOMENT
    else:
        yield from _products(_MULTIPLICATION.sub(" ", text.removeprefix("1")), 1, _MOST_FACTORS)


def _products(text: str, sign: int, factors_left: int) -> Iterator[_Unit]:
    """Every way to read the text as powers of known units. `sign` is -1 after a '/'."""
    text = text.strip()
    if not text:
        yield 1.0, _NUMBER
    elif text[0] == "/":
        yield from _products(text[1:], -1, factors_left)
    if not factors_left:
        return
    for name in sorted(filter(text.startswith, _ATOMS), key=len, reverse=True):
        size, dimension = _ATOMS[name]
        rest = text[len(name) :]
        power = sign
        if exponent := _POWER.match(rest):
            power *= int(exponent[1])
            rest = rest[exponent.end() :]
        for rest_size, rest_dimension in _products(rest, sign, factors_left - 1):
            mass, length, time = (
                power * first + others
                for first, others in zip(dimension, rest_dimension, strict=True)
            )
            yield size**power * rest_size, (mass, length, time)
