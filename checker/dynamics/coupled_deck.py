"""A bridge at one mass, with its track and its vehicles."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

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
from checker.dynamics.deck import Deck, ModalCrossing, Peaks, ToSolve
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
_DISPLACEMENT, _PEAK_COUNT = 3, 4  # A row of peaks has the limit states and then the displacement.
# The relative error of a smaller wheel unloading than this is of no interest.
_SLIGHT_UNLOADING = 0.1

OnSolved = Callable[[int], object]
"""Is told how many costly crossings have just been solved."""
TrainAndSpeed = tuple[int, float]


def rank_of_the_fractile(profiles: int) -> int:
    """Counted from the highest. Too few profiles to hold the fractile give their highest."""
    share_above = 1 - railspan_choices()["random_profiles"]["fractile"]
    return max(math.floor(share_above * (profiles + 1)), 1)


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
        self.coupled = bridge.coupled
        self.on_solved = on_solved
        self.track = {**self.coupled.track, "sleeper_spacing": bridge.sleeper_spacing}
        self.modal = self._modal_deck()
        self.profiles = self._profiles()
        self.solved: dict[TrainAndSpeed, list[Response]] = {}
        self._ratios: dict[int, dict[float, Floats]] = {n: {} for n in range(len(bridge.trains))}
        """By train and speed: the fractile of all profiles divided by the first ones' highest."""
        self._inherited_ratios: Mapping[int, dict[float, Floats]] = self._ratios
        """Those of the deck that this one was made from. They serve until it has its own."""

    def _modal_deck(self) -> ModalDeck:
        bridge, kept = self.bridge, len(self.frequencies)
        # A few modes more give the deck its flexibility under the track.
        count = kept if bridge.modes else kept + len(bridge.spans) + 1
        modes = self.structure.modes(bridge.span, self.flexibility, count)
        near, far = (self.supports[[0, -1]] - modes.start).tolist()
        damping = self.damping * self.damping_factors(len(modes.ratios))
        return ModalDeck(modes, kept, float(self.frequencies[0]), self.mass, damping, (near, far))

    def _profiles(self) -> list[Profile | None]:
        """Those of the code check. None is a perfect rail."""
        if self.coupled.irregularity == SNCF:
            # They are the same whatever the seed and the line speed.
            level = self.track["irregularity_level"]
            count = railspan_choices()["random_profiles"]["count"]
            return [self.random_profile(level, (number,)) for number in range(count)]
        if self.coupled.profile:
            positions, levels = self.coupled.profile
            first_support, _ = self.modal.end_supports
            return [MeasuredProfile(positions + first_support, levels)]
        return [None]

    def random_profile(self, level: float, seed: tuple[int, ...]) -> RandomProfile:
        alert = strictest_alert(self.rules, level)
        return RandomProfile(spectrum_of(self.rules), level, alert, self.modes.length / 2, seed)

    def at_mass(self, mass: float) -> "CoupledDeck":
        other = CoupledDeck(self.bridge, self.rules, mass, self.on_solved)
        other._inherited_ratios = self._ratios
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
        if self.rolls(train) and self.coupled.profile:  # A measured profile is not symmetric.
            return FORWARD, BACKWARD
        return self.solver.ways

    def defect_factor(self, train: int, speed: float) -> float:
        return 1.0 if self.rail_in_place_of_defects(train) else float(self.track_factor(speed))

    def cutoff(self, deck: ModalDeck) -> float:
        """The code's cut-off frequency, raised if need be to take in every mode that is kept."""
        frequencies = deck.frequency * deck.modes.ratios[: deck.kept]
        vertical = self.structure.vertical_frequencies(frequencies)
        by_code = clauses.cutoff_frequency(self.rules, vertical if len(vertical) else frequencies)
        return max(by_code, float(frequencies[-1]))

    def crossings(
        self, train: int, speed: float, profiles: slice = slice(FIRST_PROFILES)
    ) -> list[Crossing]:
        """In each direction, over each of these profiles."""
        load = self.consist(train) if self.rolls(train) else self.bridge.trains[train]
        rails = self.profiles[profiles] if self.rolls(train) else [None]  # Forces feel no profile.
        cutoff = self.cutoff(self.modal)
        return [
            Crossing(
                deck=self.modal,
                track=self.track,
                slab=self.bridge.track == "ballastless",
                train=load,
                speed=speed,
                way=way,
                cutoff=cutoff,
                profile=profile,
                refinement=self.coupled.refinement,
            )
            for profile in rails
            for way in self.ways(train)
        ]

    @classmethod
    def solve_together(cls, to_solve: Sequence[ToSolve], jobs: int) -> list[Peaks]:
        requests = []
        unsolved: dict[tuple[CoupledDeck, TrainAndSpeed], list[Crossing]] = {}
        for deck, trains, speeds in to_solve:
            assert isinstance(deck, CoupledDeck), "the masses of one bridge have one model"
            pairs = np.broadcast(trains, speeds)
            keys = [(int(train), float(speed)) for train, speed in pairs]
            requests.append((deck, keys, pairs.shape))
            for key in keys:
                if key not in deck.solved:
                    unsolved[deck, key] = deck.crossings(*key)

        first_deck, _, _ = requests[0]
        all_crossings = list(chain(*unsolved.values()))
        responses = iter(solve_crossings(all_crossings, jobs, first_deck.on_solved))
        for (deck, key), crossings in unsolved.items():
            deck.solved[key] = [next(responses) for _ in crossings]

        results = []
        for deck, keys, shape in requests:
            peaks = np.array([deck.peaks_at(*key) for key in keys]).reshape(*shape, _PEAK_COUNT)
            results.append(Peaks(peaks[..., DECK], peaks[..., _DISPLACEMENT]))
        return results

    def peaks_at(self, train: int, speed: float) -> Floats:
        """Of each limit state, and the displacement, at a speed that has been solved.

        Under random profiles they are the fractile. Where only the first profiles were solved,
        their highest is scaled as at the nearest speeds that have all.
        """
        peaks = self._fractile(train, self.solved[train, speed])
        ratios = self._ratios[train] or self._inherited_ratios[train]
        if ratios and speed not in self._ratios[train]:
            known_speeds = sorted(ratios)
            by_peak = np.transpose([ratios[known] for known in known_speeds])
            peaks *= [np.interp(speed, known_speeds, by_speed) for by_speed in by_peak]
        peaks[[DECK, _DISPLACEMENT]] *= self.defect_factor(train, speed)
        peaks[WHEELS] = min(peaks[WHEELS], 1.0)  # More has no meaning once a wheelset lifts.
        return peaks

    def _fractile(self, train: int, responses: Sequence[Response]) -> Floats:
        """The peaks' fractile over all profiles, or the highest of a few, in the worse way."""
        peaks = np.zeros((len(responses), _PEAK_COUNT))
        for row, response in zip(peaks, responses, strict=True):
            row[DECK] = response.acceleration
            row[_DISPLACEMENT] = response.displacement
            if self.rolls(train):
                row[WHEELS] = unloading(response, self.consist(train)).max()
                row[BODIES] = response.peak_body_acceleration
        by_profile = peaks.reshape(-1, len(self.ways(train)), _PEAK_COUNT).max(axis=1)
        return np.asarray(np.sort(by_profile, axis=0)[-rank_of_the_fractile(len(by_profile))])

    def speeds_with_all_profiles(self, train: int) -> list[float]:
        return list(self._ratios[train])

    def solve_all_profiles(self, train: int, speed: float, jobs: int) -> None:
        """At a speed that has been solved over the first ones."""
        first = self.solved[train, speed]
        remaining = self.crossings(train, speed, slice(FIRST_PROFILES, None))
        responses = first + solve_crossings(remaining, jobs, self.on_solved)
        self.solved[train, speed] = responses
        highest_of_first = self._fractile(train, first).clip(1e-12)
        self._ratios[train][speed] = self._fractile(train, responses) / highest_of_first

    def step_errors(self, train: int, speed: float) -> Floats:
        """The share by which each of `peaks_at` moves when the time step is halved."""
        usual = self.crossings(train, speed)
        halved = [replace(crossing, refinement=2 * crossing.refinement) for crossing in usual]
        coarse = self._fractile(train, solve_crossings(usual))
        fine = self._fractile(train, solve_crossings(halved))
        for peaks in (coarse, fine):
            peaks[WHEELS] = np.clip(peaks[WHEELS], _SLIGHT_UNLOADING, 1.0)
        return np.asarray(np.abs(coarse - fine) / fine.clip(1e-12))

    def _governing_crossing(self, train: int, speed: float, way: int | None) -> Crossing:
        """The one that gives the deck's acceleration in the code check, in one way or in either."""
        crossings = self.crossings(train, speed, slice(None))
        if way is not None:
            crossings = [replace(c, way=way) for c in crossings if c.way == FORWARD]
        if len(crossings) == 1:
            return crossings[0]
        is_solved = way is None and speed in self._ratios[train]
        responses = self.solved[train, speed] if is_solved else solve_crossings(crossings)
        way_count = len(self.ways(train)) if way is None else 1
        peaks = np.reshape([response.acceleration for response in responses], (-1, way_count))
        profile = peaks.max(axis=1).argsort(kind="stable")[-rank_of_the_fractile(len(peaks))]
        return crossings[profile * way_count + int(peaks[profile].argmax())]

    @property
    def sections(self) -> Floats:
        return reading_sections(self.modal.modes)[0]

    def modal_crossings(self, train: int, speed: float, way: int | None) -> Iterator[ModalCrossing]:
        crossing = self._governing_crossing(train, speed, way)
        factor = self.defect_factor(train, speed)
        response, history = history_of(crossing)
        result = ModalCrossing(
            way=crossing.way,
            modes=self.modal.modes,
            distances=history.distances,
            acceleration=factor * history.acceleration,
            displacement=factor * history.displacement,
            track_defect_factor=factor,
            spreading_factor=1.0,
        )
        if isinstance(crossing.train, Consist):
            result = _with_vehicles(result, crossing.train, response, history.vehicles)
        yield result


def _with_vehicles(
    result: ModalCrossing, consist: Consist, response: Response, histories: Floats
) -> ModalCrossing:
    """The columns of `histories` are the wheelsets' forces and then the bodies' accelerations."""
    by_wheelset = unloading(response, consist)
    forces, body_accelerations = np.hsplit(histories, [len(by_wheelset)])
    worst_body = response.body_accelerations.argmax()
    return replace(
        result,
        of_vehicles={
            "min_wheelset_force_kn": max(float(response.least_forces.min()), 0.0) / 1e3,
            "max_wheelset_force_kn": float(response.greatest_forces.max()) / 1e3,
            "wheel_unloading": min(float(by_wheelset.max()), 1.0),
            "wheel_unloading_by_wheelset": np.minimum(by_wheelset, 1.0).tolist(),
            "carbody_acceleration_m_s2": float(response.body_accelerations.max()),
            "carbody_acceleration_over_bogies_m_s2": float(response.over_bogies.max()),
        },
        histories={
            "worst_wheelset_force_kn": forces[:, by_wheelset.argmax()] / 1e3,
            "worst_carbody_acceleration_m_s2": body_accelerations[:, worst_body],
        },
    )
