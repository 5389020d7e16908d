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
_CLIMB = np.geomspace(1.5, 0.2, 10)
_NEARLY_UNDAMPED = 0.0015
_WIDE_SAMPLES = 45_000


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
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def shared_flexibility(self) -> Floats:
        if not self.flexibility.any():
            return self.flexibility
        return np.exp(np.round(np.log(self.flexibility) / _FLEXIBILITY_STEP) * _FLEXIBILITY_STEP)


class Scatter:
    """A bridge's random variables, and the bridges that values of them make."""

    def __init__(self, bridge: Bridge, rules: RuleSet) -> None:
        self.bridge, self.rules = bridge, rules
        self.structure = structure_of(bridge, bridge.mass)
        self.variables, self.joint = joint_of(bridge.variables, bridge.correlations)
        self._properties = {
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
        self._means = {variable.name: variable.mean for variable in bridge.variables}
        self.mean_limit = float(evaluate(self._properties["acceleration_limit"], self._means))

    def at_normal(self, points: Floats) -> tuple[Population, Counter[str]]:
        return self.at_values(self.joint.from_normal(points))

    def at_values(
        self, values: Floats, *, as_designed: bool = False
    ) -> tuple[Population, Counter[str]]:
        """The bridges with these (n, d) values, less the impossible ones, counted by cause.

        A design has no model uncertainty, and a limit of 1 m/s² to read accelerations by.
        """
        drawn, rows, impossible = self._drawn(values)
        span = drawn["span"]
        population = Population(
            row=rows,
            geometry=self._geometry(drawn),
            flexibility=self.structure.flexibility(span, drawn["EI"], drawn["bearing_stiffness"]),
            frequency=drawn["frequency"],
            damping=drawn["damping"] + added_damping(self.bridge, self.rules, span),
            scale=(1 if as_designed else 1 + drawn["model_uncertainty"]) / drawn["mass"],
            limit=np.ones(len(rows)) if as_designed else drawn["acceleration_limit"],
        )
        return population, impossible

    def properties(self, values: Floats) -> dict[str, Floats]:
        """By name, for the same samples as `at_values` gives."""
        return self._drawn(values)[0]

    def bridge_at(self, values: Floats) -> Bridge | None:
        """The one bridge with these values of the variables, unless it is impossible."""
        drawn, rows, _ = self._drawn(values[None])
        if not len(rows):
            return None
        own = {name: float(column[0]) for name, column in drawn.items()}
        bridge, layout, longer = self.bridge, self.bridge.layout, own["span"] / self.bridge.span
        if math.isfinite(bridge.bearing_stiffness):  # All the springs keep their proportions.
            stiffer = own["bearing_stiffness"] / bridge.bearing_stiffness * longer**2
            layout = replace(layout, restraints=tuple(stiffer * each for each in layout.restraints))
        if layout.overhangs:
            layout = replace(
                layout, overhangs=(longer * layout.overhangs[0], longer * layout.overhangs[1])
            )
        return replace(
            bridge,
            spans=tuple(span / bridge.span * own["span"] for span in bridge.spans),
            determinant_length=bridge.determinant_length and longer * bridge.determinant_length,
            layout=layout,
            stiffness=own["EI"],
            mass=own["mass"],
            mass_min=own["mass"],
            mass_max=own["mass"],
            bearing_stiffness=own["bearing_stiffness"],
            damping=own["damping"],
            sleeper_spacing=own["sleeper_spacing"],
            trains=self.trains_for(self._geometry(drawn)[0].tolist()),
        )

    def trains_for(self, geometry: Sequence[float]) -> tuple[Train, ...]:
        values = np.reshape(geometry[2:], (-1, len(COACH_FIELDS))).tolist()
        kinds = self.bridge.random_trains.items()
        drawn = {
            name: coach_train(name, articulated, own)
            for (name, articulated), own in zip(kinds, values, strict=True)
        }
        return tuple(drawn.get(train.name, train) for train in self.bridge.trains)

    def shapes_the_bridge(self, variable: int) -> bool:
        """Whether a designer would see it: model uncertainty and the limit are not designed."""
        return any(
            self.variables[variable].name in names_in(formula)
            for name, formula in self._properties.items()
            if name not in RESISTANCE
        )

    def _geometry(self, drawn: Mapping[str, Floats]) -> Floats:
        of_trains = (c for train in self.bridge.random_trains for c in _coaches(drawn, train))
        return np.column_stack([drawn["span"], drawn["sleeper_spacing"], *of_trains])

    def _drawn(self, values: Floats) -> tuple[dict[str, Floats], Ints, Counter[str]]:
        """Each property of the possible samples, their rows, and the others by cause."""
        named = {
            **self._means,
            **{v.name: x for v, x in zip(self.variables, values.T, strict=True)},
        }
        drawn = {
            name: np.broadcast_to(evaluate(formula, named), len(values))
            for name, formula in self._properties.items()
        }
        # A limit of nothing is a certain failure, not an impossible bridge.
        drawn["acceleration_limit"] = np.maximum(drawn["acceleration_limit"], _LEAST_LIMIT)
        rows, impossible = np.arange(len(values)), Counter[str]()

        def keep(cause: str, possible: Bools) -> None:
            nonlocal rows
            if not possible.all():
                impossible[cause] += int((~possible).sum())
                drawn.update({name: column[possible] for name, column in drawn.items()})
                rows = rows[possible]

        for name in list(drawn):
            keep(*_possible(name, drawn[name]))
        for train, articulated in self.bridge.random_trains.items():
            keep(
                f"bogies of {train} that overlap", coaches_fit(articulated, _coaches(drawn, train))
            )
        span, mass, bearing = drawn["span"], drawn["mass"], drawn["bearing_stiffness"]
        if "frequency" in drawn:
            drawn["EI"] = self.structure.stiffness_for_frequency(
                span, drawn["frequency"], mass, bearing
            )
            keep("a frequency that the bearings do not allow", np.isfinite(drawn["EI"]))
        else:
            drawn["frequency"] = self.structure.first_frequency(span, drawn["EI"], mass, bearing)
        low, high = FIRST_FREQUENCY_RANGE
        in_range = (drawn["frequency"] >= low) & (drawn["frequency"] <= high)
        keep(f"a first frequency outside {low:g} to {high:g} Hz", in_range)
        return drawn, rows, impossible

    def unseen(self, within_reach: Callable[[Population], Bools], seed: int) -> tuple[float, float]:
        """The probabilities of an impossible sample, and of one beyond reach.

        They matter down to the rarest target, which plain samples would not show.
        """
        if not self.variables:
            return 0.0, 0.0
        wide = Mixture.wide(len(self.variables), np.array([0.0, 3.0, 5.0]))
        points = wide.sample(_WIDE_SAMPLES, np.random.default_rng(seed))
        (samples, _), weights = self.at_normal(points), wide.weights(points) / _WIDE_SAMPLES
        beyond = weights[samples.row[~within_reach(samples)]].sum()
        return float(np.delete(weights, samples.row).sum()), float(beyond)

    def extremes(self, reach: float, seed: int) -> Population:
        """Ordinary samples, and those `reach` deviations out in the directions that count."""
        rng, dimensions = np.random.default_rng(seed), len(self.variables)
        parts = [self.at_normal(rng.standard_normal((2000, dimensions)))[0]]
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
            broods = leaders + spread * rng.standard_normal((60, *leaders.shape))
            points = np.vstack([leaders, *broods])
        found = Population.joined(parts)
        if found.damping.min() < _NEARLY_UNDAMPED:  # The steps may have passed over zero.
            found.damping[found.damping.argmin()] = 0.0
        return found


def _coaches(drawn: Mapping[str, Floats], train: str) -> list[Floats]:
    return [drawn[f"{train}: {field}"] for field in COACH_FIELDS]


def _possible(name: str, values: Floats) -> tuple[str, Bools]:
    if name == "damping":
        return "negative damping, or over 90 % of critical", (values >= 0) & (values <= 0.9)
    if name == "model_uncertainty":
        return "model_uncertainty of −1 or less", np.isfinite(values) & (values > -1)
    if "_damping" in name or name == "track_shear_stiffness":
        return f"negative {name}", np.isfinite(values) & (values >= 0)
    finite = np.isfinite(values) | (name == "bearing_stiffness")
    return f"{name} not a positive number", finite & (values > 0)
