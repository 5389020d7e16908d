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
    """One of the load effects that the results list."""

    id: str
    title: str
    unit: str
    unit_size: float
    kind: str
    sign: int
    """1 for the greatest value, −1 for the least, and 0 for the larger of both."""

    @property
    def key(self) -> str:
        return f"{self.id}_{self.unit.replace(' ', '_').lower()}"

    def outputs(self, influence: InfluenceLines) -> Ints:
        outputs = influence.numbers_of(self.kind)
        if self.kind == lines.ROTATION and len(outputs):  # Only those of the deck's two ends.
            return outputs[[0, -1]]
        return outputs

    def size(self, extremes: Floats) -> Floats:
        """From (output, 2, ...), never negative."""
        greatest = extremes[:, 0] if self.sign >= 0 else 0.0
        least = extremes[:, 1] if self.sign <= 0 else 0.0
        # Unlike `-least`, the subtraction never gives −0.0.
        return np.asarray(np.maximum(greatest, 0.0 - least) / self.unit_size)

    def largest(self, extremes: Floats) -> Floats:
        """The same, over all outputs."""
        greatest, least = extremes[:, 0].max(axis=0), extremes[:, 1].min(axis=0)
        return self.size(np.array([[greatest, least]]))[0]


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
    solver = deck.effect_solver()
    trains, wavelengths = np.array([train]), np.array([speed / deck.frequencies[0]])
    dynamic = solver.dynamic(trains, wavelengths, deck.damping, way=way)
    design = dynamic + (deck.track_factor(speed) - 1) * solver.static()[:, :, trains]
    peaks = {}
    for measure in _MEASURES:
        outputs = measure.outputs(solver.influence)
        if len(outputs):
            peaks[measure.key] = float(measure.size(design[outputs]).max())
    return peaks


def effects_of(
    sweep: Sweep, crossings: Crossings, statics: Statics, beam: Statics | None
) -> Effects:
    """`statics` has the outputs of `crossings`. `beam` is the model with reactions, if any."""
    length = determinant_length(sweep.bridge, sweep.rules)
    frequency = sweep.decks[-1].bending_frequency
    enhancement = design_clauses.enhancement(sweep.rules, length, frequency, sweep.listed)
    effects = [_effect(measure, sweep, crossings, statics) for measure in _MEASURES]
    by_trains = crossings.envelope
    reactions = _reactions(beam, by_trains if beam is statics else None) if beam else []
    moments = None
    if rows := statics.influence.outputs.get(lines.MOMENT):
        columns = statics.positions[rows], by_trains[rows] / 1e3, statics.classified[rows] / 1e3
        moments = np.column_stack(columns)
    return Effects(
        determinant_length_m=length,
        dynamic_factor=statics.dynamic_factor,
        alpha=statics.alpha,
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        annex_c_enhancement=enhancement.tolist(),
        effects=[effect for effect in effects if effect],
        reactions=reactions,
        moments=moments,
    )


def _effect(
    measure: _Measure, sweep: Sweep, crossings: Crossings, statics: Statics
) -> Effect | None:
    """None if the deck has no such effect."""
    outputs = measure.outputs(statics.influence)
    envelope = crossings.envelope[outputs]
    if not envelope.any():
        return None
    positions = statics.positions[outputs]
    by_section = measure.size(envelope)
    section = int(by_section.argmax())
    worst = crossings.counted[measure.size(crossings.design[outputs[[section]]]).argmax()]
    ratios = _ratios_to_load_models(measure, outputs, envelope, statics)

    # These have a value for each crossing.
    dynamic = measure.largest(crossings.dynamic[outputs])
    standing = crossings.static[outputs]
    static = measure.largest(standing)
    of_either_sign = replace(measure, sign=0).largest(standing)
    enhancement = None
    if (static > _MATTERS * of_either_sign).all():  # Otherwise it divides by next to nothing.
        enhancement = _by_speed(dynamic / static - 1, crossings.speeds, sweep.listed)
    return Effect(
        id=measure.id,
        title=measure.title,
        unit=measure.unit,
        static=float(static.max()),
        dynamic=float(by_section.max()),
        position_m=round(float(positions[section]), 6),
        train=sweep.bridge.trains[crossings.trains[worst]].name,
        speed_kmh=float(in_kmh(crossings.speeds[worst])),
        load_models={
            name: float(measure.size(values[outputs]).max())
            for name, values in statics.models.items()
        },
        ratio=None if ratios is None else float(ratios.max()),
        ratio_position_m=None if ratios is None else round(float(positions[ratios.argmax()]), 6),
        peaks=_by_speed(dynamic, crossings.speeds, sweep.listed),
        enhancement=enhancement,
    )


def _ratios_to_load_models(
    measure: _Measure, outputs: Ints, envelope: Floats, statics: Statics
) -> Floats | None:
    """The trains' effect divided by that of Φ × LM71, by section. None if no section matters."""
    classified = statics.classified[outputs]
    by_trains, by_load_models = measure.size(envelope), measure.size(classified)
    largest = max(np.abs(envelope).max(), np.abs(classified).max()) / measure.unit_size
    matters = by_trains >= _MATTERS * largest
    if measure.sign and statics.permanent is not None:
        # A rebound counts only where it overcomes the deck's own weight.
        weight = (measure.sign * statics.permanent[outputs]).max(axis=1) / measure.unit_size
        matters &= weight + by_trains > 0
    if not matters.any():
        return None
    # The floor keeps the ratio finite where the load models give nothing.
    return np.where(matters, by_trains / np.maximum(by_load_models, _MATTERS**2 * largest), 0.0)


def _by_speed(values: Floats, speeds: Floats, listed: Floats) -> list[float]:
    """From a value for each crossing: the highest at each listed speed."""
    places = np.searchsorted(listed, speeds).clip(max=len(listed) - 1)
    is_listed = listed[places] == speeds
    highest = np.full(len(listed), -np.inf)
    np.maximum.at(highest, places[is_listed], values[is_listed])
    highest[np.isinf(highest)] = 0.0  # No train runs so fast.
    return list(highest.round(_DECIMALS).tolist())


def _reactions(beam: Statics, by_trains: Floats | None) -> list[Reaction]:
    assert beam.permanent is not None, "a beam has a weight"
    by_load_models = beam.traffic / 1e3
    reactions = []
    for n in beam.influence.numbers_of(lines.REACTION):
        greatest, least = (None, None) if by_trains is None else (by_trains[n] / 1e3).tolist()
        reaction = Reaction(
            position_m=round(float(beam.positions[n]), 6),
            permanent_kn=float(beam.permanent[n, 0] / 1e3),
            greatest_by_trains_kn=greatest,
            least_by_trains_kn=least,
            greatest_by_load_models_kn=float(by_load_models[n, 0]),
            least_by_load_models_kn=float(by_load_models[n, 1]),
        )
        reactions.append(reaction)
    return reactions
