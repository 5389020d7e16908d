"""The Variables sheet: its rows, and what their names stand for on one bridge."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from checker.inputs.cells.grid import Cell, Findings, Sheet, key_of
from checker.inputs.cells.records import Field, Record, differ
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import (
    Quantity,
    check_limits,
    read_choice,
    read_quantity,
    read_unbounded,
    required_field,
)
from checker.inputs.sheets.bridges.plausibility import variable_notes
from checker.inputs.sheets.variables.distributions import variable_from
from checker.model.errors import InputError, closest, suggestion
from checker.model.formula import Formula, names_in
from checker.model.parameters import BRIDGE, RESISTANCE, VARIABLE, Parameter
from checker.model.variable import BOUNDED, Variable

RANDOM = {name: p for name, p in {**BRIDGE, **RESISTANCE}.items() if p.random and p.reserved}
RANDOM_IN_TRACK = {name: p for name, p in BRIDGE.items() if p.random and p.of_the_track}
"""Only on a bridge whose model has them. Elsewhere these names are free for the user."""
NUMBER_COLUMNS = ("mean", "std", "min", "mode", "max")
RESERVED = [name for name, p in {**BRIDGE, **RESISTANCE}.items() if p.reserved]
_DEEPEST = 20
_CANONICAL = {key_of(name): name for name in RESERVED if len(name) > 1}


def canonical(name: str) -> str:
    """A parameter's own spelling. Other names, and single letters, are case-sensitive."""
    return _CANONICAL.get(key_of(name), name)


@dataclass(frozen=True, eq=False)
class Row:
    name: str
    bridge: str
    """As `key_of` gives it; empty for all bridges."""
    record: Record

    @property
    def cell(self) -> Cell:
        return self.record.cell("parameter")


Names = Mapping[str, str]
"""The bridges', as typed, by `key_of` each."""


def owner_of(record: Record, bridges: Names) -> str:
    """The bridge that a row is for, as `key_of` gives it; empty for all bridges."""
    owner = record.given("bridge")
    if owner and key_of(owner.cell.text) not in bridges:
        cause = f"{owner.cell.quoted} is not a bridge."
        raise owner.cell.refusal(cause, suggestion(owner.cell.text, bridges.values()))
    return key_of(owner.cell.text) if owner else ""


def stopped_by(record: Record, bridges: Names) -> str:
    """The bridge that a problem in this row would stop; empty if that is all of them."""
    key = key_of(record.cell("bridge").text) if record.given("bridge") else ""
    return key if key in bridges else ""


def read_rows(sheet: Sheet, bridges: Names, findings: Findings) -> list[Row]:
    rows: dict[tuple[str, str], Row] = {}
    for record in read_records(sheet, VARIABLE, findings, either_way=False, keep_strays=True):
        with findings.collecting(stopped_by(record, bridges)):
            record.refuse_strays()
            cell = required_field(record, VARIABLE["parameter"]).cell
            row = Row(canonical(cell.checked_text()), owner_of(record, bridges), record)
            if row.name in RESERVED and row.name not in RANDOM:
                remedy = f"Remove the row. These can: {', '.join(RANDOM)}."
                raise cell.refusal(f"{row.name} cannot be random.", remedy)
            if not row.name.isidentifier() or row.name == "pi":
                near = closest(row.name, RANDOM)
                remedy = f"Did you mean '{near}'?" if near else "Use letters, digits and _ only."
                raise cell.refusal(f"{cell.quoted} cannot be a variable's name.", remedy)
            if twin := rows.get((row.bridge, row.name)):
                raise cell.refusal(f"{row.name} is also at {twin.cell.address}.", "Keep one row.")
            rows[row.bridge, row.name] = row
    return list(rows.values())


class Scope:
    """The variables of one bridge, each read when it is first needed."""

    def __init__(
        self,
        rows: Mapping[str, Row],
        parameters: Mapping[str, Parameter],
        bridge_value: Callable[[str], Quantity],
    ) -> None:
        """`parameters` are the names that mean a property of this bridge."""
        self.rows, self._parameters, self._bridge_value = rows, parameters, bridge_value
        self.variables: dict[str, Variable] = {}
        self.means: dict[str, float] = {}
        self.notes: list[str] = []
        self._reading: list[str] = []

    def lookup(self, written: str, cell: Cell) -> Formula:
        """What a name in a formula stands for: the number typed for it, in its own unit."""
        name = canonical(written)
        if name == "span":
            span = self._bridge_value("span")
            if name not in self.rows or self._reading:
                return span.value / span.unit_size
            self.variable(name)
            return ("/", name, span.unit_size)
        if name not in self.rows:
            near = closest(written, [*self.rows, "span"])
            remedy = f"Did you mean '{near}'?" if near else "Give a number, or add it to Variables."
            raise cell.refusal(f"'{written}' is neither a number, span nor a variable.", remedy)
        variable = self.variable(name)
        return ("/", name, variable.unit_size)

    def variable(self, name: str) -> Variable:
        if name in self._reading:
            cause = f"{name} is defined by way of itself."
            raise self.rows[name].cell.refusal(cause, "Give it a mean that is a number.")
        if len(self._reading) > _DEEPEST:
            cause = f"{self._reading[0]} is defined by way of over {_DEEPEST} others."
            raise self.rows[self._reading[0]].cell.refusal(
                cause, "Give it a mean that is a number."
            )
        if name not in self.variables:
            self._reading.append(name)
            try:
                self.variables[name] = self._read(self.rows[name])
            finally:
                self._reading.pop()
            self.means[name] = self.variables[name].mean
        return self.variables[name]

    def is_random(self, formula: Formula) -> bool:
        return any(self.variables[name].is_random for name in names_in(formula))

    def unlikely(self) -> list[str]:
        """Notes on the variables that were read and that stand for a property of the bridge."""
        own = [variable for name, variable in self.variables.items() if name in self._parameters]
        return [n for v in own for n in variable_notes(v, self._bridge_value(v.name).value)]

    def _fixed_lookup(self, written: str, cell: Cell) -> Formula:
        formula, name = self.lookup(written, cell), canonical(written)
        if name != "span" and self.variables[name].is_random:
            cause = f"{written} is random, and one variable cannot follow another."
            raise cell.refusal(cause, "Put the formula in the cell on the Bridges sheet.")
        return formula

    def _read(self, row: Row) -> Variable:
        record, parameter = row.record, self._parameters.get(row.name)
        unit_field = record.given("unit")
        unit = unit_field.cell.checked_text().strip("[]") if unit_field else ""
        findings, distribution = Findings(), "constant"
        with findings.collecting():
            if any(map(record.given, ("distribution", "std", "cov", "min", "max"))):
                field = required_field(record, VARIABLE["distribution"])
                distribution = read_choice(field, VARIABLE["distribution"])
                if key_of(field.cell.text) == "gumbel":
                    self.notes.append(
                        f"{field.cell.address}: 'gumbel' was taken as gumbel_max, with its long "
                        "tail upwards. Write gumbel_max or gumbel_min."
                    )
        quantities: dict[str, Quantity] = {}
        for column in NUMBER_COLUMNS:
            with findings.collecting():
                if given := record.given(column):
                    if differ(unit, given.unit) or (given.unit == "%" != unit and unit):
                        cause = (
                            f"The unit is '{unit}' in this row, but '{given.unit}' in the heading."
                        )
                        raise given.cell.refusal(
                            cause, "Keep one. A share of the mean goes under cov."
                        )
                    field = Field(given.cell, unit or given.unit, record.cell("unit"))
                    quantities[column] = self._number(field, row.name, parameter)
        numbers = {column: quantity.value for column, quantity in quantities.items()}
        with findings.collecting():
            if given := record.given("cov"):
                cov = read_quantity(given, VARIABLE["cov"], self._fixed_lookup, self.means)
                numbers["cov"] = cov.value
        bias = 1.0
        with findings.collecting():
            if given := record.given("bias"):
                bias = read_quantity(given, VARIABLE["bias"], self._fixed_lookup, self.means).value
                bounded = distribution in BOUNDED and numbers.keys() & {"min", "max"}
                if "mean" in numbers or bounded or not parameter or row.name == "model_uncertainty":
                    cause = "bias scales the bridge's value, which this row does not use."
                    raise given.cell.refusal(cause, "Clear it, or give just it and std or cov.")
        findings.raise_any()

        def bridge_value() -> float:
            if not parameter:
                raise record.cell("mean").refusal(f"{row.name} has no mean.", "Give one.")
            quantities["bridge"] = self._bridge_value(row.name)
            return bias * quantities["bridge"].value

        if distribution == "integer" and parameter:  # Whole numbers of the row's unit.
            raise record.cell("distribution").refusal(
                f"{row.name} has a unit, so it cannot be an integer variable itself.",
                "Give the variable a name of your own and use that in the bridge's cell.",
            )
        variable = variable_from(row.name, distribution, numbers, bridge_value, record)
        variable = replace(variable, unit=unit, origin=row.cell.address)
        if not parameter:
            return variable
        check_limits(
            variable.mean, parameter, record.cell("mean" if "mean" in numbers else "parameter")
        )
        typed = next(iter(quantities.values()))
        return replace(variable, unit=typed.unit, unit_size=typed.unit_size)

    def _number(self, field: Field, name: str, parameter: Parameter | None) -> Quantity:
        if parameter:
            return read_unbounded(field, parameter, self._fixed_lookup, self.means)
        # The unit of a user's own name is only a label: formulas get the number as typed.
        label = field.unit
        if (label and field.cell.text.endswith(f" {label}")) or (
            field.cell.text.endswith("%") and label == "%"
        ):
            field = Field(replace(field.cell, text=field.cell.text.removesuffix(label).strip()))
        plain = Parameter(f"{name}, which takes plain numbers in its row's unit", "", "-")
        return read_unbounded(Field(field.cell), plain, self._fixed_lookup, self.means)


def check_rows_are_used(rows: Sequence[Row], used: set[Row], findings: Findings) -> None:
    """A row that no bridge uses is most often a misspelt parameter."""
    for row in rows:
        if row in used:
            continue
        near = "EI" if key_of(row.name) == "stiffness" else closest(row.name, RANDOM, 0.65)
        error: InputError | None = None
        if row.name in RANDOM:
            cause = (
                f"{row.name} would have no effect: no bridge gives it, or its modes are imported."
            )
            error = row.cell.refusal(cause, "Give it on Bridges too, or remove this row.")
        elif near and row.name not in RANDOM_IN_TRACK:
            near = closest(row.name, RANDOM_IN_TRACK, 0.8) or near
            cause = f"'{row.name}' is not a bridge parameter, and no formula uses it."
            error = row.cell.refusal(cause, f"Did you mean '{near}'? If not, remove the row.")
        if error:
            findings.add(error, row.bridge)
        else:
            findings.warnings.append(
                f"{row.cell.address}: no formula uses '{row.name}', so it has no effect."
            )
