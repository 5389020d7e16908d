"""Modal loads against the train's position, which every speed and sample can share.

On bearings a mode is not zero at the deck's ends, so its load jumps as an axle enters or leaves.
Sampling would move each jump to the middle of its step and miss a peak right beside it. So the
samples that drive the recurrence are corrected to keep each jump's true place, and "probes"
add output points on both sides of it. See docs/theory.md.
"""

import math

import numpy as np

from checker.dynamics.compiled import helper, kernel
from checker.model.arrays import Floats, Ints

LoadTable = tuple[Floats, Floats, Floats, Ints]
"""See `tabulate`."""
PerMode = Floats | tuple[float, ...]
"""A tuple's length is known when compiling, so the loops over its modes are unrolled."""

BLOCK = 32
"""Steps that the solver advances at a time; tables are a whole number of blocks long."""

LEAD_IN = 1.381966
"""Steps before the first axle arrives: no round number, so that no knot lands on a jump."""

FORCING, CORRECTION, LOAD, RISE = range(4)
COLUMNS = 4
"""For the step from knot n to n + 1: the second difference of the driving load at n; the true
less the driving load at n + 1; the driving load at n + 1; and its rise over the step."""

_BESIDE = 1e-7  # metres


@helper
def _add_force(
    total: Floats, row: int, modes: int, shapes: Floats, place: float, force: float
) -> None:
    """Add the modal loads of one force, `place` being counted in points of the shape table."""
    left = min(max(int(place), 0), len(shapes) - 2)
    right_share = force * (place - left)
    left_share = force - right_share
    row = max(row, 0)  # Spares numba's test for a negative index.
    for mode in range(modes):
        total[row, mode] += left_share * shapes[left, mode] + right_share * shapes[left + 1, mode]


@helper
def _place_jump(shift: Floats, at: float, end_shape: Floats, force: float) -> None:
    """Give the ramp between two knots the area and first moment of a jump `at` steps along."""
    knot = int(at)
    fraction = at - knot
    area = 0.5 - fraction
    moment = 1 / 6 - fraction**2 / 2
    for mode in range(len(end_shape)):
        shift[mode, knot] += force * end_shape[mode] * (area - moment)
        shift[mode, knot + 1] += force * end_shape[mode] * moment


@kernel
def _sampled(
    shapes: Floats, stride: float, entries: Floats, length: float, forces: Floats, steps: int
) -> Floats:
    """ΣPφ as (mode, knot). Distances are in steps, each `stride` points of the shape table.

    With the shapes taken at whole steps, an axle has the same two weights at every knot, and the
    sum vectorises.
    """
    modes = shapes.shape[1]
    at_steps = np.zeros((int(length) + 3, modes))
    for point in range(len(at_steps)):
        _add_force(at_steps, point, modes, shapes, point * stride, 1.0)
    total = np.zeros((modes, steps + 2))
    for mode in range(modes):
        shape = at_steps[:, mode].copy()
        for axle in range(len(entries)):
            first = int(entries[axle]) + 1
            ahead = forces[axle] * (first - entries[axle])
            behind = forces[axle] - ahead
            on_deck = total[mode, first : int(entries[axle] + length) + 1]
            for point in range(len(on_deck)):
                on_deck[point] += behind * shape[point] + ahead * shape[point + 1]
    return total


@kernel
def tabulate(
    shapes: Floats,
    modal_lengths: PerMode,
    length: float,
    positions: Floats,
    forces: Floats,
    step: float,
    run_out: float,
) -> LoadTable:
    """Tabulate ΣPφ / ∫φ² at knots `step` metres apart, until `run_out` after the last axle.

    Returns the table as (modes, steps, COLUMNS); the probes' places in steps, ascending; their
    loads less the straight line between the knots, as (probes, modes); and the index of each
    block's first probe.
    """
    modes = len(modal_lengths)
    entries = positions - positions[0] + LEAD_IN * step
    blocks = int((entries[-1] + length + run_out) / step + 3) // BLOCK + 1
    steps = blocks * BLOCK
    points_per_metre = (len(shapes) - 1) / length

    true = _sampled(shapes, points_per_metre * step, entries / step, length / step, forces, steps)
    shift = np.zeros((modes, steps + 1))
    for axle in range(len(entries)):
        _place_jump(shift, entries[axle] / step, shapes[0], forces[axle])
        _place_jump(shift, entries[axle] / step + length / step, shapes[-1], -forces[axle])

    table = np.empty((modes, steps, COLUMNS))
    for mode in range(modes):
        scale = 1 / modal_lengths[mode]
        samples, shifted, rows = true[mode], shift[mode], table[mode]
        driving = rise = before = 0.0
        here = samples[1]
        for knot in range(steps):
            # Straight lines between samples carry less than the curve: a twelfth of its bend.
            after = samples[knot + 2]
            moved = shifted[knot + 1] - (before - 2 * here + after) * (1 / 12)
            following = (here + moved) * scale
            rows[knot, FORCING] = following - driving - rise
            rise, driving = following - driving, following
            before, here = here, after
            rows[knot, CORRECTION] = -moved * scale
            rows[knot, LOAD] = driving
            rows[knot, RISE] = rise

    # A probe where each axle enters and leaves: on both sides of a jump, or on one of a kink.
    jumps = False
    for mode in range(modes):
        jumps |= shapes[0, mode] != 0 or shapes[-1, mode] != 0
    sides = 2 if jumps else 1
    places = np.empty(2 * sides * len(entries))
    entered = left = 0
    for event in range(2 * len(entries)):  # Merge the entries and the exits, both ascending.
        if entered < len(entries) and entries[entered] <= entries[left] + length:
            at, entered = entries[entered], entered + 1
        else:
            at, left = entries[left] + length, left + 1
        places[sides * event] = (at - _BESIDE) / step
        places[sides * event + sides - 1] = (at + _BESIDE) / step

    # The true load at each probe, less the straight line between its knots.
    excess = np.zeros((len(places), modes))
    first_probe = np.zeros(blocks + 1, dtype=np.int64)
    first_on_deck = 0
    for probe in range(len(places)):
        # Events that coincide would otherwise put the list out of order.
        places[probe] = max(places[probe], places[max(probe - 1, 0)])
        at = places[probe] * step
        while first_on_deck < len(entries) and entries[first_on_deck] + length < at:
            first_on_deck += 1
        axle = first_on_deck
        while axle < len(entries) and entries[axle] < at:
            place = (at - entries[axle]) * points_per_metre
            _add_force(excess, probe, modes, shapes, place, forces[axle])
            axle += 1
        knot = math.floor(places[probe])
        fraction = places[probe] - knot
        for mode in range(modes):
            line = (1 - fraction) * true[mode, knot] + fraction * true[mode, knot + 1]
            excess[probe, mode] = (excess[probe, mode] - line) / modal_lengths[mode]
        first_probe[knot // BLOCK + 1] += 1
    for block in range(blocks):
        first_probe[block + 1] += first_probe[block]
    return table, places, excess, first_probe
