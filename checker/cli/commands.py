"""What each command does. Each returns its exit status."""

import tempfile
from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from checker.assessment.one_passage import solve_passage
from checker.cli.output_folder import Work, refuse_overwriting, working_in, writable
from checker.cli.terminal.check import show_check
from checker.cli.terminal.console import progress_bar, say, show_written
from checker.cli.terminal.listings import show_rules, show_trains
from checker.cli.terminal.passage import show_passage
from checker.cli.terminal.study import show_study
from checker.cli.terminal.verification import show_verification
from checker.dynamics.models import notes_on_trains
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
from checker.report import files
from checker.report.own_reports import own_reports
from checker.results.assessment import Assessment
from checker.results.study import StudyAssessment

_SLOWEST_PASSAGE_KMH = 1


def new(options: Namespace) -> int:
    path: Path = options.file
    if path.suffix.casefold() != ".xlsx":
        raise refusal(str(path), "The file name does not end in .xlsx.", "Add .xlsx to it.")
    if path.exists():
        cause = "This file already exists. It was not changed."
        raise refusal(str(path), cause, "Choose another name.")
    with writable(path.parent, str(path)), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, "new.xlsx")
        write_workbook(draft)
        draft.replace(path)
    say(f"Wrote {path}. Enter your bridge in it, then run:", one_line=True)
    say(f"railspan check {path} --out results", "bold", one_line=True)
    return 0


def check(options: Namespace) -> int:
    if options.each_pdf and options.no_pdf:
        cause = "This option cannot be used together with --no-pdf."
        raise refusal("--each-pdf", cause, "Remove one of the two.")
    request = replace(
        _request(options),
        compare_methods=options.compare_methods,
        fixes=True if options.fixes or options.each_pdf else None,  # None leaves it to the job.
        bridge=options.bridge,
    )
    job = _job(options, request)
    with working_in(options.out, "check") as work:
        assessment, written = _run(job, options, work, each_pdf=options.each_pdf)
        show_check(assessment)  # It reads the bridges from the work folder.
    show_written(written)
    return 0 if all(ranked.verdict == "pass" for ranked in assessment.ranking) else 1


def study(options: Namespace) -> int:
    """A member that fails is a finding of the study, so it does not change the exit status."""
    job = _job(options, _request(options))
    with working_in(options.out, "study") as work:
        assessment, written = _run(job, options, work, each_pdf=False)
    assert isinstance(assessment, StudyAssessment)
    show_study(assessment)
    show_written(written)
    return 0


def _request(options: Namespace) -> Request:
    """With the options that `check` and `study` share."""
    return Request(
        command=options.command,
        samples=options.samples,
        seed=options.seed,
        method=options.method,
        rules=options.rules,
        probabilistic=not options.no_probabilistic,
        jobs=options.jobs,
        scheduler=options.scheduler,
    )


def _job(options: Namespace, request: Request) -> Job:
    job = Job(options.input, request)
    outputs_in = partial(files.files_at_stake, study=request.command == "study")
    refuse_overwriting(job.input.paths, options.out, outputs_in)
    return job


def _run(
    job: Job, options: Namespace, work: Work, *, each_pdf: bool
) -> tuple[Assessment, files.Written]:
    originals = job.input.originals
    with progress_bar() as progress:
        assessment = job.run(progress, say, Store(work.kept, say))
        bridge_reports = {}
        if each_pdf:
            pool = Processes(min(job.jobs, len(assessment.ranking)))
            done = partial(progress, "bridge reports")
            bridge_reports = own_reports(assessment, originals, work.kept, pool, done)
        release_processes()
        progress("result files", 0, 1)
        drafts = files.draft_assessment(assessment, originals, work.scratch, options.typesetter)
    is_study = options.command == "study"
    written = files.publish_assessment(drafts | bridge_reports, options.out, study=is_study)
    return assessment, written


def verify(options: Namespace) -> int:
    from checker.verification.verify import verify_report  # Slow to load.

    with tempfile.TemporaryDirectory() as work:
        with progress_bar() as progress:
            verification = verify_report(
                options.report,
                Path(work),
                options.typesetter,
                progress,
                say,
                jobs=options.jobs,
                scheduler=options.scheduler,
            )
        show_verification(verification)
    return 1 if verification.differs else 0


def passage(options: Namespace) -> int:
    fastest = BRIDGE["max_speed"].limits[1]
    if not _SLOWEST_PASSAGE_KMH <= options.speed <= fastest:
        remedy = f"Give a speed from {_SLOWEST_PASSAGE_KMH} to {fastest} km/h."
        raise refusal("--speed", f"{options.speed:g} cannot be used.", remedy)
    given = read_input(options.input, options.rules, train=options.train)
    bridge = given.bridge(options.bridge)
    if len(bridge.spans) > MOST_SPANS:
        cause = f"'{bridge.name}' has more than {MOST_SPANS} spans."
        raise refusal("--bridge", cause, "Choose another bridge.")
    trains = select_trains(
        [options.train], [*given.trains, *bridge.trains], given.axle_files, "--train"
    )
    # --train can name an axle file that the input does not list.
    refuse_overwriting([*given.paths, *given.axle_files.paths], options.out, _passage_files)
    with working_in(options.out, "passage") as work:
        if len(trains) > 1:
            remedy = f"Name one of them, such as {trains[0].name}."
            raise refusal("--train", f"'{options.train}' is a set of trains.", remedy)
        bridge = replace(bridge, trains=tuple(trains))
        result = solve_passage(bridge, given.rules, options.speed * KMH, options.direction)
        written = files.write_passage(result, options.out, work.scratch)
    show_passage(result, [*bridge.doubts, *bridge.notes, *notes_on_trains(bridge)])
    show_written(written)
    return 0


def _passage_files(folder: Path) -> list[Path]:
    return [folder / name for name in files.PASSAGE_FILES]


def rules(_: Namespace) -> int:
    show_rules()
    return 0


def trains(_: Namespace) -> int:
    show_trains()
    return 0
