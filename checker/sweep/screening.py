"""Quick looks beside the solver: DER, the residual influence line, and the trains' signatures."""

import numpy as np

from checker.dynamics.axle_loads import spreading_factor
from checker.dynamics.moving_forces.handover import share_passed_on
from checker.dynamics.moving_forces.signatures import by_der, by_residual_line, signature
from checker.model.arrays import Floats, Ints
from checker.model.speeds import in_kmh, merged
from checker.results.design import Estimates, Excess, Screening, Signatures
from checker.rules.catalogue import hslm_a
from checker.rules.speed_ranges import running
from checker.sweep.speed_grid import scan_speeds
from checker.sweep.sweep import Sweep

_WAVELENGTHS = np.geomspace(2.5, 35.0, 2500)
_FINEST_STEP = 0.002
# A narrower gap than this share of the wavelength does not end an excess.
_GAP = 0.03


def screening_of(sweep: Sweep) -> Screening | None:
    """Both methods hold only for moving forces on one uniform span on rigid supports."""
    bridge, light = sweep.bridge, sweep.decks[0]
    is_simple_span = light.structure.is_simply_supported_span(light.flexibility)
    if not (light.loads_act_on_deck and is_simple_span):
        return None
    speeds = scan_speeds(sweep.starts.min(), sweep.ends.max(), light.damping, _FINEST_STEP)
    speeds = merged(speeds, sweep.tops)
    accelerations = _by_both_methods(sweep, speeds)
    in_range = accelerations[:, :, speeds <= sweep.design_speed]
    trains = {}
    for train, (der, residual_line) in zip(bridge.trains, in_range, strict=True):
        trains[train.name] = Estimates(
            der_m_s2=float(der.max()),
            der_speed_kmh=float(in_kmh(speeds[der.argmax()])),
            residual_line_m_s2=float(residual_line.max()),
            residual_line_speed_kmh=float(in_kmh(speeds[residual_line.argmax()])),
        )
    return Screening(trains, np.column_stack([in_kmh(speeds), *accelerations.max(axis=0)]))


def _by_both_methods(sweep: Sweep, speeds: Floats) -> Floats:
    """The acceleration of the worse mass case, as (train, method, speed)."""
    bridge = sweep.bridge
    runs_by_train = running(bridge, sweep.rules, speeds).T
    accelerations = np.zeros((len(bridge.trains), 2, len(speeds)))
    for deck in sweep.mass_cases:
        wavelengths = speeds / deck.frequencies[0]
        scale = deck.track_factor(speeds) * spreading_factor(bridge, sweep.rules, wavelengths)
        for highest, train, runs in zip(accelerations, deck.loads, runs_by_train, strict=True):
            at_unit_mass = [
                method(train, bridge.span, deck.damping, wavelengths[runs])
                for method in (by_der, by_residual_line)
            ]
            factors = (scale * share_passed_on(train.handover, wavelengths) / deck.mass)[runs]
            highest[:, runs] = np.maximum(highest[:, runs], factors * at_unit_mass)
    return accelerations


def signatures_of(sweep: Sweep) -> Signatures | None:
    """None if the bridge lists only HSLM."""
    real_trains = {n: train for n, train in enumerate(sweep.bridge.trains) if not train.is_hslm}
    if not real_trains:
        return None
    envelope = np.max([signature(train, _WAVELENGTHS) for train in hslm_a()], axis=0) / 1e3
    lowest_frequency = sweep.decks[-1].bending_frequency
    highest_frequency = sweep.decks[0].bending_frequency
    # By train: the wavelengths that its check covers.
    shortest = sweep.starts / highest_frequency
    longest = sweep.tops / lowest_frequency
    signatures = {}
    excesses: dict[str, list[Excess]] = {}
    for number, train in real_trains.items():
        signatures[train.name] = signature(train, _WAVELENGTHS) / 1e3
        excesses[train.name] = []
        for stretch in _stretches_above(signatures[train.name], envelope):
            start, end = _WAVELENGTHS[stretch[[0, -1]]].tolist()
            excess = Excess(
                from_m=start,
                to_m=end,
                greatest_ratio=float((signatures[train.name] / envelope)[stretch].max()),
                from_kmh=float(in_kmh(start * lowest_frequency)),
                to_kmh=float(in_kmh(end * highest_frequency)),
                within_checked_speeds=bool(start <= longest[number] and shortest[number] <= end),
            )
            excesses[train.name].append(excess)
    numbers = list(real_trains)
    checked = [float(shortest[numbers].min()), float(longest[numbers].max())]
    return Signatures(excesses, checked, _WAVELENGTHS, envelope, signatures)


def _stretches_above(values: Floats, envelope: Floats) -> list[Ints]:
    """As indices into the wavelengths."""
    above = np.flatnonzero(values > envelope * (1 + 1e-9))
    if not len(above):
        return []
    return np.split(above, np.flatnonzero(np.diff(np.log(_WAVELENGTHS[above])) > _GAP) + 1)
