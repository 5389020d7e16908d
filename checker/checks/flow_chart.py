"""Whether the code asks for a dynamic analysis: the path through its flow chart."""

import math

import numpy as np

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh
from checker.results.design import Decision, Requirement
from checker.rules import clauses, design_clauses
from checker.rules.ruleset import RuleSet
from checker.structures.frequencies import first_frequency_of
from checker.structures.kinds import structure_of
from checker.structures.statics import determinant_length

_POINTS_ON_THE_BAND = 60


def requirement_of(bridge: Bridge, rules: RuleSet) -> Requirement:
    chart = _FlowChart(bridge, rules)
    required = chart.needs_dynamic_analysis()
    return Requirement(
        required=required,
        with_torsion=chart.needs_torsion() if required else False,
        path=chart.path,
        length_m=chart.length,
        first_frequencies_hz=chart.frequencies,
        band_hz=list(chart.band) if chart.band else None,
        band=_band_by_span(rules),
    )


def asks_for_torsion(bridge: Bridge, rules: RuleSet) -> bool | None:
    """The `with_torsion` of `requirement_of`, for searches that need nothing else of it."""
    chart = _FlowChart(bridge, rules)
    return chart.needs_torsion() if chart.needs_dynamic_analysis() else False


class _FlowChart:
    """It keeps each question that it has answered in `path`."""

    def __init__(self, bridge: Bridge, rules: RuleSet) -> None:
        self._bridge, self._rules = bridge, rules
        self._rule = rules["dynamic_analysis"]
        self._structure = structure_of(bridge)
        masses = sorted({bridge.mass_min, bridge.mass_max}, reverse=True)
        self.frequencies = [
            first_frequency_of(bridge, mass) * self._structure.bending_ratio for mass in masses
        ]
        self.length = determinant_length(bridge, rules)
        self.band = design_clauses.frequency_band(rules, self.length)
        self.path: list[Decision] = []

    def needs_dynamic_analysis(self) -> bool:
        if self._is_slow_line():
            return not (self._is_continuous() or self._is_in_the_band())
        if self._is_simple():
            return not (self._is_long() and self._is_in_the_band())
        return True

    def needs_torsion(self) -> bool | None:
        ratio = self._rule["torsion_ratio"]
        torsion = self._bridge.design.torsion_frequency
        question = f"Is the torsional frequency above {ratio:g} n₀?"
        if torsion is None:
            self.path.append(Decision(question, "not known", "torsion_frequency is not given"))
            return None
        threshold = ratio * self.frequencies[-1]
        reason = f"{torsion:g} Hz against {threshold:.2f} Hz"
        if torsion > threshold:
            reason += "; Annex F, which might exempt it, is not applied"
        return not self._answer(question, torsion > threshold, reason)

    def _answer(self, question: str, answer: bool, reason: str) -> bool:
        self.path.append(Decision(question, "yes" if answer else "no", reason))
        return answer

    def _is_slow_line(self) -> bool:
        speed = float(in_kmh(self._bridge.line_speed))
        question = f"Is the line speed at most {self._rule['speed_kmh']:g} km/h?"
        return self._answer(question, speed <= self._rule["speed_kmh"], f"{speed:g} km/h")

    def _is_continuous(self) -> bool:
        count = len(self._bridge.spans)
        reason = f"{count} spans" if count > 1 else "1 span"
        return self._answer("Is the deck continuous?", count > 1, reason)

    def _is_long(self) -> bool:
        span, long_span = self._bridge.span, self._rule["long_span_m"]
        return self._answer(
            f"Is the span at least {long_span:g} m?", span >= long_span, f"{span:g} m"
        )

    def _is_in_the_band(self) -> bool:
        inside, limits = False, "there is no band"
        if self.band:
            low, high = self.band
            inside = low <= self.frequencies[0] and self.frequencies[-1] <= high
            limits = f"the band is {low:.2f} to {high:.2f} Hz"
        frequencies = " to ".join(f"{frequency:.2f}" for frequency in self.frequencies)
        reason = f"n₀ = {frequencies} Hz; at {self.length:.4g} m {limits}"
        return self._answer("Is n₀ within the band?", inside, reason)

    def _is_simple(self) -> bool:
        bridge, question = self._bridge, "Is it a simple structure?"
        if reason := self._structure.why_not_simple(bridge):
            return self._answer(question, False, reason)
        skew = f"a skew of {math.degrees(bridge.design.skew):.3g}°"
        if clauses.is_skew(self._rules, bridge.design.skew):
            return self._answer(question, False, f"it has {skew}")
        overhangs = ", with overhangs" if any(bridge.layout.overhangs or ()) else ""
        skew = f"and {skew} is negligible" if bridge.design.skew else "taken to have no skew"
        return self._answer(question, True, f"one span on rigid supports{overhangs}, {skew}")


def _band_by_span(rules: RuleSet) -> Floats:
    """For the figure: rows of span, lower limit and upper limit."""
    shortest, _, longest = rules["frequency_band"]["spans_m"]
    spans = np.geomspace(shortest, longest, _POINTS_ON_THE_BAND).clip(shortest, longest).tolist()
    return np.array([(span, *(design_clauses.frequency_band(rules, span) or ())) for span in spans])
