"""Builds a bridge from its record on the Bridges sheet and from what the other sheets add."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from checker.inputs.cells.formulas import names_written
from checker.inputs.cells.grid import key_of
from checker.inputs.cells.per_span import split_values
from checker.inputs.cells.records import Record
from checker.inputs.cells.values import Quantity, in_usual_unit
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridge_column import ALL_BRIDGES
from checker.inputs.sheets.bridges.bridge_cells import BridgeCells
from checker.inputs.sheets.bridges.coupled import (
    check_track_mass,
    read_coupled,
    track_defaults,
    track_notes,
    typical_values,
)
from checker.inputs.sheets.bridges.deck import DeckReader
from checker.inputs.sheets.bridges.entries import entries_of, text_entry
from checker.inputs.sheets.bridges.layout import layout_doubts, layout_notes
from checker.inputs.sheets.bridges.plausibility import deck_notes, with_modes_checked
from checker.inputs.sheets.bridges.relations import (
    notes_on_idle_rows,
    random_properties,
    relations_of,
)
from checker.inputs.sheets.modes.rows import ModeRows
from checker.inputs.sheets.profile import Profile
from checker.inputs.sheets.trains.train_list import TrainList, TrainSheets
from checker.inputs.sheets.variables.rows import VariableRow, canonical
from checker.inputs.sheets.variables.scope import NUMBER_COLUMNS, Scope
from checker.model.bridge import Bridge, Design
from checker.model.errors import InputError
from checker.model.parameters import BRIDGE
from checker.model.train import Train
from checker.rules import clauses
from checker.rules.catalogue import hslm_b
from checker.rules.ruleset import RuleSet


@dataclass(frozen=True)
class OtherSheets:
    trains: TrainSheets
    modes: Mapping[str, Sequence[ModeRows]]
    profiles: Mapping[str, Profile | None]
    rules: RuleSet


class BridgeReader:
    def __init__(self, record: Record, rows: Sequence[VariableRow], sheets: OtherSheets) -> None:
        if set(map(key_of, split_values(record.text("bearing_stiffness")))) == {"rigid"}:
            record = record.without(["bearing_stiffness"])  # A blank cell means the same.
        key = key_of(record.cell("name").text)
        mode_rows = sheets.modes.get(key)
        has_modes = mode_rows is not None
        self._record = record
        self._rules = sheets.rules
        self._profile = sheets.profiles.get(key) or sheets.profiles.get(ALL_BRIDGES)
        has_bad_profile = key in sheets.profiles and sheets.profiles[key] is None
        self._has_problems_elsewhere = has_bad_profile or (has_modes and not mode_rows)
        self._typical = typical_values(record, has_modes=has_modes)
        # A row for this bridge replaces one for all bridges.
        by_name = {row.name: row for row in rows if row.bridge == ALL_BRIDGES}
        by_name |= {row.name: row for row in rows if row.bridge == key}
        properties = random_properties(record, self._typical, has_modes=has_modes)
        self._scope = Scope(by_name, properties, self._code_check_value)
        self._cells = BridgeCells(record, self._scope.names)
        self._deck = DeckReader(self._cells, mode_rows, sheets.rules)
        with_vehicles = "irregularity_level" in self._typical  # Only model = interaction has it.
        self._trains = TrainList(record, sheets.trains, self._scope, with_vehicles=with_vehicles)

    @cached_property
    def rows_used(self) -> set[VariableRow]:
        """Judged by the text alone, so that a cell with an error still counts as a use."""
        rows = self._scope.rows
        texts = [self._record.text(name) for name, parameter in BRIDGE.items() if parameter.unit]
        texts += [row.record.text(column) for row in rows.values() for column in NUMBER_COLUMNS]
        texts += self._trains.numeric_texts()
        written = {canonical(name) for text in texts for name in names_written(text)}
        return {rows[name] for name in rows.keys() & (written | self._scope.properties.keys())}

    def mass_shares(self) -> dict[str, float]:
        """The two mass cases, divided by the nominal mass."""
        low, high = self._deck.mass_cases()
        mass = self._cells.value("mass")
        return {"mass_min": low / mass, "mass_max": high / mass}

    def means_and_values(self) -> list[tuple[VariableRow, float, float]]:
        """After `read`: each row for a property, its mean, and the value in the code check."""
        return [
            (self._scope.rows[name], variable.mean, self._code_check_value(name).value)
            for name, variable in self._scope.variables.items()
            if name in self._scope.properties
        ]

    def read(self) -> Bridge:
        """Raises InputError."""
        findings = self._check_cells()
        with findings.collecting():
            trains = self._trains.read(self._hslm_b())
        with findings.collecting():
            self._check_order("min_speed", "max_speed", self._cells.value("max_speed"))
            self._check_order("mean_pf_from", "mean_pf_to", self._cells.value_or_none("mean_pf_to"))
        findings.raise_any()
        if self._record.misspelt or self._has_problems_elsewhere:
            raise InputError()  # Those problems are already reported.

        bridge = self._build(trains)
        record, deck = self._record, self._deck
        check_track_mass(bridge, record)
        bridge = replace(bridge, notes=(*bridge.notes, *track_notes(bridge, record, self._profile)))
        if deck.imported:
            return with_modes_checked(bridge, deck.imported, self._rules, record)
        stiffness_cell = record.cell(deck.stiffness_form[0])
        notes = deck_notes(bridge, self._rules, stiffness_cell, record.cell("damping"))
        return replace(bridge, notes=(*notes, *bridge.notes))

    def _check_cells(self) -> Findings:
        """Reads each cell and each variable once, so that all their problems are listed."""
        findings = Findings(list(self._record.strays))
        for name, parameter in BRIDGE.items():
            if parameter.required or self._record.has(name):
                read = self._cells.quantity if parameter.unit else self._cells.text
                with findings.collecting():
                    read(name)
        for row in sorted(self.rows_used, key=lambda row: row.cell.row):
            with findings.collecting():
                self._scope.variable(row.name)
        with findings.collecting():
            self._deck.mass_cases()
        with findings.collecting():
            self._deck.check_stiffness()
        return findings

    def _check_order(self, start: str, end: str, end_speed: float | None) -> None:
        if end_speed and (self._cells.value_or_none(start) or 0) > end_speed:
            cause = f"{start} is above {end}."
            raise self._record.cell(start).refusal(cause, "Correct one of them.")

    def _hslm_b(self) -> list[Train]:
        if not self._record.has("hslm_b_axles", "hslm_b_spacing"):
            return []
        axles = round(self._cells.value("hslm_b_axles"))
        return [hslm_b(self._rules, axles, self._cells.value("hslm_b_spacing"))]

    def _build(self, trains: tuple[Train, ...]) -> Bridge:
        cells, deck, scope = self._cells, self._deck, self._scope
        relations = relations_of(cells, deck, scope)
        default_scatter = cells.is_yes("default_scatter", if_blank=not scope.variables)
        coupled = read_coupled(
            cells,
            self._typical,
            self._trains.consists(),
            self._profile,
            self._rules,
            default_scatter=default_scatter,
        )
        if coupled:
            relations |= self._trains.vehicle_relations()
        random_trains = self._trains.random_coaches()
        for name, train in random_trains.items():
            relations |= {f"{name}: {field}": formula for field, formula in train.formulas.items()}
        damping = cells.value_or_none("damping")
        if deck.imported and deck.imported.damping != deck.damping:
            damping = deck.imported.damping
        mass_min, mass_max = deck.mass_cases()
        distribution = deck.default_load_distribution()
        defaults = track_defaults(coupled) | {
            "trains": text_entry("trains", ", ".join(self._trains.default)),
            "load_distribution": text_entry("load_distribution", distribution),
            "default_scatter": text_entry("default_scatter", default_scatter),
        }
        notes = [*scope.notes(), *notes_on_idle_rows(relations, scope), *layout_notes(cells, scope)]
        return Bridge(
            name=cells.text("name"),
            spans=cells.spans,
            stiffness=deck.stiffness,
            mass=cells.value("mass"),
            mass_min=mass_min,
            mass_max=mass_max,
            bearing_stiffness=deck.bearing_stiffness,
            layout=deck.layout,
            imported=deck.imported.modes if deck.imported else None,
            coupled=coupled,
            determinant_length=cells.value_or_none("determinant_length"),
            design=_design(cells),
            deck_type=cells.text("deck_type"),
            track=cells.text("track"),
            damping=damping,
            additional_damping=cells.is_yes("additional_damping"),
            track_maintenance=cells.text("track_maintenance"),
            load_distribution=cells.text("load_distribution") or distribution,
            sleeper_spacing=cells.value("sleeper_spacing"),
            modes=round(cells.value("modes")) if cells.record.has("modes") else None,
            trains=trains,
            line_speed=cells.value("line_speed"),
            min_speed=cells.value_or_none("min_speed"),
            max_speed=cells.value("max_speed"),
            speed_step=cells.value("speed_step"),
            target_pf=cells.value_or_none("target_pf"),
            second_target=cells.is_yes("second_target"),
            second_target_pf=cells.value_or_none("second_target_pf"),
            second_limit=cells.value_or_none("second_limit"),
            mean_pf_speeds=(cells.value_or_none("mean_pf_from"), cells.value_or_none("mean_pf_to")),
            default_scatter=default_scatter,
            correlations=(),
            random_trains={name: train.articulated for name, train in random_trains.items()},
            variables=scope.in_sheet_order(),
            relations=relations,
            entries=tuple(entries_of(cells, defaults)),
            notes=tuple(notes),
            doubts=tuple(layout_doubts(cells)),
            chainage=cells.value_or_none("chainage"),
        )

    def _code_check_value(self, name: str) -> Quantity:
        """The value of a property in the code check. A variable with a blank mean takes it."""
        cells, deck = self._cells, self._deck
        is_typed = self._record.has(name)
        if name == "damping" and deck.imported:
            if is_typed:  # The variable keeps the unit of that cell.
                return replace(cells.quantity(name), value=deck.imported.damping)
            return in_usual_unit(deck.imported.damping, BRIDGE[name])
        if is_typed or name in ("span", "mass", "sleeper_spacing"):
            return cells.quantity(name)
        match name:
            case "EI":
                value = deck.stiffness
            case "frequency":
                value = deck.first_frequency()
            case "damping":
                value = deck.damping
            case "acceleration_limit":
                value = clauses.physical_limit(self._rules, cells.text("track"))
            case _:  # A number of the track, or the model uncertainty.
                value = self._typical.get(name, 0.0)
        return in_usual_unit(value, self._scope.properties[name])


def _design(cells: BridgeCells) -> Design:
    return Design(
        alpha=cells.value_or_none("alpha"),
        sw2=cells.is_yes("sw2"),
        loaded_tracks=round(cells.value("loaded_tracks")),
        deck_height=cells.value_or_none("deck_height"),
        combined_response=cells.is_yes("combined_response"),
        comfort=cells.text("comfort"),
        successive_decks=round(cells.value("successive_decks")),
        torsion_frequency=cells.value_or_none("torsion_frequency"),
        hold_down=cells.is_yes("hold_down"),
        skew=abs(cells.value("skew")),
    )
