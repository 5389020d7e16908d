"""A short single span needs HSLM-B, whose N and d the user must read from the standard."""

from checker.checks.gaps.gap import Gap
from checker.rules import clauses
from checker.rules.catalogue import HSLM_B


class HslmB(Gap):
    id = "hslm_b"
    title = "HSLM-B"
    rule = "hslm_b"

    def missing(self) -> str:
        if not clauses.needs_hslm_b(self.rules, self.bridge.spans):
            return ""
        rule = self.rules[self.rule]
        remedy = (
            f"Read N and d from {rule.clause} and enter them as hslm_b_axles and hslm_b_spacing."
        )
        train = next((train for train in self.bridge.trains if train.name == HSLM_B), None)
        if train is None:
            return f"A span under {rule['below_span_m']:g} m needs HSLM-B as well. {remedy}"
        axles = len(train.loads)
        if axles > 1 and clauses.is_on_hslm_b_figure(self.rules, axles, train.length / (axles - 1)):
            return ""
        shortest, longest = rule["spacings_m"]
        return (
            "HSLM-B is in doubt: its N or d is outside the figure, which allows 2 to "
            f"{rule['most_axles']} axles, {shortest:g} to {longest:g} m apart. {remedy}"
        )
