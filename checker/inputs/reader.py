"""Reads a whole input, and reports every problem in it at once."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path

from checker.inputs.bridges import BridgeReader, Shared
from checker.inputs.cells import Cell, Findings, Sheet, clean_text, key_of
from checker.inputs.coaches import read_coach_rows
from checker.inputs.correlations import read_pairs, with_correlations
from checker.inputs.formulas import names_written
from checker.inputs.members import FamilyReader
from checker.inputs.mode_rows import read_mode_rows
from checker.inputs.profile import read_profiles
from checker.inputs.sources import MODES_SHEET, PROFILE_SHEET, VEHICLES_SHEET, not_read, read_source
from checker.inputs.study import StudySheet, read_study
from checker.inputs.tables import Record, read_records
from checker.inputs.train_list import TrainSheets
from checker.inputs.trains import read_trains
from checker.inputs.values import read_choice, read_quantity
from checker.inputs.variables import RANDOM, RANDOM_IN_TRACK, Row, check_rows_are_used, read_rows
from checker.inputs.vehicles import read_vehicle_rows
from checker.model.bridge import Bridge, Project
from checker.model.errors import refusal
from checker.model.family import Family
from checker.model.parameters import BRIDGE, PROJECT
from checker.model.train import Train
from checker.rules.ruleset import BASE, RuleSet, load_rules, shipped


@dataclass(frozen=True)
class Input:
    name: str
    sha256: str
    folder: Path
    project: Project
    rules: RuleSet
    samples: int | None
    seed: int
    method: str
    compare_methods: bool
    bridges: list[Bridge]
    family: Family | None
    trains: list[Train]
    """The user's own."""
    warnings: list[str]


def read_input(
    path: Path, rules_option: str | None = None, *, as_study: bool = False, train: str = ""
) -> Input:
    """Raises InputError. `rules_option` overrides the Project sheet's rule set.

    For a study, `bridges` are the members of the family. If `train` is one of coaches or
    vehicles, every bridge takes it.
    """
    findings = Findings()
    source = read_source(path, findings)
    sheets = source.sheets
    project, rules_place = _read_project(sheets.get("Project"), findings)
    rules = shipped(BASE)
    with findings.collecting():
        if rules_option is None:
            rules = load_rules(project["rules"], source.folder, rules_place)
        else:
            rules = load_rules(rules_option, Path(), "--rules")
    trains = read_trains(sheets["Trains"], findings) if "Trains" in sheets else []
    coaches = read_coach_rows(sheets["Coaches"], trains, findings) if "Coaches" in sheets else {}
    taken = [*(each.name for each in trains), *coaches]
    vehicles = (
        read_vehicle_rows(sheets[VEHICLES_SHEET], taken, findings)
        if VEHICLES_SHEET in sheets
        else {}
    )

    found_before = len(findings.problems)
    records = read_records(sheets["Bridges"], BRIDGE, findings, either_way=True)
    if not records and len(findings.problems) == found_before:
        findings.add(refusal("Sheet Bridges", "It has headings but no bridge.", "Fill one in."))
    names = _unique_names(records, findings)
    rows = read_rows(sheets["Variables"], names, findings) if "Variables" in sheets else []
    pairs = (
        read_pairs(sheets["Correlations"], names, rows, findings)
        if "Correlations" in sheets
        else []
    )
    own_names = _own_names(rows, records)
    study = (
        read_study(sheets["Study"], names, own_names, findings)
        if "Study" in sheets
        else StudySheet()
    )
    modes = read_mode_rows(sheets[MODES_SHEET], names, findings) if MODES_SHEET in sheets else {}
    profiles = (
        read_profiles(sheets[PROFILE_SHEET], names, findings) if PROFILE_SHEET in sheets else {}
    )
    shared = Shared(
        TrainSheets(trains, coaches, vehicles, source.folder, train), modes, profiles, rules
    )
    reader_of = partial(BridgeReader, shared=shared)
    if as_study:
        findings.raise_any()
        reader = FamilyReader(study, rows, pairs, rules, reader_of)
        family = reader.read(records, findings.warnings)
        bridges, used = [member.bridge for member in family.members], reader.rows_used
        bases = {key_of(member.base) for member in family.members}
        rows = [row for row in rows if not row.bridge or row.bridge in bases]
    else:
        family, bridges, readers = None, [], [reader_of(record, rows) for record in records]
        for each in readers:
            with findings.collecting():
                bridges.append(with_correlations(each.read(), pairs))
        used = set().union(*(each.rows_used() for each in readers))
        if study.entries:
            findings.warnings.append("The Study sheet was not used: it is for 'railspan study'.")
            mentioned = {n for e in study.entries for n in (e.parameter, *names_written(e.text))}
            rows = [row for row in rows if row.name not in mentioned]
    if records:
        check_rows_are_used(rows, used, findings)
    findings.raise_any()

    run = {train.name for bridge in bridges for train in bridge.trains}
    axle_files = {not_read(Path(name).stem) for name in run if name.casefold().endswith(".csv")}
    findings.warnings = [warning for warning in findings.warnings if warning not in axle_files]
    findings.warnings += [
        f"The train '{name}' was not checked: no bridge lists it under 'trains'."
        for name in (*taken, *vehicles)
        if name not in run
    ]
    return Input(
        name=clean_text(path.resolve().name),
        sha256=source.sha256,
        folder=source.folder,
        project=Project(**{field.name: project[field.name] for field in fields(Project)}),
        rules=rules,
        samples=int(project["samples"]) if project["samples"] else None,
        seed=int(project["seed"]),
        method=project["method"],
        compare_methods=project["compare_methods"] == "yes",
        bridges=bridges,
        family=family,
        trains=trains,
        warnings=findings.warnings,
    )


def _own_names(rows: Sequence[Row], records: Sequence[Record]) -> list[str]:
    """A name of the track is the user's own only where a formula uses it."""
    written = {n for r in records for f in r.fields.values() for n in names_written(f.cell.text)}
    return sorted({row.name for row in rows} - RANDOM.keys() - (RANDOM_IN_TRACK.keys() - written))


def _read_project(sheet: Sheet | None, findings: Findings) -> tuple[dict[str, str], str]:
    """Every Project value as text, defaults included, and where the rule set was named."""
    values = {name: str(parameter.default or "") for name, parameter in PROJECT.items()}
    if sheet is None or all(key_of(c.text) in ("parameter", "value") for c in sheet.cells.values()):
        return values, ""
    records = read_records(sheet, PROJECT, findings, either_way=True)
    for extra in records[1:]:
        cell = next(field.cell for field in extra.fields.values() if field.cell.text)
        remedy = "Keep one; remarks go under the heading 'Notes'."
        findings.add(cell.refusal("This starts a second set of project values.", remedy))
    for name, parameter in PROJECT.items():
        with findings.collecting():
            if not records or not (field := records[0].given(name)):
                continue
            if parameter.unit:
                values[name] = str(round(read_quantity(field, parameter).value))
            elif parameter.choices:
                values[name] = read_choice(field, parameter)
            else:
                values[name] = field.cell.checked_text()
    return values, records[0].cell("rules").address if records else ""


def _unique_names(records: Sequence[Record], findings: Findings) -> list[str]:
    seen: dict[str, Cell] = {}
    for record in records:
        if field := record.given("name"):
            first = seen.setdefault(key_of(field.cell.text), field.cell)
            if first is not field.cell:
                cause = f"The name {field.cell.quoted} is also at {first.address}."
                findings.add(field.cell.refusal(cause, "Give each bridge its own."))
    return [cell.text for cell in seen.values()]
