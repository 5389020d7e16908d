"""The code asks for every mode up to a cut-off frequency."""

from functools import cached_property

from checker.checks.check import IfNotMade
from checker.checks.gaps.gap import Gap
from checker.structures.frequencies import required_modes

_TOO_LOW = "The accelerations may be too low."


class FewerModes(Gap):
    """The user has set the number of modes, so a pass is for those modes only."""

    id = "higher_modes"
    title = "Higher modes"
    rule = "mode_cutoff"
    if_not_made = IfNotMade.PROVISIONAL

    def missing(self) -> str:
        if not self.bridge.modes:
            return ""
        causes = []
        if self.bridge.modes < self._required:
            causes.append(
                f"The input limits the modes to {self.bridge.modes}; the code's cut-off takes "
                f"{self._required}."
            )
        if unavailable := self.analysis.structure.missing_modes(self.bridge, self.rules):
            causes.append(unavailable)
        return " ".join([*causes, _TOO_LOW]) if causes else ""

    def scope(self) -> str:
        if self.bridge.modes and self.bridge.modes < self._required:
            return f"with only {self.bridge.modes} of the code's {self._required} modes"
        return "without the higher modes that the code asks for" if self.missing() else ""

    @cached_property
    def _required(self) -> int:
        return required_modes(self.bridge, self.rules, self.bridge.mass_max)


class MissingModes(Gap):
    """The structure cannot give all the modes, and the user has not chosen to do without them."""

    id = "missing_modes"
    title = "Higher modes"
    rule = "mode_cutoff"

    def missing(self) -> str:
        unavailable = self.analysis.structure.missing_modes(self.bridge, self.rules)
        return f"{unavailable} {_TOO_LOW}" if unavailable and not self.bridge.modes else ""
