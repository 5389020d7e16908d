"""Runs a report's job again, and compares its attachments and its pages."""

import filecmp
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from checker.execution.progress import Progress
from checker.execution.store import Store
from checker.job import Job
from checker.model.errors import InputError, RunError
from checker.report.attachments import RESULTS
from checker.report.files import draft_assessment
from checker.report.typesetter import Typesetter
from checker.results.assessment import Assessment
from checker.verification.attached import differences_in_attachments
from checker.verification.numbers import differences_in
from checker.verification.pages import differences_on_pages
from checker.verification.reading import Recipe, Report
from checker.version import __version__


@dataclass(frozen=True)
class Verified:
    assessment: Assessment | None
    """As recomputed; None if that could not be done."""
    is_identical: bool
    in_results: list[str]
    elsewhere: list[str]
    """The differences in results.json, and those in the other attachments and on the pages."""
    other_versions: list[str]
    """Of programs, from those that made the report."""


def verify(
    path: Path,
    work: Path,
    typesetter: Typesetter,
    progress: Progress,
    announce: Callable[[str], object],
    *,
    jobs: int | None,
    scheduler: str | None,
) -> Verified:
    """The assessment's bridges are kept in `work`."""
    with closing(Report(path)) as theirs:
        try:
            recipe = theirs.recipe()
        except InputError:
            raise
        except ValueError as error:
            return Verified(None, False, [], [f"It cannot be recomputed: {error}."], [])
        others = _other_versions(recipe)
        try:
            job = Job(recipe.originals, replace(recipe.request, jobs=jobs, scheduler=scheduler))
        except InputError as error:
            if any(problem.place in ("--jobs", "--scheduler") for problem in error.problems):
                raise
            refused = [f"The attached input is refused. {problem}" for problem in error.problems]
            return Verified(None, False, [], refused, others)
        assessment = job.run(progress, announce, Store(work / "results"))
        progress("typesetting", 0, 1)
        # Under the report's own version number, or every page would differ.
        stamped = replace(assessment, tool_version=recipe.tool_version)
        drafts = draft_assessment(stamped, job.given.originals, work, typesetter)
        if "report.pdf" in drafts and filecmp.cmp(path, drafts["report.pdf"], shallow=False):
            return Verified(assessment, True, [], [], others)
        progress("comparing", 0, 1)
        in_results = _in_results(theirs, drafts[RESULTS].read_bytes())
        if "report.pdf" not in drafts:
            if in_results:
                return Verified(assessment, False, in_results, [], others)
            raise RunError(
                "The attached results agree, but the pages were not checked: Pango is missing."
            )
        with closing(Report(drafts["report.pdf"])) as ours, theirs.reading():
            elsewhere = [
                *differences_in_attachments(theirs, ours),
                *differences_on_pages(theirs.pdf, ours.pdf),
            ]
        return Verified(assessment, False, in_results, elsewhere, others)


def _other_versions(recipe: Recipe) -> list[str]:
    here = {"railspan": __version__} | {name: version(name) for name in recipe.libraries}
    there = {"railspan": recipe.tool_version, **recipe.libraries}
    return [
        f"{name} {there[name]} (here {own})" for name, own in here.items() if own != there[name]
    ]


def _in_results(report: Report, recomputed: bytes) -> list[str]:
    reported = report.attachment(RESULTS)
    if reported is None:
        return [f"The attachment '{RESULTS}' is missing."]
    return [] if reported == recomputed else list(differences_in(reported, recomputed))
