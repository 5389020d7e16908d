"""Builds a bridge from its record on the Bridges sheet and its rows of Variables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from checker.dynamics.deck import code_frequencies
from checker.inputs.cells.chainage import read_chainage
from checker.inputs.cells.formulas import names_written
from checker.inputs.cells.grid import Findings, key_of
from checker.inputs.cells.per_span import texts_of
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.spans import read_spans
from checker.inputs.cells.values import (
    Quantity,
    read_choice,
    read_quantity,
    required_field,
    usual_size,
)
from checker.inputs.sheets.bridges.coupled import (
    coupled_notes,
    default_entries,
    read_coupled,
    typical_values,
)
from checker.inputs.sheets.bridges.entries import blank_entry, typed_entry
from checker.inputs.sheets.bridges.layout import LayoutReader
from checker.inputs.sheets.bridges.plausibility import plausibility_notes
from checker.inputs.sheets.bridges.relations import STIFFNESS_FORMS, idle_notes, relations_of
from checker.inputs.sheets.modes.doubts import mode_doubts, other_readings
from checker.inputs.sheets.modes.imported import DeckFacts, Import, coarse_reading, import_modes
from checker.inputs.sheets.modes.rows import ModeRows
from checker.inputs.sheets.profile import ProfileRows
from checker.inputs.sheets.trains.train_list import TrainList, TrainSheets
from checker.inputs.sheets.variables.scope import (
    NUMBER_COLUMNS,
    RANDOM,
    RANDOM_IN_TRACK,
    Row,
    Scope,
    canonical,
)
from checker.model.bridge import Bridge, Design, Entry
from checker.model.coupled import Coupled
from checker.model.errors import InputError
from checker.model.formula import names_in
from checker.model.parameters import BRIDGE
from checker.model.train import Train
from checker.rules import clauses
from checker.rules.catalogue import hslm_b
from checker.rules.ruleset import RuleSet
from checker.structures.kinds import Imported, Structure, UniformSpan, structure_from

_NEED_THEIR_CELL = ("E", "I", "bearing_stiffness")
_FIXED_BY_MODES = ("span", "bearing_stiffness")
_STILL_END = 1e-4  # Of a mode's peak: less is the rounding of its ordinates.
_NUMERIC = [name for name, parameter in BRIDGE.items() if parameter.unit]


@dataclass(frozen=True)
class Shared:
    """What the other sheets hold for the bridges."""

    trains: TrainSheets
    modes: Mapping[str, Sequence[ModeRows]]
    profiles: Mapping[str, ProfileRows | None]
    rules: RuleSet


class BridgeReader:
    def __init__(self, record: Record, rows: Sequence[Row], shared: Shared) -> None:
        self._record, self._shared, self._rules = record, shared, shared.rules
        self._quantities: dict[str, Quantity] = {}
        name = key_of(record.cell("name").text)
        self._mode_rows = shared.modes.get(name)
        self.has_modes = self._mode_rows is not None
        self._typical = typical_values(record, has_modes=self.has_modes)
        self._trains = TrainList(
            record, shared.trains, with_vehicles="irregularity_level" in self._typical
        )
        # A row for this bridge replaces one for all bridges.
        mine = sorted((row for row in rows if row.bridge in ("", name)), key=lambda row: row.bridge)
        self._properties = {name: p for name, p in RANDOM.items() if self._can_scatter(name)}
        self._properties |= {n: p for n, p in RANDOM_IN_TRACK.items() if n in self._typical}
        self._profile = shared.profiles.get(name) or shared.profiles.get("")
        # Its rows on another sheet have problems.
        self._reported = self._mode_rows == [] or not shared.profiles.get(name, True)
        self._scope = Scope({row.name: row for row in mine}, self._properties, self._value_for_mean)

    def _can_scatter(self, name: str) -> bool:
        if self.has_modes and name in (*_FIXED_BY_MODES, "EI"):
            return name == "EI" and any(map(self._given, ("EI", "E")))
        return name not in _NEED_THEIR_CELL or bool(self._given(name))

    def rows_used(self) -> set[Row]:
        """Judged by the text alone, so that a cell with an error still counts as a use."""
        rows = self._scope.rows
        texts = [self._record.cell(name).text for name in _NUMERIC if self._given(name)]
        texts += [
            r.record.cell(c).text
            for r in rows.values()
            for c in (*NUMBER_COLUMNS, "cov", "bias")
            if r.record.given(c)
        ]
        texts += self._trains.texts()
        written = {canonical(name) for text in texts for name in names_written(text)}
        return {row for name, row in rows.items() if name in written or name in self._properties}

    def mass_shares(self) -> tuple[float, float]:
        """The two mass cases over the nominal mass."""
        (low, high), mass = self._masses(), self._quantity("mass").value
        return low / mass, high / mass

    def means_and_values(self) -> list[tuple[Row, float, float]]:
        """After `read`: each row for a property, its mean, and the value in the code check."""
        return [
            (self._scope.rows[name], variable.mean, self._value_for_mean(name).value)
            for name, variable in self._scope.variables.items()
            if name in self._properties
        ]

    def read(self) -> Bridge:
        findings, texts = Findings(list(self._record.strays)), {}
        for name, parameter in BRIDGE.items():
            with findings.collecting():
                if parameter.required:
                    required_field(self._record, parameter)
                if name == "span":
                    spans = tuple(span.value for span in self.spans())
                elif name in _NUMERIC:
                    self._number(name)
                else:
                    texts[name] = self._text(name)
        for row in sorted(self.rows_used(), key=lambda row: row.cell.row):
            with findings.collecting():
                self._scope.variable(row.name)
        with findings.collecting():
            masses = self._masses()
        with findings.collecting():
            stiffness, imported = self._stiffness(), self._imported
        with findings.collecting():
            trains = self._trains.read(self._scope, self._short_span())
        with findings.collecting():
            self._check_speeds()
        if findings.problems or self._record.misspelt or self._reported:
            raise InputError(*findings.problems)

        scope = self._scope
        in_cells = {
            n: self._quantity(n).formula if self._given(n) else 0.0 for n in self._properties
        }
        damping = self._number("damping")
        if imported:
            self._refuse_one_mean_damping(imported)
            if imported.damping != (own := self._deck_damping()):
                damping = imported.damping
                follows = names_in(in_cells["damping"]) and own
                in_cells["damping"] = ("*", in_cells["damping"], damping / own) if follows else 0.0
            in_cells["EI"] = in_cells.get("EI") or stiffness
        relations = relations_of(in_cells, self._stiffness_form() or ("EI",), scope, self._record)
        coupled, random = self._coupled(texts), self._trains.random_coaches(scope)
        relations |= self._trains.random_vehicles(scope) if coupled else {}
        for name, train in random.items():
            relations |= {f"{name}: {field}": formula for field, formula in train.formulas.items()}
        modes = self._number("modes")
        bridge = Bridge(
            name=texts["name"],
            spans=spans,
            stiffness=stiffness,
            mass=self._quantity("mass").value,
            mass_min=masses[0],
            mass_max=masses[1],
            bearing_stiffness=self._bearing(),
            layout=self._layout.layout,
            imported=imported.modes if imported else None,
            coupled=coupled,
            determinant_length=self._number("determinant_length"),
            design=self._design(texts),
            deck_type=texts["deck_type"],
            track=texts["track"],
            damping=damping,
            additional_damping=texts["additional_damping"] == "yes",
            track_maintenance=texts["track_maintenance"],
            load_distribution=texts["load_distribution"] or self._usual_distribution(),
            sleeper_spacing=self._quantity("sleeper_spacing").value,
            modes=None if modes is None else round(modes),
            trains=trains,
            line_speed=self._quantity("line_speed").value,
            min_speed=self._number("min_speed"),
            max_speed=self._quantity("max_speed").value,
            speed_step=self._quantity("speed_step").value,
            target_pf=self._number("target_pf"),
            second_target=texts["second_target"] == "yes",
            second_target_pf=self._number("second_target_pf"),
            second_limit=self._number("second_limit"),
            mean_pf_speeds=(self._number("mean_pf_from"), self._number("mean_pf_to")),
            default_scatter=self._default_scatter(),
            correlations=(),
            random_trains={name: train.articulated for name, train in random.items()},
            variables=tuple(
                sorted(
                    self._scope.variables.values(), key=lambda v: self._scope.rows[v.name].cell.row
                )
            ),
            relations=relations,
            entries=tuple(self._entries(coupled)),
            notes=(
                *scope.notes,
                *scope.unlikely(),
                *idle_notes(relations, scope),
                *self._layout.notes(),
            ),
            doubts=tuple(self._layout.doubts()),
            chainage=self._number("chainage"),
        )
        notes = coupled_notes(bridge, self._record, self._profile)
        bridge = replace(bridge, notes=(*bridge.notes, *notes))
        return self._with_modes_judged(bridge, imported) if imported else self._judged(bridge)

    def _judged(self, bridge: Bridge) -> Bridge:
        cells = (self._record.cell(name) for name in (self._stiffness_form()[0], "damping"))
        notes = plausibility_notes(bridge, self._rules, *cells)
        return replace(bridge, notes=(*notes, *bridge.notes))

    def _coupled(self, texts: Mapping[str, str]) -> Coupled | None:
        values = {name: self._value_for_mean(name).value for name in self._typical}
        refinement = round(self._quantity("step_refinement").value)
        return read_coupled(
            self._record,
            texts,
            values,
            self._trains.consists,
            self._profile,
            self._rules,
            default_scatter=self._default_scatter(),
            refinement=refinement,
            length=sum(self._layout.spans),
        )

    def _default_scatter(self) -> bool:
        chosen = self._text("default_scatter")
        return chosen == "yes" if chosen else not self._scope.variables

    def _usual_distribution(self) -> str:
        """A load that stepped onto an end that can move would strike it, as no real axle does."""
        layout = self._layout.layout
        if self._imported:
            end_moves = np.abs(self._imported.modes.on_track[[0, -1]]).max() > _STILL_END
        else:
            springs = (
                ratio * self._bearing() for ratio in (layout.bearings[0], layout.bearings[-1])
            )
            end_moves = any(layout.overhangs or ()) or any(map(math.isfinite, springs))
        return "rail" if end_moves else "sleepers"

    def _design(self, texts: Mapping[str, str]) -> Design:
        return Design(
            alpha=self._number("alpha"),
            sw2=texts["sw2"] == "yes",
            loaded_tracks=round(self._quantity("loaded_tracks").value),
            deck_height=self._number("deck_height"),
            combined_response=texts["combined_response"] == "yes",
            comfort=texts["comfort"],
            successive_decks=round(self._quantity("successive_decks").value),
            torsion_frequency=self._number("torsion_frequency"),
            hold_down=texts["hold_down"] == "yes",
            skew=abs(self._quantity("skew").value),
        )

    @cached_property
    def _layout(self) -> LayoutReader:
        return LayoutReader(self._given, tuple(span.value for span in self.spans()), self._scope)

    @cached_property
    def _imported(self) -> Import | None:
        if self._mode_rows is None:
            return None
        if not self._mode_rows:
            raise InputError()  # Its rows have been reported.
        spans, overhangs = self._layout.spans, self._layout.layout.overhangs
        mass, has_beam = self._quantity("mass").value, bool(self._stiffness_form())
        facts = DeckFacts(
            spans,
            overhangs[0] if overhangs else None,
            mass,
            self._layout.layout.masses[1],
            self._stiffness(),
            has_beam,
            self._deck_damping(),
        )
        return import_modes(self._mode_rows, facts)

    def _with_modes_judged(self, bridge: Bridge, imported: Import) -> Bridge:
        rules, cell, given = self._rules, imported.frequency_cell, imported.modes
        damping_cell = imported.damping_cell or self._record.cell("damping")
        notes = plausibility_notes(bridge, rules, cell, damping_cell)
        if (bridge.modes or 0) > len(imported.used):
            cause = f"The Modes sheet has only {len(imported.used)} modes that move the track."
            raise self._record.cell("modes").refusal(cause, "Lower this, or clear it.")
        used = bridge.modes or len(code_frequencies(bridge, rules, bridge.mass_max))
        coarse = coarse_reading(imported, used)
        notes += [*imported.notes, *(reading.reason for reading in coarse)]
        notes += [
            f"{field.cell.address}: {name} has no effect on imported modes."
            for name in ("bearing_stiffness", "rotational_stiffness")
            if (field := self._given(name)) and not given.has_beam
        ]
        if sum((*bridge.spans, *(bridge.layout.overhangs or ()))) > 1.02 * np.ptp(given.positions):
            address = self._record.cell("overhang").address
            notes.append(f"{address}: the imported track stops short of these overhangs.")
        doubts = *bridge.doubts, *mode_doubts(bridge, given, rules, cell)
        readings = (*other_readings(bridge, given, rules, cell), *coarse)
        return replace(
            bridge, notes=(*notes, *bridge.notes), doubts=doubts, other_readings=readings
        )

    def _refuse_one_mean_damping(self, imported: Import) -> None:
        variable, row = self._scope.variables.get("damping"), self._scope.rows.get("damping")
        if not (variable and row and np.ptp(imported.modes.relative_damping)):
            return
        if not (row.record.given("bias") or math.isclose(variable.mean, imported.damping)):
            cause = "The imported modes differ in damping, so one mean cannot be theirs."
            raise row.cell.refusal(
                cause, "Give only cov, and bias if you wish: they scale all modes."
            )

    def _deck_damping(self) -> float:
        if self._given("damping"):
            return self._quantity("damping").value
        span = self._quantity("span").value
        return clauses.code_damping(self._rules, self._text("deck_type"), span)

    def _structure(self) -> Structure:
        if self._imported:
            return Imported(self._imported.modes)
        layout = self._layout.layout
        return structure_from(self._layout.spans, layout, self._bearing(), layout.masses[1])

    def _given(self, name: str) -> Field | None:
        field = self._record.given(name)
        says_rigid = (
            field and name == "bearing_stiffness" and set(map(key_of, texts_of(field))) == {"rigid"}
        )
        return None if says_rigid else field

    def _text(self, name: str) -> str:
        parameter, field = BRIDGE[name], self._given(name)
        if not field:
            return str(
                required_field(self._record, parameter)
                if parameter.required
                else parameter.default or ""
            )
        return read_choice(field, parameter) if parameter.choices else field.cell.checked_text()

    def spans(self) -> list[Quantity]:
        return read_spans(required_field(self._record, BRIDGE["span"]))

    def _quantity(self, name: str) -> Quantity:
        """The cell's value, or the parameter's fixed default."""
        parameter = BRIDGE[name]
        if name == "span":
            return max(self.spans(), key=lambda span: span.value)
        if not self._given(name) and isinstance(parameter.default, float | int):
            return self._in_usual_unit(name, parameter.default * usual_size(parameter))
        if name == "chainage":
            return read_chainage(required_field(self._record, parameter))
        if name not in self._quantities:
            field, scope = required_field(self._record, parameter), self._scope
            self._quantities[name] = (
                self._layout.mean(name)
                if parameter.each
                else read_quantity(field, parameter, scope.lookup, scope.means)
            )
        return self._quantities[name]

    def _number(self, name: str) -> float | None:
        return self._quantity(name).value if self._given(name) else None

    @staticmethod
    def _in_usual_unit(name: str, value: float) -> Quantity:
        parameter = RANDOM.get(name) or BRIDGE[name]
        return Quantity(value, value, parameter.unit or "-", usual_size(parameter))

    def _value_for_mean(self, name: str) -> Quantity:
        """What a blank mean takes: the bridge's own value, wherever that comes from."""
        if name == "damping" and self._imported:
            own = self._quantity(name) if self._given(name) else self._in_usual_unit(name, 0.0)
            return replace(own, value=self._imported.damping)
        if self._given(name) or name in ("span", "mass", "sleeper_spacing"):
            return self._quantity(name)
        span = self._quantity("span").value
        match name:
            case "EI":
                value = self._stiffness()
            case "frequency":
                mass = self._quantity("mass").value
                value = float(
                    self._structure().first_frequency(
                        span, self._stiffness(), mass, self._bearing()
                    )
                )
            case "damping":
                value = self._deck_damping()
            case "acceleration_limit":
                value = clauses.physical_limit(self._rules, self._text("track"))
            case _:
                value = self._typical.get(name, 0.0)
        return self._in_usual_unit(name, value)

    def _bearing(self) -> float:
        return self._number("bearing_stiffness") or math.inf

    def _stiffness_form(self) -> tuple[str, ...]:
        """Imported modes need none."""
        forms = [form for form in STIFFNESS_FORMS if any(map(self._given, form))]
        if self.has_modes and self._given("frequency"):
            cause = "The Modes sheet gives this bridge's frequencies."
            raise self._record.cell("frequency").refusal(cause, "Clear this cell.")
        if self.has_modes and not forms:
            return ()
        if len(forms) == 1:
            return forms[0]
        remedy = "Give one of: EI; E and I; frequency; rows on the Modes sheet."
        if forms:
            cells = [self._record.cell(next(filter(self._given, form))) for form in forms]
            raise cells[1].refusal(f"The stiffness is also given at {cells[0].address}.", remedy)
        if self._record.misspelt & {"EI", "E", "I", "frequency"}:
            raise InputError()
        raise self._record.cell("EI").refusal("The bending stiffness is missing.", remedy)

    def _stiffness(self) -> float:
        form = self._stiffness_form()
        product = math.prod(self._quantity(name).value for name in form)
        if form and form != ("frequency",):
            return product
        span, mass = self._quantity("span").value, self._quantity("mass").value
        if not form:  # Only its changes count. This is a simple span's of the lowest frequency.
            lowest = min(
                (mode.number("frequency") or 1.0 for mode in self._mode_rows or ()), default=1.0
            )
            return float(UniformSpan.stiffness_for_frequency(span, lowest, mass, math.inf))
        stiffness = float(
            self._structure().stiffness_for_frequency(span, product, mass, self._bearing())
        )
        if not math.isfinite(stiffness):
            cause = "Even a rigid deck of this mass would vibrate more slowly on these bearings."
            remedy = "Check frequency, mass and bearing_stiffness, and their units."
            raise self._record.cell("frequency").refusal(cause, remedy)
        return stiffness

    def _masses(self) -> tuple[float, float]:
        mass = self._quantity("mass").value
        low, high = self._number("mass_min") or mass, self._number("mass_max") or mass
        findings = Findings()
        light, nominal, heavy = self._layout.masses
        for name, pairs, side in (
            ("mass_min", zip(light, nominal, strict=True), "above"),
            ("mass_max", zip(nominal, heavy, strict=True), "below"),
        ):
            if any(less > more * (1 + 1e-9) for less, more in pairs):
                cause = f"{name} is {side} mass."
                findings.add(self._record.cell(name).refusal(cause, "Check both, and their units."))
        findings.raise_any()
        return min(low, mass), max(high, mass)

    def _check_speeds(self) -> None:
        ends = {
            "max_speed": self._quantity("max_speed").value,
            "mean_pf_to": self._number("mean_pf_to"),
        }
        for start, (end, value) in zip(("min_speed", "mean_pf_from"), ends.items(), strict=True):
            if value and (self._number(start) or 0) > value:
                raise self._record.cell(start).refusal(f"{start} is above {end}.", "Lower it.")

    def _short_span(self) -> list[Train]:
        if not (self._given("hslm_b_axles") or self._given("hslm_b_spacing")):
            return []
        axles, spacing = self._quantity("hslm_b_axles"), self._quantity("hslm_b_spacing")
        return [hslm_b(self._rules, round(axles.value), spacing.value)]

    def _entries(self, coupled: Coupled | None) -> Iterator[Entry]:
        defaults = default_entries(coupled)
        defaults["trains"] = Entry("trains", ", ".join(self._trains.default), "", None)
        chosen = {
            "load_distribution": self._usual_distribution(),
            "default_scatter": "yes" if self._default_scatter() else "no",
        }
        defaults |= {name: Entry(name, text, "", None) for name, text in chosen.items()}
        for name, parameter in BRIDGE.items():
            if (field := self._given(name)) and parameter.unit:
                yield typed_entry(parameter, field, self._quantity(name))
            elif field:
                yield Entry(name, self._text(name), "", field.cell.address)
            elif entry := defaults.get(name) or blank_entry(parameter):
                yield entry
