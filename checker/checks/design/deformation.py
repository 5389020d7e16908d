"""What the checks under the load models and the trains share."""

from abc import abstractmethod
from collections.abc import Sequence

from checker.checks.analysis import Loading
from checker.checks.check import BridgeCheck
from checker.checks.limit_check import LimitCheck, Outcome
from checker.structures.statics import with_own_weight
from checker.structures.structure import Limitations


class DeformationCheck(LimitCheck):
    @abstractmethod
    def under(self, loadings: Sequence[Loading], line_speed: float) -> Outcome:
        """`loadings` has one for each of the structure's static models."""

    def outcome_at(self, line_speed: float) -> Outcome:
        return self.under(self.analysis.loadings_at(line_speed), line_speed)

    def speed_limit(self, line_speed: float) -> float | None:
        """The load models are tried first, since they need no crossing."""
        by_load_models = self.highest_passing(self.without_trains, line_speed)
        return super().speed_limit(line_speed) if by_load_models is None else by_load_models

    def fails_without_trains(self) -> bool:
        return self.without_trains(self.bridge.line_speed).result.status == "fail"

    def without_trains(self, line_speed: float) -> Outcome:
        return self.under([Loading(statics) for statics in self.analysis.statics], line_speed)

    @property
    def limitations(self) -> Limitations:
        return self.analysis.structure.limitations


def with_supports(loadings: Sequence[Loading]) -> Loading | None:
    """The loading that gives reactions, rotations and the movement of the deck ends, if any."""
    statics = with_own_weight(loading.statics for loading in loadings)
    return next((loading for loading in loadings if loading.statics is statics), None)


def alpha_warning(checks: Sequence[BridgeCheck]) -> list[str]:
    """The national α may be well above the one that was assumed."""
    deformations = [check for check in checks if isinstance(check, DeformationCheck)]
    if not deformations:
        return []
    analysis = deformations[0].analysis
    alpha, highest = analysis.statics[0].alpha, analysis.rules["lm71"]["highest_alpha"]
    if analysis.bridge.design.alpha or alpha >= highest:
        return []
    heavier = [Loading(statics.classified_at(highest)) for statics in analysis.statics]
    would_fail = [
        check.result().title.lower()
        for check in deformations
        if check.result().status != "fail"
        and check.under(heavier, analysis.bridge.line_speed).result.status == "fail"
    ]
    if not would_fail:
        return []
    return [
        f"alpha is not given, and {alpha:g} was taken. With {highest:g}, the highest national "
        f"value, these would fail: {'; '.join(would_fail)}."
    ]
