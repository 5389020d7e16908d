"""The vertical deflection of each span."""

from collections.abc import Sequence

import numpy as np

from checker.checks.analysis import Loading
from checker.checks.design.deformation import DeformationCheck
from checker.checks.limit_check import Outcome
from checker.structures.influence import DEFLECTION


class Deflection(DeformationCheck):
    id = "deflection"
    title = "Vertical deflection"
    rule = "deflection"

    def under(self, loadings: Sequence[Loading], line_speed: float) -> Outcome:
        cases = []
        for loading in loadings:
            spans = np.array(self.bridge.spans)[loading.spans(DEFLECTION)]
            for name, values in loading.cases(DEFLECTION):
                shares = np.abs(values).max(axis=1) / spans
                cases.append((float(shares.max()), float(spans[shares.argmax()]), name))
        share_of_span, span, load_case = max(cases)
        ratio = self.rules[self.rule]["span_over_deflection"]
        return self.compare(
            value=1e3 * share_of_span * span,
            limit=1e3 * span / ratio,
            unit="mm",
            formula=(
                f"δ ≤ L/{ratio:g} in each span, under Φ α LM71 and the other load models, and "
                "under the trains"
            ),
            numbers=f"L = {span:g} m under {load_case}: δ = L/{1 / share_of_span:.0f}",
            lacking=self.limitations.exact_deflection,
        )
