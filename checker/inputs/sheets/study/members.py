"""Makes a family's members: each base bridge with every combination of the listed values."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.lists import read_list
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.spans import read_spans
from checker.inputs.cells.values import required_choice, required_field
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridges.bridge import BridgeReader, OtherSheets
from checker.inputs.sheets.bridges.deck import STIFFNESS_FORMS
from checker.inputs.sheets.correlations import Pair, with_correlations
from checker.inputs.sheets.study.member_names import named_members
from checker.inputs.sheets.study.rows import VARIED, Property, StudySheet, value_for
from checker.inputs.sheets.study.settings import chosen_bases, family_without_members, varied_values
from checker.inputs.sheets.variables.rows import RESERVED, VariableRow
from checker.model.bridge import Bridge, Entry
from checker.model.errors import InputError, Problem, refusal
from checker.model.family import Family
from checker.model.parameters import BRIDGE, FAMILY
from checker.rules import clauses

MOST_MEMBERS = 2000
_HSLM_B = ("hslm_b_axles", "hslm_b_spacing")
# The samples must follow these from member to member. Damping and the acceleration limit may well
# keep one mean while the code's value varies.
_DECK_PROPERTIES = ("span", "EI", "E", "I", "frequency", "mass", "bearing_stiffness")


class FamilyReader:
    def __init__(
        self,
        study: StudySheet,
        rows: Sequence[VariableRow],
        pairs: Sequence[Pair],
        sheets: OtherSheets,
    ) -> None:
        self._study = study
        self._rows = rows
        self._pairs = pairs
        self._sheets = sheets
        self.rows_used: set[VariableRow] = set()
        self._properties_used: set[Property] = set()
        self._means_and_values: dict[VariableRow, list[tuple[float, float]]] = defaultdict(list)

    def read(self, records: Sequence[Record], warnings: list[str]) -> Family:
        settings = self._study.settings
        findings = Findings()
        varied: dict[str, list[Field]] = {}
        for name, setting in VARIED.items():
            if setting in settings:
                with findings.collecting():
                    varied[name] = varied_values(settings[setting], name)
        with findings.collecting():
            bases = chosen_bases(self._study, records)
        with findings.collecting():
            family = family_without_members(self._study)
        findings.raise_any()
        bridges = self._all_members(bases, varied)
        self._refuse_fixed_means()
        if family.sizing and any(bridge.coupled for bridge in bridges):
            cause = "Sizing would solve a coupled model hundreds of times for each member."
            raise settings["sizing"].cell.refusal(cause, "Use model = beam, or clear this cell.")
        warnings += self._notes(family, bridges, several_spans=len(varied.get("span", ())) > 1)
        return replace(family, members=named_members(bridges, varied, self._sheets.rules))

    def _all_members(self, bases: list[Record], varied: Mapping[str, list[Field]]) -> list[Bridge]:
        count = len(bases) * math.prod(map(len, varied.values()))
        if count > MOST_MEMBERS:
            cause = f"The family would have {count:,} members. The limit is {MOST_MEMBERS:,}."
            raise refusal("Sheet Study", cause, "List fewer values, or make several studies.")
        names = sorted(varied, key=lambda name: name == "span")  # The span changes fastest.
        bridges = []
        first_problem_at: dict[str, Problem] = {}
        for base, fields in product(bases, product(*(varied[name] for name in names))):
            try:
                bridges.append(self._member(base, dict(zip(names, fields, strict=True))))
            except InputError as error:
                label = ", ".join(f"{field.cell.text} {field.unit}".strip() for field in fields)
                where = f" (First found for: {label}.)" if label else ""
                for problem in error.problems:
                    located = replace(problem, remedy=problem.remedy + where)
                    first_problem_at.setdefault(problem.place, located)
        if len(bridges) < count:
            raise InputError(*first_problem_at.values())
        return bridges

    def _member(self, base: Record, varied: Mapping[str, Field]) -> Bridge:
        if "span" in varied:
            _check_base_span(base, varied["span"])
        record = base.with_fields(varied)
        span = max(span.value for span in read_spans(required_field(record, BRIDGE["span"])))
        rows_for = self._rows_by_property(record)
        if "span" in varied and not clauses.needs_hslm_b(self._sheets.rules, [span]):
            record = record.without(_HSLM_B)
            for name in _HSLM_B:
                self._properties_used.update(rows_for.pop(name, ()))
        changes = self._values_at(span, rows_for)
        self._refuse_changes_to_modes(base, {**varied, **changes})

        # The base's mass cases keep their proportion to a mass that the Study sheet gives.
        scaled = []
        if "mass" in changes:
            scaled = [n for n in ("mass_min", "mass_max") if base.has(n) and n not in changes]
        record = _without_other_stiffness(record, changes).without(scaled)
        parameters = {name: field for name, field in changes.items() if rows_for[name][0].parameter}
        bridge = self._read(record.with_fields(parameters), changes)
        return self._with_scaled_masses(bridge, base, scaled) if scaled else bridge

    def _rows_by_property(self, record: Record) -> dict[str, list[Property]]:
        """The rows of the Study sheet that apply to this member."""
        member = {
            "deck_type": required_choice(record, BRIDGE["deck_type"]),
            "track": required_choice(record, BRIDGE["track"]),
            "bridge": key_of(record.cell("name").text),
        }
        rows_for = defaultdict(list)
        for row in self._study.properties:
            if row.applies_to(member):
                rows_for[row.name].append(row)
        return rows_for

    def _values_at(self, span: float, rows_for: Mapping[str, list[Property]]) -> dict[str, Field]:
        findings = Findings()
        values = {}
        for name, rows in rows_for.items():
            with findings.collecting():
                values[name], used = value_for(rows, span)
                self._properties_used.update(used)
        findings.raise_any()
        return values

    def _refuse_changes_to_modes(self, base: Record, changes: Mapping[str, Field]) -> None:
        name = base.cell("name")
        cells = [field.cell for changed, field in changes.items() if changed in _DECK_PROPERTIES]
        if cells and key_of(name.text) in self._sheets.modes:
            cause = f"The imported modes of {name.quoted} would not follow this change."
            raise cells[0].refusal(cause, "Limit the row to other bridges, or use sizing.")

    def _read(self, record: Record, changes: Mapping[str, Field]) -> Bridge:
        original_of = {_with_mean(row, changes.get(row.name)): row for row in self._rows}
        reader = BridgeReader(record, list(original_of), self._sheets)
        self.rows_used |= {original_of[row] for row in reader.rows_used}
        bridge = with_correlations(reader.read(), self._pairs)
        for row, mean, value in reader.means_and_values():
            if row.name in _DECK_PROPERTIES:
                self._means_and_values[original_of[row]].append((mean, value))
        return replace(bridge, second_target=False)

    def _with_scaled_masses(self, bridge: Bridge, base: Record, names: Sequence[str]) -> Bridge:
        shares = BridgeReader(base, self._rows, self._sheets).mass_shares()
        entries = {n: Entry(n, f"{shares[n]:.4g} × mass", "", base.cell(n).address) for n in names}
        return replace(
            bridge,
            mass_min=bridge.mass * shares["mass_min"] if "mass_min" in names else bridge.mass_min,
            mass_max=bridge.mass * shares["mass_max"] if "mass_max" in names else bridge.mass_max,
            entries=tuple(entries.get(entry.parameter, entry) for entry in bridge.entries),
        )

    def _refuse_fixed_means(self) -> None:
        """The samples would be of another bridge than the one that the code check sees."""
        findings = Findings()
        for row, pairs in self._means_and_values.items():
            means, values = zip(*pairs, strict=True)
            if len(set(means)) == 1 and max(values) > 1.01 * min(values):
                cause = f"{row.name} differs from member to member, but its mean here does not."
                remedy = "Leave mean, min and max blank and give cov, or give formulas with span."
                findings.add(row.cell.refusal(cause, remedy))
        findings.raise_any()

    def _notes(
        self, family: Family, bridges: Sequence[Bridge], *, several_spans: bool
    ) -> Iterator[str]:
        settings = self._study.settings
        for row in self._study.properties:
            if row not in self._properties_used:
                yield f"{row.value.cell.address}: no member takes its {row.name} from this row."
        if "size_range" in settings and not family.sizing:
            yield f"{settings['size_range'].cell.address}: without sizing, this has no effect."
        spans = {round(bridge.span, 6) for bridge in bridges}
        missing = [f"{edge:g}" for edge in family.band_edges or () if round(edge, 6) not in spans]
        if missing:
            yield (
                f"{settings['span_bands'].cell.address}: no member spans {' or '.join(missing)} m, "
                "so the bands are divided at the nearest span of a member."
            )
        if several_spans and len({bridge.stiffness for bridge in bridges}) == 1:
            yield (
                "Every span has the same bending stiffness. If that is not intended, give it as a "
                "formula with span, or as a table."
            )
        if any(bridge.random_trains for bridge in bridges):
            yield (
                "The code check uses a random train with its mean values only. So the factors must "
                "also cover the other trains in the samples."
            )


def _check_base_span(base: Record, span: Field) -> None:
    base_span = base.get("span")
    if not base_span:
        return
    first, *others = read_spans(base_span)
    if others:
        cause = "A continuous deck cannot be the base of a range of spans."
        raise base_span.cell.refusal(cause, "Name other bridges under 'base' on the Study sheet.")
    listed = read_list(span, FAMILY["spans"])[0]
    if first.unit_size != listed.unit_size:
        cause = f"The spans are in {listed.unit}, but {base_span.cell.address} is not."
        raise span.cell.refusal(cause, "Use one unit for both: formulas use span as it is typed.")


def _without_other_stiffness(record: Record, changes: Mapping[str, Field]) -> Record:
    """A stiffness that the Study sheet gives replaces the base's, whichever way that was given."""
    for name, other in (("E", "I"), ("I", "E")):
        if name in changes and other not in changes and not record.has(other):
            cause = f"{name} is given without {other}."
            raise changes[name].cell.refusal(cause, f"Add a row for {other}.")
    other_forms = [form for form in STIFFNESS_FORMS if changes.keys().isdisjoint(form)]
    if len(other_forms) == len(STIFFNESS_FORMS):
        return record
    return record.without(name for form in other_forms for name in form)


def _with_mean(row: VariableRow, mean: Field | None) -> VariableRow:
    if mean is None or row.name in RESERVED:
        return row
    if mean.unit and mean.unit != row.record.text("unit").strip("[]"):
        cause = f"{row.name} has another unit at {row.cell.address}, and is not converted."
        raise (mean.unit_cell or mean.cell).refusal(cause, "Use the same unit, or clear this cell.")
    return replace(row, record=row.record.with_fields({"mean": Field(mean.cell)}))
