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
from checker.dynamics.coupled.stepping import Route, bay_flexibilities, under_forces, under_vehicles
from checker.dynamics.coupled.track import Assembled, ModalDeck, Seats
from checker.dynamics.lanes import WIDTH
from checker.dynamics.moving_forces.sections import sections_of
from checker.execution.pools import Pool, in_order
from checker.execution.progress import ignore
from checker.execution.threads import run_tasks
from checker.model.arrays import Floats
from checker.model.train import Train
from checker.model.vehicles import Consist
from checker.structures.modes import Modes

RUN_IN = 150.0
"""Metres of profile before the deck, over which the car bodies settle into their motion."""
CORNER = 1.3
"""The low-pass filter's frequency divided by the cut-off. The highest mode then keeps 98.5 %."""
_SECTIONS = 60  # For three half-waves of the highest mode.
_FREE_PERIODS, _FILTER_PERIODS = 2, 5
_FADE = 10.0  # metres
# The longest step in seconds, and the fewest steps to a bay.
_FORCE_STEPS, _VEHICLE_STEPS = (1e-3, 8), (6e-4, 12)
_STEPS_PER_PERIOD = 20
# N/m. A stiffer rail seat needs a shorter step; found by halving the step under the TGV double.
_STIFF_ON_BALLAST, _STIFF_ON_SLAB = 400e6, 25e6
_MOST_FINER = 10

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
        longest, fewest = _VEHICLE_STEPS if isinstance(self.train, Consist) else _FORCE_STEPS
        step = min(longest, 1 / (_STEPS_PER_PERIOD * self.cutoff))
        finer = max(self.track["sleeper_spacing"] / (self.speed * step * fewest), 1)
        # Three rungs to the octave. The 1e-9 keeps rounding from adding a rung or a step.
        rung = math.ceil(3 * math.log2(finer * self._finer_for_stiffness) - 1e-9)
        return self.refinement * math.ceil(fewest * 2 ** (rung / 3) - 1e-9)

    @property
    def _finer_for_stiffness(self) -> float:
        """A wheelset rings faster on a stiff track, and longer where no ballast damps it."""
        if not isinstance(self.train, Consist):
            return 1.0
        below = 0.0 if self.slab else 1 / self.track["ballast_stiffness"]
        stiffness = 1 / (1 / self.track["pad_stiffness"] + below)
        stiff = _STIFF_ON_SLAB if self.slab else _STIFF_ON_BALLAST
        return float(min(max(stiffness / stiff, 1) ** (2 / 3), _MOST_FINER))

    @property
    def batch(self) -> Hashable:
        """Equal for crossings that can be solved side by side."""
        formation = self.train.formation if isinstance(self.train, Consist) else None
        sizes = self.deck.modes.length, len(self.deck.modes.ratios), self.deck.kept
        return self.seats, sizes, self.slab, formation, self.profile is None, self.steps_per_bay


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
    def peak_body_acceleration(self) -> float:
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


def solve_crossings(
    crossings: Sequence[Crossing],
    jobs: int = 1,
    done: Callable[[int], object] = ignore,
    cluster: Pool | None = None,
) -> list[Response]:
    """`done` is told how many crossings each batch has finished."""
    alike = defaultdict(list)
    for number, crossing in enumerate(crossings):
        alike[crossing.batch].append(number)
    batches = [
        numbers[start : start + WIDTH]
        for numbers in alike.values()
        for start in range(0, len(numbers), WIDTH)
    ]
    tasks = [[crossings[number] for number in batch] for batch in batches]
    solved = in_order(cluster, _responses, tasks) if cluster else run_tasks(_responses, tasks, jobs)
    by_number: dict[int, Response] = {}
    for batch, responses in zip(batches, solved, strict=True):
        by_number.update(zip(batch, responses, strict=True))
        done(len(batch))
    return [by_number[number] for number in range(len(crossings))]


def _responses(batch: list[Crossing]) -> list[Response]:
    responses, _ = _solve(batch, record_vehicles=False)
    return responses


def first_frequency(crossing: Crossing) -> float:
    """Of deck and track together: that of the natural mode which is most like the deck's first."""
    deck = crossing.deck
    # So short a time step needs no correction of the modes' masses.
    assembly = _assemble([crossing] * WIDTH, np.full(WIDTH, 1e-9)).assembly
    omegas_squared, shapes = eigsh(
        assembly.stiffness_of_lane(0),
        k=3,
        M=diags_array(assembly.masses[:, 0]),
        sigma=0.9 * (2 * math.pi * deck.frequency) ** 2,
        v0=np.ones(assembly.size),  # The default start is random.
    )
    first_mode = assembly.size - len(deck.modes.ratios)
    most_alike = np.abs(shapes[first_mode]).argmax()
    return round(math.sqrt(omegas_squared[most_alike]) / (2 * math.pi), 6)


def history_of(crossing: Crossing) -> tuple[Response, History]:
    responses, history = _solve([crossing], record_vehicles=True)
    return responses[0], history


@lru_cache(512)
def reading_sections(modes: Modes) -> tuple[Floats, Floats]:
    """Fractions of the track's length, and the shapes there and then at the points off it."""
    fractions = sections_of(modes, _SECTIONS).fractions
    shapes = modes.at(fractions)
    return fractions, shapes if modes.off_track is None else np.vstack([shapes, modes.off_track])


def _solve(batch: list[Crossing], *, record_vehicles: bool) -> tuple[list[Response], History]:
    """With the history of the first crossing."""
    lanes = batch + [batch[-1]] * (WIDTH - len(batch))
    first = lanes[0]
    seats, kept, length = first.seats, first.deck.kept, first.deck.modes.length
    step = seats.spacing / first.steps_per_bay
    speeds = np.array([lane.speed for lane in lanes])
    assembled = _assemble(lanes, step / speeds)
    system = assembled.assembly.factorised()

    corners = CORNER * np.array([lane.cutoff for lane in lanes]) * step / speeds
    run_out = _FREE_PERIODS * max(lane.speed / lane.deck.frequency for lane in lanes)
    start = min(-RUN_IN - seats.first, 0.0) if first.profile else 0.0
    train_length = max(map(_train_length, lanes))
    steps = math.ceil((train_length + length + run_out - seats.first - start) / step)
    # The filter rings where the record ends, so it is given more than is read.
    spare = math.ceil(_FILTER_PERIODS / corners.min())
    on_deck = -seats.first, length - seats.first
    route = Route(assembled.rail, seats.spacing, start, step, steps + spare, *on_deck)
    distances = start + seats.first + step * np.arange(route.steps, dtype=np.float64)

    consists = [lane.train for lane in lanes if isinstance(lane.train, Consist)]
    recorded = np.empty((0, 0))
    vehicle_peaks: tuple[Floats, ...] = ()
    if consists:
        vehicles, wheels, bodies = rolling_stock.assemble(consists, step / speeds)
        values = _track_values(lanes)
        rail = (
            bay_flexibilities(system, assembled.rail),
            1 / values["rail_EI"],
            _sinking(wheels, values, first),
            _profiles(lanes, distances[distances < length + track.AFTER + _FADE]),
        )
        if record_vehicles:
            recorded = np.empty((route.steps, len(wheels.behind) + len(bodies.behind)))
        train = vehicles, wheels, bodies
        modal, forces, body_peaks = under_vehicles(
            system, route, assembled.to_acceleration, kept, train, rail, recorded
        )
        vehicle_peaks = forces[:, 0], forces[:, 1], body_peaks[:, 0], body_peaks[:, 1]
    else:
        modal = under_forces(system, route, assembled.to_acceleration, kept, *_axles(lanes))

    acceleration, displacement = modal
    read = slice(int(-start / step), steps)
    low_pass(acceleration[read.start :], corners)
    shapes = _shapes_by_lane(lanes)
    accelerations = peaks_on_deck(acceleration[read], shapes).tolist()
    displacements = peaks_on_deck(displacement[read], shapes).tolist()
    responses = [
        Response(accelerations[n], displacements[n], *(peaks[:, n] for peaks in vehicle_peaks))
        for n in range(len(batch))
    ]
    return responses, History(
        distances[read], acceleration[read, :, 0], displacement[read, :, 0], recorded[read]
    )


def _track_values(lanes: list[Crossing]) -> dict[str, Floats]:
    return {name: np.array([lane.track[name] for lane in lanes]) for name in lanes[0].track}


def _assemble(lanes: list[Crossing], time_steps: Floats) -> Assembled:
    first = lanes[0]
    decks, ways = [lane.deck for lane in lanes], [lane.way for lane in lanes]
    values = _track_values(lanes)
    return track.assemble(first.seats, values, decks, ways, time_steps, slab=first.slab)


def _shapes_by_lane(lanes: list[Crossing]) -> Floats:
    """As (section, mode, lane). A deck with fewer sections than another is filled with zeros."""
    shapes = [reading_sections(lane.deck.modes)[1][:, : lane.deck.kept] for lane in lanes]
    by_lane = np.zeros((max(map(len, shapes)), lanes[0].deck.kept, WIDTH))
    for lane, lane_shapes in enumerate(shapes):
        by_lane[: len(lane_shapes), :, lane] = lane_shapes
    return by_lane


def _train_length(crossing: Crossing) -> float:
    train = crossing.train
    return float(train.formation.wheelsets[-1]) if isinstance(train, Consist) else train.length


def _axles(lanes: list[Crossing]) -> tuple[Floats, Floats]:
    """Distances and forces as (lane, axle). A shorter train's other axles never arrive."""
    trains = [lane.train for lane in lanes if isinstance(lane.train, Train)]
    shape = WIDTH, max(len(train.loads) for train in trains)
    behind, forces = np.full(shape, np.inf), np.zeros(shape)
    for lane, train in enumerate(trains):
        behind[lane, : len(train.loads)] = np.subtract(train.positions, train.positions[0])
        forces[lane, : len(train.loads)] = train.loads
    return behind, forces


def _sinking(
    wheels: rolling_stock.Wheelsets, values: Mapping[str, Floats], crossing: Crossing
) -> Floats:
    """How far each wheelset sinks on the ground: under the one ahead, itself and the one behind."""
    to_the_one_ahead = np.diff(wheels.behind, prepend=wheels.behind[0]).round(6)
    gaps, gap_numbers = np.unique(to_the_one_ahead, return_inverse=True)  # The first gap is 0.
    flexibility = track.ground_flexibility(values, crossing.seats.spacing, gaps, slab=crossing.slab)
    between_neighbours = flexibility[gap_numbers[1:]]
    sinking = np.zeros((len(wheels.behind), 3, WIDTH))
    sinking[1:, 0] = between_neighbours * wheels.static[:-1]
    sinking[:, 1] = flexibility[0] * wheels.static
    sinking[:-1, 2] = between_neighbours * wheels.static[1:]
    return sinking


def _profiles(lanes: list[Crossing], distances: Floats) -> Floats:
    """Downwards, as each lane's train meets it. It fades in and out, so that no wheel is struck."""
    inside = np.clip(np.minimum(distances - distances[0], distances[-1] - distances) / _FADE, 0, 1)
    fade = inside**3 * (10 - 15 * inside + 6 * inside**2)  # Smooth in slope and curvature too.
    levels = np.zeros((len(distances), WIDTH))
    for lane, crossing in enumerate(lanes):
        if crossing.profile:
            positions = crossing.deck.modes.length - distances if crossing.way else distances
            levels[:, lane] = -fade * crossing.profile(positions)
    return levels
