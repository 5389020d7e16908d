"""The trains' load effects against those of Φ × LM71.

Where the trains govern, nothing has failed: the strength must then be shown for their effects.
"""

from dataclasses import replace

from checker.checks.limit_check import LimitCheck, Outcome
from checker.results.checks import Working
from checker.results.design import Effect, Effects
from checker.rules import design_clauses


class DesignEffects(LimitCheck):
    id = "design_effects"
    title = "Dynamic effects against Φ × LM71"
    rule = "design_effects"

    def outcome_at(self, line_speed: float) -> Outcome:
        effects = self.analysis.effects_at(line_speed)
        ratio = max((effect.ratio or 0.0 for effect in effects.effects), default=0.0)
        lacking = self.analysis.structure.limitations.section_forces
        result = replace(
            self.not_checked(self.rules, remark=lacking),
            value=ratio,
            limit=1.0,
            unit="-",
            utilisation=ratio,
        )
        if governing := [effect for effect in effects.effects if (effect.ratio or 0) > 1]:
            result = replace(
                result,
                title="Strength for the dynamic effects, which exceed Φ × LM71",
                note=(
                    f"The trains govern over Φ × LM71 for {', '.join(map(_excess, governing))}. "
                    "Verify the strength for their effects."
                ),
            )
        elif not lacking:
            result = replace(result, status="pass")
        return Outcome(result, self._dynamic_factor(effects))

    def speed_limit(self, line_speed: float) -> None:
        """It never fails, so no crossing needs to be solved for this."""
        return

    def _dynamic_factor(self, effects: Effects) -> Working:
        symbol, (a, b, c, most) = design_clauses.dynamic_factor_terms(
            self.rules, self.bridge.track_maintenance
        )
        return Working(
            "Dynamic factor",
            self.rules["dynamic_factor"].clause,
            f"{symbol} = {a:g}/(√L − {b:g}) + {c:g}, from 1 to {most:g}, with the "
            "determinant length",
            f"{a:g}/(√{effects.determinant_length_m:.4g} − {b:g}) + {c:g}",
            f"Φ = {effects.dynamic_factor:.3f}; α = {effects.alpha:g}",
        )


def _excess(effect: Effect) -> str:
    if max(effect.load_models.values()) < 1e-6 * effect.dynamic:
        return f"{effect.title.lower()} (of which the load models give none)"
    return f"{effect.title.lower()} ({effect.ratio:.2f} times)"
