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
_WEIGHED = {(1, -1, 0): (1, 0, -2), _FORCE: _MASS}
_POWER = re.compile(r"\^?(-?\d)")
_ANGLES = {"rad": 1.0, "mrad": 1e-3, "deg": constants.degree, "°": constants.degree}
_ANGLE_WORDS = {
    **_ANGLES,
    **dict.fromkeys(("degree", "degrees", "º"), constants.degree),
    "gon": constants.pi / 200,
}
_PER_ANGLE = re.compile(f"(.+?) ?/ ?({'|'.join(_ANGLES)})")
_LONGEST, _MOST_FACTORS = 24, 6


@lru_cache(1024)
def size_in_si(unit: str, like: str) -> float | None:
    """One `unit` in SI, or None if it is not known or does not measure what `like` does.

    A weight per metre is taken for a mass per metre, and a mass for an axle load.
    """
    if like in _ANGLES:
        return _ANGLE_WORDS.get(unit.casefold().strip())
    wanted = _first_reading(like)
    for size, dimension in _readings(unit):
        if dimension == wanted:
            return size
        if dimension == _WEIGHED.get(wanted):
            return size * constants.g if dimension == _MASS else size / constants.g
    return None


def is_unit(text: str) -> bool:
    return (
        len(text) <= _LONGEST
        and any(c.isalpha() or c == "%" for c in text)
        and any(_readings(text))
    )


def _first_reading(unit: str) -> Dimension:
    return next(_readings(unit))[1]


def _readings(unit: str) -> Iterator[_Unit]:
    text = (
        unicodedata.normalize("NFKC", unit).casefold().replace("−", "-").replace("**", "^").strip()
    )
    if text in _WHOLE_UNITS:
        yield _WHOLE_UNITS[text]
    elif (turn := _PER_ANGLE.fullmatch(text)) and len(text) <= _LONGEST:
        moments = (size for size, dimension in _readings(turn[1]) if dimension == _MOMENT)
        yield from ((size / _ANGLES[turn[2]], _MOMENT) for size in moments)
    elif 0 < len(text) <= _LONGEST:
        yield from _products(
            re.sub(r"[·⋅∙•*.×()]|-(?=[a-z])", " ", text.removeprefix("1")), 1, _MOST_FACTORS
        )


def _products(text: str, sign: int, room: int) -> Iterator[_Unit]:
    """Every way to read the text as powers of known units, the longest names first."""
    text = text.strip()
    if not text:
        yield 1.0, _NUMBER
    elif text[0] == "/":
        yield from _products(text[1:], -1, room)
    if not room:
        return
    for name in sorted(filter(text.startswith, _ATOMS), key=len, reverse=True):
        rest = text[len(name) :]
        written = _POWER.match(rest)
        power = sign * (int(written[1]) if written else 1)
        size, (mass, length, time) = _ATOMS[name]
        for other, (m, le, t) in _products(rest[written.end() if written else 0 :], sign, room - 1):
            yield size**power * other, (m + power * mass, le + power * length, t + power * time)
