"""A bridge at one mass, with its track and its vehicles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from checker.assessment.deck import Deck, ModalCrossing, counted_by_the_code
from checker.dynamics.coupled.crossings import (
    Crossing,
    Profile,
    Response,
    history_of,
    read_at,
    respond,
)
from checker.dynamics.coupled.profiles import Alert, Drawn, Measured, Spectrum
from checker.dynamics.coupled.track import ModalDeck
from checker.dynamics.solver import BACKWARD, FORWARD
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.coupled import SNCF
from checker.model.speeds import in_kmh
from checker.model.vehicles import Consist
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

CHECKED_PROFILES = 3
"""The code check takes the worst of so many. They are the same whatever the seed."""
_SLIGHT_UNLOADING = 0.1


def spectrum_of(rules: RuleSet) -> Spectrum:
    rule = rules["irregularity"]
    return Spectrum(
        rule["reference_per_m"], (min(rule["wavelengths_m"]), max(rule["wavelengths_m"]))
    )


def alert_of(rules: RuleSet, line_speed: float) -> Alert:
    rule = rules["alert_limits"]
    row = min(
        int(np.searchsorted(rule["speeds_kmh"], in_kmh(line_speed))), len(rule["speeds_kmh"]) - 1
    )
    return Alert(rule["length_m"], rule["deviation_mm"][row] / 1e3, rule["peak_mm"][row] / 1e3)


def unloading(response: Response, consist: Consist) -> Floats:
    """By wheelset. It passes 1 where the wheelset lifts."""
    return np.asarray(1 - response.least_forces / consist.static_loads)


class CoupledDeck(Deck):
    def __init__(
        self, bridge: Bridge, rules: RuleSet, mass: float, done: Callable[[int], object] = int
    ) -> None:
        """`done` is told how many crossings have just been solved."""
        super().__init__(bridge, rules, mass)
        assert bridge.coupled, "a plain beam is a Deck"
        self.coupled, kept = bridge.coupled, len(self.frequencies)
        # A few modes more give the deck its flexibility under the track.
        count = kept if bridge.modes else kept + len(bridge.spans) + 1
        modes = self.structure.modes(bridge.span, self.flexibility, count)
        relative = np.ones(count) if self.relative_damping is None else self.relative_damping
        near, far = (self.supports[[0, -1]] - modes.start).tolist()
        damping = self.damping * relative[: len(modes.ratios)]
        self.modal = ModalDeck(modes, kept, float(self.frequencies[0]), mass, damping, (near, far))
        self.track = {**self.coupled.track, "sleeper_spacing": bridge.sleeper_spacing}
        self.solved: dict[tuple[int, float], list[Response]] = {}
        self.done = done
        self.profiles: list[Profile | None] = [None]
        if self.coupled.irregularity == SNCF:
            level = self.track["irregularity_level"]
            self.profiles = [self.drawn(level, (number,)) for number in range(CHECKED_PROFILES)]
        elif self.coupled.profile:
            self.profiles = [Measured(self.coupled.profile[0] + near, self.coupled.profile[1])]

    def drawn(self, level: float, seed: tuple[int, ...]) -> Drawn:
        alert = alert_of(self.rules, self.bridge.line_speed)
        return Drawn(spectrum_of(self.rules), level, alert, self.modes.length / 2, seed)

    def at_mass(self, mass: float) -> "CoupledDeck":
        return CoupledDeck(self.bridge, self.rules, mass, self.done)

    def rolls(self, train: int) -> bool:
        return self.coupled.rolls(self.bridge.trains[train].name)

    def consist(self, train: int) -> Consist:
        return self.coupled.consists[self.bridge.trains[train].name]

    def feels_profile(self, train: int) -> bool:
        return self.coupled.feels_profile(self.bridge.trains[train].name)

    def ways(self, train: int) -> Sequence[int]:
        return (
            (FORWARD, BACKWARD) if self.rolls(train) and self.coupled.profile else self.solver.ways
        )

    def defect_factor(self, train: int, speed: float) -> float:
        return 1.0 if self.feels_profile(train) else float(self.track_factor(speed))

    def cutoff(self, deck: ModalDeck) -> float:
        frequencies = deck.frequency * deck.modes.ratios[: deck.kept]
        counted = counted_by_the_code(self.bridge, frequencies)
        return max(
            clauses.cutoff_frequency(self.rules, counted if len(counted) else frequencies),
            float(frequencies[-1]),
        )

    def crossings(self, train: int, speed: float) -> list[Crossing]:
        """In each direction, over each profile."""
        load = self.consist(train) if self.rolls(train) else self.bridge.trains[train]
        slab, cutoff = self.bridge.track == "ballastless", self.cutoff(self.modal)
        return [
            Crossing(
                self.modal,
                self.track,
                slab,
                load,
                speed,
                way,
                cutoff,
                profile,
                self.coupled.refinement,
            )
            for way in self.ways(train)
            for profile in (self.profiles if self.rolls(train) else [None])
        ]

    @classmethod
    def together(
        cls, asks: Sequence[tuple[Deck, ArrayLike, ArrayLike]], jobs: int
    ) -> list[tuple[Floats, Floats]]:
        own = [
            (deck, np.broadcast(train, speed))
            for deck, train, speed in asks
            if isinstance(deck, cls)
        ]
        pairs = [(deck, both.shape, [(int(t), float(v)) for t, v in both]) for deck, both in own]
        wanted = {
            (deck, key): deck.crossings(*key)
            for deck, _, keys in pairs
            for key in keys
            if key not in deck.solved
        }
        responses = iter(
            respond([c for each in wanted.values() for c in each], jobs, own[0][0].done)
        )
        for (deck, key), crossings in wanted.items():
            deck.solved[key] = [next(responses) for _ in crossings]
        found = []
        for deck, shape, keys in pairs:
            peaks = np.array([deck.peaks_at(key) for key in keys]).reshape(-1, 2)
            found.append((peaks[:, 0].reshape(shape), peaks[:, 1].reshape(shape)))
        return found

    def peaks_at(self, key: tuple[int, float]) -> Floats:
        peaks = np.max(
            [(each.acceleration, each.displacement) for each in self.solved[key]], axis=0
        )
        return np.asarray(peaks * self.defect_factor(*key))

    def step_error(self, train: int, speed: float) -> float:
        """The largest share by which a peak moves when the time step is halved."""
        usual = self.crossings(train, speed)
        halved = [replace(each, refinement=2 * each.refinement) for each in usual]

        def peaks(response: Response) -> list[float]:
            found = [response.acceleration, response.displacement]
            if self.rolls(train):
                unloaded = min(float(unloading(response, self.consist(train)).max()), 1.0)
                found += [
                    max(unloaded, _SLIGHT_UNLOADING),
                    float(response.body_accelerations.max()),
                ]
            return found

        coarse, fine = (np.max([*map(peaks, respond(each))], axis=0) for each in (usual, halved))
        return float(np.max(np.abs(coarse - fine) / fine.clip(1e-12)))

    @property
    def sections(self) -> Floats:
        return read_at(self.modal.modes)[0]

    def modal_crossings(self, train: int, speed: float, way: int | None) -> Iterator[ModalCrossing]:
        crossings = self.crossings(train, speed)
        if way is not None:
            crossings = [replace(each, way=way) for each in crossings if each.way == FORWARD]
        if len(crossings) > 1:
            peaks = [response.acceleration for response in respond(crossings)]
            crossings = [crossings[int(np.argmax(peaks))]]
        (crossing,), factor = crossings, self.defect_factor(train, speed)
        response, history = history_of(crossing)
        peaks_of_vehicles: Mapping[str, object] = {}
        histories: Mapping[str, Floats] = {}
        if isinstance(crossing.train, Consist):
            unloaded, wheels = unloading(response, crossing.train), len(response.least_forces)
            peaks_of_vehicles = {
                "min_wheelset_force_kn": max(float(response.least_forces.min()), 0.0) / 1e3,
                "max_wheelset_force_kn": float(response.greatest_forces.max()) / 1e3,
                "wheel_unloading": min(float(unloaded.max()), 1.0),
                "wheel_unloading_by_wheelset": np.minimum(unloaded, 1.0).tolist(),
                "carbody_acceleration_m_s2": float(response.body_accelerations.max()),
            }
            histories = {
                "worst_wheelset_force_kn": history.vehicles[:, unloaded.argmax()] / 1e3,
                "worst_carbody_acceleration_m_s2": history.vehicles[
                    :, wheels + response.body_accelerations.argmax()
                ],
            }
        yield ModalCrossing(
            crossing.way,
            self.modal.modes,
            history.distances,
            factor * history.acceleration,
            factor * history.displacement,
            factor,
            1.0,
            peaks_of_vehicles,
            histories,
        )
