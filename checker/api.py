"""The two jobs without their files: an input in, the assessment out."""

from collections.abc import Callable
from os import PathLike, fspath
from pathlib import Path

from checker.execution.progress import Progress
from checker.job import Job, Request
from checker.results.assessment import Assessment
from checker.results.study import StudyAssessment


def check(
    path: str | PathLike[str],
    *,
    samples: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    rules: str | PathLike[str] | None = None,
    probabilistic: bool = True,
    compare_methods: bool | None = None,
    fixes: bool | None = None,
    bridge: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    announce: Callable[[str], object] | None = None,
) -> Assessment:
    """Assess every bridge of a workbook, a folder of CSV files or one CSV file, or just `bridge`.

    An argument that is given overrides the Project sheet. `fixes` searches for what would make a
    failing bridge pass, by default for up to 20 bridges. `jobs` defaults to every core, and
    `scheduler` is a Dask scheduler's address; neither changes a number.
    `progress(what, done, total)` is called as the work goes on. `announce(text)` is told how long
    the run will take, if that is minutes on a coupled model.

    Raises `InputError`, which lists every problem found. A problem that concerns only some of the
    bridges makes those incomplete instead.
    """
    request = Request(
        command="check",
        samples=samples,
        seed=seed,
        method=method,
        rules=_name(rules),
        probabilistic=probabilistic,
        compare_methods=compare_methods,
        fixes=fixes,
        bridge=bridge,
        jobs=jobs,
        scheduler=scheduler,
    )
    return Job(Path(path), request).run(progress, announce)


def study(
    path: str | PathLike[str],
    *,
    samples: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    rules: str | PathLike[str] | None = None,
    probabilistic: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    announce: Callable[[str], object] | None = None,
) -> StudyAssessment:
    """Assess the family that the Study sheet describes, and calibrate the partial factor on it.

    Without that sheet, the bridges are the family. The arguments are those of `check`.
    """
    request = Request(
        command="study",
        samples=samples,
        seed=seed,
        method=method,
        rules=_name(rules),
        probabilistic=probabilistic,
        jobs=jobs,
        scheduler=scheduler,
    )
    assessment = Job(Path(path), request).run(progress, announce)
    assert isinstance(assessment, StudyAssessment)
    return assessment


def _name(rules: str | PathLike[str] | None) -> str | None:
    return None if rules is None else fspath(rules)
