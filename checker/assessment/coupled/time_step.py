"""Whether a coupled model's time step is short enough for its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from checker.assessment.checks import TIME_STEP
from checker.dynamics.coupled_deck import CoupledDeck
from checker.model.speeds import KMH
from checker.results.checks import Check
from checker.results.coupled import LimitState

_MOST_ERROR = 0.02
# Halving the step again and again could move a peak by up to twice as much as the first time.
_ALL_HALVINGS = 2


@dataclass(frozen=True)
class StepErrors:
    largest: float
    """The most that any peak of a governing crossing moves when the time step is halved."""
    margins: list[float]
    """By limit state: the factor by which its value may be too low, if that is notable."""

    @classmethod
    def of(cls, deck: CoupledDeck, states: Sequence[LimitState]) -> "StepErrors":
        names = [train.name for train in deck.bridge.trains]
        errors = np.array(
            [deck.step_errors(names.index(s.train), s.speed_kmh * KMH) for s in states]
        )
        own = errors.diagonal().tolist()
        margins = [1 + _ALL_HALVINGS * error if error > _MOST_ERROR else 1.0 for error in own]
        return cls(float(errors.max()), margins)

    @property
    def warnings(self) -> list[str]:
        text = f"Halving the time step moves a peak by {self.largest:.1%}. Raise step_refinement."
        return [text] if self.largest > _MOST_ERROR else []

    def checks(self, states: Sequence[LimitState]) -> list[Check]:
        """One that stops a pass, if the error could hide a failure."""
        pairs = zip(states, self.margins, strict=True)
        if not (close := [s.title for s, margin in pairs if s.value <= s.limit < margin * s.value]):
            return []
        note = f"{close[0]} is closer to its limit than the error of the time step."
        return [Check(TIME_STEP, "Time step", "", "not checked", note=note)]
