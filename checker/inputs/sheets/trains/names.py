"""The names of trains: which a user may choose, and what a listed name stands for."""

import re
from collections.abc import Iterable, Sequence

from checker.inputs.cells.grid import Cell, key_of
from checker.inputs.files.axle_files import SUFFIXES, AxleFiles
from checker.inputs.findings import Findings
from checker.inputs.limits import MOST_TRAINS, over_the_limit
from checker.model.errors import InputError, refusal, suggestion
from checker.model.train import Train
from checker.rules.catalogue import HSLM_A, HSLM_B, hslm_a, real_trains, train_sets

_RANGE_OF_HSLM = re.compile(r"hslm_?a_?\d+\D+\d+")  # Such as 'HSLM-A1 to A5'.


def check_name(name: Cell, taken: Iterable[str] = ()) -> None:
    key = key_of(name.checked_text())
    if key in map(key_of, (HSLM_A, HSLM_B, *(train.name for train in hslm_a()))):
        raise name.refusal(f"{name.quoted} is the name of a built-in train.", "Use another name.")
    if re.search("[,;]", name.text):
        raise name.refusal("A train's name cannot have commas or semicolons.", "Remove them.")
    if key in map(key_of, taken):
        raise name.refusal(f"There is another train {name.quoted}.", "Rename one of them.")


def select_trains(
    names: Iterable[str], available: Sequence[Train], files: AxleFiles, place: str
) -> list[Train]:
    """The trains behind these names and sets, each once.

    `available` adds to the built-in ones, and replaces a real train of the same name.
    """
    singles = {key_of(train.name): train for train in (*hslm_a(), *real_trains(), *available)}
    choices = {
        name: [singles[key_of(train.name)] for train in trains]
        for name, trains in train_sets().items()
    }
    choices |= {train.name: [train] for train in singles.values()}
    by_key = {key_of(name): trains for name, trains in choices.items()}
    selected: list[Train] = []
    findings = Findings()
    for name in names:
        with findings.collecting():
            if key_of(name) in by_key:
                selected += by_key[key_of(name)]
            elif name.casefold().endswith(SUFFIXES):
                selected.append(files.train(name, place))
            else:
                raise _unknown(name, choices, place)
    findings.raise_any()
    distinct = {train.name: train for train in selected}
    if len(distinct) > MOST_TRAINS:
        raise over_the_limit(place, "trains listed", MOST_TRAINS, "List fewer trains.")
    return list(distinct.values())


def _unknown(name: str, known: Iterable[str], place: str) -> InputError:
    if key_of(name) == key_of(HSLM_B):
        remedy = "Give hslm_b_axles and hslm_b_spacing for this bridge."
        return refusal(place, "HSLM-B needs its number of axles N and their spacing d.", remedy)
    remedy = suggestion(name, known)
    if _RANGE_OF_HSLM.fullmatch(key_of(name)):
        remedy = "Write HSLM-A for all ten trains, or list them one by one."
    return refusal(place, f"'{name}' is not a train.", remedy)
