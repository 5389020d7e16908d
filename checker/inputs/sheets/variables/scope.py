"""What the names of the Variables sheet stand for on one bridge."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from checker.inputs.cells.grid import Cell, key_of
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.units import units_differ
from checker.inputs.cells.values import (
    Names,
    Quantity,
    check_limits,
    read_quantity,
    read_unbounded,
    required_choice,
)
from checker.inputs.findings import Findings
from checker.inputs.sheets.variables.distributions import variable_from
from checker.inputs.sheets.variables.rows import VariableRow, canonical
from checker.model.errors import closest
from checker.model.formula import Formula, names_in
from checker.model.parameters import VARIABLE, Parameter
from checker.model.variable import BOUNDED, Variable

_COLUMNS_WITH_UNIT = ("mean", "std", "min", "mode", "max")
NUMBER_COLUMNS = (*_COLUMNS_WITH_UNIT, "cov", "bias")
_DEEPEST = 20
# A mean further than this factor from the code check's value is probably in another unit. The
# code's damping is a lower bound, so the real mean can be several times higher.
_USUAL_MEAN_RATIO = 1.5
_USUAL_DAMPING_RATIO = 4.0
_USUAL_MODEL_BIAS = 0.5


class Scope:
    """The variables of one bridge, each read when it is first needed."""

    def __init__(
        self,
        rows: Mapping[str, VariableRow],
        properties: Mapping[str, Parameter],
        bridge_value: Callable[[str], Quantity],
    ) -> None:
        """`properties` are the names that mean a property of this bridge, which has a value."""
        self.rows = rows
        self.properties = properties
        self.variables: dict[str, Variable] = {}
        self._bridge_value = bridge_value
        self._means: dict[str, float] = {}
        self._notes: list[str] = []
        self._being_read: list[str] = []
        self.names = Names(self._lookup, self._means)
        self._constant_names = Names(self._lookup_constant, self._means)

    def variable(self, name: str) -> Variable:
        remedy = "Give a number as its mean."
        if name in self._being_read:
            raise self.rows[name].cell.refusal(f"{name} depends on itself.", remedy)
        if len(self._being_read) > _DEEPEST:
            first = self.rows[self._being_read[0]]
            cause = f"{first.name} depends on a chain of over {_DEEPEST} other variables."
            raise first.cell.refusal(cause, remedy)
        if name not in self.variables:
            self._being_read.append(name)
            try:
                self.variables[name] = self._read(self.rows[name])
            finally:
                self._being_read.pop()
            self._means[name] = self.variables[name].mean
        return self.variables[name]

    def in_sheet_order(self) -> tuple[Variable, ...]:
        """The variables that were read."""
        names = sorted(self.variables, key=lambda name: self.rows[name].cell.row)
        return tuple(self.variables[name] for name in names)

    def is_random(self, formula: Formula) -> bool:
        return any(self.variables[name].is_random for name in names_in(formula))

    def notes(self) -> list[str]:
        notes = list(self._notes)
        for name, variable in self.variables.items():
            if name in self.properties:
                doubts = _unlikely(variable, self._bridge_value(name).value)
                notes += [f"{variable.origin}: {doubt}" for doubt in doubts]
        return notes

    def _lookup(self, written: str, cell: Cell) -> Formula:
        """A name in a formula stands for the number typed for it, in its own unit."""
        name = canonical(written)
        if name == "span":
            span = self._bridge_value("span")
            # On the Variables sheet itself, span is always the fixed one.
            if name not in self.rows or self._being_read:
                return span.value / span.unit_size
            self.variable(name)
            return ("/", name, span.unit_size)
        if name not in self.rows:
            near = closest(written, [*self.rows, "span"])
            remedy = f"Did you mean '{near}'?" if near else "Give a number, or add it to Variables."
            raise cell.refusal(f"'{written}' is not a number, a variable or span.", remedy)
        return ("/", name, self.variable(name).unit_size)

    def _lookup_constant(self, written: str, cell: Cell) -> Formula:
        formula = self._lookup(written, cell)
        name = canonical(written)
        if name != "span" and self.variables[name].is_random:
            cause = f"{written} is random, and a variable cannot depend on a random variable."
            raise cell.refusal(cause, "Put the formula in the cell on the Bridges sheet.")
        return formula

    def _read(self, row: VariableRow) -> Variable:
        record = row.record
        parameter = self.properties.get(row.name)
        unit = record.unit_of_row()
        findings = Findings()
        distribution = "constant"
        with findings.collecting():
            distribution = self._distribution(record)
        quantities: dict[str, Quantity] = {}
        for column in _COLUMNS_WITH_UNIT:
            with findings.collecting():
                if field := record.get(column):
                    quantities[column] = self._quantity(field, row, unit)
        numbers = {column: quantity.value for column, quantity in quantities.items()}
        with findings.collecting():
            if field := record.get("cov"):
                numbers["cov"] = read_quantity(field, VARIABLE["cov"], self._constant_names).value
        with findings.collecting():
            bias = self._bias(row, distribution, numbers)
        findings.raise_any()
        if distribution == "integer" and parameter:
            cause = f"{row.name} has a unit, so it cannot be an integer variable."
            remedy = "Give the variable your own name, and use that name in the bridge's cell."
            raise record.cell("distribution").refusal(cause, remedy)

        def default_mean() -> float:
            if not parameter:
                raise record.cell("mean").refusal(f"{row.name} has no mean.", "Give its mean.")
            return bias * self._bridge_value(row.name).value

        variable = variable_from(row.name, distribution, numbers, default_mean, record)
        variable = replace(variable, unit=unit, origin=row.cell.address)
        if not parameter:
            return variable
        mean_cell = record.cell("mean") if "mean" in numbers else row.cell
        check_limits(variable.mean, parameter, mean_cell)
        # A row with only a cov has the unit of the bridge's cell.
        typed = next(iter(quantities.values()), None) or self._bridge_value(row.name)
        return replace(variable, unit=typed.unit, unit_size=typed.unit_size)

    def _distribution(self, record: Record) -> str:
        if not record.has("distribution", "std", "cov", "min", "max"):
            return "constant"
        distribution = required_choice(record, VARIABLE["distribution"])
        if key_of(record.text("distribution")) == "gumbel":
            self._notes.append(
                f"{record.cell('distribution').address}: 'gumbel' was read as gumbel_max, which "
                "has its long tail at high values. Write gumbel_max or gumbel_min."
            )
        return distribution

    def _quantity(self, field: Field, row: VariableRow, row_unit: str) -> Quantity:
        cell = field.cell
        is_percentage_of_mean = field.unit == "%" and row_unit not in ("", "%")
        if units_differ(row_unit, field.unit) or is_percentage_of_mean:
            cause = f"The unit is '{row_unit}' in this row, but '{field.unit}' in the heading."
            raise cell.refusal(cause, "Keep one unit. A percentage of the mean goes under cov.")
        unit = row_unit or field.unit
        if parameter := self.properties.get(row.name):
            field = Field(cell, unit, row.record.cell("unit"))
            return read_unbounded(field, parameter, self._constant_names)
        # The unit of a user's own variable is only a label: formulas get the number as typed.
        field = Field(cell)
        if unit and cell.text.endswith(unit if unit == "%" else f" {unit}"):
            field = field.part(cell.text.removesuffix(unit))
        plain = Parameter(f"{row.name}, which takes plain numbers in the unit of its row", "", "-")
        return read_unbounded(field, plain, self._constant_names)

    def _bias(self, row: VariableRow, distribution: str, numbers: Mapping[str, float]) -> float:
        field = row.record.get("bias")
        if not field:
            return 1.0
        bias = read_quantity(field, VARIABLE["bias"], self._constant_names).value
        has_ends = "min" in numbers or "max" in numbers
        has_own_mean = "mean" in numbers or (distribution in BOUNDED and has_ends)
        if has_own_mean or row.name not in self.properties or row.name == "model_uncertainty":
            cause = "bias scales the bridge's value, but this row does not use that value."
            raise field.cell.refusal(cause, "Clear it, or give only bias and std or cov.")
        return bias


def _unlikely(variable: Variable, bridge_value: float) -> Iterator[str]:
    name, mean = variable.name, variable.mean
    if name == "model_uncertainty":
        if abs(mean) >= _USUAL_MODEL_BIAS:
            yield f"the response is multiplied by 1 + χ, and χ has a mean of {mean:g}, not 0."
        return
    usual = _USUAL_DAMPING_RATIO if name == "damping" else _USUAL_MEAN_RATIO
    if bridge_value and not 1 / usual <= mean / bridge_value <= usual:
        yield (
            f"the mean of {name} is {mean / bridge_value:.3g} times the value in the code check. "
            "Check the number and its unit."
        )
    if variable.std > mean:
        yield f"the standard deviation of {name} is greater than its mean. Check its unit."
