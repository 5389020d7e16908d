"""Whether the time step of a model with track is short enough for its verdict."""

from dataclasses import dataclass

from checker.checks.check import BridgeCheck, IfNotMade, line_speed_by_acceleration
from checker.checks.track.vehicles import line_speed_by_vehicles
from checker.results.checks import ACCELERATION, Check
from checker.sweep.sweep import lowest_of

_NOTABLE_ERROR = 0.02
# Halving the step again and again could move a peak by up to twice as much as the first time.
_ALL_HALVINGS = 2


@dataclass(frozen=True)
class Peak:
    """The highest value of one limit state."""

    id: str
    title: str
    value: float
    limit: float
    error: float
    """The share by which it moves when the time step is halved."""

    @property
    def margin(self) -> float:
        """The factor by which the value may be too low."""
        return 1 + _ALL_HALVINGS * self.error if self.error > _NOTABLE_ERROR else 1.0

    @property
    def may_hide_a_failure(self) -> bool:
        return self.value <= self.limit < self.margin * self.value


class TimeStep(BridgeCheck):
    id = "time_step"
    title = "Time step"
    if_not_made = IfNotMade.INCOMPLETE

    def result(self) -> Check | None:
        for peak in self._peaks():
            if peak.may_hide_a_failure:
                note = f"{peak.title} is closer to its limit than the error of the time step."
                return self.not_checked(self.rules, note=note)
        return None

    def speed_limit(self, line_speed: float) -> float | None:
        """That of each limit state, with its limit lowered by the error."""
        sweep, limits = self.analysis.sweep, []
        for peak in self._peaks():
            if peak.margin == 1:
                continue
            lowered = peak.limit / peak.margin
            if peak.id == ACCELERATION:
                limits.append(line_speed_by_acceleration(sweep, lowered, line_speed))
            else:
                limits.append(line_speed_by_vehicles(sweep, peak.id, lowered, line_speed))
        return lowest_of(limits)

    def warnings(self) -> list[str]:
        largest = float(self.analysis.step_errors.max())
        if largest <= _NOTABLE_ERROR:
            return []
        return [f"Halving the time step moves a peak by {largest:.1%}. Raise step_refinement."]

    def _peaks(self) -> list[Peak]:
        sweep = self.analysis.sweep
        of_the_deck, *of_vehicles = self.analysis.step_errors.diagonal().tolist()
        acceleration = sweep.governing().acceleration
        return [
            Peak(ACCELERATION, "Deck acceleration", acceleration, sweep.limit, of_the_deck),
            *(
                Peak(state.id, state.title, state.value, state.limit, error)
                for state, error in zip(self.analysis.vehicle_states, of_vehicles, strict=True)
            ),
        ]
