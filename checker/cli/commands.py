"""What each command does. Each returns its exit status."""

import tempfile
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from checker import api
from checker.assessment.coupled.assess import as_modelled, notes_on_trains
from checker.assessment.coupled.deck import CoupledDeck
from checker.assessment.deck import Deck, slowest_affordable
from checker.assessment.design.effects import peak_effects
from checker.assessment.passage import passage_over
from checker.cli import terminal
from checker.inputs.cells import key_of
from checker.inputs.reader import Input, read_input
from checker.inputs.template import write_workbook
from checker.inputs.trains import select_trains
from checker.model.bridge import Bridge
from checker.model.errors import refusal, suggestion
from checker.model.layout import MOST_SPANS
from checker.model.parameters import BRIDGE
from checker.model.speeds import KMH
from checker.model.train import DIRECTIONS
from checker.report.files import (
    CHECK_FILES,
    PASSAGE_FILES,
    proposals_in,
    write_assessment,
    write_passage,
)

_SLOWEST_PASSAGE_KMH, _SLOWER_THAN_A_CHECK = 1, 4


def new(options: Namespace) -> int:
    path: Path = options.file
    if path.suffix.casefold() != ".xlsx":
        raise refusal(str(path), "The name does not end in .xlsx.", "Add that ending.")
    if path.exists():
        raise refusal(str(path), "This exists and was left as it is.", "Choose another name.")
    with _writable(path.parent, str(path)):
        write_workbook(path)
    terminal.say(f"Wrote {path}. Fill it in, then run: railspan check {path} --out results")
    return 0


def check(options: Namespace) -> int:
    with _output_folder(options, CHECK_FILES), terminal.progress_bar() as progress:
        assessment = api.check(
            options.input,
            compare_methods=options.compare_methods,
            progress=progress,
            **_shared_arguments(options),
        )
        progress("writing", 0, 1)
        written = write_assessment(assessment, options.out, options.typesetter)
    terminal.show_assessment(assessment)
    terminal.show_written(written)
    return int(any(bridge.verdict != "pass" for bridge in assessment.bridges))


def study(options: Namespace) -> int:
    """A member that fails is a finding of the study, so it does not change the exit status."""
    for path in proposals_in(options.out):
        if options.rules and path.resolve() == Path(options.rules).resolve():
            raise refusal("--out", f"{path} is the rule set in use.", "Choose another folder.")
    with _output_folder(options, CHECK_FILES), terminal.progress_bar() as progress:
        assessment = api.study(options.input, progress=progress, **_shared_arguments(options))
        progress("writing", 0, 1)
        written = write_assessment(assessment, options.out, options.typesetter)
    terminal.show_study(assessment)
    terminal.show_written(written)
    return 0


def _shared_arguments(options: Namespace) -> dict[str, Any]:
    same = {name: getattr(options, name) for name in ("samples", "seed", "method", "rules", "jobs")}
    return {**same, "probabilistic": not options.no_probabilistic, "announce": terminal.say}


def passage(options: Namespace) -> int:
    fastest = BRIDGE["max_speed"].limits[1]
    if not _SLOWEST_PASSAGE_KMH <= options.speed <= fastest:
        remedy = f"Give km/h, from {_SLOWEST_PASSAGE_KMH} to {fastest}."
        raise refusal("--speed", f"{options.speed:g} cannot be used.", remedy)
    with _output_folder(options, PASSAGE_FILES):
        given = read_input(options.input, options.rules, train=options.train)
        bridge = _chosen_bridge(given, options.bridge)
        trains = select_trains(
            [options.train], [*given.trains, *bridge.trains], given.folder, "--train"
        )
        if len(trains) > 1:
            remedy = f"Name one of them, such as {trains[0].name}."
            raise refusal("--train", f"'{options.train}' is a set of trains.", remedy)
        bridge = replace(bridge, trains=tuple(trains))
        deck = (CoupledDeck if bridge.coupled else Deck)(
            as_modelled(bridge), given.rules, bridge.mass
        )
        speed, way = options.speed * KMH, options.direction and DIRECTIONS.index(options.direction)
        if way is None and bridge.coupled and bridge.coupled.profile:
            way = DIRECTIONS.index("forward")  # As the profile was listed.
        if speed < slowest_affordable(bridge, deck.frequencies) / _SLOWER_THAN_A_CHECK:
            raise refusal(
                "--speed", "So slow a crossing is too much to solve.", "Give a higher speed."
            )
        result = passage_over(deck, 0, speed, way)
        if not bridge.coupled:
            effects = peak_effects(deck, 0, speed, DIRECTIONS.index(result.direction))
            result = replace(result, effects=effects)
        written = write_passage(result, options.out)
    terminal.show_passage(result, [*bridge.doubts, *bridge.notes, *notes_on_trains(bridge)])
    terminal.show_written(written)
    return 0


def rules(_: Namespace) -> int:
    terminal.show_rules()
    return 0


def trains(_: Namespace) -> int:
    terminal.show_trains()
    return 0


def _chosen_bridge(given: Input, name: str | None) -> Bridge:
    names = [bridge.name for bridge in given.bridges]
    if name is None and len(names) > 1:
        raise refusal(
            "--bridge", "The input has several bridges.", f"Name one of: {', '.join(names)}."
        )
    for bridge in given.bridges:
        if name is None or key_of(name) == key_of(bridge.name):
            if len(bridge.spans) > MOST_SPANS:
                cause = f"'{bridge.name}' has over {MOST_SPANS} spans."
                raise refusal("--bridge", cause, "Choose another.")
            return bridge
    raise refusal("--bridge", f"'{name}' is not a bridge.", suggestion(str(name), names))


@contextmanager
def _output_folder(options: Namespace, names: Iterable[str]) -> Iterator[None]:
    for path in (options.out / name for name in names):
        if path.exists() and options.input.exists() and path.samefile(options.input):
            raise refusal("--out", f"{path} would overwrite the input.", "Choose another folder.")
    with _writable(options.out, "--out"):
        yield


@contextmanager
def _writable(folder: Path, place: str) -> Iterator[None]:
    """Make the folder before any long work, and take it away again if it stays empty."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"The folder '{folder}' cannot be written to: {error.strerror}."
        raise refusal(place, cause, "Choose another.") from None
    try:
        yield
    finally:
        for path in missing:
            if path.is_dir() and not any(path.iterdir()):
                path.rmdir()
