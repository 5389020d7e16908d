"""Random copies of a coupled bridge, each with its own profile, and their solved crossings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import chain

import numpy as np

from checker.dynamics.coupled.crossings import Crossing, Profile, Response, solve_crossings
from checker.dynamics.coupled.track import ModalDeck
from checker.dynamics.coupled_deck import (
    BODIES,
    DECK,
    STATES,
    WHEELS,
    CoupledDeck,
    TrainAndSpeed,
    unloading,
)
from checker.dynamics.irregularity_rules import good_track_level
from checker.model.arrays import Floats
from checker.model.coupled import SNCF, vehicle_key
from checker.model.train import Train
from checker.model.variable import Variable
from checker.model.vehicles import VEHICLE_VALUES, Consist
from checker.probability.cheap.responses import Responses
from checker.probability.population import Population
from checker.reliability.nataf import joint_of
from checker.rules import clauses
from checker.settings import Settings
from checker.structures.statics import determinant_length

# Its value seeds the sample's random profile, and also tells one sample from another.
_PROFILE = Variable("track profile", "normal", 0.0, 1.0)
# Below critical damping, whatever the sample and the mode.
_MOST_DAMPING = 0.95
_VEHICLE_COLUMNS = list(VEHICLE_VALUES)


@dataclass(eq=False)
class Sample:
    values: Floats
    """Of the scatter's variables."""
    population: Population
    """Of this one alone."""
    deck: ModalDeck
    track: dict[str, float]
    trains: list[Train | Consist]
    profile: Profile | None
    guide: Floats | None = None
    """ln(acceleration / limit) by the beam model, as (train, speed)."""
    responses: dict[TrainAndSpeed, Floats] = field(default_factory=dict)
    """The deck's acceleration, the wheels' unloading and the bodies' acceleration."""
    wheelsets: dict[TrainAndSpeed, Floats] = field(default_factory=dict)

    @property
    def limit(self) -> float:
        return float(self.population.limit[0])


class Samples:
    def __init__(
        self, nominal: CoupledDeck, beam: Responses, kept: int, settings: Settings
    ) -> None:
        """`beam` has the scatter, and guides the choice of crossings. `kept` modes are reported."""
        self.nominal, self.beam, self.scatter = nominal, beam, beam.scatter
        self._kept, self._settings = kept, settings
        bridge = self.scatter.bridge
        variables, self.joint = joint_of((*bridge.variables, _PROFILE), bridge.correlations)
        self._columns = [variables.index(variable) for variable in self.scatter.variables]
        self._profile_column = variables.index(_PROFILE)
        self._known: dict[float, Sample | None] = {}
        count = kept + len(nominal.modal.modes.ratios) - nominal.modal.kept
        self._modes = lru_cache(256)(partial(self.scatter.structure.modes, count=count))
        self._by_train = [beam.only(train) for train in beam.trains.tolist()]
        self.impossible = Counter[str]()

    def at(self, rows: Floats) -> list[Sample | None]:
        """For rows of `joint`; None for an impossible one. They are kept, with their crossings."""
        names = rows[:, self._profile_column].tolist()
        new_rows = rows[[name not in self._known for name in names]]
        new_names = new_rows[:, self._profile_column]
        samples, impossible = self._make(
            new_rows[:, self._columns], new_names.view(np.uint64).tolist()
        )
        self._known.update(zip(new_names.tolist(), samples, strict=True))
        self.impossible += impossible
        return [self._known[name] for name in names]

    def on_one_profile(self, values: Floats) -> list[Sample | None]:
        """For rows of the scatter's variables alone. These are neither kept nor counted."""
        return self._make(values, [0] * len(values))[0]

    def _make(self, values: Floats, seeds: list[int]) -> tuple[list[Sample | None], Counter[str]]:
        population, impossible = self.scatter.at_values(values)
        columns = self.scatter.properties(values)
        flexibilities = population.shared_flexibility.tolist()
        samples: list[Sample | None] = [None] * len(values)
        for n, row in enumerate(population.row.tolist()):
            alone = population[n : n + 1]
            properties = {name: float(column[n]) for name, column in columns.items()}
            track = {
                name: properties.get(name, value) for name, value in self.nominal.track.items()
            }
            samples[row] = Sample(
                values=values[row],
                population=alone,
                deck=self._deck(alone, properties, flexibilities[n]),
                track=track,
                trains=self._trains(alone, properties),
                profile=self._profile(track, seeds[row]),
            )
        return samples, impossible

    def _deck(
        self, alone: Population, properties: dict[str, float], flexibility: float
    ) -> ModalDeck:
        modes = self._modes(properties["span"], flexibility)
        longer = properties["span"] / self.nominal.bridge.span
        near, far = self.nominal.modal.end_supports
        damping = alone.damping[0] * self.nominal.damping_factors(len(modes.ratios))
        return ModalDeck(
            modes,
            self._kept,
            float(alone.frequency[0]),
            properties["mass"],
            np.minimum(damping, _MOST_DAMPING),
            (longer * near, longer * far),
        )

    def _trains(self, alone: Population, properties: dict[str, float]) -> list[Train | Consist]:
        trains: list[Train | Consist] = list(self.scatter.trains_for(alone.geometry[0].tolist()))
        for number, train in enumerate(self.nominal.bridge.trains):
            if not (consist := self.nominal.coupled.consists.get(train.name)):
                continue
            values = consist.values.copy()
            for vehicle, column in np.ndindex(values.shape):
                key = vehicle_key(train.name, vehicle, _VEHICLE_COLUMNS[column])
                values[vehicle, column] = properties.get(key, values[vehicle, column])
            consist = replace(consist, values=values)
            trains[number] = (
                consist if self.nominal.rolls(number) else consist.as_forces(train.name, "")
            )
        return trains

    def _profile(self, track: dict[str, float], seed: int) -> Profile | None:
        if self.nominal.coupled.irregularity == SNCF:
            return self.nominal.random_profile(track["irregularity_level"], (0, seed))
        return self.nominal.profiles[0]

    def guide(self, samples: Sequence[Sample]) -> None:
        """Gives each of them its `guide`."""
        if lacking := [sample for sample in samples if sample.guide is None]:
            population = Population.joined([sample.population for sample in lacking])
            by_train = [beam.log_utilisation(population, by_speed=True) for beam in self._by_train]
            for sample, curves in zip(lacking, np.stack(by_train, axis=1), strict=True):
                sample.guide = curves

    def solve(self, asks: Iterable[tuple[Sample, TrainAndSpeed]]) -> None:
        """Adds these crossings to the samples' `responses`."""
        wanted = [
            (sample, key) for sample, key in dict.fromkeys(asks) if key not in sample.responses
        ]
        crossings = [self._crossings(sample, *key) for sample, key in wanted]
        jobs, cluster = self._settings.jobs, self._settings.cluster
        responses = iter(
            solve_crossings(list(chain(*crossings)), jobs, self.nominal.on_solved, cluster)
        )
        for (sample, key), ways in zip(wanted, crossings, strict=True):
            self._keep(sample, key, [next(responses) for _ in ways])

    def _crossings(self, sample: Sample, train: int, speed: float) -> list[Crossing]:
        """One for each direction."""
        nominal = self.nominal
        return [
            Crossing(
                sample.deck,
                sample.track,
                nominal.bridge.track == "ballastless",
                sample.trains[train],
                speed,
                way,
                nominal.cutoff(sample.deck),
                sample.profile if nominal.rolls(train) else None,
                nominal.coupled.refinement,
            )
            for way in nominal.ways(train)
        ]

    def _keep(self, sample: Sample, key: TrainAndSpeed, responses: list[Response]) -> None:
        train, speed = key
        model_factor = float(sample.population.scale[0]) * sample.deck.mass  # 1 + χ
        factor = model_factor * self._defect_factor(sample, train, speed)
        peaks = np.zeros(len(STATES))
        peaks[DECK] = factor * max(response.acceleration for response in responses)
        if isinstance(consist := sample.trains[train], Consist):
            worst = np.max([unloading(response, consist) for response in responses], axis=0)
            sample.wheelsets[key] = np.minimum(worst, 1.0)  # More has no meaning once it lifts.
            peaks[WHEELS] = sample.wheelsets[key].max()
            peaks[BODIES] = max(response.peak_body_acceleration for response in responses)
        sample.responses[key] = peaks

    def _defect_factor(self, sample: Sample, train: int, speed: float) -> float:
        bridge, rules = self.nominal.bridge, self.nominal.rules
        rail = self.nominal.rail_in_place_of_defects(train)
        is_too_smooth = rail == SNCF and sample.track["irregularity_level"] < good_track_level()
        if rail and not is_too_smooth:
            return 1.0
        length = determinant_length(bridge, rules) * sample.population.geometry[0, 0] / bridge.span
        frequency = sample.deck.frequency * self.nominal.structure.bending_ratio
        return float(
            clauses.track_defect_factor(rules, bridge.track_maintenance, length, frequency, speed)
        )
