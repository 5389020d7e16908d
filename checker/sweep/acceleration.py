"""The code's check of deck acceleration, read off a sweep."""

from collections.abc import Sequence

from checker.dynamics.deck import Deck
from checker.dynamics.passage import passage_over
from checker.model.speeds import in_kmh, merged
from checker.results.coupled import LimitState
from checker.results.deterministic import Deterministic, MassCase, TrainResponse
from checker.sweep.curves import Curve, envelope, of_train
from checker.sweep.sweep import Sweep, lowest_of


def deterministic_result(sweep: Sweep, vehicles: Sequence[LimitState] = ()) -> Deterministic:
    """The permitted speeds also keep within the limit states of the `vehicles`."""
    bridge, limit = sweep.bridge, sweep.limit
    speed_limits = sweep.speed_limits(limit)
    deciding = sweep.deciding_curves(limit)
    of_mass_cases = [curve for curve in deciding if curve.deck in sweep.mass_cases]
    highest_of_mass_cases = sweep.worst(of_mass_cases).acceleration
    # The lists by speed are of the code's mass cases, unless those would hide the failure.
    listed = of_mass_cases if highest_of_mass_cases > limit else deciding
    by_vehicles = [state.line_speed_kmh for state in vehicles]
    trains = {}
    for index, train in enumerate(bridge.trains):
        permitted = sweep.line_speed_kmh(speed_limits[index])
        if sweep.nominal.rolls(index):
            permitted = lowest_of([permitted, *by_vehicles])
        trains[train.name] = _train_response(sweep, index, deciding, listed, permitted)

    acceleration, speed, curve = sweep.worst(deciding)
    of_all_masses = sweep.worst(sweep.curves)
    worst_mass_between = None
    if of_all_masses.acceleration > highest_of_mass_cases:
        worst_mass_between = _mass_case(sweep, of_all_masses.curve.deck)
    input_masses = bridge.mass_min, bridge.mass, bridge.mass_max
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
        mass_cases=[_mass_case(sweep, deck) for deck in sweep.decks if deck.mass in input_masses],
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        trains=trains,
        worst_mass_between=worst_mass_between,
    )


def _mass_case(sweep: Sweep, deck: Deck) -> MassCase:
    curves = [curve for curve in sweep.curves if curve.deck is deck]
    return MassCase(
        mass_kg_m=deck.mass,
        frequencies_hz=deck.frequencies.tolist(),
        track_defect_factor=float(deck.track_factor(sweep.design_speed)),
        max_acceleration_m_s2=sweep.worst(curves).acceleration,
    )


def _train_response(
    sweep: Sweep,
    train: int,
    deciding: list[Curve],
    listed: list[Curve],
    permitted_kmh: float | None,
) -> TrainResponse:
    curves = of_train(deciding, train)
    scanned = merged(*(curve.speeds for curve in curves))
    acceleration, displacement = envelope(curves, scanned)
    # Every curve holds the listed speeds, so those values are solved ones, not interpolated.
    in_lists = envelope(of_train(listed, train), sweep.listed)
    peak = sweep.worst(curves)
    return TrainResponse(
        acceleration_m_s2=in_lists.acceleration.tolist(),
        displacement_mm=(1e3 * in_lists.displacement).tolist(),
        max_acceleration_m_s2=peak.acceleration,
        governing_speed_kmh=float(in_kmh(peak.speed)),
        max_displacement_mm=1e3 * float(displacement[scanned <= sweep.design_speed].max()),
        permitted_speed_kmh=permitted_kmh,
        scan=(in_kmh(scanned), acceleration),
        lowest_speed_kmh=float(in_kmh(sweep.starts[train])),
        design_speed_kmh=float(in_kmh(sweep.tops[train])),
    )
