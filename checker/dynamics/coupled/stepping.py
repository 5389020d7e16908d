"""The compiled time loops: moving forces on the track, and vehicles on it.

All lanes advance by the same distance in a step, each in its own time. A wheel's load is handed
to the modelled track gradually near its ends. docs/track.md has the equations.

As in system.py, u is the displacement at the start of a step and s its scaled momentum. x first
holds the loads, and after `solve` the displacement in the middle of the step.
"""

from typing import NamedTuple

import numpy as np

from checker.dynamics.compiled import helper, kernel
from checker.dynamics.coupled.rolling_stock import Bodies, Wheelsets
from checker.dynamics.coupled.system import System, carried_over, solve, step_on
from checker.dynamics.lanes import WIDTH, Lanes, fill, larger, load, magnitude, smaller, store
from checker.model.arrays import Floats, Ints

_UNLOADED_END, _HANDOVER = 1.8, 4.8  # metres

_Four = tuple[float, float, float, float]


class Route(NamedTuple):
    """Positions are from the first rail seat, and the leading axle starts at `start`."""

    rail: Ints
    spacing: float
    start: float
    step: float
    steps: int
    deck_start: float
    deck_end: float


@helper
def _share_on_track(route: Route, position: float) -> float:
    """Of a wheel's load: it rises smoothly from 0 to 1 near each end of the track."""
    from_end = min(position, len(route.rail) * route.spacing - position)
    x = min(max((from_end - _UNLOADED_END) / _HANDOVER, 0.0), 1.0)
    return x * x * x * (10 - 15 * x + 6 * x * x)


@helper
def _in_bay(route: Route, position: float) -> tuple[int, float, _Four]:
    """The bay, the fraction of it, and the weights of its four freedoms (Hermite's cubics)."""
    bay = int(position / route.spacing)
    x = position / route.spacing - bay
    far = x * x * (3 - 2 * x)
    return bay, x, (1 - far, route.spacing * x * (1 - x) ** 2, far, route.spacing * x * x * (x - 1))


@helper
def _change(system: System, u: Floats, s: Floats, x: Floats, row: int) -> Lanes:
    """Of s over this step."""
    return fill(2.0) * (load(system.inertia, row) * (load(x, row) - load(u, row)) - load(s, row))


@helper
def _step_the_track(
    track: System,
    u: Floats,
    s: Floats,
    x: Floats,
    to_acceleration: Floats,
    history: Floats,
    step: int,
) -> None:
    """Also notes the acceleration and the displacement of the modes that are kept."""
    first = len(x) - len(to_acceleration)
    kept = history.shape[2]
    for mode in range(kept):
        row = first + mode
        acceleration = _change(track, u, s, x, row) * load(to_acceleration, mode)
        store(history, step * kept + mode, acceleration)
        store(history, (history.shape[1] + step) * kept + mode, load(x, row))
    step_on(track, u, s, x)


@kernel
def under_forces(
    track: System, route: Route, to_acceleration: Floats, kept: int, behind: Floats, forces: Floats
) -> Floats:
    """Modal acceleration and displacement as (2, step, mode, lane). Axles are (lane, axle)."""
    u, s, x = np.zeros((3, len(track.pivots), WIDTH))
    history = np.zeros((2, route.steps, kept, WIDTH))
    leading = np.zeros(WIDTH, np.int64)  # The first axle that has not yet left the track.
    for step in range(route.steps):
        front = route.start + step * route.step
        carried_over(track, u, s, x)
        for lane in range(WIDTH):
            for axle in range(leading[lane], behind.shape[1]):
                position = front - behind[lane, axle]
                if position <= 0:
                    break
                if position >= len(route.rail) * route.spacing - _UNLOADED_END:
                    leading[lane] = axle + 1
                    continue
                force = forces[lane, axle] * _share_on_track(route, position)
                bay, _, weights = _in_bay(route, position)
                for n in range(4):
                    x[route.rail[bay, n], lane] += force * weights[n]
        solve(track, x)
        _step_the_track(track, u, s, x, to_acceleration, history, step)
    return history


@kernel
def bay_flexibilities(track: System, rail: Ints) -> Floats:
    """How each bay's four freedoms move within one step under unit loads on them."""
    by_bay = np.empty((len(rail), 4, 4, WIDTH))
    x = np.empty((len(track.pivots), WIDTH))
    for seat, side in np.ndindex((len(rail) + 1, 2)):
        x.fill(0.0)
        store(x, rail[seat, side] if seat < len(rail) else rail[seat - 1, 2 + side], fill(1.0))
        solve(track, x)
        for bay in range(max(seat - 1, 0), min(seat + 1, len(rail))):
            for n in range(4):
                store(by_bay, 16 * bay + 4 * (2 * (seat - bay) + side) + n, load(x, rail[bay, n]))
    return by_bay


@helper
def _press(route: Route, x: Floats, position: float, force: Lanes) -> None:
    bay, _, weights = _in_bay(route, position)
    for n in range(4):
        store(x, route.rail[bay, n], load(x, route.rail[bay, n]) + fill(weights[n]) * force)


@helper
def _under_a_wheel(
    route: Route, x: Floats, flexibilities: Floats, position: float
) -> tuple[Lanes, Lanes, float]:
    """The rail's deflection and flexibility, and EI times what bending within the bay adds."""
    bay, fraction, weights = _in_bay(route, position)
    deflection = flexibility = fill(0.0)
    for n in range(4):
        deflection = deflection + fill(weights[n]) * load(x, route.rail[bay, n])
        for m in range(4):
            entry = load(flexibilities, 16 * bay + 4 * n + m)
            flexibility = flexibility + fill(weights[n] * weights[m]) * entry
    return deflection, flexibility, (route.spacing * fraction * (1 - fraction)) ** 3 / 3


@kernel
def under_vehicles(
    track: System,
    route: Route,
    to_acceleration: Floats,
    kept: int,
    train: tuple[System, Wheelsets, Bodies],
    rail: tuple[Floats, Floats, Floats, Floats],
    recorded: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The modal history; each wheelset's least and greatest force; each body's peak accelerations.

    Those are at its centre and over its bogies, each while that point is over the deck.
    `rail` holds `bay_flexibilities`; 1/EI; by wheelset, the static deflections that the one ahead,
    itself and the one behind give it on the ground; and the profile, downwards, at each step of
    the leading axle. A least force below zero is what contact would have needed to hold on.
    If `recorded` has rows, they get the first lane's forces and body accelerations.
    """
    vehicles, wheels, bodies = train
    flexibilities, bending, sinking, profile = rail
    count = len(wheels.behind)
    zero = fill(0.0)
    u, s, x, correction = np.zeros((4, len(track.pivots), WIDTH))
    train_u, train_s, train_x = np.zeros((3, len(vehicles.pivots), WIDTH))
    history = np.zeros((2, route.steps, kept, WIDTH))
    forces = wheels.static.copy()
    shares = np.zeros(count + 2)  # With a 0 at each end, so that every wheel has two neighbours.
    extremes = np.stack((wheels.static, wheels.static), axis=1)
    body_peaks = np.zeros((len(bodies.behind), 2, WIDTH))
    inverse_inertia = 1 / vehicles.inertia
    lags = wheels.behind / route.step
    for step in range(route.steps):
        # The track under the forces of the last step.
        front = route.start + step * route.step
        on_track = front > 0
        if on_track:
            carried_over(track, u, s, x)
            for wheel in range(count):
                position = front - wheels.behind[wheel]
                shares[wheel + 1] = _share_on_track(route, position)
                if shares[wheel + 1] > 0:
                    _press(route, x, position, fill(shares[wheel + 1]) * load(forces, wheel))
            solve(track, x)
            correction.fill(0.0)

        # Each wheelset's new force closes its overlap with the rail.
        carried_over(vehicles, train_u, train_s, train_x)
        for wheel in range(count):
            position = front - wheels.behind[wheel]
            share = shares[wheel + 1]
            static = load(wheels.static, wheel)
            wheel_flexibility = load(vehicles.pivots, wheel)
            # The bogie is heavy, so that where it is heading is near enough for the contact.
            row = wheels.bogies[wheel]
            bounce = load(train_u, row) + load(train_s, row) * load(inverse_inertia, row)
            pitch = load(train_u, row - 1) + load(train_s, row - 1) * load(inverse_inertia, row - 1)
            pushed = load(wheels.suspension, wheel) * (bounce + fill(wheels.arms[wheel]) * pitch)
            overlap = wheel_flexibility * (load(train_x, wheel) + pushed)
            total_flexibility = wheel_flexibility + load(wheels.contact, wheel)
            place = step - lags[wheel]
            if 0 < place < len(profile) - 1:
                left, right = load(profile, int(place)), load(profile, int(place) + 1)
                overlap = overlap - left - fill(place - int(place)) * (right - left)
            if share > 0:
                deflection, flexibility, within = _under_a_wheel(route, x, flexibilities, position)
                local = fill(within) * load(bending, 0)
                squared = fill(share * share)
                # Less the static sinking, or each wheel would drop as it rolls onto the track.
                for n in range(3):
                    deflection = deflection - fill(shares[wheel + n]) * load(sinking, 3 * wheel + n)
                already = flexibility * (static - load(forces, wheel)) + local * static
                overlap = overlap - fill(share) * deflection - squared * already
                total_flexibility = total_flexibility + squared * (flexibility + local)
            force = needed = static + overlap / total_flexibility
            if share == 1:  # Only on the modelled track can a wheelset lift.
                force = larger(needed, zero)
            if share > 0:
                _press(route, correction, position, fill(share) * (force - load(forces, wheel)))
            store(forces, wheel, force)
            store(train_x, wheel, load(train_x, wheel) + static - force)
            if route.deck_start <= position <= route.deck_end:
                store(extremes, 2 * wheel, smaller(load(extremes, 2 * wheel), needed))
                store(extremes, 2 * wheel + 1, larger(load(extremes, 2 * wheel + 1), force))
            if len(recorded):
                recorded[step, wheel] = forces[wheel, 0]

        # The vehicles under the new forces, and the track corrected for their change.
        solve(vehicles, train_x)
        for body in range(len(bodies.behind)):
            row = bodies.bounces[body]
            centre = front - bodies.behind[body]
            bounce_change = _change(vehicles, train_u, train_s, train_x, row)
            bounce = bounce_change * load(bodies.to_acceleration, body)
            pitch_change = _change(vehicles, train_u, train_s, train_x, row - 1)
            pitch = pitch_change * load(bodies.to_pitch_acceleration, body)
            for side in range(-1, 2):  # Over the front bogie, at the centre, over the rear bogie.
                arm = side * bodies.arms[body]
                reading = 2 * body + abs(side)
                if route.deck_start <= centre - arm <= route.deck_end:
                    acceleration = magnitude(bounce + fill(arm) * pitch)
                    store(body_peaks, reading, larger(load(body_peaks, reading), acceleration))
            if len(recorded):
                moved = train_x[row, 0] - train_u[row, 0]
                net = vehicles.inertia[row, 0] * moved - train_s[row, 0]
                recorded[step, count + body] = 2 * net * bodies.to_acceleration[body, 0]
        step_on(vehicles, train_u, train_s, train_x)
        if on_track:
            solve(track, correction)
            for row in range(len(x)):
                store(x, row, load(x, row) + load(correction, row))
            _step_the_track(track, u, s, x, to_acceleration, history, step)
    return history, extremes, body_peaks
