"""A doubt about imported modes counts where their other reading would exceed the limit."""

from checker.checks.check import BridgeCheck, IfNotMade, line_speed_by_acceleration
from checker.results.checks import Check
from checker.sweep.sweep import lowest_of


class DoubtfulModes(BridgeCheck):
    id = "doubtful_modes"
    title = "Doubtful imported modes"
    if_not_made = IfNotMade.INCOMPLETE

    def result(self) -> Check | None:
        if self.bridge.doubts:  # A greater doubt stops a pass already.
            return None
        sweep = self.analysis.sweep
        peaks = [
            (other.worst(other.curves).acceleration, reason)
            for reason, other in sweep.other_readings
        ]
        peak, reason = max(peaks, default=(0.0, ""))
        if peak <= sweep.limit:
            return None
        note = f"{reason} If corrected, the modes could give {peak:.2f} m/s², above the limit."
        return self.not_checked(self.rules, note=note)

    def speed_limit(self, line_speed: float) -> float | None:
        return lowest_of(
            [
                line_speed_by_acceleration(other, other.limit, line_speed)
                for _, other in self.analysis.sweep.other_readings
            ]
        )
