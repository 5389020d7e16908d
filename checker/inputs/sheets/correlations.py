"""The Correlations sheet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from checker.inputs.cells.grid import Cell, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import required_field, required_number
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridge_column import ALL_BRIDGES, BridgeNames, bridge_of, stopped_by
from checker.inputs.sheets.variables.rows import VariableRow, canonical
from checker.model.bridge import Bridge
from checker.model.errors import suggestion
from checker.model.parameters import CORRELATION
from checker.reliability.nataf import CorrelationError, joint_of


@dataclass(frozen=True)
class Pair:
    bridge: str
    names: frozenset[str]
    value: float
    record: Record


def read_pairs(
    sheet: Sheet, bridges: BridgeNames, rows: Sequence[VariableRow], findings: Findings
) -> list[Pair]:
    variables_of = defaultdict(set)
    for row in rows:
        variables_of[row.bridge].add(row.name)
    all_variables = {row.name for row in rows}
    pairs: dict[tuple[str, frozenset[str]], Pair] = {}
    for record in read_records(sheet, CORRELATION, findings, keep_strays=True):
        with findings.collecting(stopped_by(record, bridges)):
            record.refuse_strays()
            bridge = bridge_of(record, bridges)
            known = variables_of[ALL_BRIDGES] | variables_of[bridge] if bridge else all_variables
            first = required_field(record, CORRELATION["variable_1"]).cell
            second = required_field(record, CORRELATION["variable_2"]).cell
            names = frozenset([_variable_in(first, known), _variable_in(second, known)])
            if len(names) == 1:
                raise second.refusal("This is the same variable twice.", "Remove the row.")
            if earlier := pairs.get((bridge, names)):
                cause = f"This pair is also at {earlier.record.cell('variable_1').address}."
                raise first.refusal(cause, "Keep only one row.")
            value = required_number(record, CORRELATION["correlation"])
            pairs[bridge, names] = Pair(bridge, names, value, record)
    return list(pairs.values())


def _variable_in(cell: Cell, known: set[str]) -> str:
    name = canonical(cell.checked_text())
    if name not in known:
        remedy = suggestion(cell.text, sorted(known)) if known else "Add it there."
        raise cell.refusal(f"{cell.quoted} is not on the Variables sheet.", remedy)
    return name


def with_correlations(bridge: Bridge, pairs: Sequence[Pair]) -> Bridge:
    # A row for this bridge replaces one for all bridges.
    by_names = {pair.names: pair for pair in pairs if pair.bridge == ALL_BRIDGES}
    by_names |= {pair.names: pair for pair in pairs if pair.bridge == key_of(bridge.name)}
    random = sorted(variable.name for variable in bridge.variables if variable.is_random)
    used = {names: pair for names, pair in by_names.items() if names.issubset(random)}
    notes = tuple(
        f"{pair.record.cell('correlation').address}: this correlation has no effect here, because "
        f"{' and '.join(sorted(names))} are not both random."
        for names, pair in by_names.items()
        if names not in used
    )
    correlations = tuple((min(names), max(names), pair.value) for names, pair in used.items())
    try:
        joint_of(bridge.variables, correlations)
    except CorrelationError as error:
        if error.pair:
            culprit = used[frozenset(random[index] for index in error.pair)]
            remedy = "Give a value in that range."
        else:
            culprit = list(used.values())[-1]
            remedy = "Give weaker correlations, or add the pairs that follow from them."
        raise culprit.record.cell("correlation").refusal(str(error), remedy) from None
    return replace(bridge, correlations=correlations, notes=bridge.notes + notes)
