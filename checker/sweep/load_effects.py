"""Load effects under the trains against speed, and how they compare with Φ × LM71."""

from dataclasses import dataclass, replace

import numpy as np

from checker.dynamics.deck import Deck
from checker.model.arrays import Floats, Ints
from checker.model.speeds import in_kmh
from checker.results.design import Effect, Effects, Reaction
from checker.rules import design_clauses
from checker.structures import influence as lines
from checker.structures.influence import InfluenceLines
from checker.structures.statics import Statics, determinant_length
from checker.sweep.sweep import Sweep
from checker.sweep.train_effects import Crossings

# Below this share of the largest effect of its kind, a section is not compared.
_MATTERS = 0.1
_DECIMALS = 5  # Of the lists by speed, which are a third of results.json.


@dataclass(frozen=True)
class _Measure:
    id: str
    title: str
    unit: str
    unit_size: float
    kind: str
    sign: int
    """0 for either."""

    @property
    def key(self) -> str:
        return f"{self.id}_{self.unit.replace(' ', '_').lower()}"

    def outputs(self, influence: InfluenceLines) -> Ints:
        found = np.arange(len(influence.positions))[influence.outputs.get(self.kind, slice(0))]
        return found[[0, -1]] if self.kind == lines.ROTATION and len(found) else found

    def size(self, extremes: Floats) -> Floats:
        """From (output, 2, ...), never negative."""
        greatest = extremes[:, 0] if self.sign >= 0 else 0.0
        least = extremes[:, 1] if self.sign <= 0 else 0.0
        return np.asarray(np.maximum(greatest, 0.0 - least) / self.unit_size)

    def largest(self, extremes: Floats) -> Floats:
        """The same, over all outputs."""
        return self.size(np.array([[extremes[:, 0].max(axis=0), extremes[:, 1].min(axis=0)]]))[0]


_MEASURES = (
    _Measure("sagging_moment", "Sagging moment", "kN m", 1e3, lines.MOMENT, 1),
    _Measure("hogging_moment", "Hogging moment", "kN m", 1e3, lines.MOMENT, -1),
    _Measure("shear", "Shear", "kN", 1e3, lines.SHEAR, 0),
    _Measure("reaction", "Reaction", "kN", 1e3, lines.REACTION, 1),
    _Measure("uplift", "Uplift", "kN", 1e3, lines.REACTION, -1),
    _Measure("end_rotation", "End rotation", "mrad", 1e-3, lines.ROTATION, 0),
    _Measure("deflection", "Deflection", "mm", 1e-3, lines.DEFLECTION, 1),
)


def peak_effects(deck: Deck, train: int, speed: float, way: int) -> dict[str, float]:
    """Of one crossing, by name and unit, with the share of φ″ added."""
    solver, trains = deck.effect_solver(), np.array([train])
    dynamic = solver.dynamic(trains, np.array([speed / deck.frequencies[0]]), deck.damping, way=way)
    found = dynamic + (deck.track_factor(speed) - 1) * solver.static()[:, :, trains]
    return {
        measure.key: float(measure.size(found[outputs]).max())
        for measure in _MEASURES
        if len(outputs := measure.outputs(solver.influence))
    }


def effects_of(
    sweep: Sweep, crossings: Crossings, statics: Statics, beam: Statics | None
) -> Effects:
    """`statics` has the outputs of `crossings`. For imported modes, `beam` is another or none."""
    length, frequency = (
        determinant_length(sweep.bridge, sweep.rules),
        sweep.decks[-1].bending_frequency,
    )
    found = (_effect(measure, sweep, crossings, statics) for measure in _MEASURES)
    envelope, moments = crossings.envelope, None
    if part := statics.influence.outputs.get(lines.MOMENT):
        columns = statics.positions[part], envelope[part] / 1e3, statics.classified[part] / 1e3
        moments = np.column_stack(columns)
    return Effects(
        determinant_length_m=length,
        dynamic_factor=statics.dynamic_factor,
        alpha=statics.alpha,
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        annex_c_enhancement=design_clauses.enhancement(
            sweep.rules, length, frequency, sweep.listed
        ).tolist(),
        effects=[effect for effect in found if effect],
        reactions=_reactions(beam, envelope if beam is statics else None) if beam else [],
        moments=moments,
    )


def _effect(
    measure: _Measure, sweep: Sweep, crossings: Crossings, statics: Statics
) -> Effect | None:
    outputs = measure.outputs(statics.influence)
    if not (envelope := crossings.envelope[outputs]).any():
        return None
    highest, positions = measure.size(envelope), statics.positions[outputs]
    section = int(highest.argmax())
    worst = crossings.counted[measure.size(crossings.design[outputs[[section]]]).argmax()]
    standing = crossings.static[outputs]
    dynamic, static = measure.largest(crossings.dynamic[outputs]), measure.largest(standing)

    def by_speed(values: Floats) -> list[float]:
        places = np.searchsorted(sweep.listed, crossings.speeds).clip(max=len(sweep.listed) - 1)
        listed, found = (
            sweep.listed[places] == crossings.speeds,
            np.full(len(sweep.listed), -np.inf),
        )
        np.maximum.at(found, places[listed], values[listed])
        found[np.isinf(found)] = 0.0  # No train runs so fast.
        return list(found.round(_DECIMALS).tolist())

    standard = measure.size(statics.classified[outputs])
    scale = (
        max(np.abs(envelope).max(), np.abs(statics.classified[outputs]).max()) / measure.unit_size
    )
    counts = highest >= _MATTERS * scale
    if measure.sign and statics.permanent is not None:
        # A rebound counts only where it overcomes the deck's own weight.
        weight = (measure.sign * statics.permanent[outputs]).max(axis=1) / measure.unit_size
        counts &= weight + highest > 0
    ratios = np.where(counts, highest / np.maximum(standard, _MATTERS**2 * scale), 0.0)
    stands = (static > _MATTERS * replace(measure, sign=0).largest(standing)).all()
    return Effect(
        id=measure.id,
        title=measure.title,
        unit=measure.unit,
        static=float(static.max()),
        dynamic=float(highest.max()),
        position_m=round(float(positions[section]), 6),
        train=sweep.bridge.trains[crossings.trains[worst]].name,
        speed_kmh=float(in_kmh(crossings.speeds[worst])),
        load_models={
            name: float(measure.size(values[outputs]).max())
            for name, values in statics.models.items()
        },
        ratio=float(ratios.max()) if counts.any() else None,
        ratio_position_m=round(float(positions[ratios.argmax()]), 6) if counts.any() else None,
        peaks=by_speed(dynamic),
        enhancement=by_speed(dynamic / static - 1) if stands else None,
    )


def _reactions(beam: Statics, by_trains: Floats | None) -> list[Reaction]:
    assert beam.permanent is not None, "a beam has a weight"
    found, traffic = [], beam.traffic
    for n in np.arange(len(traffic))[beam.influence.outputs[lines.REACTION]]:
        greatest, least = (None, None) if by_trains is None else (by_trains[n] / 1e3).tolist()
        position, weight = round(float(beam.positions[n]), 6), float(beam.permanent[n, 0] / 1e3)
        found.append(Reaction(position, weight, greatest, least, *(traffic[n] / 1e3).tolist()))
    return found
