"""Passenger comfort, by the code's limit on the deflection under LM71."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from checker.checks.analysis import Loading
from checker.checks.design.deformation import DeformationCheck
from checker.checks.limit_check import Outcome
from checker.model.arrays import Floats
from checker.model.bridge import COMFORT_LEVELS
from checker.rules import design_clauses
from checker.structures.influence import DEFLECTION
from checker.structures.statics import LM71

_BEYOND_THE_FIGURE = "The span or the line speed is beyond the code's figure, whose edge was taken."


class Comfort(DeformationCheck):
    id = "comfort"
    title = "Passenger comfort"
    rule = "comfort"

    def outcome_at(self, line_speed: float) -> Outcome:
        """The trains have no part in it."""
        return self.without_trains(line_speed)

    def under(self, loadings: Sequence[Loading], line_speed: float) -> Outcome:
        bridge, rules = self.bridge, self.rules
        level = bridge.design.comfort
        spans = np.array(bridge.spans)
        curves = np.array([design_clauses.comfort_curve(rules, span, line_speed) for span in spans])
        factor = design_clauses.comfort_span_factor(
            rules, len(spans), bridge.design.successive_decks
        )
        least = rules[self.rule]["least_ratio"]
        accelerations = {
            name: design_clauses.comfort_acceleration(rules, name) for name in COMFORT_LEVELS
        }
        limits = {
            name: spans / np.maximum(curves * factor / acceleration, least)
            for name, acceleration in accelerations.items()
        }
        deflections = self._deflection_by_span(loadings)
        worst = int((deflections / limits[level]).argmax())
        within_figure = design_clauses.within_comfort_figure(rules, bridge.span, line_speed)
        outcome = self.compare(
            value=1e3 * float(deflections[worst]),
            limit=1e3 * float(limits[level][worst]),
            unit="mm",
            formula=(
                f"δ ≤ L / max(curve × span factor / b, {least:g}), under Φ × LM71 on one track "
                "with α = 1"
            ),
            numbers=(
                f"{spans[worst]:g} m / max({curves[worst]:.0f} × {factor:g} / "
                f"{accelerations[level]:g}, {least:g})"
            ),
            lacking=self.limitations.exact_deflection if within_figure else _BEYOND_THE_FIGURE,
        )
        met = [name for name in COMFORT_LEVELS if (deflections <= limits[name]).all()]
        best = f"The best level that is met is '{met[0]}'." if met else "No level is met."
        result = replace(
            outcome.result, title=f"{self.title}, {level}", remark=outcome.result.remark or best
        )
        return replace(outcome, result=result)

    def _deflection_by_span(self, loadings: Sequence[Loading]) -> Floats:
        deflections = np.zeros(len(self.bridge.spans))
        for loading in loadings:
            statics = loading.statics
            downwards = statics.models[LM71][statics.influence.outputs[DEFLECTION], 0]
            np.maximum.at(deflections, loading.spans(DEFLECTION), downwards / statics.alpha)
        return deflections
