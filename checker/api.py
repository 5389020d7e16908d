"""The two jobs without their files: an input in, the assessment out."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from checker.assessment.assess import assess
from checker.assessment.coupled.effort import time_estimate
from checker.assessment.description import rules_used
from checker.assessment.results import Assessment
from checker.assessment.settings import Progress, Settings, quiet
from checker.assessment.study.results import StudyAssessment
from checker.dynamics.workers import available_cores
from checker.inputs.cells import Findings
from checker.inputs.reader import Input, read_input
from checker.model.errors import refusal
from checker.model.parameters import MAX_SAMPLES, MAX_SEED, METHODS
from checker.version import FORMAT_VERSION, __version__

_MOST_JOBS = 1024


def check(
    path: str | PathLike[str],
    *,
    samples: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    rules: str | PathLike[str] | None = None,
    probabilistic: bool = True,
    compare_methods: bool | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    announce: Callable[[str], object] | None = None,
) -> Assessment:
    """Assess every bridge of a workbook, a folder of CSV files or one CSV file.

    An argument that is given overrides the Project sheet. `jobs` defaults to every core and
    changes no number. `progress(what, done, total)` is called as the work goes on.
    `announce(text)` is told how long the run will take, if that is minutes on a coupled model.
    Raises `InputError`, which lists every problem found.
    """
    given, settings = _read(path, samples, seed, method, rules, probabilistic, jobs, as_study=False)
    _announce(given, settings, announce)
    compare = given.compare_methods if compare_methods is None else compare_methods
    bridges = []
    for number, bridge in enumerate(given.bridges, 1):
        count = f" ({number}/{len(given.bridges)})" if len(given.bridges) > 1 else ""

        def report(stage: str, done: int, total: int, label: str = bridge.name + count) -> None:
            if progress:
                progress(f"{label}: {stage}", done, total)

        bridges.append(assess(bridge, replace(settings, compare_methods=compare, progress=report)))
    return Assessment(**_record(given, settings), bridges=bridges)


def study(
    path: str | PathLike[str],
    *,
    samples: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    rules: str | PathLike[str] | None = None,
    probabilistic: bool = True,
    jobs: int | None = None,
    progress: Progress | None = None,
    announce: Callable[[str], object] | None = None,
) -> StudyAssessment:
    """Assess the family that the Study sheet describes, and calibrate the partial factor on it.

    Without that sheet, the bridges are the family. The arguments are those of `check`.
    """
    from checker.assessment.study.run import run_study  # Slow to load, and `check` needs none.

    given, settings = _read(path, samples, seed, method, rules, probabilistic, jobs, as_study=True)
    _announce(given, settings, announce)
    assert given.family
    bridges, found = run_study(given.family, replace(settings, progress=progress or quiet))
    return StudyAssessment(**_record(given, settings), bridges=bridges, study=found)


def _read(
    path: str | PathLike[str],
    samples: int | None,
    seed: int | None,
    method: str | None,
    rules: str | PathLike[str] | None,
    probabilistic: bool,
    jobs: int | None,
    *,
    as_study: bool,
) -> tuple[Input, Settings]:
    findings = Findings()
    ranges = {
        "samples": (samples, 1, MAX_SAMPLES),
        "seed": (seed, 0, MAX_SEED),
        "jobs": (jobs, 1, _MOST_JOBS),
    }
    for name, (value, low, high) in ranges.items():
        if value is not None and not (isinstance(value, Integral) and low <= value <= high):
            remedy = f"Give a whole number from {low} to {high:,}."
            findings.add(refusal(f"--{name}", f"{value!r} cannot be used.", remedy))
    if method is not None and method not in METHODS:
        cause = f"{method!r} is not a method."
        findings.add(refusal("--method", cause, f"Use one of: {', '.join(METHODS)}."))
    with findings.collecting():
        given = read_input(Path(path), None if rules is None else fspath(rules), as_study=as_study)
    findings.raise_any()

    return given, Settings(
        rules=given.rules,
        samples=given.samples if samples is None else int(samples),
        seed=given.seed if seed is None else int(seed),
        method=method or given.method,
        probabilistic=probabilistic,
        compare_methods=False,
        jobs=jobs or available_cores(),
        progress=quiet,
    )


def _announce(given: Input, settings: Settings, announce: Callable[[str], object] | None) -> None:
    if announce and (text := time_estimate(given.bridges, settings)):
        announce(text)


def _record(given: Input, settings: Settings) -> dict[str, Any]:
    """What every result says of where it came from."""
    return {
        "format_version": FORMAT_VERSION,
        "tool_version": __version__,
        "input_name": given.name,
        "input_sha256": given.sha256,
        "seed": settings.seed,
        "project": given.project,
        "rule_set": rules_used(given.rules),
        "warnings": given.warnings,
    }
