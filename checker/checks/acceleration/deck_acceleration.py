"""The vertical acceleration of the deck under every train, speed and mass."""

from collections.abc import Iterator

from checker.checks.acceleration.assumptions import assumption_warnings
from checker.checks.acceleration.exceedances import below_the_range, with_less_spreading
from checker.checks.acceleration.steps import steps_of_the_analysis
from checker.checks.check import BridgeCheck, IfNotMade, line_speed_by_acceleration
from checker.dynamics.deck import Deck
from checker.model.speeds import in_kmh, rounded_down_kmh
from checker.results.checks import ACCELERATION, Check, Working
from checker.rules import clauses
from checker.rules.speed_ranges import low_speed

THIN_MARGIN = "The margin to the limit is under 0.5 %, close to the solver's own accuracy."
_SOLVER_ACCURACY = 0.005


class DeckAcceleration(BridgeCheck):
    id = ACCELERATION
    title = "Vertical deck acceleration"
    rule = "acceleration_limit"
    if_not_made = IfNotMade.INCOMPLETE

    def result(self) -> Check:
        sweep = self.analysis.sweep
        peak = sweep.governing().acceleration
        return Check(
            id=self.id,
            title=self.title,
            clause=self.rules[self.rule].clause,
            status="pass" if peak <= sweep.limit else "fail",
            value=peak,
            limit=sweep.limit,
            unit="m/s2",
            utilisation=peak / sweep.limit,
        )

    def speed_limit(self, line_speed: float) -> float | None:
        sweep = self.analysis.sweep
        return line_speed_by_acceleration(sweep, sweep.limit, line_speed)

    def workings(self) -> list[Working]:
        """For the mass that governs."""
        deck = self.analysis.sweep.governing().curve.deck
        steps = steps_of_the_analysis(deck, self.analysis.deterministic)
        return [*steps, self._against_the_limit(deck), self._line_speed()]

    def key_warnings(self) -> list[str]:
        sweep = self.analysis.sweep
        warnings = below_the_range(sweep)
        if self.result().status == "pass":
            warnings += with_less_spreading(sweep)
        return warnings

    def warnings(self) -> list[str]:
        return [*self._on_the_peak(), *self._on_speeds(), *assumption_warnings(self.analysis.sweep)]

    def _against_the_limit(self, deck: Deck) -> Working:
        bridge, result = self.bridge, self.analysis.deterministic
        peak, limit = result.max_acceleration_m_s2, result.limit_m_s2
        defects = result.governing_passage.track_defect_factor
        spreading = result.governing_passage.load_spreading_factor
        symbols, numbers = "factor", f"{defects:.4f}"
        if deck.loads_act_on_deck and bridge.load_distribution == "wavelength":
            symbols += " × R(λ)"
            numbers += f" × {spreading:.4f}"
        title = f"Deck acceleration, {bridge.track} track"
        if clauses.band_limits(self.rules, bridge.track, bridge.span):
            title += ", by span band"
        sign, outcome = ("≤", "within") if peak <= limit else (">", "above")
        return Working(
            title,
            self.rules[self.rule].clause,
            f"{symbols} × highest acceleration of any train, speed, mass and section ≤ limit",
            f"{numbers} × {peak / defects / spreading:.3f} = {peak:.3f} m/s² {sign} {limit:g} m/s²",
            f"utilisation {result.utilisation:.3f}: {outcome} the limit",
        )

    def _line_speed(self) -> Working:
        sweep, rule = self.analysis.sweep, self.rules["design_speed"]
        train_speed = sweep.train_speed_limit(sweep.limit)
        if train_speed is None:
            numbers = f"the limit is not reached up to {in_kmh(sweep.listed[-1]):g} km/h"
            outcome = "not limited within the speeds checked"
        elif train_speed == 0:
            numbers = "the limit is exceeded at the lowest speed tried"
            outcome = "none"
        else:
            numbers = f"{rounded_down_kmh(train_speed):g} km/h / {rule['factor']:g}"
            outcome = f"{sweep.line_speed_kmh(train_speed):g} km/h"
        formula = (
            f"highest train speed up to which the limit is met, divided by {rule['factor']:g} and "
            "rounded down"
        )
        return Working("Line speed by deck acceleration", rule.clause, formula, numbers, outcome)

    def _on_the_peak(self) -> Iterator[str]:
        result = self.analysis.deterministic
        between, passes = result.worst_mass_between, result.utilisation <= 1
        highest = (between or result).max_acceleration_m_s2
        if passes and highest > (1 - _SOLVER_ACCURACY) * result.limit_m_s2:
            yield THIN_MARGIN
        if not between:
            return
        at_bounds = max(result.mass_cases[end].max_acceleration_m_s2 for end in (0, -1))
        decides_the_verdict = not passes and at_bounds <= result.limit_m_s2
        if decides_the_verdict or round(highest, 2) != round(at_bounds, 2):
            yield (
                f"A mass between the two bounds is worse than both: {between.mass_kg_m:,.0f} kg/m "
                f"gives {highest:.2f} m/s², and the bounds give {at_bounds:.2f} m/s²."
            )

    def _on_speeds(self) -> Iterator[str]:
        sweep = self.analysis.sweep
        _, speed, curve = sweep.governing()
        code_start = f"{in_kmh(sweep.lowest):g} km/h"
        if self.bridge.trains[curve.train].is_hslm and speed < sweep.listed[0]:
            yield (
                f"The governing speed is below min_speed. The check starts at {code_start} "
                "whatever speeds are listed."
            )
        train_speed = sweep.train_speed_limit(sweep.limit)
        if train_speed and rounded_down_kmh(train_speed) < in_kmh(sweep.starts.max()):
            yield (
                f"To find a line speed that passes, the search went on below {code_start}, where "
                "the code's range ends."
            )
        for train, start in zip(self.bridge.trains, in_kmh(sweep.starts), strict=True):
            if not train.is_hslm and start > in_kmh(low_speed()):
                yield (
                    f"{train.name} is checked only from {start:g} km/h, because of its own "
                    "min_speed."
                )
