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
class Verification:
    assessment: Assessment | None
    """As recomputed; None if that could not be done."""
    is_identical: bool
    in_results: list[str]
    """The differences in results.json."""
    elsewhere: list[str]
    """The differences in the other attachments and on the pages."""
    other_versions: list[str]
    """Of railspan and its libraries, where the report names another than the one installed."""

    @property
    def differs(self) -> bool:
        return bool(self.in_results or self.elsewhere)


def verify_report(
    path: Path,
    work: Path,
    typesetter: Typesetter,
    progress: Progress,
    announce: Callable[[str], object],
    *,
    jobs: int | None,
    scheduler: str | None,
) -> Verification:
    """The assessment's bridges are kept in `work`."""
    with closing(Report(path)) as report:
        try:
            recipe = report.recipe()
        except InputError:  # Not a report at all. It is a ValueError too.
            raise
        except ValueError as error:
            return Verification(None, False, [], [f"The report cannot be recomputed: {error}."], [])
        other_versions = _other_versions(recipe)
        try:
            job = Job(recipe.originals, replace(recipe.request, jobs=jobs, scheduler=scheduler))
        except InputError as error:
            if any(problem.place in ("--jobs", "--scheduler") for problem in error.problems):
                raise
            refused = [f"Problem in the attached input. {problem}" for problem in error.problems]
            return Verification(None, False, [], refused, other_versions)
        assessment = job.run(progress, announce, Store(work / "results"))
        progress("report", 0, 1)
        # Under the report's own version number, or every page would differ.
        stamped = replace(assessment, tool_version=recipe.tool_version)
        drafts = draft_assessment(stamped, job.input.originals, work, typesetter)
        if "report.pdf" in drafts and filecmp.cmp(path, drafts["report.pdf"], shallow=False):
            return Verification(assessment, True, [], [], other_versions)
        progress("comparison", 0, 1)
        in_results = _in_results(report, drafts[RESULTS].read_bytes())
        if "report.pdf" not in drafts:
            if in_results:
                return Verification(assessment, False, in_results, [], other_versions)
            raise RunError(
                "The attached results match, but the pages could not be compared, "
                "because the Pango library is not installed."
            )
        with closing(Report(drafts["report.pdf"])) as recomputed, report.reading():
            elsewhere = [
                *differences_in_attachments(report, recomputed),
                *differences_on_pages(report.pdf, recomputed.pdf),
            ]
        return Verification(assessment, False, in_results, elsewhere, other_versions)


def _other_versions(recipe: Recipe) -> list[str]:
    installed = {"railspan": __version__} | {name: version(name) for name in recipe.libraries}
    reported = {"railspan": recipe.tool_version, **recipe.libraries}
    return [
        f"{name} {reported[name]} (installed: {installed[name]})"
        for name in installed
        if installed[name] != reported[name]
    ]


def _in_results(report: Report, recomputed: bytes) -> list[str]:
    reported = report.attachment(RESULTS)
    if reported is None:
        return [f"The attachment '{RESULTS}' is missing."]
    return [] if reported == recomputed else list(differences_in(reported, recomputed))
