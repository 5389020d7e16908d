"""Reads a whole input, and reports every problem in it at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from checker.inputs.cells.formulas import names_written
from checker.inputs.cells.grid import Sheet, key_of
from checker.inputs.files.axle_files import AxleFiles
from checker.inputs.files.sources import Source, ignored_sheet, load_source, sheets_of
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridges.bridge import OtherSheets
from checker.inputs.sheets.bridges.line import (
    read_bridge_records,
    read_line,
    with_problems_of_other_sheets,
)
from checker.inputs.sheets.correlations import read_pairs
from checker.inputs.sheets.modes.rows import read_mode_rows
from checker.inputs.sheets.profile import read_profiles
from checker.inputs.sheets.project import read_project
from checker.inputs.sheets.study.members import FamilyReader
from checker.inputs.sheets.study.rows import read_study
from checker.inputs.sheets.trains.axles import read_trains
from checker.inputs.sheets.trains.coaches import read_coach_rows
from checker.inputs.sheets.trains.train_list import TrainSheets
from checker.inputs.sheets.trains.vehicles import read_vehicle_rows
from checker.inputs.sheets.variables.rows import read_variable_rows, report_unused, user_variables
from checker.model.bridge import Bridge, Project, UnreadableBridge
from checker.model.errors import InputError, refusal, suggestion
from checker.model.family import Family
from checker.model.originals import Originals
from checker.model.train import Train
from checker.rules.ruleset import BASE, RuleSet, load_rules, shipped, shipped_names, user_rules


@dataclass(frozen=True)
class Input:
    originals: Originals
    paths: list[Path]
    """Of every file that was read, or that the Project sheet names."""
    sha256: str
    axle_files: AxleFiles
    project: Project
    rules: RuleSet
    samples: int | None
    seed: int
    method: str
    compare_methods: bool
    listed: Sequence[Bridge | UnreadableBridge]
    family: Family | None
    trains: list[Train]
    """The user's own."""
    warnings: list[str]

    @property
    def bridges(self) -> list[Bridge]:
        return [bridge for bridge in self.listed if isinstance(bridge, Bridge)]

    def bridge(self, name: str | None) -> Bridge:
        """The one that `--bridge` names, or the only one."""
        names = [bridge.name for bridge in self.listed]
        if name is None and len(names) > 1:
            raise refusal("--bridge", "The input has several bridges.", suggestion("", names))
        for bridge in self.listed:
            if name is None or key_of(name) == key_of(bridge.name):
                if isinstance(bridge, UnreadableBridge):
                    raise InputError(*bridge.problems)
                return bridge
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
    paths: list[Path] = []
    if isinstance(origin, Originals):
        source = Source(origin.name, origin.is_folder, origin.input)
        axle_files = AxleFiles(origin)
    else:
        source, paths = load_source(origin)
        folder = origin if source.is_folder else origin.parent
        axle_files = AxleFiles(folder)
    findings = Findings()
    sheets = sheets_of(source, findings)
    project, rules_place = read_project(sheets["Project"], findings)
    rules = shipped(BASE)  # So that the rest is still checked if the rule set has a problem.
    with findings.collecting():
        if isinstance(origin, Originals):
            rules = _rules_in(origin)
        elif rules_option is None:
            rules = load_rules(project["rules"], folder, rules_place)
        else:
            rules = load_rules(rules_option, Path(), "--rules")
            paths.append(folder / project["rules"])  # Not read, but it must not be overwritten.
    trains = _read_train_sheets(sheets, axle_files, train, findings)
    listed, family = _read_bridges(sheets, trains, rules, findings, as_study=as_study)

    paths += axle_files.paths
    if rules.path:
        paths.append(Path(rules.path))
    originals = Originals(
        name=source.name,
        is_folder=source.is_folder,
        input=source.files,
        rule_set=rules.name,
        rule_set_is_shipped=rules.is_shipped,
        rule_files=rules.files,
        axle_files=axle_files.contents,
        axle_refusals=axle_files.refusals,
    )
    return Input(
        originals=originals,
        paths=paths,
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
        trains=list(trains.axles),
        warnings=_final_warnings(findings.warnings, trains, listed),
    )


def _read_train_sheets(
    sheets: Mapping[str, Sheet], files: AxleFiles, always: str, findings: Findings
) -> TrainSheets:
    axles = read_trains(sheets["Trains"], findings)
    names = [train.name for train in axles]
    coaches = read_coach_rows(sheets["Coaches"], names, findings)
    vehicles = read_vehicle_rows(sheets["Vehicles"], [*names, *coaches], findings)
    return TrainSheets(axles, coaches, vehicles, files, always)


def _read_bridges(
    sheets: Mapping[str, Sheet],
    trains: TrainSheets,
    rules: RuleSet,
    findings: Findings,
    *,
    as_study: bool,
) -> tuple[list[Bridge | UnreadableBridge], Family | None]:
    records, names = read_bridge_records(sheets["Bridges"], findings)
    rows = read_variable_rows(sheets["Variables"], names, findings)
    pairs = read_pairs(sheets["Correlations"], names, rows, findings)
    study = read_study(sheets["Study"], names, user_variables(rows, records), findings)
    modes = read_mode_rows(sheets["Modes"], names, findings)
    profiles = read_profiles(sheets["Profile"], names, findings)
    others = OtherSheets(trains, modes, profiles, rules)

    if as_study:
        findings.raise_any()  # One factor is calibrated on all members, so none can be left out.
        reader = FamilyReader(study, rows, pairs, others)
        family = reader.read(records, findings.warnings)
        bases = {key_of(member.base) for member in family.members}
        for row in rows:
            if row not in reader.rows_used and (not row.bridge or row.bridge in bases):
                report_unused(row, findings)
        findings.raise_any()
        return [member.bridge for member in family.members], family

    listed, rows_used = read_line(records, rows, pairs, others)
    if study.entries:
        findings.warnings.append("The Study sheet was not used: it is for 'railspan study'.")
    for_study = {entry.parameter for entry in study.entries}
    for_study.update(*(names_written(entry.text) for entry in study.entries))
    for row in rows:
        if records and row not in rows_used and row.name not in for_study:
            report_unused(row, findings)
    return with_problems_of_other_sheets(listed, findings), None


def _final_warnings(
    warnings: list[str], trains: TrainSheets, listed: Sequence[Bridge | UnreadableBridge]
) -> list[str]:
    # In a folder, a CSV file that is no sheet may have been read as an axle file after all.
    withdrawn = {ignored_sheet(Path(name).stem) for name in trains.files.contents}
    bridges = [bridge for bridge in listed if isinstance(bridge, Bridge)]
    checked = {train.name for bridge in bridges for train in bridge.trains}
    return [warning for warning in warnings if warning not in withdrawn] + [
        f"The train '{name}' was not checked: no bridge lists it under 'trains'."
        for name in trains.names
        if name not in checked
    ]


def _rules_in(originals: Originals) -> RuleSet:
    """A shipped set is taken from this program, so that an altered copy cannot pass for it."""
    name = originals.rule_set
    if not originals.rule_set_is_shipped:
        return user_rules(name, originals.rule_files.get(name, b"?"))
    if name not in shipped_names():
        remedy = "Use the version of railspan that made the report."
        raise refusal(originals.name, f"'{name}' is not a built-in rule set.", remedy)
    return shipped(name)
