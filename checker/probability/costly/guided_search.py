"""A search for a rare failure of a costly model, in which the beam shows where to look.

The estimate itself comes from the costly model. That the beam finds no failure proves nothing:
its resonances can lie at other speeds, even where it matches the first samples well.
"""

from dataclasses import dataclass, replace

import numpy as np

from checker.model.arrays import Floats
from checker.probability.estimator import Estimator
from checker.reliability.result import Estimate
from checker.reliability.space import Margins, Space

_NOT_BOUNDED = "No failure was found, but the samples are too few to give an upper bound."


@dataclass(frozen=True, eq=False)
class BeamGuide:
    beam: Estimator
    shift: float
    """The costly model's resonances come at so many times the beam's speeds."""
    pilot_values: Floats
    pilot_logs: Floats
    """On the costly model: ln(highest response / limit), as (sample, speed)."""

    def step_for(self, speed: float) -> int:
        first_above = int(np.searchsorted(self.beam.speeds, speed / self.shift))
        return min(first_above, len(self.beam.speeds) - 1)

    def margins(self, speed: float, limit: float) -> Margins:
        space = self.beam.limit_state(self.step_for(speed), limit)
        return space.approximate or space.g

    def usual_ratio(self, step: int, speed: float, limit: float) -> float:
        """The costly model's response divided by the beam's, as the median of the pilot."""
        ratios = np.exp(self.pilot_logs[:, step] + self.margins(speed, limit)(self.pilot_values))
        return float(np.median(ratios))


@dataclass(frozen=True, kw_only=True)
class GuidedEstimator(Estimator):
    guide: BeamGuide

    def space(self, step: int) -> Space:
        assert self.limit
        speed = float(self.speeds[step])
        usual_ratio = self.guide.usual_ratio(step, speed, self.limit)
        on_the_beam = self.guide.margins(speed, self.limit / usual_ratio)
        return replace(super().space(step), approximate=on_the_beam)

    def run(
        self, method: str, step: int, budget: int, target: float | None, precision: float = 0.025
    ) -> Estimate:
        estimate = super().run(method, step, budget, target, precision)
        if estimate.pf or not self.confirm:
            return estimate
        # Its upper bound would be the beam's.
        return replace(estimate, interval=(0.0, 1.0), converged=False, notes=(_NOT_BOUNDED,))
