"""Reads rule sets: the shipped ones, and a user's file that changes some of their values."""

import hashlib
import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from checker.execution.digests import NOT_IN_DIGEST
from checker.model.bridge import TRACKS
from checker.model.errors import InputError, Problem, refusal, suggestion
from checker.model.text import clean_text
from checker.resources import CODES

BASE = "eurocode"
USER_STATUS = "user's value"
MOST_RULE_BYTES = 1_000_000
_ACCELERATION_RULES = {
    "acceleration_limit": "Deck acceleration limit",
    "physical_limit": "Physical limit of deck acceleration",
    "reliability": "Target failure probability",
    "second_target": "Second acceleration limit and target probability",
    "design_speed": "Design speed divided by line speed",
    "lowest_speed": "Lowest speed checked",
    "mode_cutoff": "Cut-off frequency of the modes",
    "damping": "Damping, lower bound",
    "additional_damping": "Additional damping",
    "mass_cases": "Lower and upper bound of mass",
    "track_defects": "Track-defect factor φ″",
    "load_distribution": "Distribution of an axle load",
    "short_loaded_length": "Loaded length for distributed axle loads",
    "load_spreading": "Load-spreading factor R(λ)",
    "hslm_b": "HSLM-B",
    "skew": "Negligible skew",
    "determinant_length": "Determinant length",
    "irregularity": "Spectrum of track irregularities",
    "alert_limits": "Alert limits of track irregularities",
}
FURTHER_RULES = {
    "dynamic_analysis": "Need for a dynamic analysis",
    "frequency_band": "Limits of the first natural frequency",
    "dynamic_factor": "Dynamic factor Φ",
    "enhancement": "Dynamic enhancement φ′",
    "lm71": "LM71",
    "sw0": "SW/0",
    "sw2": "SW/2",
    "design_effects": "Load effects for design",
    "deflection": "Vertical deflection",
    "deck_end": "Deck-end movement",
    "uplift": "Uplift at bearings",
    "comfort_levels": "Levels of comfort",
    "comfort": "Deflection limit for passenger comfort",
    "wheel_unloading": "Wheel unloading",
}
"""Those that have no part in the deck acceleration."""
TITLES = _ACCELERATION_RULES | FURTHER_RULES
BY_SPAN = {track: f"{track}_by_span" for track in TRACKS}
"""Optional keys of acceleration_limit, each a list of [from span, to span, limit]."""
_LIMITS = ("acceleration_limit", "physical_limit", "reliability", "second_target")

# A user's value has the range of the first ending that fits its key, or else is not negative.
_RANGES = {
    "_m_s2": (0.1, 100.0),
    "target_pf": (1e-12, 0.5),
    "first_mode_factor": (1.0, 10.0),
    "shortest_factor": (0.01, 1.0),
    "polynomial": (-math.inf, math.inf),
    "factor": (1.0, 2.0),
    "speed_m_s": (2.0, 100.0),
    "frequency_hz": (0.0, 200.0),
    "least_modes": (1, 20),
    "_percent": (0.0, 10.0),
    "numerator": (-math.inf, math.inf),
    "denominator": (-math.inf, math.inf),
    "wavelengths_m": (1.0, 150.0),
    "reference_per_m": (0.001, 100.0),
    "length_m": (1.0, 1000.0),
    "_unloading": (0.01, 1.0),
    "lengths_m": (0.1, 1000.0),
    "span_frequency_m_hz": (1.0, 1000.0),
    "axle_load_kn": (1.0, 2000.0),
    "line_load_kn_m": (1.0, 2000.0),
    "most_axles": (1, 100),
    "axles": (1, 20),
    "_deg": (0.0, 90.0),
    "alpha": (0.5, 2.0),
    "multiples": (1.0, 5.0),
    "_curve": (0.01, 1000.0),
    "spans_m": (0.1, 1000.0),
    "_mm": (0.1, 1000.0),
    "span_over_deflection": (1.0, 1e5),
    "least_ratio": (1.0, 1e5),
}


@dataclass(frozen=True)
class Rule:
    clause: str
    status: str
    values: Mapping[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]


@dataclass(frozen=True)
class RuleSet:
    name: str
    title: str
    rules: Mapping[str, Rule]
    files: Mapping[str, bytes] = field(repr=False)
    """By name: its own file, and then those of the sets that it extends."""
    is_shipped: bool = True
    path: str | None = field(default=None, compare=False, metadata=NOT_IN_DIGEST)
    """Of a user's file."""

    @property
    def sha256(self) -> str:
        return hashlib.sha256(next(iter(self.files.values()))).hexdigest()

    def __getitem__(self, rule: str) -> Rule:
        return self.rules[rule]

    def analyses_like(self, other: "RuleSet") -> bool:
        """Whether the two differ only in what they accept, so that one sweep serves both."""
        return all(
            self[key].values == other[key].values
            for key in _ACCELERATION_RULES
            if key not in _LIMITS
        )


def shipped_names() -> list[str]:
    names = sorted(path.stem for path in (CODES / "rules").glob("*.toml"))
    return sorted(names, key=lambda name: name != BASE)


@cache
def shipped(name: str) -> RuleSet:
    content = (CODES / "rules" / f"{name}.toml").read_bytes()
    data = tomllib.loads(content.decode())
    files = {f"{name}.toml": content}
    rules: dict[str, Rule] = {}
    if "extends" in data:
        parent = shipped(data["extends"])
        files |= parent.files
        rules |= parent.rules
    for key in TITLES.keys() & data.keys():
        values = dict(data[key])
        clause, status = values.pop("clause"), values.pop("status")
        inherited = rules[key].values if key in rules else {}
        rules[key] = Rule(clause, status, {**inherited, **values})
    return RuleSet(name, data["title"], {key: rules[key] for key in TITLES}, files)


def load_rules(name_or_file: str, folder: Path, place: str) -> RuleSet:
    """A shipped rule set by name, or a file relative to `folder`. `place` is where it was named."""
    # A name may be typed as in a sentence: "Zacher and Baeßler" is zacher-baessler.
    name = "-".join(name_or_file.casefold().replace("_", " ").replace(" and ", " ").split())
    if name in shipped_names():
        return shipped(name)
    path = folder / name_or_file
    if not os.path.isfile(path):  # noqa: PTH113  Path.is_file raises if the name is too long.
        cause = f"'{name_or_file}' is not a built-in rule set, and no file has this name."
        remedy = f"{suggestion(name_or_file, shipped_names())} Or give the path of a TOML file."
        raise refusal(place, cause, remedy)
    try:
        with path.open("rb") as file:
            content = file.read(MOST_RULE_BYTES + 1)
    except OSError as error:
        cause = f"The rule file cannot be read: {error.strerror}."
        raise refusal(place, cause, "Check that you have permission to read it.") from None
    return replace(user_rules(clean_text(path.name), content), path=str(path))


def user_rules(name: str, content: bytes) -> RuleSet:
    """From the content of the file of this name."""
    data = _parse(name, content)
    problems: list[Problem] = []
    parent_name = str(data.pop("extends", BASE))
    if parent_name not in shipped_names():
        cause = f"'{parent_name}' is not a built-in rule set."
        remedy = suggestion(parent_name, shipped_names())
        problems.append(Problem(f"{name}: extends", cause, remedy))
        parent_name = BASE  # So that the rest of the file is still tested.
    parent = shipped(parent_name)
    title = clean_text(str(data.pop("title", f"{Path(name).stem}, based on {parent_name}")))
    rules = dict(parent.rules)
    for key, table in data.items():
        place = f"{name}: [{key}]"
        if key not in TITLES:
            remedy = suggestion(key, [*TITLES, "title", "extends"])
            problems.append(Problem(place, f"'{key}' is not a rule.", remedy))
        elif not isinstance(table, dict):
            remedy = f"Write [{key}] on a line, and the values below it."
            problems.append(Problem(place, "This rule is not a TOML table.", remedy))
        else:
            problems += _problems_in(table, key, rules[key], place)
            rules[key] = _changed(rules[key], table, name)
    if problems:
        raise InputError(*problems)
    files = {name: content}
    for file, text in parent.files.items():  # The user's file may have the name of a shipped one.
        files[f"shipped-{file}" if file == name else file] = text
    # Named after its file, and titled as the user's, so that it cannot pass for a shipped set.
    return RuleSet(name, f"User's rule set: {title}", rules, files, is_shipped=False)


def _parse(name: str, content: bytes) -> dict[str, Any]:
    remedy = "Save it as a TOML file in UTF-8, under 1 MB. 'railspan rules' lists the rules."
    if len(content) > MOST_RULE_BYTES:
        raise refusal(name, "The rule file is too large.", remedy)
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise refusal(name, f"The rule file cannot be read: {error}.", remedy) from None


def _values_in(table: Mapping[str, Any]) -> dict[str, Any]:
    """A status is ignored: a user's file cannot claim that its values are confirmed."""
    return {key: value for key, value in table.items() if key not in ("clause", "status")}


def _changed(rule: Rule, table: Mapping[str, Any], file: str) -> Rule:
    clause = clean_text(str(table.get("clause", rule.clause)))
    values = {**rule.values, **_values_in(table)}
    if values == rule.values:
        return replace(rule, clause=clause)
    if clause == rule.clause:  # A changed value must not appear under the code's own clause.
        clause = f"{file}, in place of {clause}"
    return Rule(clause, USER_STATUS, values)


def _problems_in(table: Mapping[str, Any], name: str, rule: Rule, place: str) -> Iterator[Problem]:
    band_keys = list(BY_SPAN.values()) if name == "acceleration_limit" else []
    for key, value in _values_in(table).items():
        if key not in (*rule.values, *band_keys):
            known = [*rule.values, *band_keys, "clause"]
            yield Problem(place, f"'{key}' is not a value of this rule.", suggestion(key, known))
            continue
        remedy = _bands_remedy(value) if key in band_keys else _remedy(key, value, rule[key])
        if remedy:
            yield Problem(place, f"{key} = {value!r} cannot be used.", remedy)


def _bands_remedy(bands: Any) -> str | None:
    form = "Give rows of [from span, to span, limit], such as [[5, 10, 4.0], [10, 20, 4.5]]."
    if not isinstance(bands, list) or any(_remedy("band", band, [0.0] * 3) for band in bands):
        return form
    low, high = _RANGES["_m_s2"]
    if not all(low <= limit <= high for _, _, limit in bands):
        return f"Give each band a limit between {low:g} and {high:g}."
    edges = [edge for start, end, _ in bands for edge in (start, end)]
    if edges != sorted(edges):
        return "List the bands from short to long spans. They must not overlap."
    return None


def _remedy(key: str, value: Any, original: Any) -> str | None:
    """How to correct a user's value for the `original` one, or None if it can be used."""
    if not _has_form_of(original, value, any_length=key == "shares"):
        return f"Give it in the form {original!r}."
    numbers = value if isinstance(value, list) else [value]
    ranges = (limits for ending, limits in _RANGES.items() if key.endswith(ending))
    low, high = next(ranges, (0.0, math.inf))
    if not all(math.isfinite(number) and low <= number <= high for number in numbers):
        return f"Give a value between {low:g} and {high:g}."
    if key in ("speeds_kmh", "spans_m", "spacings_m") and numbers != sorted(numbers):
        return "List the values from lowest to highest."
    if key == "wavelengths_m" and numbers[1] < 1.1 * numbers[0]:
        return "Give the shortest wavelength first, and then one that is at least 10 % longer."
    if key == "shares" and not math.isclose(sum(numbers), 1.0):
        return "The shares must add up to 1."
    return None


def _has_form_of(original: Any, value: Any, *, any_length: bool) -> bool:
    # By exact type, since `true` would pass for an integer.
    if not isinstance(original, list):
        return type(value) is int or (type(value) is float and not isinstance(original, int))
    if not isinstance(value, list) or not (any_length or len(value) == len(original)):
        return False
    return all(type(number) in (int, float) for number in value)
