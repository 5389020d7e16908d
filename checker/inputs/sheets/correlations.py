"""The Correlations sheet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from checker.inputs.cells.grid import Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_quantity, required_field
from checker.inputs.sheets.variables.scope import Names, Row, canonical, owner_of, stopped_by
from checker.model.bridge import Bridge
from checker.model.errors import suggestion
from checker.model.parameters import CORRELATION
from checker.reliability.nataf import CorrelationError, joint_of


@dataclass(frozen=True)
class Pair:
    bridge: str
    """As `key_of` gives it; empty for all bridges."""
    names: frozenset[str]
    value: float
    record: Record


def read_pairs(sheet: Sheet, bridges: Names, rows: Sequence[Row], findings: Findings) -> list[Pair]:
    pairs: dict[tuple[str, frozenset[str]], Pair] = {}
    names_of = defaultdict(set)
    for row in rows:
        names_of[row.bridge].add(row.name)
    anywhere = {row.name for row in rows}
    for record in read_records(sheet, CORRELATION, findings, either_way=False, keep_strays=True):
        with findings.collecting(stopped_by(record, bridges)):
            record.refuse_strays()
            owner = owner_of(record, bridges)
            known = sorted(names_of[""] | names_of[owner] if owner else anywhere)
            cells = [required_field(record, CORRELATION[f"variable_{n}"]).cell for n in (1, 2)]
            for cell in cells:
                if canonical(cell.checked_text()) not in known:
                    remedy = suggestion(cell.text, known) if known else "Add it there."
                    raise cell.refusal(f"{cell.quoted} is not on the Variables sheet.", remedy)
            names = frozenset(canonical(cell.text) for cell in cells)
            if len(names) == 1:
                raise cells[1].refusal("This is the same variable twice.", "Remove the row.")
            if twin := pairs.get((owner, names)):
                cause = f"This pair is also at {twin.record.cell('variable_1').address}."
                raise cells[0].refusal(cause, "Keep one row.")
            field = required_field(record, CORRELATION["correlation"])
            value = read_quantity(field, CORRELATION["correlation"]).value
            pairs[owner, names] = Pair(owner, names, value, record)
    return list(pairs.values())


def with_correlations(bridge: Bridge, pairs: Sequence[Pair]) -> Bridge:
    """A row for this bridge replaces one for all bridges."""
    ordered = sorted(pairs, key=lambda pair: pair.bridge)
    mine = {pair.names: pair for pair in ordered if pair.bridge in ("", key_of(bridge.name))}
    random = sorted(variable.name for variable in bridge.variables if variable.is_random)
    used = {names: pair for names, pair in mine.items() if names.issubset(random)}
    notes = tuple(
        f"{pair.record.cell('correlation').address}: this correlation has no effect here, as "
        f"{' and '.join(sorted(names))} are not both random."
        for names, pair in mine.items()
        if names not in used
    )
    correlations = tuple((min(names), max(names), pair.value) for names, pair in used.items())
    try:
        joint_of(bridge.variables, correlations)
    except CorrelationError as error:
        culprit = (
            used[frozenset(random[i] for i in error.pair)] if error.pair else [*used.values()][-1]
        )
        remedy = "Change it." if error.pair else "Weaken them, or give the pairs that they imply."
        raise culprit.record.cell("correlation").refusal(str(error), remedy) from None
    return replace(bridge, correlations=correlations, notes=bridge.notes + notes)
