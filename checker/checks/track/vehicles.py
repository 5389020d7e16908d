"""Wheel unloading and car-body acceleration, for the trains that run as vehicles."""

from checker.checks.check import BridgeCheck, line_speed_for
from checker.results.checks import CARBODY, UNLOADING, Check
from checker.results.coupled import LimitState
from checker.rules.vehicle_limits import vehicle_limits
from checker.sweep.sweep import Sweep
from checker.sweep.vehicles import train_speed_within


class VehicleCheck(BridgeCheck):
    def result(self) -> Check | None:
        if not (state := self._state):
            return None
        limit = next(v for v in vehicle_limits(self.bridge, self.rules) if v.id == self.id)
        return Check(
            id=self.id,
            title=state.title,
            clause=limit.clause,
            status="pass" if state.value <= state.limit else "fail",
            value=state.value,
            limit=state.limit,
            unit=state.unit,
            utilisation=state.value / state.limit,
            remark=f"For {', '.join(self.analysis.sweep.trains_as_vehicles)}.",
        )

    def speed_limit(self, line_speed: float) -> float | None:
        if not (state := self._state):
            return None
        return line_speed_by_vehicles(self.analysis.sweep, state.id, state.limit, line_speed)

    @property
    def _state(self) -> LimitState | None:
        return next((state for state in self.analysis.vehicle_states if state.id == self.id), None)


class WheelUnloading(VehicleCheck):
    id = UNLOADING


class CarBodyAcceleration(VehicleCheck):
    id = CARBODY


def line_speed_by_vehicles(
    sweep: Sweep, state_id: str, limit: float, line_speed: float
) -> float | None:
    """The `speed_limit` of a check that holds while a vehicles' limit state is within `limit`."""
    curves = [*sweep.curves, *sweep.curves_at(line_speed)]  # Those of a slow line start lower.
    return line_speed_for(sweep.rules, train_speed_within(curves, state_id, limit), line_speed)
