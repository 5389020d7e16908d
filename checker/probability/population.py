"""Random copies of a bridge."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from checker.model.arrays import Bools, Floats, Ints
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.formula import evaluate, names_in
from checker.model.parameters import RESISTANCE
from checker.model.train import COACH_FIELDS, Train, coach_train, coaches_fit
from checker.reliability.mixture import Mixture
from checker.reliability.nataf import joint_of
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.damping import added_damping, structural_damping
from checker.structures.kinds import structure_of

# Samples share mode shapes on a ladder of κ with 2 % steps. That moves a support's stiffness by
# 1 % at most, either way, and f₁ not at all: it is found from the sample's own κ.
_FLEXIBILITY_STEP = 0.02
_LEAST_LIMIT = 1e-9
# The search for extreme samples: the size of each of its steps, in standard deviations.
_CLIMB = np.geomspace(1.5, 0.2, 10)
_NEARLY_UNDAMPED = 0.0015
_WIDE_SAMPLES = 45_000

SPAN, SLEEPER_SPACING, _FIRST_COACH_FIELD = range(3)
"""The columns of `Population.geometry`."""


_OF_THE_DECK = ("EI", "E", "I", "frequency", "mass", "damping", "bearing_stiffness")


@dataclass(frozen=True, eq=False)
class Population:
    """One value for each sample."""

    row: Ints
    """Its place among the values that it was made from, which lose the impossible ones."""
    geometry: Floats
    """Span, sleeper spacing, and the `COACH_FIELDS` of each random train."""
    flexibility: Floats
    frequency: Floats
    damping: Floats
    scale: Floats
    """(1 + χ) / mass: from the response of a 1 kg/m deck to this one's."""
    limit: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Ints | Bools | slice) -> "Population":
        return Population(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Population"]) -> "Population":
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def shared_flexibility(self) -> Floats:
        """κ rounded to the nearest step of the ladder."""
        if not self.flexibility.any():
            return self.flexibility
        return np.exp(np.round(np.log(self.flexibility) / _FLEXIBILITY_STEP) * _FLEXIBILITY_STEP)


@dataclass
class _Samples:
    """The properties of samples, while the impossible ones are being removed."""

    properties: dict[str, Floats]
    rows: Ints
    impossible: Counter[str]
    """By cause."""

    def keep(self, possible: Bools, cause: str) -> None:
        if possible.all():
            return
        self.impossible[cause] += int((~possible).sum())
        self.rows = self.rows[possible]
        for name, column in self.properties.items():
            self.properties[name] = column[possible]


class Scatter:
    """A bridge's random variables, and the bridges that values of them make."""

    def __init__(self, bridge: Bridge, rules: RuleSet) -> None:
        self.bridge, self.rules = bridge, rules
        self.structure = structure_of(bridge, bridge.mass)
        self.variables, self.joint = joint_of(bridge.variables, bridge.correlations)
        self._formulas = {
            "span": bridge.span,
            "EI": bridge.stiffness,
            "mass": bridge.mass,
            "damping": structural_damping(bridge, rules),
            "bearing_stiffness": bridge.bearing_stiffness,
            "sleeper_spacing": bridge.sleeper_spacing,
            "model_uncertainty": 0.0,
            "acceleration_limit": clauses.physical_limit(rules, bridge.track),
            **bridge.relations,
        }
        """For each property of a sample: a number, or a formula of the variables."""
        self._means = {variable.name: variable.mean for variable in bridge.variables}
        self.mean_limit = float(evaluate(self._formulas["acceleration_limit"], self._means))

    def at_normal(self, points: Floats) -> tuple[Population, Counter[str]]:
        return self.at_values(self.joint.from_normal(points))

    def at_values(
        self, values: Floats, *, as_designed: bool = False
    ) -> tuple[Population, Counter[str]]:
        """The bridges with these (n, d) values, less the impossible ones, counted by cause.

        A design has no model uncertainty, and a limit of 1 m/s² to read accelerations by.
        """
        samples = self._possible_samples(values)
        properties = samples.properties
        span, bearing = properties["span"], properties["bearing_stiffness"]
        if as_designed:
            scale = 1 / properties["mass"]
            limit = np.ones(len(samples.rows))
        else:
            scale = (1 + properties["model_uncertainty"]) / properties["mass"]
            limit = properties["acceleration_limit"]
        population = Population(
            row=samples.rows,
            geometry=self._geometry(properties),
            flexibility=self.structure.flexibility(span, properties["EI"], bearing),
            frequency=properties["frequency"],
            damping=properties["damping"] + added_damping(self.bridge, self.rules, span),
            scale=scale,
            limit=limit,
        )
        return population, samples.impossible

    def properties(self, values: Floats) -> dict[str, Floats]:
        """By name, for the same samples as `at_values` gives."""
        return self._possible_samples(values).properties

    def bridge_at(self, values: Floats) -> Bridge | None:
        """The one bridge with these values of the variables, unless it is impossible."""
        samples = self._possible_samples(values[None])
        if not len(samples.rows):
            return None
        sample = {name: float(column[0]) for name, column in samples.properties.items()}
        bridge, layout = self.bridge, self.bridge.layout
        span_ratio = sample["span"] / bridge.span
        if math.isfinite(bridge.bearing_stiffness):  # All the springs keep their proportions.
            stiffer = sample["bearing_stiffness"] / bridge.bearing_stiffness * span_ratio**2
            restraints = tuple(stiffer * restraint for restraint in layout.restraints)
            layout = replace(layout, restraints=restraints)
        if layout.overhangs:
            left, right = layout.overhangs
            layout = replace(layout, overhangs=(span_ratio * left, span_ratio * right))
        length = bridge.determinant_length
        return replace(
            bridge,
            spans=tuple(span / bridge.span * sample["span"] for span in bridge.spans),
            determinant_length=None if length is None else span_ratio * length,
            layout=layout,
            stiffness=sample["EI"],
            mass=sample["mass"],
            mass_min=sample["mass"],
            mass_max=sample["mass"],
            bearing_stiffness=sample["bearing_stiffness"],
            damping=sample["damping"],
            sleeper_spacing=sample["sleeper_spacing"],
            trains=self.trains_for(self._geometry(samples.properties)[0].tolist()),
        )

    def trains_for(self, geometry: Sequence[float]) -> tuple[Train, ...]:
        by_train = np.reshape(geometry[_FIRST_COACH_FIELD:], (-1, len(COACH_FIELDS))).tolist()
        kinds = self.bridge.random_trains.items()
        random_trains = {
            name: coach_train(name, articulated, values)
            for (name, articulated), values in zip(kinds, by_train, strict=True)
        }
        return tuple(random_trains.get(train.name, train) for train in self.bridge.trains)

    @property
    def scatters_only_the_deck(self) -> bool:
        """Whether no variable changes the track, the trains or the span."""
        random = {variable.name for variable in self.variables}
        return not any(
            names_in(formula) & random
            for name, formula in self._formulas.items()
            if name not in (*_OF_THE_DECK, *RESISTANCE)
        )

    def shapes_the_bridge(self, variable: int) -> bool:
        """Whether a designer would see it: model uncertainty and the limit are not designed."""
        return any(
            self.variables[variable].name in names_in(formula)
            for name, formula in self._formulas.items()
            if name not in RESISTANCE
        )

    def _geometry(self, properties: Mapping[str, Floats]) -> Floats:
        columns = [properties["span"], properties["sleeper_spacing"]]
        for train in self.bridge.random_trains:
            columns += _coaches(properties, train)
        return np.column_stack(columns)

    def _possible_samples(self, values: Floats) -> _Samples:
        columns = zip(self.variables, values.T, strict=True)
        by_name = self._means | {variable.name: column for variable, column in columns}
        properties = {
            name: np.broadcast_to(evaluate(formula, by_name), len(values))
            for name, formula in self._formulas.items()
        }
        # A limit of nothing is a certain failure, not an impossible bridge.
        limits = properties["acceleration_limit"]
        properties["acceleration_limit"] = np.maximum(limits, _LEAST_LIMIT)
        samples = _Samples(properties, np.arange(len(values)), Counter())

        for name in list(properties):
            samples.keep(*_test_of(name, properties[name]))
        for train, articulated in self.bridge.random_trains.items():
            fit = coaches_fit(articulated, _coaches(properties, train))
            samples.keep(fit, f"bogies of {train} that overlap")
        span, mass = properties["span"], properties["mass"]
        bearing = properties["bearing_stiffness"]
        if "frequency" in properties:
            frequency = properties["frequency"]
            stiffness = self.structure.stiffness_for_frequency(span, frequency, mass, bearing)
            properties["EI"] = stiffness
            samples.keep(np.isfinite(stiffness), "a frequency that the bearings do not allow")
        else:
            stiffness = properties["EI"]
            properties["frequency"] = self.structure.first_frequency(span, stiffness, mass, bearing)
        low, high = FIRST_FREQUENCY_RANGE
        in_range = (properties["frequency"] >= low) & (properties["frequency"] <= high)
        samples.keep(in_range, f"a first frequency outside {low:g} to {high:g} Hz")
        return samples

    def shares_left_out(
        self, within_reach: Callable[[Population], Bools], seed: int
    ) -> tuple[float, float]:
        """The probabilities of an impossible sample, and of one beyond reach.

        They matter down to the rarest target, which plain samples would not show.
        """
        if not self.variables:
            return 0.0, 0.0
        wide = Mixture.wide(len(self.variables), np.array([0.0, 3.0, 5.0]))
        points = wide.sample(_WIDE_SAMPLES, np.random.default_rng(seed))
        weights = wide.weights(points) / _WIDE_SAMPLES
        samples, _ = self.at_normal(points)
        beyond = weights[samples.row[~within_reach(samples)]].sum()
        return float(np.delete(weights, samples.row).sum()), float(beyond)

    def extremes(self, reach: float, seed: int) -> Population:
        """Ordinary samples, and those `reach` deviations out in the directions that count."""
        rng = np.random.default_rng(seed)
        dimensions = len(self.variables)
        ordinary, _ = self.at_normal(rng.standard_normal((2000, dimensions)))
        parts = [ordinary]
        axes = np.vstack([np.eye(dimensions), -np.eye(dimensions)])
        points = np.vstack([reach * axes, 2 * rng.standard_normal((300, dimensions))])
        # A random climb towards each end of each of the table's axes, within the reach.
        for spread in _CLIMB:
            points *= reach / np.linalg.norm(points, axis=1, keepdims=True).clip(reach)
            samples, _ = self.at_normal(points)
            if not len(samples):
                break
            outputs = np.array([samples.flexibility, samples.frequency, samples.damping])
            best = np.concatenate([outputs.argmin(axis=1), outputs.argmax(axis=1)])
            parts.append(samples[best])
            leaders = points[samples.row[best]]
            neighbours = leaders + spread * rng.standard_normal((60, *leaders.shape))
            points = np.vstack([leaders, *neighbours])
        samples = Population.joined(parts)
        if samples.damping.min() < _NEARLY_UNDAMPED:  # The steps may have passed over zero.
            samples.damping[samples.damping.argmin()] = 0.0
        return samples


def _coaches(properties: Mapping[str, Floats], train: str) -> list[Floats]:
    return [properties[f"{train}: {field}"] for field in COACH_FIELDS]


def _test_of(name: str, values: Floats) -> tuple[Bools, str]:
    """Which values of this property are possible, and what is wrong with the others."""
    if name == "damping":
        return (values >= 0) & (values <= 0.9), "negative damping, or damping above 90 %"
    if name == "model_uncertainty":
        return np.isfinite(values) & (values > -1), "model_uncertainty of −1 or less"
    if "_damping" in name or name == "track_shear_stiffness":
        return np.isfinite(values) & (values >= 0), f"negative {name}"
    possible = values > 0
    if name != "bearing_stiffness":  # That is infinite on rigid supports.
        possible &= np.isfinite(values)
    return possible, f"{name} that is not a positive number"
