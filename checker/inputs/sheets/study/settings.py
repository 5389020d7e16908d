"""The values of the Study sheet's settings."""

from dataclasses import replace

from checker.inputs.cells.grid import Findings
from checker.inputs.cells.lists import read_choices, read_list
from checker.inputs.cells.records import Field
from checker.inputs.cells.values import read_choice
from checker.inputs.sheets.study.rows import CROSSED, StudySheet
from checker.model.family import Family
from checker.model.parameters import FAMILY


def crossed_values(setting: Field, name: str) -> list[Field]:
    """Each value of a setting, as a cell of the Bridges sheet would give it."""
    parameter, cell = FAMILY[CROSSED[name]], setting.cell
    if parameter.choices:
        choices = read_choices(setting, parameter) or [read_choice(setting, parameter)]
        return [Field(replace(cell, text=choice)) for choice in choices]
    values = read_list(setting, parameter)
    fields = []
    for each in sorted(values, key=lambda q: q.value) if name == "span" else values:
        number = float(f"{each.value / values[0].unit_size:.12g}")
        unit = "" if values[0].unit == "-" else values[0].unit
        fields.append(Field(replace(cell, text=f"{number:.12g}", number=number), unit))
    return fields


def family_without_members(study: StudySheet) -> Family:
    settings, findings = study.settings, Findings()
    sizing, edges = "none", None
    least, greatest = map(float, FAMILY["size_range"].default_text.split(" to "))
    with findings.collecting():
        if given := settings.get("sizing"):
            sizing = read_choice(given, FAMILY["sizing"])
    with findings.collecting():
        if given := settings.get("size_range"):
            ends = [q.value for q in read_list(given, FAMILY["size_range"], stepped=False)]
            if len(ends) != 2 or ends[0] > ends[1]:
                cause = f"{given.cell.quoted} is not a least and a greatest factor."
                raise given.cell.refusal(cause, "Write it like '0.5 to 4'.")
            least, greatest = ends
    with findings.collecting():
        if given := settings.get("span_bands"):
            edges = tuple(sorted(q.value for q in read_list(given, FAMILY["span_bands"])))
    findings.raise_any()
    chosen = None if sizing == "none" else sizing
    return Family((), chosen, (least, greatest), edges, tuple(study.entries))
