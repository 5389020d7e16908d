"""Whether traffic lifts the deck off a bearing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from checker.checks.analysis import Loading
from checker.checks.design.deformation import DeformationCheck, with_supports
from checker.checks.limit_check import Outcome
from checker.model.arrays import Floats
from checker.structures.influence import REACTION

# Ranks a support that its own weight lifts above any that only traffic lifts.
_LIFTED_BY_OWN_WEIGHT = 1e12


class Uplift(DeformationCheck):
    id = "uplift"
    title = "Uplift at bearings"
    rule = "uplift"

    def under(self, loadings: Sequence[Loading], line_speed: float) -> Outcome:
        loading = with_supports(loadings)
        if loading is None or loading.statics.permanent is None:
            return self.skip(self.limitations.static_effects)
        weights = loading.statics.permanent[loading.statics.influence.outputs[REACTION]].min(axis=1)
        load_cases, reactions = zip(*loading.cases(REACTION), strict=True)
        lifts = np.abs(np.array(reactions)[:, :, 1])
        severity = np.where(
            weights > 0, lifts / weights.clip(1e-9), _LIFTED_BY_OWN_WEIGHT + lifts - weights
        )
        case, support = np.unravel_index(severity.argmax(), severity.shape)
        outcome = self.compare(
            value=float(lifts[case, support]) / 1e3,
            limit=float(weights[support]) / 1e3,
            unit="kN",
            formula="uplift by traffic ≤ the permanent reaction, without partial factors",
            numbers=f"support {support + 1}, under {load_cases[case]}",
            lacking=self.limitations.train_effects,
        )
        if outcome.result.status != "fail":
            return outcome
        note = _where_it_lifts(lifts.max(axis=0), weights)
        if self.bridge.design.hold_down:
            note += " The anchors are not checked."
            return replace(outcome, result=replace(outcome.result, status="not checked", note=note))
        note += " If the bearings are anchored, set hold_down."
        return replace(outcome, result=replace(outcome.result, note=note))


def _where_it_lifts(lifts: Floats, weights: Floats) -> str:
    places = []
    for support in np.flatnonzero(lifts > weights):
        place = f"support {support + 1} by {(lifts[support] - weights[support]) / 1e3:,.0f} kN"
        places.append(f"{place}, even without traffic" if weights[support] < 0 else place)
    return f"The deck pulls upwards, before partial factors: {'; '.join(places)}."
