"""The Trains sheet, and the names by which a bridge asks for trains."""

import re
from collections.abc import Iterable, Sequence

from checker.inputs.cells.grid import Cell, Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_quantity, required_field
from checker.inputs.files.axle_files import SUFFIXES, AxleFiles
from checker.inputs.limits import MOST_TRAINS, over_the_limit
from checker.inputs.sheets.trains.speeds import with_own_speeds
from checker.model.errors import InputError, Problem, suggestion
from checker.model.parameters import AXLE
from checker.model.train import MOST_AXLES, Train
from checker.rules.catalogue import HSLM_A, HSLM_B, hslm_a, real_trains, train_sets


def read_trains(sheet: Sheet, findings: Findings) -> list[Train]:
    names: dict[str, Cell] = {}
    axles: dict[str, dict[float, tuple[float, Cell]]] = {}
    rows: dict[str, list[Record]] = {}
    key = ""
    for record in read_records(sheet, AXLE, findings, either_way=False):
        with findings.collecting():
            if record.given("train") or not key:  # A blank name continues the train above.
                cell = required_field(record, AXLE["train"]).cell
                key = key_of(cell.checked_text())
                names.setdefault(key, cell)
        rows.setdefault(key, []).append(record)
        values = {}
        for name in ("position", "load"):
            with findings.collecting():
                values[name] = read_quantity(required_field(record, AXLE[name]), AXLE[name]).value
        if key and len(values) == 2:
            here, known = record.cell("position"), axles.setdefault(key, {})
            if twin := known.get(values["position"]):
                cause = f"This axle is at the same position as the one at {twin[1].address}."
                findings.add(
                    here.refusal(cause, "Give distances from the first axle, not spacings.")
                )
            known[values["position"]] = values["load"], here
    trains = []
    for key, cell in names.items():
        train = _train(cell, axles.get(key, {}), findings)
        with findings.collecting():
            train = with_own_speeds(train, rows[key])
        trains.append(train)
    return trains


def check_name(name: Cell) -> None:
    shipped = {key_of(n) for n in (HSLM_A, HSLM_B, *(train.name for train in hslm_a()))}
    if key_of(name.checked_text()) in shipped:
        raise name.refusal(f"{name.quoted} is a shipped train's name.", "Choose another.")
    if re.search("[,;]", name.text):
        raise name.refusal("Commas and semicolons separate trains.", "Take them out.")


def _train(name: Cell, axles: dict[float, tuple[float, Cell]], findings: Findings) -> Train:
    with findings.collecting():
        check_name(name)
    if len(axles) > MOST_AXLES:
        findings.add(name.refusal(f"The train has over {MOST_AXLES} axles.", "Shorten it."))
    positions = sorted(axles)
    if positions != list(axles):
        findings.warnings.append(
            f"The axles of {name.text} are out of order and were sorted. Positions are distances "
            "from the first axle, not spacings."
        )
    loads = tuple(axles[position][0] for position in positions)
    return Train(name.text, tuple(x - positions[0] for x in positions), loads, name.address)


def select_trains(
    names: Iterable[str], available: Sequence[Train], files: AxleFiles, place: str
) -> list[Train]:
    """The trains behind these names and sets, each once.

    `available` adds to the shipped ones, and replaces a real train of the same name.
    """
    single = {key_of(train.name): train for train in (*hslm_a(), *real_trains(), *available)}
    choices = {
        **{
            name: tuple(single[key_of(train.name)] for train in trains)
            for name, trains in train_sets().items()
        },
        **{train.name: (train,) for train in single.values()},
    }
    by_key = {key_of(name): trains for name, trains in choices.items()}
    selected: list[Train] = []
    problems: list[Problem] = []
    for name in names:
        if key_of(name) in by_key:
            selected += by_key[key_of(name)]
        elif name.casefold().endswith(SUFFIXES):
            try:
                selected.append(files.train(name, place))
            except InputError as error:
                problems += error.problems
        elif key_of(name) == key_of(HSLM_B):
            remedy = "Give the bridge hslm_b_axles and hslm_b_spacing."
            problems.append(Problem(place, "HSLM-B needs its N and d.", remedy))
        else:
            is_range = re.fullmatch(r"hslm_?a_?\d+\D+\d+", key_of(name))
            remedy = "HSLM-A is all ten; or list them." if is_range else suggestion(name, choices)
            problems.append(Problem(place, f"'{name}' is not a train.", remedy))
    if problems:
        raise InputError(*problems)
    distinct = {train.name: train for train in selected}
    if len(distinct) > MOST_TRAINS:
        raise over_the_limit(place, "trains listed", MOST_TRAINS, "List fewer.")
    return list(distinct.values())
