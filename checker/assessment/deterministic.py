"""The code's check of deck acceleration, read off a sweep."""

import numpy as np

from checker.assessment.passage import passage_over
from checker.assessment.results import Deterministic, MassCase, TrainResponse
from checker.assessment.sweep import Curve, Sweep, lowest_of
from checker.model.speeds import in_kmh, merged
from checker.rules import clauses


def line_speed_kmh(sweep: Sweep, train_speed: float | None) -> float | None:
    """The line speed that a limit on the trains' speed permits."""
    if train_speed is None:
        return None
    permitted = clauses.permitted_line_speed(sweep.rules, train_speed)
    if merged(train_speed)[0] >= sweep.design_speed:  # Rounding must not undercut a pass.
        permitted = max(permitted, sweep.bridge.line_speed)
    return float(in_kmh(permitted))


def deterministic_result(sweep: Sweep) -> Deterministic:
    bridge = sweep.bridge
    limit = clauses.acceleration_limit(sweep.rules, bridge.track, bridge.span)
    speed_limits = sweep.speed_limits(limit)
    curves = sweep.deciding(limit)
    trains = {
        train.name: _train_response(
            sweep, [c for c in curves if c.train == index], speed_limits[index]
        )
        for index, train in enumerate(bridge.trains)
    }
    acceleration, speed, curve = sweep.worst(curves)
    return Deterministic(
        line_speed_kmh=float(in_kmh(bridge.line_speed)),
        lowest_speed_kmh=float(in_kmh(sweep.lowest)),
        design_speed_kmh=float(in_kmh(sweep.design_speed)),
        limit_m_s2=limit,
        max_acceleration_m_s2=acceleration,
        max_displacement_mm=max(train.max_displacement_mm for train in trains.values()),
        utilisation=acceleration / limit,
        governing_train=bridge.trains[curve.train].name,
        governing_speed_kmh=float(in_kmh(speed)),
        governing_passage=passage_over(curve.deck, curve.train, speed),
        permitted_speed_kmh=line_speed_kmh(sweep, lowest_of(speed_limits)),
        mass_cases=[
            MassCase(
                deck.mass,
                deck.frequencies.tolist(),
                float(deck.track_factor(sweep.design_speed)),
                sweep.worst([c for c in sweep.curves if c.deck is deck])[0],
            )
            for deck in sweep.decks
        ],
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        trains=trains,
    )


def _train_response(sweep: Sweep, curves: list[Curve], speed_limit: float | None) -> TrainResponse:
    scanned = merged(*(curve.speeds for curve in curves))
    # Every curve holds the listed speeds, so those values are solved ones, not interpolated.
    acceleration = np.max([np.interp(scanned, c.speeds, c.acceleration) for c in curves], axis=0)
    displacement = np.max([np.interp(scanned, c.speeds, c.displacement) for c in curves], axis=0)
    listed = np.searchsorted(scanned, sweep.listed)
    highest, speed, _ = sweep.worst(curves)
    return TrainResponse(
        acceleration_m_s2=acceleration[listed].tolist(),
        displacement_mm=(1e3 * displacement[listed]).tolist(),
        max_acceleration_m_s2=highest,
        governing_speed_kmh=float(in_kmh(speed)),
        max_displacement_mm=1e3 * float(displacement[scanned <= sweep.design_speed].max()),
        permitted_speed_kmh=line_speed_kmh(sweep, speed_limit),
        scan=(in_kmh(scanned), acceleration),
    )
