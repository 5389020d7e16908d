"""A bridge at one mass, with its track and its vehicles."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from checker.dynamics.coupled.crossings import (
    Crossing,
    Profile,
    Response,
    first_frequency,
    history_of,
    reading_sections,
    solve_crossings,
)
from checker.dynamics.coupled.profiles import MeasuredProfile, RandomProfile
from checker.dynamics.coupled.track import ModalDeck
from checker.dynamics.deck import Deck, ModalCrossing
from checker.dynamics.irregularity_rules import spectrum_of, strictest_alert
from checker.dynamics.moving_forces.solver import BACKWARD, FORWARD
from checker.execution.progress import ignore
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.coupled import SNCF
from checker.model.vehicles import Consist
from checker.rules import clauses
from checker.rules.catalogue import railspan_choices
from checker.rules.ruleset import RuleSet

FIRST_PROFILES = 3
"""Every speed is solved over so many of the random profiles, and those that matter over all."""
STATES = DECK, WHEELS, BODIES = range(3)
"""The limit states: the deck's acceleration, wheel unloading and the car bodies' acceleration."""
_DISPLACEMENT = 3
_SLIGHT_UNLOADING = 0.1

OnSolved = Callable[[int], object]
"""Is told how many costly crossings have just been solved."""
Key = tuple[int, float]
"""A train and a speed."""


def rank_of_the_fractile(profiles: int) -> int:
    """Counted from the highest. Too few profiles to hold the fractile give their highest."""
    beyond = 1 - railspan_choices()["random_profiles"]["fractile"]
    return max(math.floor(beyond * (profiles + 1)), 1)


def unloading(response: Response, consist: Consist) -> Floats:
    """By wheelset. It passes 1 where the wheelset lifts."""
    return np.asarray(1 - response.least_forces / consist.static_loads)


class CoupledDeck(Deck):
    is_costly = True
    loads_act_on_deck = False

    def __init__(
        self, bridge: Bridge, rules: RuleSet, mass: float, on_solved: OnSolved = ignore
    ) -> None:
        super().__init__(bridge, rules, mass)
        assert bridge.coupled, "a plain beam is a Deck"
        self.coupled, kept = bridge.coupled, len(self.frequencies)
        # A few modes more give the deck its flexibility under the track.
        count = kept if bridge.modes else kept + len(bridge.spans) + 1
        modes = self.structure.modes(bridge.span, self.flexibility, count)
        near, far = (self.supports[[0, -1]] - modes.start).tolist()
        damping = self.damping * self.damping_factors(len(modes.ratios))
        self.modal = ModalDeck(modes, kept, float(self.frequencies[0]), mass, damping, (near, far))
        self.track = {**self.coupled.track, "sleeper_spacing": bridge.sleeper_spacing}
        self.solved: dict[Key, list[Response]] = {}
        self._ratios: dict[int, dict[float, Floats]] = {n: {} for n in range(len(bridge.trains))}
        """By train and speed: the fractile of all profiles over the highest of the first ones."""
        self._ratios_elsewhere: Mapping[int, dict[float, Floats]] = self._ratios
        """The same of the deck that this one was made from, until it has its own."""
        self.on_solved = on_solved
        self.profiles: list[Profile | None] = [None]
        if self.coupled.irregularity == SNCF:
            # They are the same whatever the seed and the line speed.
            level, count = (
                self.track["irregularity_level"],
                railspan_choices()["random_profiles"]["count"],
            )
            self.profiles = [self.drawn(level, (number,)) for number in range(count)]
        elif self.coupled.profile:
            self.profiles = [
                MeasuredProfile(self.coupled.profile[0] + near, self.coupled.profile[1])
            ]

    def drawn(self, level: float, seed: tuple[int, ...]) -> RandomProfile:
        alert = strictest_alert(self.rules, level)
        return RandomProfile(spectrum_of(self.rules), level, alert, self.modes.length / 2, seed)

    def at_mass(self, mass: float) -> "CoupledDeck":
        other = CoupledDeck(self.bridge, self.rules, mass, self.on_solved)
        other._ratios_elsewhere = self._ratios
        return other

    @property
    def usual_way(self) -> int | None:
        """Over a measured profile, as that was listed."""
        return FORWARD if self.coupled.profile else None

    def scales_to(self, mass: float) -> bool:
        """The track and the vehicles do not scale with the deck."""
        return False

    def first_frequency(self, *, with_shear: bool = True) -> float:
        track = self.track if with_shear else {**self.track, "track_shear_stiffness": 0.0}
        return first_frequency(replace(self.crossings(0, self.bridge.line_speed)[0], track=track))

    def has_more_profiles(self, train: int) -> bool:
        return self.rolls(train) and len(self.profiles) > FIRST_PROFILES

    def rolls(self, train: int) -> bool:
        return self.coupled.rolls(self.bridge.trains[train].name)

    def consist(self, train: int) -> Consist:
        return self.coupled.consists[self.bridge.trains[train].name]

    def rail_in_place_of_defects(self, train: int) -> str:
        replaces = self.coupled.replaces_defect_factor(self.bridge.trains[train].name)
        return self.coupled.irregularity if replaces else ""

    def ways(self, train: int) -> Sequence[int]:
        return (
            (FORWARD, BACKWARD) if self.rolls(train) and self.coupled.profile else self.solver.ways
        )

    def defect_factor(self, train: int, speed: float) -> float:
        return 1.0 if self.rail_in_place_of_defects(train) else float(self.track_factor(speed))

    def cutoff(self, deck: ModalDeck) -> float:
        frequencies = deck.frequency * deck.modes.ratios[: deck.kept]
        counted = self.structure.vertical_frequencies(frequencies)
        return max(
            clauses.cutoff_frequency(self.rules, counted if len(counted) else frequencies),
            float(frequencies[-1]),
        )

    def crossings(
        self, train: int, speed: float, profiles: slice = slice(FIRST_PROFILES)
    ) -> list[Crossing]:
        """In each direction, over each of these profiles."""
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
            for profile in (self.profiles[profiles] if self.rolls(train) else [None])
            for way in self.ways(train)
        ]

    @classmethod
    def solve_together(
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
            solve_crossings(
                [c for each in wanted.values() for c in each], jobs, own[0][0].on_solved
            )
        )
        for (deck, key), crossings in wanted.items():
            deck.solved[key] = [next(responses) for _ in crossings]
        found = []
        for deck, shape, keys in pairs:
            peaks = np.array([deck.peaks_at(key) for key in keys]).reshape(*shape, 4)
            found.append((peaks[..., DECK], peaks[..., _DISPLACEMENT]))
        return found

    def peaks_at(self, key: Key) -> Floats:
        """Of each limit state, and the displacement, at a speed that has been solved.

        Under random profiles they are the fractile. Where only the first profiles were solved,
        their highest is scaled as at the nearest speeds that have all.
        """
        train, speed = key
        peaks = self._deciding(train, self.solved[key])
        ratios = self._ratios[train] or self._ratios_elsewhere[train]
        if ratios and speed not in self._ratios[train]:
            speeds = sorted(ratios)
            by_peak = np.transpose([ratios[each] for each in speeds])
            peaks *= [np.interp(speed, speeds, own) for own in by_peak]
        peaks[[DECK, _DISPLACEMENT]] *= self.defect_factor(train, speed)
        peaks[WHEELS] = min(peaks[WHEELS], 1.0)  # More has no meaning once a wheelset lifts.
        return peaks

    def _peaks_of(self, train: int, responses: Sequence[Response]) -> Floats:
        peaks = np.zeros((len(responses), 4))
        for row, response in zip(peaks, responses, strict=True):
            row[[DECK, _DISPLACEMENT]] = response.acceleration, response.displacement
            if self.rolls(train):
                row[WHEELS] = unloading(response, self.consist(train)).max()
                row[BODIES] = response.peak_body_acceleration
        return peaks

    def _deciding(self, train: int, responses: Sequence[Response]) -> Floats:
        """The fractile of all profiles, or the highest of a few, each in its worse direction."""
        peaks = self._peaks_of(train, responses)
        by_profile = peaks.reshape(-1, len(self.ways(train)), peaks.shape[1]).max(axis=1)
        return np.asarray(np.sort(by_profile, axis=0)[-rank_of_the_fractile(len(by_profile))])

    def with_all_profiles(self, train: int) -> list[float]:
        """The speeds that have been solved over all profiles."""
        return list(self._ratios[train])

    def solve_all_profiles(self, train: int, speed: float, jobs: int) -> None:
        """At a speed that has been solved over the first ones."""
        first = self.solved[train, speed]
        others = solve_crossings(
            self.crossings(train, speed, slice(FIRST_PROFILES, None)), jobs, self.on_solved
        )
        self.solved[train, speed] = first + others
        before = self._deciding(train, first).clip(1e-12)
        self._ratios[train][speed] = self._deciding(train, first + others) / before

    def step_errors(self, train: int, speed: float) -> Floats:
        """The share by which each of `peaks_at` moves when the time step is halved."""
        usual = self.crossings(train, speed)
        halved = [replace(each, refinement=2 * each.refinement) for each in usual]
        coarse, fine = (self._deciding(train, solve_crossings(each)) for each in (usual, halved))
        for peaks in (coarse, fine):
            peaks[WHEELS] = np.clip(peaks[WHEELS], _SLIGHT_UNLOADING, 1.0)
        return np.asarray(np.abs(coarse - fine) / fine.clip(1e-12))

    def _deciding_crossing(self, train: int, speed: float, way: int | None) -> Crossing:
        """The one that gives the deck's acceleration in the code check, in one way or in either."""
        crossings = self.crossings(train, speed, slice(None))
        if way is not None:
            crossings = [replace(each, way=way) for each in crossings if each.way == FORWARD]
        if len(crossings) == 1:
            return crossings[0]
        known = way is None and speed in self._ratios[train]
        responses = self.solved[train, speed] if known else solve_crossings(crossings)
        ways = len(self.ways(train)) if way is None else 1
        peaks = np.reshape([response.acceleration for response in responses], (-1, ways))
        profile = peaks.max(axis=1).argsort(kind="stable")[-rank_of_the_fractile(len(peaks))]
        return crossings[profile * ways + int(peaks[profile].argmax())]

    @property
    def sections(self) -> Floats:
        return reading_sections(self.modal.modes)[0]

    def modal_crossings(self, train: int, speed: float, way: int | None) -> Iterator[ModalCrossing]:
        crossing = self._deciding_crossing(train, speed, way)
        factor = self.defect_factor(train, speed)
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
                "carbody_acceleration_over_bogies_m_s2": float(response.over_bogies.max()),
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
