"""pf against speed, for whoever asks about one more speed after the assessment."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from checker.model.arrays import Bools, Floats
from checker.model.speeds import in_kmh
from checker.probability.estimator import Estimator, is_near
from checker.reliability.intervals import reliability_index
from checker.results.probability import PointEstimate


@dataclass(frozen=True, eq=False)
class FailureCurve:
    """pf up to every whole or listed speed."""

    speeds: Floats
    pf: Floats
    interval: Floats
    method: str
    target: float
    established: bool
    """Whether a value that is read from the curve counts as converged."""
    improvable: Bools
    """Where few samples failed, and an estimate by `auto` is cheap."""
    estimates: dict[int, PointEstimate] = field(default_factory=dict)

    def up_to(self, speed: float, estimator: Callable[[], Estimator]) -> PointEstimate:
        """The best figure for pf up to the first of the speeds that is at least this one."""
        step = min(int(np.searchsorted(in_kmh(self.speeds), in_kmh(speed))), len(self.speeds) - 1)
        if not self.improvable[step]:
            return self._read(step)
        if step not in self.estimates:
            at_step = float(self.speeds[step])
            near = is_near(self.pf[step], self.target)
            self.estimates[step] = estimator().against(self.target, at_step, likely_near=near)
        return self.estimates[step]

    def _read(self, step: int) -> PointEstimate:
        pf = float(self.pf[step])
        return PointEstimate(
            speed_kmh=float(in_kmh(self.speeds[step])),
            method=self.method,
            pf=pf,
            interval=self.interval[step].tolist(),
            beta=float(reliability_index(pf)) if 0 < pf < 1 else None,
            evaluations=0,
            converged=self.established,
            notes=["Taken from the curve of pf against speed."],
            history=(),
            tail=None,
        )
