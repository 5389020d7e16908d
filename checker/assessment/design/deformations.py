"""The checks of deflection, deck-end movement, comfort and uplift, each with its working."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from checker.assessment.design.statics import LM71, Statics
from checker.model.arrays import Floats, Ints
from checker.model.bridge import COMFORT_LEVELS, Bridge
from checker.results.checks import Check, Working
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet
from checker.structures.influence import DECK_END, DEFLECTION, REACTION, ROTATION

DEFORMATIONS = {
    "deflection": ("Vertical deflection", "deflection"),
    "deck_end": ("Deck-end movement, vertical", "deck_end"),
    "deck_end_horizontal": ("Deck-end movement, horizontal", "deck_end"),
    "comfort": ("Passenger comfort", "comfort"),
    "uplift": ("Uplift at bearings", "uplift"),
}
"""By id: the title, and the rule that holds the clause."""
_NEEDS_A_BEAM = "Imported modes do not give it. Give EI too, for an equivalent beam."
_ONLY_MODES = (
    "This is a sum over the imported modes, and so too low. Give EI too, for an equivalent beam."
)
_NO_TRAINS = (
    "This is for the load models on the equivalent beam; imported modes do not give the trains' "
    "part."
)

_BEYOND_THE_FIGURE = "The span or the line speed is beyond the code's figure, whose edge was taken."

Worked = tuple[Check, Working | None]


@dataclass(frozen=True, eq=False)
class Loading:
    """Load models on a model of the deck, and the trains' design effects on it, if known."""

    statics: Statics
    trains: Floats | None = None

    def cases(self, kind: str) -> list[tuple[str, Floats]]:
        """Names, and effects as (output, 2)."""
        statics, part = self.statics, self.statics.influence.outputs[kind]
        name = f"Φ × {' or '.join(statics.models)}" + " on two tracks" * (statics.tracks > 1)
        by_trains = [] if self.trains is None else [("the worst train", self.trains[part])]
        return [(name, statics.traffic[part]), *by_trains]

    def spans(self, kind: str) -> Ints:
        return self.statics.influence.spans[self.statics.influence.outputs[kind]]


class Deformations:
    def __init__(self, bridge: Bridge, rules: RuleSet, loadings: Sequence[Loading]) -> None:
        """`loadings` are on a beam, on imported modes, or on both."""
        self._bridge, self._rules, self._loadings = bridge, rules, loadings
        self._beam = next((each for each in loadings if each.statics.permanent is not None), None)

    def all(self) -> list[Worked]:
        return [
            self._deflection(),
            self._vertical_end(),
            self._horizontal_end(),
            self._comfort(),
            self._uplift(),
        ]

    def _skipped(self, key: str, why: str) -> Worked:
        title, rule = DEFORMATIONS[key]
        return Check(key, title, self._rules[rule].clause, "not checked", remark=why), None

    def _compared(
        self,
        key: str,
        value: float,
        limit: float,
        unit: str,
        formula: str,
        numbers: str,
        lacking: str = "",
    ) -> Worked:
        """A value that is `lacking` something can fail, but cannot pass."""
        check, within = self._skipped(key, lacking)[0], value <= limit
        utilisation = value / limit if limit > 0 else None
        check = replace(check, value=value, limit=limit, unit=unit, utilisation=utilisation)
        if not (within and lacking):
            check = replace(check, status="pass" if within else "fail", remark="")
        result = f"{value:.4g} {unit} {'≤' if within else '>'} {limit:.4g} {unit}"
        result += ", which does not show a pass" * (check.status == "not checked")
        return check, Working(check.title, check.clause, formula, numbers, result)

    def _deflection(self) -> Worked:
        ratio, found = self._rules["deflection"]["span_over_deflection"], []
        for loading in self._loadings:
            spans = np.array(self._bridge.spans)[loading.spans(DEFLECTION)]
            for name, values in loading.cases(DEFLECTION):
                sizes = np.abs(values).max(axis=1)
                worst = int((sizes / spans).argmax())
                found.append((float(sizes[worst] / spans[worst]), float(spans[worst]), name))
        share, span, name = max(found)
        formula = (
            f"δ ≤ L/{ratio:g} in each span, under Φ α LM71 and the other load models, and under "
            "the trains"
        )
        numbers = f"L = {span:g} m under {name}: δ = L/{1 / share:.0f}"
        lacking = "" if self._beam else _ONLY_MODES
        return self._compared(
            "deflection", 1e3 * share * span, 1e3 * span / ratio, "mm", formula, numbers, lacking
        )

    def _largest(self, beam: Loading, kind: str) -> tuple[float, str]:
        return max((float(np.abs(values).max()), name) for name, values in beam.cases(kind))

    @property
    def _without_trains(self) -> str:
        return _NO_TRAINS if self._bridge.imported else ""

    def _vertical_end(self) -> Worked:
        overhangs = self._bridge.layout.overhangs
        if overhangs is None or not self._beam:
            return self._skipped(
                "deck_end", "Give overhang, even if it is 0." if self._beam else _NEEDS_A_BEAM
            )
        movement, name = self._largest(self._beam, DECK_END)
        limit = design_clauses.vertical_end_limit(self._rules, self._bridge.line_speed)
        formula = "δv = the movement of the deck's tip, up or down, bearings included"
        numbers = f"overhangs of {overhangs[0]:g} and {overhangs[1]:g} m, under {name}"
        return self._compared(
            "deck_end", 1e3 * movement, 1e3 * limit, "mm", formula, numbers, self._without_trains
        )

    def _horizontal_end(self) -> Worked:
        key, design = "deck_end_horizontal", self._bridge.design
        if design.deck_height is None or not self._beam:
            return self._skipped(key, "Give deck_height." if self._beam else _NEEDS_A_BEAM)
        rotation, name = self._largest(self._beam, ROTATION)
        limit = design_clauses.horizontal_end_limit(
            self._rules, combined_response=design.combined_response
        )
        formula = (
            "δh = θ × deck height, with the largest θ of any support, wherever the fixed bearing is"
        )
        numbers = f"{1e3 * rotation:.3f} mrad × {design.deck_height:g} m, under {name}"
        return self._compared(
            key,
            1e3 * rotation * design.deck_height,
            1e3 * limit,
            "mm",
            formula,
            numbers,
            self._without_trains,
        )

    def _comfort(self) -> Worked:
        bridge, rules, level = self._bridge, self._rules, self._bridge.design.comfort
        curves = [
            design_clauses.comfort_curve(rules, span, bridge.line_speed) for span in bridge.spans
        ]
        factor = design_clauses.comfort_span_factor(
            rules, len(bridge.spans), bridge.design.successive_decks
        )
        least, spans = rules["comfort"]["least_ratio"], np.array(bridge.spans)
        deflections = np.zeros(len(spans))
        for loading in self._loadings:
            statics = loading.statics
            own = statics.models[LM71][statics.influence.outputs[DEFLECTION], 0] / statics.alpha
            np.maximum.at(deflections, loading.spans(DEFLECTION), own)

        def limits(at_level: str) -> Floats:
            ratios = (
                np.array(curves) * factor / design_clauses.comfort_acceleration(rules, at_level)
            )
            return np.asarray(spans / np.maximum(ratios, least))

        n = int((deflections / limits(level)).argmax())
        formula = (
            f"δ ≤ L / max(curve × span factor / b, {least:g}), under Φ × LM71 on one track with α "
            "= 1"
        )
        numbers = (
            f"{spans[n]:g} m / max({curves[n]:.0f} × {factor:g} / "
            f"{design_clauses.comfort_acceleration(rules, level):g}, {least:g})"
        )
        lacking = "" if self._beam else _ONLY_MODES
        if not design_clauses.within_comfort_figure(rules, bridge.span, bridge.line_speed):
            lacking = _BEYOND_THE_FIGURE
        check, working = self._compared(
            "comfort",
            1e3 * float(deflections[n]),
            1e3 * float(limits(level)[n]),
            "mm",
            formula,
            numbers,
            lacking,
        )
        best = next((each for each in COMFORT_LEVELS if (deflections <= limits(each)).all()), None)
        remark = check.remark or (
            f"The best level that is met is '{best}'." if best else "No level is met."
        )
        return replace(check, title=f"{check.title}, {level}", remark=remark), working

    def _uplift(self) -> Worked:
        if not self._beam or (permanent := self._beam.statics.permanent) is None:
            return self._skipped("uplift", _NEEDS_A_BEAM)
        weights = permanent[self._beam.statics.influence.outputs[REACTION]].min(axis=1)
        names, effects = zip(*self._beam.cases(REACTION), strict=True)
        lifts = np.abs(np.array(effects)[:, :, 1])
        shares = np.where(weights > 0, lifts / weights.clip(1e-9), 1e12 + lifts - weights)
        case, n = np.unravel_index(shares.argmax(), shares.shape)
        lift, weight = float(lifts[case, n]) / 1e3, float(weights[n]) / 1e3
        formula = "uplift by traffic ≤ the permanent reaction, without partial factors"
        numbers = f"support {n + 1}, under {names[case]}"
        check, working = self._compared(
            "uplift", lift, weight, "kN", formula, numbers, self._without_trains
        )
        if check.status != "fail":
            return check, working
        pulls = (lifts.max(axis=0) - weights) / 1e3
        lifted = "; ".join(
            f"support {n + 1} by {pulls[n]:,.0f} kN"
            + ", even without traffic" * int(weights[n] < 0)
            for n in np.flatnonzero(pulls > 0)
        )
        note = f"The deck pulls upwards, before partial factors: {lifted}."
        if self._bridge.design.hold_down:
            note += " The anchors are not checked."
            return replace(check, status="not checked", note=note), working
        return replace(check, note=f"{note} If the bearings are anchored, set hold_down."), working
