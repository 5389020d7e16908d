"""Reads a whole input, and reports every problem in it at once."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path

from checker.inputs.cells.formulas import names_written
from checker.inputs.cells.grid import Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_choice, read_quantity
from checker.inputs.files.axle_files import AxleFiles
from checker.inputs.files.sources import (
    MODES_SHEET,
    PROFILE_SHEET,
    VEHICLES_SHEET,
    Source,
    load_source,
    not_read,
    sheets_of,
)
from checker.inputs.sheets.bridges.bridge import BridgeReader, Shared
from checker.inputs.sheets.bridges.line import read_bridge_records, read_line, settled
from checker.inputs.sheets.correlations import read_pairs
from checker.inputs.sheets.modes.rows import read_mode_rows
from checker.inputs.sheets.profile import read_profiles
from checker.inputs.sheets.study.members import FamilyReader
from checker.inputs.sheets.study.rows import StudySheet, read_study
from checker.inputs.sheets.trains.axles import read_trains
from checker.inputs.sheets.trains.coaches import read_coach_rows
from checker.inputs.sheets.trains.train_list import TrainSheets
from checker.inputs.sheets.trains.vehicles import read_vehicle_rows
from checker.inputs.sheets.variables.scope import (
    RANDOM,
    RANDOM_IN_TRACK,
    Row,
    check_rows_are_used,
    read_rows,
)
from checker.model.bridge import Bridge, Project, Unread
from checker.model.errors import InputError, refusal, suggestion
from checker.model.family import Family
from checker.model.originals import Originals
from checker.model.parameters import PROJECT
from checker.model.train import Train
from checker.rules.ruleset import BASE, RuleSet, load_rules, shipped, shipped_names, user_rules


@dataclass(frozen=True)
class Input:
    originals: Originals
    paths: list[Path]
    """Of every file that was read."""
    sha256: str
    axle_files: AxleFiles
    project: Project
    rules: RuleSet
    samples: int | None
    seed: int
    method: str
    compare_methods: bool
    listed: Sequence[Bridge | Unread]
    family: Family | None
    trains: list[Train]
    """The user's own."""
    warnings: list[str]

    @property
    def bridges(self) -> list[Bridge]:
        return [each for each in self.listed if isinstance(each, Bridge)]

    def bridge(self, name: str | None) -> Bridge:
        """The one that `--bridge` names, or the only one."""
        names = [each.name for each in self.listed]
        if name is None and len(names) > 1:
            raise refusal("--bridge", "The input has several bridges.", suggestion("", names))
        for each in self.listed:
            if name is None or key_of(name) == key_of(each.name):
                if isinstance(each, Unread):
                    raise InputError(*each.problems)
                return each
        raise refusal("--bridge", f"'{name}' is not a bridge.", suggestion(str(name), names))


def read_input(
    origin: Path | Originals,
    rules_option: str | None = None,
    *,
    as_study: bool = False,
    train: str = "",
) -> Input:
    """Raises InputError. `rules_option` overrides the Project sheet's rule set.

    From `Originals`, no file is opened. For a study, the bridges are the members of the family.
    If `train` is one of coaches or vehicles, every bridge takes it.
    """
    if isinstance(origin, Originals):
        source, paths = Source(origin.name, origin.is_folder, origin.input), list[Path]()
        axle_files = AxleFiles(origin)
    else:
        source, paths = load_source(origin)
        axle_files = AxleFiles(folder := origin if source.is_folder else origin.parent)
    findings = Findings()
    sheets = sheets_of(source, findings)
    project, rules_place = _read_project(sheets.get("Project"), findings)
    rules = shipped(BASE)
    with findings.collecting():
        if isinstance(origin, Originals):
            rules = _rules_in(origin)
        elif rules_option is None:
            rules = load_rules(project["rules"], folder, rules_place)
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

    records, names = read_bridge_records(sheets["Bridges"], findings)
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
        TrainSheets(trains, coaches, vehicles, axle_files, train), modes, profiles, rules
    )
    listed: Sequence[Bridge | Unread]
    if as_study:  # One factor is calibrated on all members, so none can be left out.
        findings.raise_any()
        reader = FamilyReader(study, rows, pairs, rules, partial(BridgeReader, shared=shared))
        family = reader.read(records, findings.warnings)
        listed, used = [member.bridge for member in family.members], reader.rows_used
        bases = {key_of(member.base) for member in family.members}
        rows = [row for row in rows if not row.bridge or row.bridge in bases]
    else:
        family, (listed, used) = None, read_line(records, rows, pairs, shared)
        if study.entries:
            findings.warnings.append("The Study sheet was not used: it is for 'railspan study'.")
            mentioned = {n for e in study.entries for n in (e.parameter, *names_written(e.text))}
            rows = [row for row in rows if row.name not in mentioned]
    if records:
        check_rows_are_used(rows, used, findings)
    if as_study:
        findings.raise_any()
    listed = settled(listed, findings)

    run = {train.name for each in listed if isinstance(each, Bridge) for train in each.trains}
    as_trains = {not_read(Path(name).stem) for name in axle_files.contents}
    findings.warnings = [warning for warning in findings.warnings if warning not in as_trains]
    findings.warnings += [
        f"The train '{name}' was not checked: no bridge lists it under 'trains'."
        for name in (*taken, *vehicles)
        if name not in run
    ]
    return Input(
        originals=Originals(
            source.name,
            source.is_folder,
            source.files,
            rules.name,
            rules.is_shipped,
            rules.files,
            axle_files.contents,
            axle_files.refusals,
        ),
        paths=[*paths, *axle_files.paths, *([Path(rules.path)] if rules.path else [])],
        sha256=source.sha256,
        axle_files=axle_files,
        project=Project(**{field.name: project[field.name] for field in fields(Project)}),
        rules=rules,
        samples=int(project["samples"]) if project["samples"] else None,
        seed=int(project["seed"]),
        method=project["method"],
        compare_methods=project["compare_methods"] == "yes",
        listed=listed,
        family=family,
        trains=trains,
        warnings=findings.warnings,
    )


def _rules_in(originals: Originals) -> RuleSet:
    """A shipped set is taken from this program, so that an altered copy cannot pass for it."""
    name = originals.rule_set
    if not originals.rule_set_is_shipped:
        return user_rules(name, originals.rule_files.get(name, b"?"))
    if name not in shipped_names():
        remedy = "Use the version of railspan that made the report."
        raise refusal(originals.name, f"'{name}' is not a shipped rule set.", remedy)
    return shipped(name)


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
                whole = replace(field, cell=replace(field.cell, doubtful_marks=".,"))
                values[name] = str(round(read_quantity(whole, parameter).value))
            elif parameter.choices:
                values[name] = read_choice(field, parameter)
            else:
                values[name] = field.cell.checked_text()
    return values, records[0].cell("rules").address if records else ""
