"""Random copies of a coupled bridge, each with its own profile, and their solved crossings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from checker.dynamics.coupled.crossings import Crossing, Profile, Response, respond
from checker.dynamics.coupled.track import ModalDeck
from checker.dynamics.coupled_deck import CoupledDeck, Key, unloading
from checker.dynamics.deck import bending_ratio, determinant_length
from checker.model.arrays import Floats
from checker.model.coupled import SNCF, vehicle_key
from checker.model.train import Train
from checker.model.variable import Variable
from checker.model.vehicles import VEHICLE_VALUES, Consist
from checker.probability.population import Population
from checker.probability.responses import Responses
from checker.reliability.nataf import joint_of
from checker.rules import clauses
from checker.rules.catalogue import typical_track
from checker.settings import Settings

_PROFILE = Variable("track profile", "normal", 0.0, 1.0)


@dataclass(eq=False)
class Sample:
    population: Population
    """Of this one alone."""
    deck: ModalDeck
    track: dict[str, float]
    trains: list[Train | Consist]
    profile: Profile | None
    guide: Floats | None = None
    """ln(acceleration / limit) by the beam model, as (train, speed)."""
    responses: dict[Key, Floats] = field(default_factory=dict)
    """The deck's acceleration, the wheels' unloading and the bodies' acceleration."""
    wheelsets: dict[Key, Floats] = field(default_factory=dict)

    @property
    def limit(self) -> float:
        return float(self.population.limit[0])


class Samples:
    def __init__(
        self, nominal: CoupledDeck, beam: Responses, kept: int, settings: Settings
    ) -> None:
        """`beam` has the scatter, and guides the choice of crossings. `kept` modes are reported."""
        self.nominal, self.beam, self._kept, self._settings = nominal, beam, kept, settings
        scatter = self.scatter = beam.scatter
        variables, self.joint = joint_of(
            (*scatter.bridge.variables, _PROFILE), scatter.bridge.correlations
        )
        self._columns, self._seed = (
            [variables.index(v) for v in scatter.variables],
            variables.index(_PROFILE),
        )
        self._known: dict[float, Sample | None] = {}
        count = kept + len(nominal.modal.modes.ratios) - nominal.modal.kept
        self._modes = lru_cache(256)(
            lambda span, flexibility: scatter.structure.modes(span, flexibility, count)
        )
        self._by_train = [beam.only(train) for train in beam.trains.tolist()]
        self.impossible = Counter[str]()

    def at(self, values: Floats) -> list[Sample | None]:
        """For rows of the joint distribution; None for an impossible one."""
        names = values[:, self._seed].tolist()
        fresh = values[[name not in self._known for name in names]]
        self._known.update(dict.fromkeys(fresh[:, self._seed].tolist()))
        population, impossible = self.scatter.at_values(fresh[:, self._columns])
        self.impossible += impossible
        drawn, flexibilities = (
            self.scatter.properties(fresh[:, self._columns]),
            population.shared_flexibility,
        )
        for n, name in enumerate(fresh[population.row, self._seed]):
            own = {key: float(column[n]) for key, column in drawn.items()}
            self._known[float(name)] = self._sample(
                population[n : n + 1], own, float(flexibilities[n]), int(name.view(np.uint64))
            )
        return [self._known[name] for name in names]

    def _sample(
        self, population: Population, own: dict[str, float], flexibility: float, seed: int
    ) -> Sample:
        nominal, bridge = self.nominal, self.nominal.bridge
        modes, longer = self._modes(own["span"], flexibility), own["span"] / bridge.span
        relative = (
            np.ones(len(modes.ratios))
            if nominal.relative_damping is None
            else nominal.relative_damping
        )
        near, far = nominal.modal.end_supports
        damping = np.minimum(population.damping[0] * relative[: len(modes.ratios)], 0.95)
        deck = ModalDeck(
            modes,
            self._kept,
            float(population.frequency[0]),
            own["mass"],
            damping,
            (longer * near, longer * far),
        )
        track = {name: own.get(name, value) for name, value in nominal.track.items()}
        trains: list[Train | Consist] = list(
            self.scatter.trains_for(population.geometry[0].tolist())
        )
        for number, train in enumerate(bridge.trains):
            if consist := nominal.coupled.consists.get(train.name):
                values = [
                    [
                        own.get(vehicle_key(train.name, vehicle, name), value)
                        for name, value in zip(VEHICLE_VALUES, row, strict=True)
                    ]
                    for vehicle, row in enumerate(consist.values.tolist())
                ]
                consist = replace(consist, values=np.array(values))
                trains[number] = (
                    consist if nominal.rolls(number) else consist.as_forces(train.name, "")
                )
        drawn = nominal.coupled.irregularity == SNCF
        profile = (
            nominal.drawn(track["irregularity_level"], (0, seed)) if drawn else nominal.profiles[0]
        )
        return Sample(population, deck, track, trains, profile)

    def guide(self, samples: Sequence[Sample]) -> None:
        if lacking := [sample for sample in samples if sample.guide is None]:
            population = Population.joined([sample.population for sample in lacking])
            curves = [own.log_utilisation(population, by_speed=True) for own in self._by_train]
            for sample, own in zip(lacking, np.stack(curves, axis=1), strict=True):
                sample.guide = own

    def solve(self, asks: Iterable[tuple[Sample, Key]]) -> None:
        nominal, wanted = (
            self.nominal,
            [ask for ask in dict.fromkeys(asks) if ask[1] not in ask[0].responses],
        )
        slab, refinement = nominal.bridge.track == "ballastless", nominal.coupled.refinement
        crossings = [
            [
                Crossing(
                    sample.deck,
                    sample.track,
                    slab,
                    sample.trains[train],
                    speed,
                    way,
                    nominal.cutoff(sample.deck),
                    sample.profile if nominal.rolls(train) else None,
                    refinement,
                )
                for way in nominal.ways(train)
            ]
            for sample, (train, speed) in wanted
        ]
        jobs, cluster = self._settings.jobs, self._settings.cluster
        solved = respond([each for own in crossings for each in own], jobs, nominal.done, cluster)
        responses = iter(solved)
        for (sample, key), own in zip(wanted, crossings, strict=True):
            self._keep(sample, key, [next(responses) for _ in own])

    def _is_smooth(self, sample: Sample) -> bool:
        """Whether its random rail is smoother than that of a good track."""
        good_track = typical_track()["irregularity_level"]["range"][0]
        is_random = self.nominal.coupled.irregularity == SNCF
        return is_random and sample.track["irregularity_level"] < good_track

    def _keep(self, sample: Sample, key: Key, responses: list[Response]) -> None:
        (train, speed), bridge, rules = key, self.nominal.bridge, self.nominal.rules
        factor = float(sample.population.scale[0]) * sample.deck.mass  # 1 + χ
        if not self.nominal.replaces_defect_factor(train) or self._is_smooth(sample):
            length = (
                determinant_length(bridge, rules) * sample.population.geometry[0, 0] / bridge.span
            )
            factor *= float(
                clauses.track_defect_factor(
                    rules,
                    bridge.track_maintenance,
                    length,
                    sample.deck.frequency * bending_ratio(bridge),
                    speed,
                )
            )
        found = np.array([factor * max(each.acceleration for each in responses), 0.0, 0.0])
        if isinstance(consist := sample.trains[train], Consist):
            worst = np.max([unloading(each, consist) for each in responses], axis=0)
            sample.wheelsets[key] = np.minimum(worst, 1.0)  # More has no meaning once it lifts.
            found[1:] = (
                sample.wheelsets[key].max(),
                max(each.discomfort for each in responses),
            )
        sample.responses[key] = found
