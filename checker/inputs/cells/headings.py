"""What a heading names: a parameter, a note, someone's own column, or a slip."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from checker.inputs.cells.grid import Cell, Findings, key_of
from checker.inputs.cells.units import is_unit
from checker.model import parameters as tables
from checker.model.errors import closest
from checker.model.parameters import Parameter

_HEADING = re.compile(r"(.*?) ?(?:\[(.*)\]|\((.*)\))?")
_BEFORE_A_UNIT = re.compile(r" in |, ?| ?/ ?|[ _]")
_LONGEST = 200
NOTES = {"note", "comment", "remark", "description", "source", "reference"}
_ALIASES = {"rule_set": "rules", "ruleset": "rules", "skew_angle": "skew"}
_QUANTITY = re.compile(r"[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)? ?(.*)")
ALL_KEYS = {
    key_of(name)
    for table in (
        *(tables.BRIDGE, tables.PROJECT, tables.VARIABLE, tables.AXLE, tables.COACHES),
        *(tables.CORRELATION, tables.MODE, tables.STUDY, tables.VEHICLE, tables.PROFILE),
    )
    for name in table
}


@lru_cache(4096)
def split_heading(heading: str) -> tuple[str, str]:
    """Its name as `key_of` gives it, and its unit: `span [m]`, `span (m)` or `span, m`."""
    match = _HEADING.fullmatch(heading[:_LONGEST])
    assert match, "the pattern accepts any line"
    key, unit = key_of(match[1].rstrip(":")), (match[2] or match[3] or "").strip()
    if key not in ALL_KEYS and not unit:
        for gap in _BEFORE_A_UNIT.finditer(match[1]):
            name, rest = key_of(match[1][: gap.start()]), match[1][gap.end() :]
            if name in ALL_KEYS and is_unit(rest):
                return name, rest
    return _ALIASES.get(key, key), unit


def known_heading(text: str) -> bool:
    return split_heading(text)[0] in ALL_KEYS


def is_quantity(text: str) -> bool:
    """A number, with a unit or without."""
    found = _QUANTITY.fullmatch(text[:_LONGEST])
    return bool(found and (not found[1] or is_unit(found[1])))


def is_note(cell: Cell) -> bool:
    """Such as 'Remarks', 'Note 2: ...', or anything after a '#'."""
    first = re.split(r"[\W_\d]", cell.text.casefold(), maxsplit=1)[0]
    return first.removesuffix("s") in NOTES or (cell.text.startswith("#") and not cell.fault)


@dataclass
class Headings:
    named: dict[str, Cell] = field(default_factory=dict)
    """By parameter."""
    misspelt: set[str] = field(default_factory=set)
    """Parameters that an unknown heading was probably meant to be."""
    strays: list[Cell] = field(default_factory=list)
    """Values under no heading, which may have slipped out of their place."""


def match_headings(
    lines: Sequence[tuple[Cell, list[Cell]]],
    parameters: Mapping[str, Parameter],
    findings: Findings,
    *,
    ragged: bool,
) -> Headings:
    """`lines` pair each heading, which may be blank, with its filled cells."""
    names, found = {key_of(name): name for name in parameters}, Headings()
    present = {names.get(split_heading(heading.text)[0]) for heading, _ in lines}
    absent = [name for name in parameters if name not in present]
    for heading, values in lines:
        key = split_heading(heading.text)[0]
        if twin := found.named.get(names.get(key, "")):
            if not (heading.merged_from and heading.merged_from == twin.merged_from):
                cause = f"'{names[key]}' is also at {twin.address}."
                findings.add(heading.refusal(cause, "Keep one of the two."))
            else:
                found.strays += [value for value in values if not value.merged_from]
        elif key in names:
            found.named[names[key]] = heading
        elif is_note(heading) or not (values or closest(key, parameters, 0.8)):
            continue
        elif not heading.text:
            if ragged or any(_could_be_a_value(value, parameters) for value in values):
                found.strays += values
            else:
                findings.warnings.append(
                    f"{values[0].address}: text under no heading was not read."
                )
        elif _could_be_meant(heading, values, parameters, absent):
            near, unread = (
                closest(key, parameters, 0.7),
                "To leave it unread, start it with # or Notes.",
            )
            remedy = (
                f"Did you mean '{near}'? {unread}" if near else f"It may be a parameter. {unread}"
            )
            findings.add(heading.refusal(f"{heading.quoted} is not a known name.", remedy))
            found.misspelt.add(closest(key, parameters) or "")
        else:
            findings.warnings.append(
                f"{heading.address}: {heading.quoted} is not a parameter, and was not read."
            )
    return found


def _could_be_a_value(cell: Cell, parameters: Mapping[str, Parameter]) -> bool:
    return is_quantity(cell.text) or any(
        key_of(cell.text) == key_of(choice) and choice not in ("yes", "no")
        for parameter in parameters.values()
        for choice in parameter.choices
    )


def _could_be_meant(
    heading: Cell, values: list[Cell], parameters: Mapping[str, Parameter], absent: list[str]
) -> bool:
    """Passing over a parameter would put its default in its place, so any doubt is a refusal."""
    key, unit = split_heading(heading.text)
    words = {word for name in absent for word in key_of(name).split("_") if len(word) > 2}
    if (
        heading.fault
        or is_unit(unit)
        or closest(key, parameters, 0.8)
        or closest(key, absent, 0.75)
    ):
        return True
    if any(closest(word, words, 0.8) for word in re.split(r"[\W_]+", key) if word):
        return True
    # A list of bridges has numbers of its own, such as the year built. Other sheets have none.
    own_numbers = parameters is tables.BRIDGE
    return any(
        _could_be_a_value(value, parameters) and not (own_numbers and value.text.isdigit())
        for value in values
    )
