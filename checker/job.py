"""A check or a study, from its input and options to its assessment."""

from collections.abc import Callable
from contextlib import nullcontext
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
    f"With over {MOST_IN_FULL} bridges, what would make each one pass is searched for only with "
    "--fixes, --each-pdf or --bridge."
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
        findings, self._scheduler = _faults_of(request), request.scheduler
        with findings.collecting(), one_blas_thread():
            given = read_input(origin, request.rules, as_study=request.command == "study")
            if request.bridge is not None:
                given = replace(given, listed=[given.bridge(request.bridge)])
        findings.raise_any()
        self.given: Input = given
        self.jobs = int(request.jobs or available_cores())
        self.seed = given.seed if request.seed is None else int(request.seed)
        compare = (
            given.compare_methods if request.compare_methods is None else request.compare_methods
        )
        fixes = len(given.listed) <= MOST_IN_FULL if request.fixes is None else request.fixes
        self.options = Options(
            command=request.command,
            samples=given.samples if request.samples is None else int(request.samples),
            method=request.method or given.method,
            probabilistic=bool(request.probabilistic),
            compare_methods=bool(compare) and not given.family,
            fixes=bool(fixes) and not given.family,
            bridge=None if request.bridge is None else given.listed[0].name,
        )

    def run(
        self,
        progress: Progress | None = None,
        announce: Callable[[str], object] | None = None,
        store: Store | None = None,
    ) -> Assessment:
        """With a `store`, finished bridges are kept there, and a check's are read from there."""
        given, options = self.given, self.options
        settings = Settings(
            rules=given.rules,
            samples=options.samples,
            seed=self.seed,
            method=options.method,
            probabilistic=options.probabilistic,
            compare_methods=options.compare_methods,
            fixes=options.fixes,
            jobs=self.jobs,
            progress=progress or ignore,
        )
        address = self._scheduler
        with (
            nullcontext() if address is None else connected(address, announce or ignore) as cluster
        ):
            settings = replace(settings, cluster=cluster)
            if announce and (text := time_estimate(given.bridges, settings)):
                announce(text)
            if given.family:
                from checker.studies.run import run_study

                members, study = run_study(given.family, settings, store)
                return StudyAssessment(**self._record(), bridges=members, study=study)
            bridges = assess_line(given.listed, settings, store)
        ranking, record = ranking_of(bridges), self._record()
        if not options.fixes and ranking[0].verdict == "fail" and len(ranking) > MOST_IN_FULL:
            record["warnings"] = [*given.warnings, _NO_FIXES]
        return Assessment(**record, bridges=bridges, ranking=ranking)

    def _record(self) -> dict[str, Any]:
        """What every result says of where it came from."""
        return {
            "format_version": FORMAT_VERSION,
            "tool_version": __version__,
            "input_name": self.given.originals.name,
            "input_sha256": self.given.sha256,
            "seed": self.seed,
            "options": self.options,
            "project": self.given.project,
            "rule_set": rules_used(self.given.rules),
            "warnings": self.given.warnings,
        }


def _faults_of(request: Request) -> Findings:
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
