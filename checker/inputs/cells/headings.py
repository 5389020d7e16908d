"""What a heading names: a parameter, a note, the user's own column, or a typing mistake."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from checker.inputs.cells.grid import Cell, key_of
from checker.inputs.cells.units import is_unit
from checker.inputs.findings import Findings
from checker.model.errors import InputError, closest
from checker.model.parameters import BRIDGE, BRIDGE_GROUPS, SHEET_COLUMNS, Parameter

_HEADING = re.compile(r"(.*?) ?(?:\[(.*)\]|\((.*)\))?")
_BEFORE_A_UNIT = re.compile(r" in |, ?| ?/ ?|[ _]")
_LONGEST = 200
NOTES = {"note", "comment", "remark", "description", "source", "reference"}
_ALIASES = {"rule_set": "rules", "ruleset": "rules", "skew_angle": "skew"}
_QUANTITY = re.compile(r"[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)? ?(.*)")
ALL_KEYS = {key_of(name) for columns in SHEET_COLUMNS.values() for name in columns}
_GROUP_TITLES = set(map(key_of, BRIDGE_GROUPS))
# How alike two spellings are, from 0 to 1.
_VERY_SIMILAR, _SIMILAR, _WORTH_SUGGESTING = 0.8, 0.75, 0.7


@lru_cache(4096)
def split_heading(heading: str) -> tuple[str, str]:
    """Its name as `key_of` gives it, and its unit: `span [m]`, `span (m)` or `span, m`."""
    match = _HEADING.fullmatch(heading[:_LONGEST])
    assert match, "the pattern accepts any line"
    label = match[1]
    key = key_of(label.rstrip(":"))
    unit = (match[2] or match[3] or "").strip()
    if key not in ALL_KEYS and not unit:
        for gap in _BEFORE_A_UNIT.finditer(label):
            name = key_of(label[: gap.start()])
            rest = label[gap.end() :]
            if name in ALL_KEYS and is_unit(rest):
                return name, rest
    return _ALIASES.get(key, key), unit


def known_heading(text: str) -> bool:
    return split_heading(text)[0] in ALL_KEYS


def is_quantity(text: str) -> bool:
    """A number, with a unit or without."""
    match = _QUANTITY.fullmatch(text[:_LONGEST])
    return match is not None and (not match[1] or is_unit(match[1]))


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
    """Values under no heading, which may be in the wrong column."""


def match_headings(
    lines: Sequence[tuple[Cell, list[Cell]]],
    parameters: Mapping[str, Parameter],
    findings: Findings,
    *,
    ragged: bool,
) -> Headings:
    """`lines` pair each heading, which may be blank, with its filled cells."""
    names = {key_of(name): name for name in parameters}
    present = {names.get(split_heading(heading.text)[0]) for heading, _ in lines}
    absent = [name for name in parameters if name not in present]
    headings = Headings()
    for heading, values in lines:
        key = split_heading(heading.text)[0]
        if key in names:
            _add_known(headings, names[key], heading, values, findings)
        elif is_note(heading) or (not values and not closest(key, parameters, _VERY_SIMILAR)):
            continue
        elif values and key in _GROUP_TITLES:
            cause = f"{heading.quoted} is the title of a group, and takes no value."
            remedy = "Click + in the left margin, and move the value to the row of its parameter."
            findings.add(values[0].refusal(cause, remedy))
        elif not heading.text:
            if ragged or any(_could_be_a_value(value, parameters) for value in values):
                headings.strays += values
            else:
                findings.warnings.append(f"{values[0].address}: text under no heading was ignored.")
        elif _could_be_a_parameter(heading, values, parameters, absent):
            near = closest(key, parameters, _WORTH_SUGGESTING)
            hint = f"Did you mean '{near}'?" if near else "If it is a parameter, correct the name."
            remedy = f"{hint} To ignore it, start the heading with # or Notes."
            findings.add(heading.refusal(f"{heading.quoted} is not a known name.", remedy))
            headings.misspelt.add(closest(key, parameters) or "")
        else:
            warning = f"{heading.address}: {heading.quoted} is not a parameter, and was ignored."
            findings.warnings.append(warning)
    return headings


def _add_known(
    headings: Headings, name: str, heading: Cell, values: list[Cell], findings: Findings
) -> None:
    first = headings.named.setdefault(name, heading)
    if first is heading:
        return
    if heading.is_merged_with(first):
        headings.strays += [value for value in values if not value.merged_from]
    else:
        cause = f"'{name}' is also at {first.address}."
        findings.add(heading.refusal(cause, "Keep only one of the two."))


def _could_be_a_value(cell: Cell, parameters: Mapping[str, Parameter]) -> bool:
    """'yes' and 'no' do not count: the user's own columns hold them too."""
    if is_quantity(cell.text):
        return True
    choices = {key_of(choice) for parameter in parameters.values() for choice in parameter.choices}
    return key_of(cell.text) in choices - {"yes", "no"}


def _could_be_a_parameter(
    heading: Cell, values: list[Cell], parameters: Mapping[str, Parameter], absent: list[str]
) -> bool:
    """An ignored parameter would take its default, so any doubt is a refusal."""
    key, unit = split_heading(heading.text)
    if heading.fault or is_unit(unit):
        return True
    if closest(key, parameters, _VERY_SIMILAR) or closest(key, absent, _SIMILAR):
        return True
    words = {word for name in absent for word in key_of(name).split("_") if len(word) > 2}
    if any(closest(word, words, _VERY_SIMILAR) for word in re.split(r"[\W_]+", key) if word):
        return True
    if parameters is BRIDGE:  # A list of bridges has other whole numbers, such as the year built.
        values = [value for value in values if not value.text.isdigit()]
    return any(_could_be_a_value(value, parameters) for value in values)


def above_the_headings(cell: Cell) -> InputError:
    return cell.refusal("This row is above the headings.", "Move it below them.")


def other_heading(cell: Cell, remedy: str) -> InputError:
    return cell.refusal(f"{cell.quoted} is not the heading that this column has above.", remedy)
