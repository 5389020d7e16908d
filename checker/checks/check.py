"""What every check gives to the verdict, the permitted speed and the report."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import ClassVar

from checker.checks.analysis import Analysis
from checker.model.parameters import BRIDGE
from checker.model.speeds import in_kmh
from checker.results.checks import Check, Working
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.sweep.sweep import Sweep, lowest_of

SLOWEST_LINE_KMH = int(BRIDGE["line_speed"].limits[0])


class IfNotMade(Enum):
    """What it means for the verdict if a check is listed as not checked."""

    NO_EFFECT = auto()
    PROVISIONAL = auto()
    """A pass holds only for what the user chose to run."""
    INCOMPLETE = auto()
    """The bridge cannot pass."""


class BridgeCheck(ABC):
    id: ClassVar[str]
    title: ClassVar[str] = ""
    rule: ClassVar[str] = ""
    """The key of the rule in `codes/` that holds its clause."""
    if_not_made: ClassVar[IfNotMade] = IfNotMade.NO_EFFECT
    in_studies: ClassVar[bool] = True
    """A study is about the deck acceleration, and lists the other checks as not checked."""
    tried_first: ClassVar[bool] = False
    """For a check that rules out speeds at no cost, before the others search for theirs."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.bridge, self.rules = analysis.bridge, analysis.rules

    @abstractmethod
    def result(self) -> Check | None:
        """At the bridge's own line speed. None if the check does not apply to this bridge."""

    @abstractmethod
    def speed_limit(self, line_speed: float) -> float | None:
        """None if it allows this line speed. Otherwise the highest one below that it allows.

        It is also asked about lines that are faster than the bridge's own.
        """

    def workings(self) -> list[Working]:
        return []

    def warnings(self) -> list[str]:
        """Beside the note of its result, which is a warning too."""
        return []

    def key_warnings(self) -> list[str]:
        """Those that must stand beside the verdict."""
        return []

    def warnings_at_permitted_speed(self, line_speed: float) -> list[str]:
        """Asked only if the permitted speed is above the bridge's own line speed."""
        return []

    def scope(self) -> str:
        """How it narrows the verdict, in words that can follow "PASS"."""
        return ""

    def fails_without_trains(self) -> bool:
        """Whether it is known to fail before any crossing is solved."""
        return False

    @classmethod
    def stops_a_pass(cls, result: Check) -> bool:
        is_needed = cls.if_not_made is IfNotMade.INCOMPLETE
        return result.status == "fail" or (is_needed and result.status == "not checked")

    @classmethod
    def not_checked(cls, rules: RuleSet, *, note: str = "", remark: str = "") -> Check:
        """A `note` is also one of the bridge's warnings, and a `remark` is not."""
        clause = rules[cls.rule].clause if cls.rule else ""
        return Check(cls.id, cls.title, clause, "not checked", note=note, remark=remark)

    @classmethod
    def left_out(cls, rules: RuleSet, why: str) -> Check | None:
        """How it is listed by an assessment that does not try it. None if it is not listed."""
        return None


def line_speed_for(rules: RuleSet, train_speed: float | None, line_speed: float) -> float | None:
    """The `speed_limit` of a check that holds up to `train_speed`, or always if that is None."""
    design_speed = clauses.design_speed(rules, line_speed)
    if train_speed is None or in_kmh(train_speed) >= in_kmh(design_speed):
        return None
    return clauses.permitted_line_speed(rules, train_speed)


def line_speed_by_acceleration(sweep: Sweep, limit: float, line_speed: float) -> float | None:
    """The `speed_limit` of a check that holds while the deck acceleration is within `limit`."""
    if clauses.lowest_speed(sweep.rules, line_speed) < sweep.lowest:
        # This line is so slow that its check starts below the bridge's own.
        by_train = sweep.speed_limits(limit, line_speed)
    else:
        by_train = sweep.speed_limits(limit)
    return line_speed_for(sweep.rules, lowest_of(by_train), line_speed)
