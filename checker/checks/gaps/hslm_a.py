"""The code asks for all the HSLM-A trains. With fewer, a pass is only for those that were run."""

from dataclasses import replace

from checker.checks.check import IfNotMade
from checker.checks.gaps.gap import Gap
from checker.results.checks import Check
from checker.rules.catalogue import HSLM_A, hslm_a, hslm_a_source

_MOST_NAMED = 3


class HslmA(Gap):
    id = "hslm_a"
    if_not_made = IfNotMade.PROVISIONAL

    def missing(self) -> str:
        if not (names := self._names_left_out()):
            return ""
        return f"The input leaves out {names}. The verdict holds only for the trains that were run."

    def result(self) -> Check | None:
        if not (result := super().result()):
            return None
        return replace(result, title=self._names_left_out(), clause=hslm_a_source()[0])

    def scope(self) -> str:
        if not (left_out := self._trains_left_out()):
            return ""
        names = [train.name for train in self.bridge.trains]
        trains = (
            ", ".join(names) if len(names) <= _MOST_NAMED else f"the {len(names)} trains listed"
        )
        run = len(hslm_a()) - len(left_out)
        share = f"{run} of the {len(hslm_a())} HSLM-A trains" if run else "no HSLM-A train"
        return f"for {trains} only ({share})"

    def _trains_left_out(self) -> list[str]:
        listed = {train.name for train in self.bridge.trains}
        return [train.name for train in hslm_a() if train.name not in listed]

    def _names_left_out(self) -> str:
        left_out = self._trains_left_out()
        return HSLM_A if len(left_out) == len(hslm_a()) else ", ".join(left_out)
