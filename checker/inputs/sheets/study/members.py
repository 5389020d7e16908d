"""Makes a family's members: each base bridge, crossed with what the Study sheet lists."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product

from checker.inputs.cells.grid import Findings, key_of
from checker.inputs.cells.lists import read_list
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.values import read_choice, required_field
from checker.inputs.sheets.bridges.bridge import BridgeReader
from checker.inputs.sheets.bridges.relations import STIFFNESS_FORMS
from checker.inputs.sheets.correlations import Pair, with_correlations
from checker.inputs.sheets.study.member_names import named
from checker.inputs.sheets.study.rows import CROSSED, Property, StudySheet, chosen_bases, value_for
from checker.inputs.sheets.study.settings import crossed_values, family_without_members
from checker.inputs.sheets.variables.scope import RESERVED, Row
from checker.model.bridge import Bridge, Entry
from checker.model.errors import InputError, Problem, refusal
from checker.model.family import Family
from checker.model.parameters import BRIDGE, FAMILY
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

MOST_MEMBERS = 2000
_MASS_CASES = ("mass_min", "mass_max")
# Damping and the limit may well be sampled about one value while the code's varies.
_MUST_FOLLOW = ("span", "EI", "E", "I", "frequency", "mass", "bearing_stiffness")

ReaderOf = Callable[[Record, Sequence[Row]], BridgeReader]


class FamilyReader:
    def __init__(
        self,
        study: StudySheet,
        rows: Sequence[Row],
        pairs: Sequence[Pair],
        rules: RuleSet,
        reader_of: ReaderOf,
    ) -> None:
        self._study, self._rows, self._pairs = study, rows, pairs
        self._rules, self._reader_of = rules, reader_of
        self.rows_used: set[Row] = set()
        self._properties_used: set[Property] = set()
        self._means: dict[Row, list[tuple[float, float]]] = defaultdict(list)

    def read(self, records: Sequence[Record], warnings: list[str]) -> Family:
        findings, settings = Findings(), self._study.settings
        crossed: dict[str, list[Field]] = {}
        for name in (name for name, setting in CROSSED.items() if setting in settings):
            with findings.collecting():
                crossed[name] = crossed_values(settings[CROSSED[name]], name)
        with findings.collecting():
            bases = chosen_bases(self._study, records)
        with findings.collecting():
            family = family_without_members(self._study)
        findings.raise_any()
        if (count := len(bases) * math.prod(map(len, crossed.values()))) > MOST_MEMBERS:
            cause = f"The family would have {count:,} members, over {MOST_MEMBERS:,}."
            raise refusal("Sheet Study", cause, "List fewer values, or make several studies.")

        members, first_at = [], dict[str, Problem]()
        order = sorted(crossed, key=lambda name: name == "span")
        for base, values in product(bases, product(*(crossed[name] for name in order))):
            own = dict(zip(order, values, strict=True))
            try:
                members.append((self._bridge(base, own), base.cell("name").text))
            except InputError as error:
                label = ", ".join(f"{f.cell.text} {f.unit}".strip() for f in own.values())
                for problem in error.problems:
                    remedy = problem.remedy + (f" (First met at: {label}.)" if label else "")
                    first_at.setdefault(problem.place, replace(problem, remedy=remedy))
        if first_at or len(members) < count:
            raise InputError(*first_at.values())
        self._refuse_fixed_means()
        if family.sizing and any(bridge.coupled for bridge, _ in members):
            cause = "Sizing would solve a coupled model hundreds of times for each member."
            raise settings["sizing"].cell.refusal(cause, "Size with model = beam, or clear this.")
        warnings += self._notes(family, [bridge for bridge, _ in members], crossed)
        return replace(family, members=named(members, crossed, self._rules))

    def _bridge(self, base: Record, crossed: Mapping[str, Field]) -> Bridge:
        if "span" in crossed:
            self._check_base_span(base, crossed["span"])
        record = replace(base, fields={**base.fields, **crossed})
        span = max(each.value for each in self._reader_of(record, self._rows).spans())
        member = {
            name: read_choice(required_field(record, BRIDGE[name]), BRIDGE[name])
            for name in ("deck_type", "track")
        } | {"bridge": key_of(base.cell("name").text)}
        by_name = defaultdict(list)
        for each in self._study.properties:
            if each.applies_to(member):
                by_name[each.name].append(each)
        fields, given, findings = dict(record.fields), {}, Findings()
        if "span" in crossed and not clauses.needs_hslm_b(self._rules, [span]):
            for name in ("hslm_b_axles", "hslm_b_spacing"):
                fields.pop(name, None)
                self._properties_used.update(by_name.pop(name, ()))
        for name, its_rows in by_name.items():
            with findings.collecting():
                given[name], used = value_for(its_rows, span)
                self._properties_used.update(used)
        findings.raise_any()

        changed = [f for name, f in {**crossed, **given}.items() if name in _MUST_FOLLOW]
        if changed and self._reader_of(base, self._rows).has_modes:
            cause = f"The imported modes of {base.cell('name').quoted} would not follow this."
            raise changed[0].cell.refusal(cause, "Confine the row to other bridges, or use sizing.")
        fields = _without_other_stiffness(fields, given)
        following = [n for n in _MASS_CASES if "mass" in given and n not in given and base.given(n)]
        fields = {name: field for name, field in fields.items() if name not in following}
        record = replace(
            record, fields=fields | {n: f for n, f in given.items() if by_name[n][0].parameter}
        )
        rows = {_with_mean(row, given.get(row.name)): row for row in self._rows}
        reader = self._reader_of(record, list(rows))
        self.rows_used |= {rows[row] for row in reader.rows_used()}
        bridge = with_correlations(reader.read(), self._pairs)
        for row, mean, value in reader.means_and_values():
            if row.name in _MUST_FOLLOW:
                self._means[rows[row]].append((mean, value))
        return self._with_mass_cases(replace(bridge, second_target=False), base, following)

    def _check_base_span(self, base: Record, span: Field) -> None:
        if base.given("span"):
            own, *others = self._reader_of(base, self._rows).spans()
            if others:
                cause = "A continuous deck cannot be the base of a range of spans."
                raise base.cell("span").refusal(cause, "Name other bridges under 'base' on Study.")
            listed = read_list(span, FAMILY["spans"])[0]
            if own.unit_size != listed.unit_size:
                cause = f"The spans are in {listed.unit}, but {base.cell('span').address} is not."
                raise span.cell.refusal(
                    cause, "Use one unit for both: formulas take span as the number typed."
                )

    def _with_mass_cases(self, bridge: Bridge, base: Record, names: Sequence[str]) -> Bridge:
        """The base's mass cases keep their proportion to a mass that the Study sheet gives."""
        if not names:
            return bridge
        shares = dict(
            zip(_MASS_CASES, self._reader_of(base, self._rows).mass_shares(), strict=True)
        )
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
        for row, pairs in self._means.items():
            means, values = zip(*pairs, strict=True)
            if len(set(means)) == 1 and max(values) > 1.01 * min(values):
                cause = f"{row.name} differs from member to member, but its mean here does not."
                remedy = "Leave mean, min and max blank and give cov, or give formulas of span."
                findings.add(row.cell.refusal(cause, remedy))
        findings.raise_any()

    def _notes(
        self, family: Family, bridges: Sequence[Bridge], crossed: Mapping[str, list[Field]]
    ) -> list[str]:
        notes = [
            f"{row.value.cell.address}: no member takes its {row.name} from this row."
            for row in self._study.properties
            if row not in self._properties_used
        ]
        settings, spans = self._study.settings, {round(max(b.spans), 6) for b in bridges}
        if "size_range" in settings and not family.sizing:
            notes.append(
                f"{settings['size_range'].cell.address}: without sizing, this has no effect."
            )
        if moved := [
            f"{edge:g}" for edge in family.band_edges or () if round(edge, 6) not in spans
        ]:
            notes.append(
                f"{settings['span_bands'].cell.address}: no member spans {' or '.join(moved)} m, "
                "so the bands divide at the nearest span that one has."
            )
        if len(crossed.get("span", ())) > 1 and len({b.stiffness for b in bridges}) == 1:
            notes.append(
                "Every span has the same bending stiffness. Give it as a formula of span or as a "
                "table, unless that is meant."
            )
        if any(bridge.random_trains for bridge in bridges):
            notes.append(
                "The code check sees a random train at its means only, so the factors needed also "
                "have to cover the other trains that the samples meet."
            )
        return notes


def _without_other_stiffness(
    fields: dict[str, Field], given: Mapping[str, Field]
) -> dict[str, Field]:
    """A stiffness that the Study sheet gives replaces the base's, whichever way that was given."""
    for name, other in (("E", "I"), ("I", "E")):
        if (
            name in given
            and other not in given
            and (other not in fields or fields[other].cell.is_blank)
        ):
            raise given[name].cell.refusal(f"{name} is given without {other}.", "Add a row for it.")
    others = [form for form in STIFFNESS_FORMS if not given.keys() & set(form)]
    if len(others) == len(STIFFNESS_FORMS):
        return fields
    return {name: field for name, field in fields.items() if not any(name in f for f in others)}


def _with_mean(row: Row, mean: Field | None) -> Row:
    if mean is None or row.name in RESERVED:
        return row
    own = row.record.given("unit")
    if mean.unit and mean.unit != (own.cell.text.strip("[]") if own else ""):
        cause = f"{row.name} has another unit at {row.cell.address}, and is not converted."
        raise (mean.unit_cell or mean.cell).refusal(cause, "Use the same, or clear this cell.")
    fields = {**row.record.fields, "mean": Field(mean.cell)}
    return replace(row, record=replace(row.record, fields=fields))
