"""The values of the Study sheet's settings."""

from collections.abc import Sequence
from dataclasses import replace

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.lists import names_listed, read_choices, read_list
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.values import read_choice
from checker.inputs.findings import Findings
from checker.inputs.sheets.study.rows import VARIED, StudySheet
from checker.model.errors import suggestion
from checker.model.family import Family
from checker.model.parameters import FAMILY


def varied_values(setting: Field, name: str) -> list[Field]:
    """Each value of a setting, as a cell of the Bridges sheet would give it."""
    parameter = FAMILY[VARIED[name]]
    if parameter.choices:
        # A cell with only separators lists nothing, and is refused as a single choice.
        choices = read_choices(setting, parameter) or [read_choice(setting, parameter)]
        return [Field(replace(setting.cell, text=choice)) for choice in choices]
    quantities = read_list(setting, parameter)
    first = quantities[0]  # All values take its unit.
    unit = "" if first.unit == "-" else first.unit
    numbers = [float(f"{quantity.value / first.unit_size:.12g}") for quantity in quantities]
    if name == "span":
        numbers.sort()
    return [Field(replace(setting.cell, text=f"{n:.12g}", number=n), unit) for n in numbers]


def chosen_bases(study: StudySheet, records: Sequence[Record]) -> list[Record]:
    listed = study.settings.get("base")
    if not listed:
        return list(records)
    by_key = {key_of(record.cell("name").text): record for record in records}
    parts = [listed]
    if key_of(listed.cell.text) not in by_key:  # One name may itself have commas.
        parts = names_listed(listed) or parts
    for cell in (part.cell for part in parts):
        if key_of(cell.text) not in by_key:
            names = [record.cell("name").text for record in records]
            raise cell.refusal(f"{cell.quoted} is not a bridge.", suggestion(cell.text, names))
    return [by_key[key] for key in dict.fromkeys(key_of(part.cell.text) for part in parts)]


def family_without_members(study: StudySheet) -> Family:
    findings = Findings()
    sizing = band_edges = None
    least, greatest = map(float, FAMILY["size_range"].default_text.split(" to "))
    with findings.collecting():
        if field := study.settings.get("sizing"):
            choice = read_choice(field, FAMILY["sizing"])
            sizing = None if choice == "none" else choice
    with findings.collecting():
        if field := study.settings.get("size_range"):
            ends = [end.value for end in read_list(field, FAMILY["size_range"], stepped=False)]
            if len(ends) != 2 or ends[0] > ends[1]:
                cause = f"{field.cell.quoted} is not a smallest and a largest factor."
                raise field.cell.refusal(cause, "Write it like '0.5 to 4'.")
            least, greatest = ends
    with findings.collecting():
        if field := study.settings.get("span_bands"):
            edges = read_list(field, FAMILY["span_bands"])
            band_edges = tuple(sorted(edge.value for edge in edges))
    findings.raise_any()
    return Family((), sizing, (least, greatest), band_edges, tuple(study.entries))
