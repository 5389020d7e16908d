"""Whether the code asks for a dynamic analysis. One is made either way."""

from checker.checks.check import BridgeCheck
from checker.results.checks import Check


class DynamicAnalysis(BridgeCheck):
    id = "dynamic_analysis"
    rule = "dynamic_analysis"
    in_studies = False

    def result(self) -> Check:
        required = self.analysis.requirement.required
        outcome = "required, and made" if required else "not required, but made"
        return Check(self.id, f"Dynamic analysis: {outcome}", self.rules[self.rule].clause, "pass")

    def speed_limit(self, line_speed: float) -> None:
        return None
