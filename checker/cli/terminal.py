"""Progress and summaries in the terminal. Markup is off, so users' text stays text."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import get_args

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Column, Table
from rich.text import Text

from checker.assessment.bridge_result import train_summary
from checker.execution import progress
from checker.model.speeds import in_kmh
from checker.model.text import clean_text
from checker.report import limit_states, wording
from checker.report.files import Written
from checker.report.notes import SharedNotes
from checker.report.study.layout import member_notes
from checker.results.assessment import MOST_IN_FULL, Assessment
from checker.results.bridge import BridgeAssessment
from checker.results.checks import BY_SPEED
from checker.results.deterministic import Passage
from checker.results.study import Safety, StudyAssessment
from checker.rules.catalogue import (
    HSLM_A,
    hslm_a,
    hslm_a_source,
    real_trains,
    shipped_vehicles,
    train_sets,
)
from checker.rules.ruleset import BASE, TITLES, shipped, shipped_names
from checker.rules.speed_ranges import low_speed

_EFFECT_UNITS = {"_kn_m": "kN m", "_kn": "kN", "_mrad": "mrad", "_mm": "mm"}
VERDICT_STYLES = {"pass": "bold green", "fail": "bold red", "incomplete": "bold yellow"}


def console(*, stderr: bool = False) -> Console:
    return Console(markup=False, emoji=False, highlight=False, stderr=stderr)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(Text(clean_text(text), style), soft_wrap=True)


def table_of(*headings: str, title: str | None = None) -> Table:
    columns = (Column(Text(heading), overflow="fold") for heading in headings)
    return Table(*columns, box=box.SIMPLE_HEAD, title=title, title_justify="left")


@contextmanager
def progress_bar() -> Iterator[progress.Progress]:
    errors = console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task, showing = bar.add_task("reading", total=None), ""

        def update(stage: str, done: int, total: int) -> None:
            nonlocal showing
            if stage != showing:
                bar.reset(task, description=stage)
                showing = stage
            bar.update(task, completed=done, total=total)

        yield update


def show_bridges(assessment: Assessment) -> None:
    """With several, their notes come afterwards, so that a shared one is said once."""
    for bridge in assessment.bridges:
        verdict = wording.verdict(bridge), VERDICT_STYLES[bridge.verdict]
        console().print(Text.assemble("\n", (bridge.name, "bold"), ": ", verdict), soft_wrap=True)
        say(f"Permitted line speed: {wording.permitted_headline(bridge)}", "bold")
        facts = Table.grid(Column(style="dim"), Column(overflow="fold"), padding=(0, 2))
        for label, text in _facts(bridge):
            facts.add_row(f"  {label}", Text(text))
        if not bridge.problems:
            for warning in bridge.warnings if len(assessment.bridges) == 1 else bridge.key_warnings:
                facts.add_row("  Note", Text(warning))
        console().print(facts)
    console().print()


def show_notes(assessment: Assessment) -> None:
    shared = SharedNotes()
    for bridge in assessment.bridges if 1 < len(assessment.bridges) <= MOST_IN_FULL else ():
        others = [warning for warning in bridge.warnings if warning not in bridge.key_warnings]
        shared.add(bridge.name, [] if bridge.problems else others)
    for warning in (*shared.texts(), *assessment.warnings):
        say(f"Note: {warning}", "yellow")
    say("The permitted speed holds for every check that was made. The results list the others.")


def _facts(bridge: BridgeAssessment) -> Iterator[tuple[str, str]]:
    result, factors = bridge.deterministic, bridge.safety_factors
    if result and factors:
        yield (
            "Acceleration",
            f"{result.max_acceleration_m_s2:.2f} m/s² against {result.limit_m_s2:g}, "
            f"utilisation {result.utilisation:.3f}",
        )
        yield (
            "Governing",
            f"{result.governing_train} at {wording.speed(result.governing_speed_kmh)} km/h",
        )
        for check in bridge.checks[1:]:
            if check.status != "not checked" and (
                check.unit not in (None, "-") or check.id in BY_SPEED
            ):
                value, most = wording.number(check.value, 3), wording.number(check.limit, 3)
                yield (
                    check.status.upper() if check.status == "fail" else "Passes",
                    f"{check.title}: {value} against {most} {check.unit}".removesuffix(" -"),
                )
            elif check.status == "not checked" and check.remark and not check.note:
                yield "Not checked", f"{check.title}. {check.remark}"
        for fix in bridge.fixes:
            label = "To pass, either" if fix is bridge.fixes[0] else "or"
            yield label, wording.fix_with_probability(fix)
        yield (
            "Line speed, km/h",
            f"{wording.speed(result.line_speed_kmh)} asked for; by deck acceleration alone:",
        )
        for limit in factors.speed_limits:
            line, train = wording.line_speed(limit, bridge), wording.train_speed(limit, bridge)
            yield "", f"{limit.name}: {line} (trains: {train})"
        yield from _limit_states(bridge)


def _limit_states(bridge: BridgeAssessment) -> Iterator[tuple[str, str]]:
    for number, row in enumerate(limit_states.state_rows(bridge)):
        text = f"{row.title}: {row.line_speed} (trains: {row.train_speed})"
        if bridge.probabilistic:
            line, train = row.line_speed_by_probability, row.train_speed_by_probability
            text += f"; by probability {line} (trains: {train})"
        yield "" if number else "By limit state", text


def show_study(report: StudyAssessment) -> None:
    study = report.study
    sized = f", each of {study.sizing}" if study.sizing else ""
    say(wording.counted(len(study.members), "member") + sized, "bold")
    if not study.inputs:
        say("The input has no Study sheet, or a blank one, so its bridges are the family.")
    kinds = [kind for kind in get_args(Safety) if any(kind in r.members for r in study.rule_sets)]
    table = table_of("What it barely allows is", *kinds)
    for rules in study.rule_sets:
        table.add_row(Text(rules.name), *(str(rules.members.get(kind, 0)) for kind in kinds))
    console().print(table)
    if study.proposals:
        table = table_of("Proposal", "Target", "Spans, m", "Factor", "Limit, m/s²", "Rules out")
        for proposal in study.proposals:
            name = proposal.name + ("" if proposal.confirmed else ", not confirmed")
            for band in proposal.bands:
                limits = ", ".join(f"{x:.2f} {track}" for track, x in band.limits_m_s2.items())
                spans = f"{band.from_span_m:g} to {band.to_span_m:g}"
                factor = f"{band.factor:.2f}" if band.factor else "no evidence"
                cells = (
                    spans,
                    factor,
                    limits or "unchanged",
                    f"{band.not_allowed} of {band.members}",
                )
                table.add_row(name, f"{proposal.target_pf:g}", *cells)
        console().print(table)
    else:
        say("No factor was calibrated: no member has a probabilistic result with any scatter.")
    for note in (*report.warnings, *member_notes(report)):
        say(f"Note: {note}", "yellow")


def show_passage(passage: Passage, notes: Iterable[str]) -> None:
    say(
        f"{passage.bridge}: {passage.train} at {passage.speed_kmh:g} km/h, {passage.direction}",
        "bold",
    )
    table = table_of("", "Anywhere", "Midspan")
    accelerations = passage.peak_acceleration_m_s2, passage.midspan_acceleration_m_s2
    displacements = passage.peak_displacement_mm, passage.midspan_displacement_mm
    table.add_row("Acceleration, m/s²", *(f"{value:.3f}" for value in accelerations))
    table.add_row("Displacement, mm", *(f"{value:.3f}" for value in displacements))
    for key, value in (passage.effects or {}).items():
        name, unit = next(
            (key.removesuffix(end), u) for end, u in _EFFECT_UNITS.items() if key.endswith(end)
        )
        table.add_row(f"{name.replace('_', ' ').capitalize()}, {unit}", f"{value:.3f}", "")
    for label, peak in (
        ("Least wheelset force, kN", passage.min_wheelset_force_kn),
        ("Greatest wheelset force, kN", passage.max_wheelset_force_kn),
        ("Wheel unloading", passage.wheel_unloading),
        ("Car-body acceleration at the centre, m/s²", passage.carbody_acceleration_m_s2),
        ("The same over the bogies, m/s²", passage.carbody_acceleration_over_bogies_m_s2),
    ):
        if peak is not None:
            table.add_row(label, f"{peak:.3f}", "")
    console().print(table)
    if passage.effects:
        say("The displacement is that of the modes; the load effects include the static rest.")
    say(f"The acceleration peaks at {wording.place(passage)}.")
    say(f"Mass {passage.mass_kg_m:g} kg/m; track-defect factor {passage.track_defect_factor:.3f}.")
    for note in notes:
        say(f"Note: {note}", "yellow")


def show_written(written: Written) -> None:
    own = [path for path in written.files if path.parent != written.files[0].parent]
    for path in written.files[: len(written.files) - len(own)]:
        say(f"Wrote {path}")
    if own:
        say(f"Wrote {wording.counted(len(own), 'report')} in {own[0].parent}")
    for notice in written.notices:
        console(stderr=True).print(Text(notice, "yellow"), soft_wrap=True)


def show_rules() -> None:
    for name in shipped_names():
        rules = shipped(name)
        say(f"{name}: {rules.title}", "bold")
        table = table_of("Rule and values", "Clause or source", "Status")
        table.show_lines = True
        for key, rule in rules.rules.items():
            if name == BASE or rule != shipped(BASE)[key]:
                values = (f"  {item} = {value}" for item, value in rule.values.items())
                table.add_row(
                    Text("\n".join([f"{TITLES[key]} [{key}]", *values])), rule.clause, rule.status
                )
        console().print(table)
    say("The proposals take every other rule from the Eurocode.")
    say(
        "Status: 'agreed' by two or more independent sources; 'one source'; or 'recalled'. "
        "Confirm each against your own copy of the standard and your national annex."
    )


def show_trains() -> None:
    table = table_of("Train", "Axles", "Length, m", "Axle load, kN", "Total, kN", "Top speed, km/h")
    for train in map(train_summary, (*hslm_a(), *real_trains())):
        numbers = train.axles, train.length_m, train.heaviest_axle_kn, train.total_load_kn
        table.add_row(train.name, *(f"{n:g}" for n in numbers), wording.number(train.max_speed_kmh))
    console().print(table)
    say("HSLM-A is the set of all ten. Source: {}. Status: {}.".format(*hslm_a_source()))
    rule = shipped(BASE)["hslm_b"]
    say(
        f"HSLM-B, for spans under {rule['below_span_m']:g} m, is N loads of "
        f"{rule['axle_load_kn']:g} kN at spacing d. Read N and d off {rule.clause} and enter them "
        "as hslm_b_axles and hslm_b_spacing."
    )
    for source, trains in groupby(real_trains(), key=lambda train: train.source):
        say(f"{', '.join(train.name for train in trains)}: {source}.")
    say(
        f"Real trains are checked from {in_kmh(low_speed()):g} km/h. One without a top speed is "
        "taken to run at the line speed."
    )
    say(
        "With model = interaction, these run as vehicles: "
        f"{', '.join(s.train.name for s in shipped_vehicles())}."
    )
    for name, members in train_sets().items():
        if name != HSLM_A:
            say(f"'{name}' is the set of {', '.join(train.name for train in members)}.")
    say(
        "Your own trains go on the Trains, Coaches or Vehicles sheet, or in a file of metres and "
        "newtons."
    )
