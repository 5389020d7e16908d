"""Ties a bridge's properties to its variables: by a row of their own, or by a formula."""

from collections.abc import Mapping

from checker.inputs.cells.records import Record
from checker.inputs.sheets.variables.scope import RANDOM, Scope
from checker.model.errors import InputError
from checker.model.formula import Formula, names_in

STIFFNESS_FORMS = (("EI",), ("E", "I"), ("frequency",))


def relations_of(
    in_cells: Mapping[str, Formula], form: tuple[str, ...], scope: Scope, record: Record
) -> dict[str, Formula]:
    """Each property that the variables set, and the stiffness, as `EI` or as `frequency`.

    `in_cells` has every property that can be random, with 0 for a blank cell. `form` is the one
    of `STIFFNESS_FORMS` that the bridge gives.
    """

    def twice(name: str, other: str) -> InputError:
        cause = f"{name} already scatters through {other}."
        return scope.rows[name].cell.refusal(cause, "Keep one of the two.")

    relations: dict[str, Formula] = {}
    for name, formula in in_cells.items():
        if name in scope.variables and name not in names_in(formula):
            if scope.is_random(formula):
                raise twice(name, f"the formula at {record.cell(name).address}")
            relations[name] = name
        elif names_in(formula):
            relations[name] = formula

    for name in ("EI", "frequency"):
        if name in relations and name not in form:
            if other := next((n for n in form if scope.is_random(relations.get(n, 0.0))), None):
                raise twice(name, other)
            form = (name,)
    factors = [relations.get(name, in_cells[name]) for name in form]
    others = {n: f for n, f in relations.items() if not any(n in each for each in STIFFNESS_FORMS)}
    key = "frequency" if form == ("frequency",) else "EI"
    return {**others, key: ("*", *factors) if len(factors) == 2 else factors[0]}


def idle_notes(relations: Mapping[str, Formula], scope: Scope) -> list[str]:
    """For each row that would scatter something, but on this bridge does not."""
    active = set().union(*map(names_in, relations.values()))
    return [
        f"{row.cell.address}: the scatter of {name} has no effect here."
        for name, row in scope.rows.items()
        if name not in active
        and (scope.is_random(name) if name in scope.variables else name in RANDOM)
    ]
