"""Crossings of a deck with its track, gathered into batches of eight that share their geometry."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import eigsh

from checker.dynamics.coupled import rolling_stock, track
from checker.dynamics.coupled.reading import low_pass, peaks_on_deck
from checker.dynamics.coupled.stepping import Way, bay_flexibilities, under_forces, under_vehicles
from checker.dynamics.coupled.track import ModalDeck, Seats
from checker.dynamics.lanes import WIDTH
from checker.dynamics.moving_forces.sections import sections_of
from checker.execution.pools import Pool, in_order
from checker.execution.threads import run_tasks
from checker.model.arrays import Floats
from checker.model.train import Train
from checker.model.vehicles import Consist
from checker.structures.modes import Modes

RUN_IN = 150.0
"""Metres of profile before the deck, over which the car bodies settle into their motion."""
CORNER = 1.3
"""Of the low-pass filter, over the cut-off: the highest mode then keeps 98.5 % of its size."""
_SECTIONS = 60
_FREE_PERIODS, _FILTER_PERIODS = 2, 5
_FADE = 10.0  # metres
# For forces and for vehicles: the longest step in seconds, and the fewest steps to a bay.
_STEPS = {False: (1e-3, 8), True: (6e-4, 12)}
_STEPS_PER_PERIOD = 20
# N/m, on ballast and on a slab: found by halving the step under the TGV double.
_STIFF_SEAT, _MOST_FINER = {False: 400e6, True: 25e6}, 10

Profile = Callable[[Floats], Floats]
"""The rail's level, upwards, at positions from the deck's first point."""


@dataclass(frozen=True, eq=False)
class Crossing:
    deck: ModalDeck
    track: Mapping[str, float]
    slab: bool
    train: Train | Consist
    speed: float
    way: int
    cutoff: float
    """The highest frequency of the deck's acceleration that counts."""
    profile: Profile | None = None
    refinement: int = 1
    """Divides the time step."""

    @property
    def seats(self) -> Seats:
        return Seats.along(self.deck, self.track["sleeper_spacing"], self.way)

    @property
    def steps_per_bay(self) -> int:
        """From a fixed ladder, so that a result does not depend on what is solved beside it."""
        longest, fewest = _STEPS[isinstance(self.train, Consist)]
        step = min(longest, 1 / (_STEPS_PER_PERIOD * self.cutoff))
        finer = max(self.track["sleeper_spacing"] / (self.speed * step * fewest), 1)
        rung = math.log2(finer * self._finer_for_stiffness)
        return self.refinement * math.ceil(fewest * 2 ** (math.ceil(3 * rung - 1e-9) / 3) - 1e-9)

    @property
    def _finer_for_stiffness(self) -> float:
        """A wheelset rings faster on a stiff track, and longer where no ballast damps it."""
        if not isinstance(self.train, Consist):
            return 1.0
        below = 0.0 if self.slab else 1 / self.track["ballast_stiffness"]
        stiffness = 1 / (1 / self.track["pad_stiffness"] + below)
        return float(min(max(stiffness / _STIFF_SEAT[self.slab], 1) ** (2 / 3), _MOST_FINER))

    @property
    def batch(self) -> Hashable:
        deck, vehicles = self.deck, isinstance(self.train, Consist) and self.train.formation
        sizes = deck.modes.length, len(deck.modes.ratios), deck.kept
        return self.seats, sizes, self.slab, vehicles, self.profile is None, self.steps_per_bay


@dataclass(frozen=True, eq=False)
class Response:
    """Peaks while on the deck. Those of the vehicles are empty under moving forces."""

    acceleration: float
    displacement: float
    least_forces: Floats = field(default_factory=lambda: np.empty(0))
    """Below zero where a wheelset lifts: the pull that would have kept it on the rail."""
    greatest_forces: Floats = field(default_factory=lambda: np.empty(0))
    body_accelerations: Floats = field(default_factory=lambda: np.empty(0))
    over_bogies: Floats = field(default_factory=lambda: np.empty(0))
    """Each body's acceleration at its centre, and over the worse of its bogies."""

    @property
    def discomfort(self) -> float:
        """The highest acceleration of any body, wherever it is read."""
        return float(max(self.body_accelerations.max(), self.over_bogies.max()))


@dataclass(frozen=True, eq=False)
class History:
    distances: Floats
    """Of the first axle, past the deck's near end."""
    acceleration: Floats
    displacement: Floats
    """(step, mode)."""
    vehicles: Floats
    """(step, each wheelset's force and then each body's acceleration)."""


def respond(
    crossings: Sequence[Crossing],
    jobs: int = 1,
    done: Callable[[int], object] = int,
    cluster: Pool | None = None,
) -> list[Response]:
    """`done` is told how many crossings each batch has finished."""
    alike = defaultdict(list)
    for number, crossing in enumerate(crossings):
        alike[crossing.batch].append(number)
    batches = [own[n : n + WIDTH] for own in alike.values() for n in range(0, len(own), WIDTH)]
    found: dict[int, Response] = {}
    tasks = [[crossings[n] for n in batch] for batch in batches]
    solved = in_order(cluster, _responses, tasks) if cluster else run_tasks(_responses, tasks, jobs)
    for batch, responses in zip(batches, solved, strict=True):
        found.update(zip(batch, responses, strict=False))
        done(len(batch))
    return [found[number] for number in range(len(crossings))]


def _responses(batch: list[Crossing]) -> list[Response]:
    return _solved(batch, False)[0]


def first_frequency(crossing: Crossing) -> float:
    """Of deck and track together: that of the natural mode which is most like the deck's first."""
    deck, no_step = crossing.deck, np.full(WIDTH, 1e-9)
    values = {name: np.full(WIDTH, value) for name, value in crossing.track.items()}
    assembly = track.assemble(
        crossing.seats, values, [deck] * WIDTH, [crossing.way] * WIDTH, no_step, slab=crossing.slab
    ).assembly
    masses, first_mode = assembly.masses[:, 0], assembly.size - len(deck.modes.ratios)
    squares, shapes = eigsh(
        assembly.stiffness_of_lane(0),
        k=3,
        M=diags_array(masses),
        sigma=0.9 * (2 * math.pi * deck.frequency) ** 2,
        v0=np.ones(assembly.size),
    )
    return round(math.sqrt(squares[np.abs(shapes[first_mode]).argmax()]) / (2 * math.pi), 6)


def history_of(crossing: Crossing) -> tuple[Response, History]:
    responses, history = _solved([crossing], True)
    return responses[0], history


@lru_cache(512)
def read_at(modes: Modes) -> tuple[Floats, Floats]:
    """Fractions of the track's length, and the shapes there and then at the points off it."""
    fractions = sections_of(modes, _SECTIONS).fractions
    shapes = modes.at(fractions)
    return fractions, shapes if modes.off_track is None else np.vstack([shapes, modes.off_track])


def _solved(batch: list[Crossing], record: bool) -> tuple[list[Response], History]:
    lanes = batch + [batch[-1]] * (WIDTH - len(batch))
    first, seats, speeds = lanes[0], lanes[0].seats, np.array([lane.speed for lane in lanes])
    step, kept = seats.spacing / first.steps_per_bay, first.deck.kept
    values = {name: np.array([lane.track[name] for lane in lanes]) for name in first.track}
    decks, ways = [lane.deck for lane in lanes], [lane.way for lane in lanes]
    built = track.assemble(seats, values, decks, ways, step / speeds, slab=first.slab)
    system, length = built.assembly.factorised(), first.deck.modes.length

    corners = CORNER * np.array([lane.cutoff for lane in lanes]) * step / speeds
    run_out = _FREE_PERIODS * max(lane.speed / lane.deck.frequency for lane in lanes)
    start = min(-RUN_IN - seats.first, 0.0) if first.profile else 0.0
    steps = math.ceil((max(map(_length, lanes)) + length + run_out - seats.first - start) / step)
    # The filter rings where the record ends, so it is given more than is read.
    spare = math.ceil(_FILTER_PERIODS / corners.min())
    way = Way(
        built.rail, seats.spacing, start, step, steps + spare, -seats.first, length - seats.first
    )
    distances = start + seats.first + step * np.arange(way.steps, dtype=np.float64)

    consists = [lane.train for lane in lanes if isinstance(lane.train, Consist)]
    recorded, of_vehicles = np.empty((0, 0)), list[tuple[Floats, ...]]([()] * WIDTH)
    if consists:
        train = rolling_stock.assemble(consists, step / speeds)
        rail = (
            bay_flexibilities(system, built.rail),
            1 / values["rail_EI"],
            _sinking(train[1], values, first),
            _profiles(lanes, distances[distances < length + track.AFTER + _FADE]),
        )
        recorded = np.empty((way.steps * record, len(train[1].behind) + len(train[2].behind)))
        modal, forces, shaken = under_vehicles(
            system, way, built.to_acceleration, kept, train, rail, recorded
        )
        readings = forces[:, 0], forces[:, 1], shaken[:, 0], shaken[:, 1]
        of_vehicles = list(zip(*(each.T for each in readings), strict=True))
    else:
        modal = under_forces(system, way, built.to_acceleration, kept, *_axles(lanes))

    read = slice(int(-start / step), steps)
    low_pass(modal[0, read.start :], corners)
    shapes = [read_at(deck.modes)[1][:, :kept] for deck in decks]
    most = max(map(len, shapes))
    sections = np.stack([np.pad(own, ((0, most - len(own)), (0, 0))) for own in shapes], axis=2)
    peaks = [
        peaks_on_deck(quantity[read], np.ascontiguousarray(sections)).tolist() for quantity in modal
    ]
    responses = [Response(a, d, *own) for a, d, own in zip(*peaks, of_vehicles, strict=True)]
    return responses, History(
        distances[read], modal[0, read, :, 0], modal[1, read, :, 0], recorded[read]
    )


def _length(crossing: Crossing) -> float:
    train = crossing.train
    return float(train.formation.wheelsets[-1]) if isinstance(train, Consist) else train.length


def _axles(lanes: list[Crossing]) -> tuple[Floats, Floats]:
    trains = [lane.train for lane in lanes if isinstance(lane.train, Train)]
    shape = WIDTH, max(len(train.loads) for train in trains)
    behind, forces = np.full(shape, np.inf), np.zeros(shape)
    for lane, train in enumerate(trains):
        count = len(train.loads)
        behind[lane, :count], forces[lane, :count] = (
            np.subtract(train.positions, train.positions[0]),
            train.loads,
        )
    return behind, forces


def _sinking(
    wheels: rolling_stock.Wheelsets, values: Mapping[str, Floats], like: Crossing
) -> Floats:
    gaps, places = np.unique(
        np.diff(wheels.behind, prepend=wheels.behind[0]).round(6), return_inverse=True
    )
    flexibility = track.ground_flexibility(values, like.seats.spacing, gaps, slab=like.slab)
    found = np.zeros((len(places), 3, WIDTH))
    found[:, 1] = flexibility[0] * wheels.static
    found[1:, 0] = flexibility[places[1:]] * wheels.static[:-1]
    found[:-1, 2] = flexibility[places[1:]] * wheels.static[1:]
    return found


def _profiles(lanes: list[Crossing], distances: Floats) -> Floats:
    """Downwards, as each lane's train meets it. It fades in and out, so that no wheel is struck."""
    inside = np.clip(np.minimum(distances - distances[0], distances[-1] - distances) / _FADE, 0, 1)
    found, fade = np.zeros((len(distances), WIDTH)), inside**3 * (10 - 15 * inside + 6 * inside**2)
    for lane, own in enumerate(lanes):
        if own.profile:
            found[:, lane] = -fade * own.profile(
                own.deck.modes.length - distances if own.way else distances
            )
    return found
