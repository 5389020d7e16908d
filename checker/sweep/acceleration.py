"""The code's check of deck acceleration, read off a sweep."""

from collections.abc import Sequence

from checker.dynamics.deck import Deck
from checker.dynamics.passage import passage_over
from checker.model.speeds import in_kmh, merged
from checker.results.coupled import LimitState
from checker.results.deterministic import Deterministic, MassCase, TrainResponse
from checker.sweep.curves import Curve, envelope
from checker.sweep.sweep import Sweep, lowest_of


def deterministic_result(sweep: Sweep, vehicles: Sequence[LimitState] = ()) -> Deterministic:
    """The permitted speeds also keep within the limit states of the `vehicles`."""
    bridge, limit = sweep.bridge, sweep.limit
    speed_limits, curves = sweep.speed_limits(limit), sweep.deciding(limit)
    cases = [curve for curve in curves if curve.deck in sweep.cases]
    # The lists by speed are of the code's mass cases, unless those would hide the failure.
    listed = cases if sweep.worst(cases)[0] > limit else curves
    by_vehicles = [state.line_speed_kmh for state in vehicles]
    trains = {}
    for index, train in enumerate(bridge.trains):
        permitted = sweep.line_speed_kmh(speed_limits[index])
        if sweep.nominal.rolls(index):
            permitted = lowest_of([permitted, *by_vehicles])
        trains[train.name] = _train_response(sweep, index, curves, listed, permitted)
    acceleration, speed, curve = sweep.worst(curves)
    highest, _, worst = sweep.worst(sweep.curves)
    given_masses = bridge.mass_min, bridge.mass, bridge.mass_max
    return Deterministic(
        line_speed_kmh=float(in_kmh(bridge.line_speed)),
        lowest_speed_kmh=float(in_kmh(sweep.starts.min())),
        design_speed_kmh=float(in_kmh(sweep.design_speed)),
        limit_m_s2=limit,
        max_acceleration_m_s2=acceleration,
        max_displacement_mm=max(train.max_displacement_mm for train in trains.values()),
        utilisation=acceleration / limit,
        governing_train=bridge.trains[curve.train].name,
        governing_speed_kmh=float(in_kmh(speed)),
        governing_passage=passage_over(curve.deck, curve.train, speed),
        permitted_speed_kmh=lowest_of(
            [sweep.line_speed_kmh(lowest_of(speed_limits)), *by_vehicles]
        ),
        mass_cases=[_mass_case(sweep, deck) for deck in sweep.decks if deck.mass in given_masses],
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        trains=trains,
        worst_mass_between=(
            _mass_case(sweep, worst.deck) if highest > sweep.worst(cases)[0] else None
        ),
    )


def _mass_case(sweep: Sweep, deck: Deck) -> MassCase:
    return MassCase(
        deck.mass,
        deck.frequencies.tolist(),
        float(deck.track_factor(sweep.design_speed)),
        sweep.worst([curve for curve in sweep.curves if curve.deck is deck])[0],
    )


def _train_response(
    sweep: Sweep,
    train: int,
    deciding: list[Curve],
    listed: list[Curve],
    permitted_kmh: float | None,
) -> TrainResponse:
    curves = [curve for curve in deciding if curve.train == train]
    scanned = merged(*(curve.speeds for curve in curves))
    acceleration, displacement = envelope(curves, scanned)
    # Every curve holds the listed speeds, so those values are solved ones, not interpolated.
    in_lists = envelope([curve for curve in listed if curve.train == train], sweep.listed)
    highest, speed, _ = sweep.worst(curves)
    return TrainResponse(
        acceleration_m_s2=in_lists[0].tolist(),
        displacement_mm=(1e3 * in_lists[1]).tolist(),
        max_acceleration_m_s2=highest,
        governing_speed_kmh=float(in_kmh(speed)),
        max_displacement_mm=1e3 * float(displacement[scanned <= sweep.design_speed].max()),
        permitted_speed_kmh=permitted_kmh,
        scan=(in_kmh(scanned), acceleration),
        lowest_speed_kmh=float(in_kmh(sweep.starts[train])),
        design_speed_kmh=float(in_kmh(sweep.tops[train])),
    )
