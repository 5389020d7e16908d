"""Quick looks beside the solver: DER, the residual influence line, and the trains' signatures."""

import numpy as np

from checker.dynamics.axle_loads import spreading_factor
from checker.dynamics.moving_forces.handover import share_passed_on
from checker.dynamics.moving_forces.signatures import by_der, by_residual_line, signature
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
    bridge, first = sweep.bridge, sweep.decks[0]
    if not (
        first.loads_act_on_deck and first.structure.is_simply_supported_span(first.flexibility)
    ):
        return None
    speeds = scan_speeds(sweep.starts.min(), sweep.ends.max(), first.damping, _FINEST_STEP)
    speeds = merged(speeds, sweep.tops)
    runs = running(bridge, sweep.rules, speeds).T
    found = np.zeros((len(bridge.trains), 2, len(speeds)))
    for deck in sweep.cases:
        wavelengths = speeds / deck.frequencies[0]
        scale = deck.track_factor(speeds) * spreading_factor(bridge, sweep.rules, wavelengths)
        for own, train, counts in zip(found, deck.loads, runs, strict=True):
            both = [
                by(train, bridge.span, deck.damping, wavelengths[counts])
                for by in (by_der, by_residual_line)
            ]
            factors = (scale * share_passed_on(train.handover, wavelengths) / deck.mass)[counts]
            own[:, counts] = np.maximum(own[:, counts], factors * both)
    trains = {}
    for train, own in zip(bridge.trains, found[:, :, speeds <= sweep.design_speed], strict=True):
        peaks = np.column_stack([own.max(axis=1), in_kmh(speeds[own.argmax(axis=1)])])
        trains[train.name] = Estimates(*peaks.ravel().tolist())
    return Screening(trains, np.column_stack([in_kmh(speeds), *found.max(axis=0)]))


def signatures_of(sweep: Sweep) -> Signatures | None:
    """None if the bridge lists only HSLM."""
    real = {n: train for n, train in enumerate(sweep.bridge.trains) if not train.is_hslm}
    if not real:
        return None
    envelope = np.max([signature(train, _WAVELENGTHS) for train in hslm_a()], axis=0) / 1e3
    trains = {train.name: signature(train, _WAVELENGTHS) / 1e3 for train in real.values()}
    lowest, highest = (deck.bending_frequency for deck in (sweep.decks[-1], sweep.decks[0]))
    shortest, longest = sweep.starts[list(real)] / highest, sweep.tops[list(real)] / lowest
    checked = [float(shortest.min()), float(longest.max())]
    excesses: dict[str, list[Excess]] = {name: [] for name in trains}
    for number, (name, own) in enumerate(trains.items()):
        over = np.flatnonzero(own > envelope * (1 + 1e-9))
        breaks = np.flatnonzero(np.diff(np.log(_WAVELENGTHS[over])) > _GAP) + 1
        for run in np.split(over, breaks) if len(over) else ():
            start, end = _WAVELENGTHS[run[[0, -1]]].tolist()
            from_kmh, to_kmh = in_kmh([start * lowest, end * highest]).tolist()
            within = bool(start <= longest[number] and shortest[number] <= end)
            ratio = float((own / envelope)[run].max())
            excesses[name].append(Excess(start, end, ratio, from_kmh, to_kmh, within))
    return Signatures(excesses, checked, _WAVELENGTHS, envelope, trains)
