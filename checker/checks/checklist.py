"""The one list of checks, and the verdict and the permitted speed that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from checker.checks.acceleration.deck_acceleration import DeckAcceleration
from checker.checks.analysis import Analysis
from checker.checks.check import SLOWEST_LINE_KMH, BridgeCheck, IfNotMade
from checker.checks.design.comfort import Comfort
from checker.checks.design.deflection import Deflection
from checker.checks.design.deformation import alpha_warning
from checker.checks.design.design_effects import DesignEffects
from checker.checks.design.dynamic_analysis import DynamicAnalysis
from checker.checks.design.horizontal_deck_end import HorizontalDeckEnd
from checker.checks.design.uplift import Uplift
from checker.checks.design.vertical_deck_end import VerticalDeckEnd
from checker.checks.gaps.doubtful_input import DoubtfulInput
from checker.checks.gaps.doubtful_modes import DoubtfulModes
from checker.checks.gaps.gap import Gap
from checker.checks.gaps.hslm_a import HslmA
from checker.checks.gaps.hslm_b import HslmB
from checker.checks.gaps.modes import FewerModes, MissingModes
from checker.checks.gaps.skew import Skew
from checker.checks.gaps.torsion import TorsionalModes
from checker.checks.track.soft_track import SoftTrack
from checker.checks.track.time_step import TimeStep
from checker.checks.track.vehicles import CarBodyAcceleration, WheelUnloading
from checker.execution.threads import cached_per_object
from checker.model.speeds import in_kmh
from checker.results.checks import Check, Verdict, Working
from checker.rules.catalogue import outside_scope
from checker.rules.ruleset import RuleSet

CHECKS: tuple[type[BridgeCheck], ...] = (
    DeckAcceleration,
    HslmB,
    HslmA,
    FewerModes,
    MissingModes,
    Skew,
    TorsionalModes,
    DoubtfulInput,
    DoubtfulModes,
    DynamicAnalysis,
    DesignEffects,
    Deflection,
    VerticalDeckEnd,
    HorizontalDeckEnd,
    Comfort,
    Uplift,
    WheelUnloading,
    CarBodyAcceleration,
    TimeStep,
    SoftTrack,
)
"""In the order of the report. The deck acceleration comes first."""

_ONLY_ACCELERATION = "A study is of the deck acceleration alone."


@dataclass(frozen=True)
class PermittedSpeed:
    line_speed: float
    """0 if no speed passes."""
    check_id: str


class Checklist:
    def __init__(self, analysis: Analysis, *, in_study: bool = False) -> None:
        self.analysis = analysis
        self.checks = [kind(analysis) for kind in CHECKS if kind.in_studies or not in_study]

    @cached_per_object
    def results(self) -> list[Check]:
        """Every check that applies, made or not."""
        made = {type(check): check.result() for check in self.checks}
        rules = self.analysis.rules
        results = [made[k] if k in made else k.left_out(rules, _ONLY_ACCELERATION) for k in CHECKS]
        listed = [result for result in results if result]
        if any(isinstance(check, Gap) and _has_clause(made[type(check)]) for check in self.checks):
            listed[0] = replace(listed[0], title=f"{listed[0].title}, for the cases that were run")
        covered = {result.id for result in listed}
        if self.analysis.structure.torsional_frequencies:
            covered.add("torsion")
        return [*listed, *_outside_scope(covered)]

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.results)

    def permitted_speed(self) -> PermittedSpeed | None:
        """The highest line speed up to which every check that was made passes.

        None if no check is reached within the sweep.
        """
        own_speed = self.analysis.bridge.line_speed
        speed = self.analysis.sweep.fastest_line_speed
        permitted = None
        # One check's limit makes another line, on which all checks must be tried again.
        while lower := self._first_limit_below(speed):
            permitted, speed = lower, lower.line_speed
            if self.verdict == "pass" and speed < own_speed:  # Rounding must not undercut a pass.
                return replace(permitted, line_speed=own_speed)
            if in_kmh(speed) < SLOWEST_LINE_KMH:
                return replace(permitted, line_speed=0.0)
        return permitted

    def _first_limit_below(self, line_speed: float) -> PermittedSpeed | None:
        for check in sorted(self.checks, key=lambda check: not check.tried_first):
            if (limit := check.speed_limit(line_speed)) is not None:
                assert limit < line_speed, f"{check.id} must allow less, or the search never ends"
                return PermittedSpeed(limit, check.id)
        return None

    def scope(self) -> str:
        return ", ".join(words for check in self.checks if (words := check.scope()))

    def key_warnings(self) -> list[str]:
        return [warning for check in self.checks for warning in check.key_warnings()]

    def warnings(self, permitted: PermittedSpeed | None) -> list[str]:
        warnings = [warning for check in self.checks for warning in check.warnings()]
        warnings += alpha_warning(self.checks)
        fastest = permitted.line_speed if permitted else self.analysis.sweep.fastest_line_speed
        if in_kmh(fastest) > in_kmh(self.analysis.bridge.line_speed):
            for check in self.checks:
                warnings += check.warnings_at_permitted_speed(fastest)
        return warnings

    def workings(self) -> tuple[list[Working], list[Working]]:
        """Those of the deck acceleration, and those of all other checks."""
        acceleration, *others = self.checks
        return acceleration.workings(), [step for check in others for step in check.workings()]


def nothing_checked(rules: RuleSet, why: str) -> list[Check]:
    """The results for a bridge that cannot be analysed."""
    left_out = [result for kind in CHECKS if (result := kind.left_out(rules, ""))]
    never_checked = _outside_scope(covered={result.id for result in left_out})
    return [DeckAcceleration.not_checked(rules, note=why), *left_out, *never_checked]


def verdict_of(results: Sequence[Check]) -> Verdict:
    """A failure stands whatever is missing. A pass needs the whole check of the acceleration."""
    if any(result.status == "fail" for result in results):
        return "fail"
    return "incomplete" if not_made(results, IfNotMade.INCOMPLETE) else "pass"


def is_provisional(results: Sequence[Check]) -> bool:
    """Whether the check of the acceleration lacks something that the code asks for."""
    return bool(not_made(results, IfNotMade.INCOMPLETE) | not_made(results, IfNotMade.PROVISIONAL))


def not_made(results: Sequence[Check], effect: IfNotMade) -> set[str]:
    """The ids of the checks that were not made, and have this effect on the verdict."""
    with_effect = {kind.id for kind in CHECKS if kind.if_not_made is effect}
    return {result.id for result in results if result.status == "not checked"} & with_effect


def _has_clause(result: Check | None) -> bool:
    return bool(result and result.clause)


def _outside_scope(covered: set[str]) -> list[Check]:
    """What the codes ask for and this program never checks."""
    return [
        Check(key, item["title"], item["clause"], "not checked")
        for key, item in outside_scope().items()
        if key not in covered
    ]
