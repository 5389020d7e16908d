"""Puts the further checks of one bridge together."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from checker.assessment.design.crossings import TrainCrossings
from checker.assessment.design.deformations import DEFORMATIONS, Deformations, Loading, Worked
from checker.assessment.design.effects import effects_of
from checker.assessment.design.requirement import requirement_of
from checker.assessment.design.statics import beam_statics, modal_statics
from checker.assessment.permitted import Limit, by_halving
from checker.dynamics.deck import Deck
from checker.model.bridge import Bridge
from checker.results.checks import Check, Status, Working
from checker.results.design import Effect, Effects, Requirement
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet
from checker.sweep.sweep import Sweep

_DESIGN_EFFECTS = "design_effects", "Dynamic effects against Φ × LM71"


class Further:
    """They are made for the bridge's own line speed, and on request for any other."""

    def __init__(self, sweep: Sweep, jobs: int) -> None:
        bridge, rules = sweep.bridge, sweep.rules
        self._sweep, self._static = sweep, _static_loadings(bridge, rules)
        self._crossings_at = lru_cache(2)(TrainCrossings(sweep, jobs).at)
        self.requirement = requirement_of(bridge, rules)
        self.effects = self._effects(bridge.line_speed)
        checks, workings = zip(*self._deformations(bridge.line_speed), strict=True)
        self.checks: list[Check] = [
            _analysis_check(sweep, self.requirement),
            _design_effects(sweep, self.effects),
            *checks,
        ]
        self.workings = [_dynamic_factor(sweep, self.effects), *filter(None, workings)]
        self.warnings = _alpha_warning(bridge, rules, self._static, checks)

    def limit_at(self, line_speed: float) -> Limit | None:
        """As a `Limiter`. The load models are tried first, since they need no crossing."""
        by_load_models = by_halving(partial(self._failing, self._statically), line_speed)
        return by_load_models or by_halving(partial(self._failing, self._deformations), line_speed)

    def notes_at(self, line_speed: float) -> list[str]:
        """On the checks that pass now, but could not be completed on so fast a line."""
        there = [check for check, _ in self._deformations(line_speed)]
        there.append(_design_effects(self._sweep, self._effects(line_speed)))
        passing = {check.id for check in self.checks if check.status == "pass"}
        lost = [c.title for c in there if c.id in passing and c.status == "not checked"]
        return [f"At the permitted speed, this would not be checked: {title}." for title in lost]

    @staticmethod
    def _failing(make: Callable[[float], list[Worked]], line_speed: float) -> str | None:
        return next((check.id for check, _ in make(line_speed) if check.status == "fail"), None)

    def _statically(self, line_speed: float) -> list[Worked]:
        line = replace(self._sweep.bridge, line_speed=line_speed)
        return Deformations(line, self._sweep.rules, self._static).all()

    def _deformations(self, line_speed: float) -> list[Worked]:
        (first, *others), line = self._static, replace(self._sweep.bridge, line_speed=line_speed)
        with_trains = Loading(first.statics, self._crossings_at(line_speed).envelope)
        return Deformations(line, self._sweep.rules, [with_trains, *others]).all()

    def _effects(self, line_speed: float) -> Effects:
        statics = [each.statics for each in self._static]
        beam = next((each for each in statics if each.permanent is not None), None)
        return effects_of(self._sweep, self._crossings_at(line_speed), statics[0], beam)


def static_checks(bridge: Bridge, rules: RuleSet) -> list[Check]:
    """Under the load models alone. What fails here fails with the trains too."""
    return [
        check for check, _ in Deformations(bridge, rules, _static_loadings(bridge, rules)).all()
    ]


def left_out(rules: RuleSet, why: str) -> list[Check]:
    """The same list, for an assessment that makes none of them."""
    titles = {_DESIGN_EFFECTS[0]: _DESIGN_EFFECTS[::-1], **DEFORMATIONS}
    return [
        Check(key, title, rules[rule].clause, "not checked", remark=why)
        for key, (title, rule) in titles.items()
    ]


def _static_loadings(bridge: Bridge, rules: RuleSet) -> list[Loading]:
    """The first is the model that the trains cross."""
    modal = [modal_statics(Deck(bridge, rules, bridge.mass_max))] if bridge.imported else []
    beam = [] if bridge.imported and not bridge.imported.has_beam else [beam_statics(bridge, rules)]
    return [Loading(statics) for statics in (*modal, *beam)]


def _analysis_check(sweep: Sweep, requirement: Requirement) -> Check:
    outcome = "required, and made" if requirement.required else "not required, but made"
    clause = sweep.rules["dynamic_analysis"].clause
    return Check("dynamic_analysis", f"Dynamic analysis: {outcome}", clause, "pass")


def _design_effects(sweep: Sweep, effects: Effects) -> Check:
    """Where the trains govern, nothing has failed: the strength must be shown for their effects."""
    (key, title), clause = _DESIGN_EFFECTS, sweep.rules["design_effects"].clause
    worst = max((effect.ratio or 0.0 for effect in effects.effects), default=0.0)
    over = ", ".join(_excess(effect) for effect in effects.effects if (effect.ratio or 0) > 1)
    note = (
        over
        and f"The trains govern over Φ × LM71 for {over}. Verify the strength for their effects."
    )
    remark = "Imported modes give only the deflection." if sweep.bridge.imported else ""
    status: Status = "not checked" if note or remark else "pass"
    title = "Strength for the dynamic effects, which exceed Φ × LM71" if note else title
    return Check(key, title, clause, status, worst, 1.0, "-", worst, note, remark)


def _excess(effect: Effect) -> str:
    if max(effect.load_models.values()) < 1e-6 * effect.dynamic:
        return f"{effect.title.lower()} (of which the load models give none)"
    return f"{effect.title.lower()} ({effect.ratio:.2f} times)"


def _dynamic_factor(sweep: Sweep, effects: Effects) -> Working:
    symbol, (a, b, c, most) = design_clauses.dynamic_factor_terms(
        sweep.rules, sweep.bridge.track_maintenance
    )
    return Working(
        "Dynamic factor",
        sweep.rules["dynamic_factor"].clause,
        f"{symbol} = {a:g}/(√L − {b:g}) + {c:g}, from 1 to {most:g}, with the determinant length",
        f"{a:g}/(√{effects.determinant_length_m:.4g} − {b:g}) + {c:g}",
        f"Φ = {effects.dynamic_factor:.3f}; α = {effects.alpha:g}",
    )


def _alpha_warning(
    bridge: Bridge, rules: RuleSet, loadings: list[Loading], checks: tuple[Check, ...]
) -> list[str]:
    """A national α may be well above the one that was assumed."""
    alpha, highest = loadings[0].statics.alpha, rules["lm71"]["highest_alpha"]
    if bridge.design.alpha or alpha >= highest:
        return []
    heavier = [Loading(each.statics.classified_at(highest)) for each in loadings]
    pairs = zip(checks, Deformations(bridge, rules, heavier).all(), strict=True)
    lost = [own.title.lower() for own, (other, _) in pairs if other.status == "fail" != own.status]
    text = (
        f"alpha is not given, and {alpha:g} was taken. With {highest:g}, the highest national "
        f"value, these would fail: {'; '.join(lost)}."
    )
    return [text] if lost else []
