"""A check or a study, from its input and options to its assessment."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

from checker.assessment.bridge_result import rules_used
from checker.assessment.effort import time_estimate
from checker.assessment.line import assess_line, ranking_of
from checker.execution.cluster import connected
from checker.execution.pools import one_blas_thread
from checker.execution.progress import Progress, ignore
from checker.execution.store import Store
from checker.execution.threads import available_cores
from checker.inputs.findings import Findings
from checker.inputs.reader import Input, read_input
from checker.model.errors import refusal
from checker.model.originals import Originals
from checker.model.parameters import MAX_SAMPLES, MAX_SEED, METHODS
from checker.results.assessment import MOST_IN_FULL, Assessment, Options
from checker.results.study import StudyAssessment
from checker.settings import Settings
from checker.version import FORMAT_VERSION, __version__

_MOST_JOBS = 1024
_NO_FIXES = (
    f"The input has more than {MOST_IN_FULL} bridges, so there was no search for changes that make "
    "a failing bridge pass. To get them, add --fixes, --each-pdf or --bridge."
)


@dataclass(frozen=True)
class Request:
    """What is None is left to the Project sheet or to its default."""

    command: str = "check"
    samples: int | None = None
    seed: int | None = None
    method: str | None = None
    rules: str | None = None
    probabilistic: bool = True
    compare_methods: bool | None = None
    fixes: bool | None = None
    bridge: str | None = None
    jobs: int | None = None
    scheduler: str | None = None


class Job:
    def __init__(self, origin: Path | Originals, request: Request) -> None:
        """Reads the input. Raises InputError, with every problem in it and in the request."""
        findings = _problems_in(request)
        with findings.collecting(), one_blas_thread():
            workbook = read_input(origin, request.rules, as_study=request.command == "study")
            if request.bridge is not None:
                workbook = replace(workbook, listed=[workbook.bridge(request.bridge)])
        findings.raise_any()
        self.input: Input = workbook
        self.options = _options(request, workbook)
        self.jobs = int(request.jobs or available_cores())
        self.seed = workbook.seed if request.seed is None else int(request.seed)
        self._scheduler = request.scheduler

    def run(
        self,
        progress: Progress | None = None,
        announce: Callable[[str], object] | None = None,
        store: Store | None = None,
    ) -> Assessment:
        """With a `store`, finished bridges are kept there, and a check's are read from there."""
        options = self.options
        settings = Settings(
            rules=self.input.rules,
            samples=options.samples,
            seed=self.seed,
            method=options.method,
            probabilistic=options.probabilistic,
            compare_methods=options.compare_methods,
            fixes=options.fixes,
            jobs=self.jobs,
            progress=progress or ignore,
        )
        if self._scheduler is None:
            return self._assess(settings, announce, store)
        with connected(self._scheduler, announce or ignore) as cluster:
            return self._assess(replace(settings, cluster=cluster), announce, store)

    def _assess(
        self, settings: Settings, announce: Callable[[str], object] | None, store: Store | None
    ) -> Assessment:
        if announce and (text := time_estimate(self.input.bridges, settings)):
            announce(text)
        if self.input.family:
            from checker.studies.run import run_study  # A check starts faster without it.

            members, study = run_study(self.input.family, settings, store)
            return StudyAssessment(**self._record(), bridges=members, study=study)
        bridges = assess_line(self.input.listed, settings, store)
        ranking = ranking_of(bridges)
        assessment = Assessment(**self._record(), bridges=bridges, ranking=ranking)
        if not settings.fixes and ranking[0].verdict == "fail" and len(ranking) > MOST_IN_FULL:
            return replace(assessment, warnings=[*assessment.warnings, _NO_FIXES])
        return assessment

    def _record(self) -> dict[str, Any]:
        """What every result says of where it came from."""
        return {
            "format_version": FORMAT_VERSION,
            "tool_version": __version__,
            "input_name": self.input.originals.name,
            "input_sha256": self.input.sha256,
            "seed": self.seed,
            "options": self.options,
            "project": self.input.project,
            "rule_set": rules_used(self.input.rules),
            "warnings": self.input.warnings,
        }


def _options(request: Request, workbook: Input) -> Options:
    compare_methods, fixes = request.compare_methods, request.fixes
    if compare_methods is None:
        compare_methods = workbook.compare_methods
    if fixes is None:
        fixes = len(workbook.listed) <= MOST_IN_FULL
    is_study = workbook.family is not None
    return Options(
        command=request.command,
        samples=workbook.samples if request.samples is None else int(request.samples),
        method=request.method or workbook.method,
        probabilistic=bool(request.probabilistic),
        compare_methods=bool(compare_methods) and not is_study,
        fixes=bool(fixes) and not is_study,
        bridge=None if request.bridge is None else workbook.listed[0].name,
    )


def _problems_in(request: Request) -> Findings:
    findings = Findings()
    ranges = {
        "samples": (request.samples, 1, MAX_SAMPLES),
        "seed": (request.seed, 0, MAX_SEED),
        "jobs": (request.jobs, 1, _MOST_JOBS),
    }
    for name, (value, low, high) in ranges.items():
        if value is not None and not (isinstance(value, Integral) and low <= value <= high):
            remedy = f"Give a whole number from {low} to {high:,}."
            findings.add(refusal(f"--{name}", f"{value!r} cannot be used.", remedy))
    if request.method is not None and request.method not in METHODS:
        cause = f"{request.method!r} is not a method."
        findings.add(refusal("--method", cause, f"Use one of: {', '.join(METHODS)}."))
    if request.scheduler is not None and not str(request.scheduler).strip():
        findings.add(refusal("--scheduler", "The address is empty.", "Give it as tcp://HOST:8786."))
    return findings
