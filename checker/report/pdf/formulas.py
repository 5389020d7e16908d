"""The values of a rule, for the formulas of templates/formulas.html."""

from collections.abc import Mapping, Sequence
from typing import Any

from checker.report import wording

# By the ending of a key. An ending stands before any shorter one that it contains.
_UNITS = {
    "_m_s2": "m/s²",
    "_m_s": "m/s",
    "_kmh": "km/h",
    "_kn_m": "kN/m",
    "_kn": "kN",
    "_per_m": "1/m",
    "_m_hz": "m Hz",
    "_hz": "Hz",
    "_mm": "mm",
    "_m": "m",
    "_percent": "%",
    "_deg": "degrees",
}


class RuleValues:
    """Remembers which values a formula has used, so that the appendix can list all others."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values
        self._used: set[str] = set()

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getitem__(self, key: str) -> Any:
        self._used.add(key)
        return self._values[key]

    def not_yet_shown(self) -> list[str]:
        return [
            _described(key, value) for key, value in self._values.items() if key not in self._used
        ]


def _described(key: str, value: Any) -> str:
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    label = key.removesuffix(ending).replace("_", " ").capitalize()
    return f"{label}: {wording.with_unit(exact(value), _UNITS.get(ending))}"


def exact(value: Any) -> str:
    """A value or a list of them, unrounded, since the appendix is the record of what was used."""
    if isinstance(value, list):
        items = (f"({exact(item)})" if isinstance(item, list) else exact(item) for item in value)
        return ", ".join(items)
    if not isinstance(value, float):
        return str(value)
    text = f"{value:.15g}"
    return wording.scientific(value, 14) if "e" in text else text.replace("-", "−")


def polynomial(coefficients: Sequence[float], symbol: str) -> str:
    """From the lowest power."""
    text = ""
    for power, coefficient in enumerate(coefficients):
        if not coefficient:
            continue
        if text:
            text += " − " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "−"
        text += exact(abs(coefficient))
        if power >= 1:
            text += f" {symbol}"
        if power >= 2:
            text += wording.superscript(power)
    return text or "0"
