"""A check of a value against a limit. It finds the speed up to which it holds by itself."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from checker.checks.check import SLOWEST_LINE_KMH, BridgeCheck
from checker.execution.threads import cached_per_object
from checker.model.speeds import KMH, in_kmh
from checker.results.checks import Check, Status, Working
from checker.rules.ruleset import RuleSet


@dataclass(frozen=True)
class Outcome:
    result: Check
    working: Working | None = None


class LimitCheck(BridgeCheck):
    """A check that fails on a line of some speed must fail on every faster line too."""

    in_studies = False

    @abstractmethod
    def outcome_at(self, line_speed: float) -> Outcome:
        """From `compare`, or from `skip` where the input does not allow the check."""

    def compare(
        self, value: float, limit: float, unit: str, formula: str, numbers: str, lacking: str = ""
    ) -> Outcome:
        """`lacking` says why the value may be too low. It can then fail, but it cannot pass."""
        status: Status
        if value <= limit:  # This way round, a value that is not a number fails.
            status, remark = "not checked" if lacking else "pass", lacking
            sentence = f"{value:.4g} {unit} ≤ {limit:.4g} {unit}"
            if lacking:
                sentence += ", but the value may be too low, so this is not a pass"
        else:
            status, remark = "fail", ""
            sentence = f"{value:.4g} {unit} > {limit:.4g} {unit}"
        result = replace(
            self.not_checked(self.rules, remark=remark),
            status=status,
            value=value,
            limit=limit,
            unit=unit,
            utilisation=value / limit if limit > 0 else None,
        )
        return Outcome(result, Working(result.title, result.clause, formula, numbers, sentence))

    def skip(self, why: str) -> Outcome:
        return Outcome(self.not_checked(self.rules, remark=why))

    @cached_per_object
    def _outcome(self) -> Outcome:
        return self.outcome_at(self.bridge.line_speed)

    def result(self) -> Check:
        return self._outcome.result

    def workings(self) -> list[Working]:
        return [self._outcome.working] if self._outcome.working else []

    def speed_limit(self, line_speed: float) -> float | None:
        return self.highest_passing(self.outcome_at, line_speed)

    def highest_passing(
        self, outcome_at: Callable[[float], Outcome], line_speed: float
    ) -> float | None:
        """By halving, in whole km/h. None if it passes at `line_speed` itself."""
        if not self.stops_a_pass(outcome_at(line_speed).result):
            return None
        passing, failing = SLOWEST_LINE_KMH - 1, math.ceil(in_kmh(line_speed))
        while failing - passing > 1:
            middle = (passing + failing) // 2
            if self.stops_a_pass(outcome_at(middle * KMH).result):
                failing = middle
            else:
                passing = middle
        return passing * KMH

    def warnings_at_permitted_speed(self, line_speed: float) -> list[str]:
        if self.result().status != "pass":
            return []
        there = self.outcome_at(line_speed).result
        if there.status != "not checked":
            return []
        return [f"At the permitted speed, this would not be checked: {there.title}."]

    @classmethod
    def left_out(cls, rules: RuleSet, why: str) -> Check:
        return cls.not_checked(rules, remark=why)
