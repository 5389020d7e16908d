"""What a bridge's cells say about its deck: stiffness, mass, damping, supports and modes."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from checker.inputs.findings import Findings
from checker.inputs.sheets.bridges.bridge_cells import BridgeCells
from checker.inputs.sheets.bridges.layout import read_layout
from checker.inputs.sheets.modes.imported import DeckData, ModeImport, import_modes
from checker.inputs.sheets.modes.rows import ModeRows
from checker.model.errors import InputError
from checker.model.layout import Layout
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.kinds import SIMPLE_SPAN, structure_from
from checker.structures.structure import Structure

STIFFNESS_FORMS = (("EI",), ("E", "I"), ("frequency",))
"""The ways to give the stiffness."""
_STILL_END = 1e-4  # Of a mode's peak: less is the rounding of its ordinates.


class DeckReader:
    def __init__(
        self, cells: BridgeCells, mode_rows: Sequence[ModeRows] | None, rules: RuleSet
    ) -> None:
        """`mode_rows` is None without imported modes, and empty if their rows have a problem."""
        self._cells = cells
        self._record = cells.record
        self._mode_rows = mode_rows
        self._rules = rules

    @cached_property
    def layout(self) -> Layout:
        return read_layout(self._cells)

    @property
    def bearing_stiffness(self) -> float:
        return self._cells.value_or_none("bearing_stiffness") or math.inf

    @property
    def damping(self) -> float:
        """The cell's, or else the code's. Imported modes may have their own."""
        if self._record.has("damping"):
            return self._cells.value("damping")
        span = self._cells.value("span")
        return clauses.code_damping(self._rules, self._cells.text("deck_type"), span)

    def mass_cases(self) -> tuple[float, float]:
        """The lower and the upper bound."""
        cells = self._cells
        mass = cells.value("mass")
        low = cells.value_or_none("mass_min") or mass
        high = cells.value_or_none("mass_max") or mass
        # Compared span by span, with room for the rounding of different units.
        nominal = np.array(cells.part_values("mass"))
        light = np.array(cells.part_values("mass_min") or nominal)
        heavy = np.array(cells.part_values("mass_max") or nominal)
        findings = Findings()
        remedy = "Check both values and their units."
        if np.any(light > nominal * (1 + 1e-9)):
            findings.add(self._record.cell("mass_min").refusal("mass_min is above mass.", remedy))
        if np.any(nominal > heavy * (1 + 1e-9)):
            findings.add(self._record.cell("mass_max").refusal("mass_max is below mass.", remedy))
        findings.raise_any()
        return min(low, mass), max(high, mass)

    @cached_property
    def stiffness_form(self) -> tuple[str, ...]:
        """One of `STIFFNESS_FORMS`. Empty if imported modes are all that gives the stiffness."""
        record = self._record
        forms = [form for form in STIFFNESS_FORMS if record.has(*form)]
        if self._mode_rows is not None:
            if record.has("frequency"):
                cause = "The Modes sheet gives this bridge's frequencies."
                raise record.cell("frequency").refusal(cause, "Clear this cell.")
            if not forms:
                return ()
        if len(forms) == 1:
            return forms[0]
        remedy = "Give only one of these: EI; E and I; frequency; rows on the Modes sheet."
        if forms:
            first, second, *_ = (record.cell(next(filter(record.has, form))) for form in forms)
            raise second.refusal(f"The stiffness is also given at {first.address}.", remedy)
        if record.misspelt & {"EI", "E", "I", "frequency"}:
            raise InputError()  # The misspelt heading is already reported.
        raise record.cell("EI").refusal("The bending stiffness is missing.", remedy)

    @cached_property
    def stiffness(self) -> float:
        cells = self._cells
        if self.stiffness_form == ("frequency",):
            return self._stiffness_for(cells.value("frequency"))
        if self.stiffness_form:
            return math.prod(map(cells.value, self.stiffness_form))
        # Only changes of it scale the imported modes, so that of a simple span will do.
        lowest = min((mode.frequency for mode in self._mode_rows or ()), default=1.0)
        span, mass = cells.value("span"), cells.value("mass")
        return float(SIMPLE_SPAN.stiffness_for_frequency(span, lowest, mass, math.inf))

    def _stiffness_for(self, frequency: float) -> float:
        span, mass = self._cells.value("span"), self._cells.value("mass")
        structure = self._structure()
        stiffness = structure.stiffness_for_frequency(span, frequency, mass, self.bearing_stiffness)
        if not math.isfinite(stiffness):
            cause = "Even a rigid deck of this mass has a lower frequency on these bearings."
            remedy = "Check frequency, mass and bearing_stiffness, and their units."
            raise self._record.cell("frequency").refusal(cause, remedy)
        return float(stiffness)

    def check_stiffness(self) -> None:
        """Raises the problems of the stiffness and of the imported modes."""
        _ = self.stiffness, self.imported

    def first_frequency(self) -> float:
        span, mass = self._cells.value("span"), self._cells.value("mass")
        structure = self._structure()
        return float(structure.first_frequency(span, self.stiffness, mass, self.bearing_stiffness))

    def _structure(self) -> Structure:
        imported = self.imported.modes if self.imported else None
        spans, nominal_masses = self._cells.spans, self.layout.masses[1]
        return structure_from(spans, self.layout, self.bearing_stiffness, nominal_masses, imported)

    @cached_property
    def imported(self) -> ModeImport | None:
        if self._mode_rows is None:
            return None
        if not self._mode_rows:
            raise InputError()  # Their problems are already reported.
        deck = DeckData(
            spans=self._cells.spans,
            layout=self.layout,
            mass=self._cells.value("mass"),
            has_beam=bool(self.stiffness_form),
            stiffness=self.stiffness,
            damping=self.damping,
        )
        return import_modes(self._mode_rows, deck)

    def default_load_distribution(self) -> str:
        """A load that stepped onto an end that can move would strike it, as no real axle does."""
        if self.imported:
            end_moves = np.abs(self.imported.modes.on_track[[0, -1]]).max() > _STILL_END
        else:
            ends = (self.layout.bearings[0], self.layout.bearings[-1])
            on_springs = any(math.isfinite(ratio * self.bearing_stiffness) for ratio in ends)
            end_moves = on_springs or any(self.layout.overhangs or ())
        return "rail" if end_moves else "sleepers"
