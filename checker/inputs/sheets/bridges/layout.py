"""The cells of a bridge that can differ from span to span or from support to support."""

import math
from collections.abc import Iterator

from checker.inputs.cells.per_span import sum_may_be_a_list, values_needed
from checker.inputs.sheets.bridges.bridge_cells import BridgeCells
from checker.inputs.sheets.variables.scope import Scope
from checker.model.layout import Layout
from checker.model.parameters import BRIDGE

_MASS_CASES = ("mass_min", "mass", "mass_max")
_LISTS = [name for name, parameter in BRIDGE.items() if parameter.one_per]
_LEAST_RATIO = 1e-5  # To the mean. Below it, the beam's equations lose their accuracy.
_USUAL_SPREAD = 100  # The largest value of a list, divided by its smallest.
# In N/m. Stiffer than any bearing, and yet not the huge number that people type for a rigid one.
_SUSPECT_BEARINGS = (2e11, 1e14)


def read_layout(cells: BridgeCells) -> Layout:
    factors = [_ratios(cells, name) for name in ("EI", "E", "I")]
    masses = [name if cells.record.has(name) else "mass" for name in _MASS_CASES]
    # To the centimetre: a shorter piece of beam would cost the solution its digits.
    overhangs = [round(value, 2) for value in cells.part_values("overhang")]
    free_to_rotate = [0.0] * (len(cells.spans) + 1)
    return Layout(
        stiffnesses=tuple(map(math.prod, zip(*factors, strict=True))),
        masses=tuple(_ratios(cells, name) for name in masses),
        bearings=_ratios(cells, "bearing_stiffness"),
        restraints=tuple(cells.part_values("rotational_stiffness") or free_to_rotate),
        overhangs=(overhangs[0], overhangs[1]) if overhangs else None,
    )


def _ratios(cells: BridgeCells, name: str) -> tuple[float, ...]:
    """Each value of a list, divided by their mean."""
    if not cells.record.has(name):
        return (1.0,) * values_needed(BRIDGE[name], len(cells.spans))
    ratios = tuple(value / cells.value(name) for value in cells.part_values(name))
    if min(ratios) < _LEAST_RATIO:
        remedy = "Check them."
        if BRIDGE[name].one_per == "support":
            remedy += " For a rigid support, write 'rigid'."
        raise cells.record.cell(name).refusal("These values differ too much to solve.", remedy)
    return ratios


def layout_notes(cells: BridgeCells, scope: Scope) -> Iterator[str]:
    address_of = {n: cells.record.cell(n).address for n in _LISTS if cells.record.has(n)}
    low, high = _SUSPECT_BEARINGS
    for name, address in address_of.items():
        values = cells.part_values(name)
        if BRIDGE[name].one_per == "span" and max(values) > _USUAL_SPREAD * min(values):
            yield f"{address}: {name} differs very much between the spans. Check it."
        elif name == "bearing_stiffness" and any(low < value < high for value in values):
            yield f"{address}: these bearings are practically rigid. Check the unit."
    for name, address in address_of.items():
        formulas = {part.formula for part in cells.parts(name)}
        if not any(map(scope.is_random, formulas)):
            continue
        if BRIDGE[name].random and len(formulas) > 1:
            yield f"{address}: only the mean of these values is random. Their ratios are fixed."
        elif not BRIDGE[name].random and name not in _MASS_CASES:
            yield f"{address}: {name} is not random. It uses the mean values of the variables."


def layout_doubts(cells: BridgeCells) -> Iterator[str]:
    for name in _LISTS:
        field = cells.record.get(name)
        if field and sum_may_be_a_list(field, BRIDGE[name], len(cells.spans)):
            yield (
                f"{field.cell.address}: {field.cell.quoted} was added up, but you may mean one "
                f"value for each {BRIDGE[name].one_per}. Put semicolons between such values, or "
                "type the sum."
            )
