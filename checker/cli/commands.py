"""What each command does. Each returns its exit status."""

import tempfile
from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from checker.assessment.coupled.assess import as_modelled, notes_on_trains
from checker.assessment.design.effects import peak_effects
from checker.cli import terminal, verdicts
from checker.cli.output_folder import Work, refuse_overwriting, working_in, writable
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.deck import Deck, slowest_affordable
from checker.dynamics.passage import passage_over
from checker.execution.pools import Processes, release_processes
from checker.execution.store import Store
from checker.inputs.reader import read_input
from checker.inputs.sheets.trains.names import select_trains
from checker.inputs.template import write_workbook
from checker.job import Job, Request
from checker.model.errors import refusal
from checker.model.layout import MOST_SPANS
from checker.model.parameters import BRIDGE
from checker.model.speeds import KMH
from checker.model.train import DIRECTIONS
from checker.report import files
from checker.report.own_reports import own_reports
from checker.results.assessment import MOST_IN_FULL, Assessment
from checker.results.study import StudyAssessment

_SLOWEST_PASSAGE_KMH, _SLOWER_THAN_A_CHECK = 1, 4


def new(options: Namespace) -> int:
    path: Path = options.file
    if path.suffix.casefold() != ".xlsx":
        raise refusal(str(path), "The name does not end in .xlsx.", "Add that ending.")
    if path.exists():
        raise refusal(str(path), "This exists and was left as it is.", "Choose another name.")
    with writable(path.parent, str(path)), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        write_workbook(draft := Path(folder, "new.xlsx"))
        draft.replace(path)
    terminal.say(f"Wrote {path}. Fill it in, then run: railspan check {path} --out results")
    return 0


def check(options: Namespace) -> int:
    if options.each_pdf and options.no_pdf:
        raise refusal("--each-pdf", "This contradicts --no-pdf.", "Give one of the two.")
    own = {
        "compare_methods": options.compare_methods,
        "fixes": options.fixes or options.each_pdf or None,
        "bridge": options.bridge,
    }
    job = _job(options, replace(_request(options), **own))
    with working_in(options.out, "check") as work:
        assessment, written = _run(job, options, work, each_pdf=options.each_pdf)
        if len(assessment.bridges) <= MOST_IN_FULL:
            terminal.show_bridges(assessment)
        if len(assessment.bridges) > 1:
            verdicts.show_ranking(assessment)
        verdicts.show_problems(assessment)
        terminal.show_notes(assessment)
    terminal.show_written(written)
    return int(any(ranked.verdict != "pass" for ranked in assessment.ranking))


def study(options: Namespace) -> int:
    """A member that fails is a finding of the study, so it does not change the exit status."""
    job = _job(options, _request(options))
    with working_in(options.out, "study") as work:
        assessment, written = _run(job, options, work, each_pdf=False)
    assert isinstance(assessment, StudyAssessment)
    terminal.show_study(assessment)
    terminal.show_written(written)
    return 0


def _request(options: Namespace) -> Request:
    names = "command", "samples", "seed", "method", "rules", "jobs", "scheduler"
    same = {name: getattr(options, name) for name in names}
    return Request(**same, probabilistic=not options.no_probabilistic)


def _job(options: Namespace, request: Request) -> Job:
    job = Job(options.input, request)
    at_stake = files.files_at_stake(options.out, study=request.command == "study")
    refuse_overwriting(job.given.paths, at_stake, options.out)
    return job


def _run(
    job: Job, options: Namespace, work: Work, *, each_pdf: bool
) -> tuple[Assessment, files.Written]:
    originals = job.given.originals
    with terminal.progress_bar() as progress:
        assessment = job.run(progress, terminal.say, Store(work.kept, terminal.say))
        own = {}
        if each_pdf:
            pool, done = (
                Processes(min(job.jobs, len(assessment.ranking))),
                partial(progress, "reports"),
            )
            own = own_reports(assessment, originals, work.kept, pool, done)
        release_processes()
        progress("writing", 0, 1)
        drafts = files.draft_assessment(assessment, originals, work.scratch, options.typesetter)
    return assessment, files.publish_assessment(
        drafts | own, options.out, study=bool(job.given.family)
    )


def verify(options: Namespace) -> int:
    from checker.verification.verify import verify as verified  # Slow to load.

    with tempfile.TemporaryDirectory() as work:
        with terminal.progress_bar() as progress:
            found = verified(
                options.report,
                Path(work),
                options.typesetter,
                progress,
                terminal.say,
                jobs=options.jobs,
                scheduler=options.scheduler,
            )
        verdicts.show_verified(found)
    return int(bool(found.in_results or found.elsewhere))


def passage(options: Namespace) -> int:
    fastest = BRIDGE["max_speed"].limits[1]
    if not _SLOWEST_PASSAGE_KMH <= options.speed <= fastest:
        remedy = f"Give km/h, from {_SLOWEST_PASSAGE_KMH} to {fastest}."
        raise refusal("--speed", f"{options.speed:g} cannot be used.", remedy)
    given = read_input(options.input, options.rules, train=options.train)
    bridge = given.bridge(options.bridge)
    if len(bridge.spans) > MOST_SPANS:
        raise refusal(
            "--bridge", f"'{bridge.name}' has over {MOST_SPANS} spans.", "Choose another."
        )
    trains = select_trains(
        [options.train], [*given.trains, *bridge.trains], given.axle_files, "--train"
    )
    outputs = (options.out / name for name in files.PASSAGE_FILES)
    refuse_overwriting([*given.paths, *given.axle_files.paths], outputs, options.out)
    with working_in(options.out, "passage") as work:
        if len(trains) > 1:
            remedy = f"Name one of them, such as {trains[0].name}."
            raise refusal("--train", f"'{options.train}' is a set of trains.", remedy)
        bridge = replace(bridge, trains=tuple(trains))
        deck = (CoupledDeck if bridge.coupled else Deck)(
            as_modelled(bridge), given.rules, bridge.mass
        )
        speed, way = options.speed * KMH, options.direction and DIRECTIONS.index(options.direction)
        if way is None and bridge.coupled and bridge.coupled.profile:
            way = DIRECTIONS.index("forward")  # As the profile was listed.
        if speed < slowest_affordable(bridge, deck.frequencies) / _SLOWER_THAN_A_CHECK:
            raise refusal(
                "--speed", "So slow a crossing is too much to solve.", "Give a higher speed."
            )
        result = passage_over(deck, 0, speed, way)
        if not bridge.coupled:
            effects = peak_effects(deck, 0, speed, DIRECTIONS.index(result.direction))
            result = replace(result, effects=effects)
        written = files.write_passage(result, options.out, work.scratch)
    terminal.show_passage(result, [*bridge.doubts, *bridge.notes, *notes_on_trains(bridge)])
    terminal.show_written(written)
    return 0


def rules(_: Namespace) -> int:
    terminal.show_rules()
    return 0


def trains(_: Namespace) -> int:
    terminal.show_trains()
    return 0
