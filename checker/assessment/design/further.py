"""Puts the further checks of one bridge together."""

from dataclasses import dataclass

from checker.assessment.deck import Deck
from checker.assessment.design.deformations import DEFORMATIONS, Deformations, Loading
from checker.assessment.design.effects import crossings_of, effects_of
from checker.assessment.design.requirement import requirement_of
from checker.assessment.design.results import Effect, Effects, Requirement
from checker.assessment.design.statics import beam_statics, modal_statics
from checker.assessment.results import Check, Status, Working
from checker.assessment.sweep import Sweep
from checker.model.bridge import Bridge
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet

_DESIGN_EFFECTS = "design_effects", "Dynamic effects against Φ × LM71"


@dataclass(frozen=True)
class Further:
    requirement: Requirement
    effects: Effects
    checks: list[Check]
    workings: list[Working]
    warnings: list[str]


def further_checks(sweep: Sweep, jobs: int) -> Further:
    bridge, rules = sweep.bridge, sweep.rules
    first, *others = _static_loadings(bridge, rules)
    crossings, requirement = crossings_of(sweep, jobs), requirement_of(sweep)
    loadings = [Loading(first.statics, crossings.envelope), *others]
    beam = next((each.statics for each in loadings if each.statics.permanent is not None), None)
    effects = effects_of(sweep, crossings, first.statics, beam)
    checks, workings = zip(*Deformations(bridge, rules, loadings).all(), strict=True)
    return Further(
        requirement,
        effects,
        [_analysis_check(sweep, requirement), _design_effects(sweep, effects), *checks],
        [_dynamic_factor(sweep, effects), *filter(None, workings)],
        _alpha_warning(bridge, rules, loadings, checks),
    )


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
