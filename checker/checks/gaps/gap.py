"""A gap is known from the input alone, before any crossing is solved."""

from abc import abstractmethod

from checker.checks.check import BridgeCheck, IfNotMade
from checker.results.checks import Check

IMPORT_A_3D_MODEL = "Import the modes of a 3D model, with points off the track."


class Gap(BridgeCheck):
    if_not_made = IfNotMade.INCOMPLETE
    tried_first = True

    @abstractmethod
    def missing(self) -> str:
        """What is missing, and how to supply it. Blank if nothing is."""

    def result(self) -> Check | None:
        note = self.missing()
        return self.not_checked(self.rules, note=note) if note else None

    def speed_limit(self, line_speed: float) -> float | None:
        """For a gap that is the same at any line speed. Any other must override this."""
        return 0.0 if self.if_not_made is IfNotMade.INCOMPLETE and self.missing() else None
