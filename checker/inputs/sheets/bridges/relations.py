"""Ties a bridge's properties to its variables: by a row of their own, or by a formula."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from checker.inputs.cells.records import Record
from checker.inputs.sheets.bridges.bridge_cells import BridgeCells
from checker.inputs.sheets.bridges.deck import STIFFNESS_FORMS, DeckReader
from checker.inputs.sheets.modes.imported import ModeImport
from checker.inputs.sheets.variables.rows import RANDOM, RANDOM_IN_TRACK
from checker.inputs.sheets.variables.scope import Scope
from checker.model.errors import InputError
from checker.model.formula import Formula, names_in
from checker.model.parameters import Parameter

_STIFFNESS_NAMES = {name for form in STIFFNESS_FORMS for name in form}


def random_properties(
    record: Record, track: Collection[str], *, has_modes: bool
) -> dict[str, Parameter]:
    """Those that can be random on this bridge. `track` has the numbers that its model uses."""
    fixed = {name for name in ("E", "I", "bearing_stiffness") if not record.has(name)}
    if has_modes:
        fixed |= {"span", "bearing_stiffness"}
        if not record.has("EI", "E"):
            fixed.add("EI")
    properties = {name: p for name, p in RANDOM.items() if name not in fixed}
    return properties | {name: p for name, p in RANDOM_IN_TRACK.items() if name in track}


def relations_of(cells: BridgeCells, deck: DeckReader, scope: Scope) -> dict[str, Formula]:
    """Each property that the variables set, and the stiffness, as `EI` or as `frequency`."""
    in_cells = _formulas_in_cells(cells, deck, scope)
    relations: dict[str, Formula] = {}
    for name, formula in in_cells.items():
        if name in scope.variables and name not in names_in(formula):
            if scope.is_random(formula):
                address = cells.record.cell(name).address
                raise _random_twice(name, f"the formula at {address}", scope)
            relations[name] = name
        elif names_in(formula):
            relations[name] = formula

    # A row for EI or for frequency takes the place of the form in which the stiffness is given.
    form = deck.stiffness_form or ("EI",)
    for name in ("EI", "frequency"):
        if name in relations and name not in form:
            for other in form:
                if scope.is_random(relations.get(other, 0.0)):
                    raise _random_twice(name, other, scope)
            form = (name,)
    factors = [relations.get(name, in_cells[name]) for name in form]
    relations = {name: f for name, f in relations.items() if name not in _STIFFNESS_NAMES}
    if form == ("E", "I"):
        return relations | {"EI": ("*", *factors)}
    return relations | {form[0]: factors[0]}


def _formulas_in_cells(cells: BridgeCells, deck: DeckReader, scope: Scope) -> dict[str, Formula]:
    """For every property that can be random, with 0 for a blank cell."""
    formulas = {
        name: cells.quantity(name).formula if cells.record.has(name) else 0.0
        for name in scope.properties
    }
    if not deck.imported:
        return formulas
    _refuse_one_mean_damping(deck.imported, scope)
    if deck.imported.damping != deck.damping:
        # The modes have their own damping. A formula in the bridge's cell only scales it.
        if names_in(formulas["damping"]) and deck.damping:
            formulas["damping"] = ("*", formulas["damping"], deck.imported.damping / deck.damping)
        else:
            formulas["damping"] = 0.0
    formulas["EI"] = formulas.get("EI") or deck.stiffness
    return formulas


def _refuse_one_mean_damping(imported: ModeImport, scope: Scope) -> None:
    if "damping" not in scope.variables or np.ptp(imported.modes.relative_damping) == 0:
        return
    row = scope.rows["damping"]
    mean = scope.variables["damping"].mean
    if not row.record.has("bias") and not math.isclose(mean, imported.damping):
        cause = "The imported modes differ in damping, so they cannot have one mean."
        raise row.cell.refusal(cause, "Give only cov, and bias if needed. They scale all modes.")


def _random_twice(name: str, through: str, scope: Scope) -> InputError:
    cause = f"{name} is already random through {through}."
    return scope.rows[name].cell.refusal(cause, "Keep only one of the two.")


def notes_on_idle_rows(relations: Mapping[str, Formula], scope: Scope) -> Iterator[str]:
    """For each row that would make something random, but on this bridge does not."""
    active = set().union(*map(names_in, relations.values()))
    for name, row in scope.rows.items():
        would_scatter = scope.is_random(name) if name in scope.variables else name in RANDOM
        if would_scatter and name not in active:
            yield f"{row.cell.address}: the scatter of {name} has no effect on this bridge."
