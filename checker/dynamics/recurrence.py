"""The compiled solver: the exact recurrence for a piecewise-linear load, eight passages at once.

A passage is a wavelength v / f₁ and a damping ratio. For each mode the kernel finds the
acceleration a and the pseudo-acceleration u = ω²q of a deck of 1 kg/m; docs/theory.md derives
the coefficients.

Peaks over the deck take two passes. The first keeps, for each block of steps, the state and a
bound on the response at any section. The second replays only the blocks whose bound beats the
peak found so far. The result is that of looking at every section at every step.
"""

import math

import numpy as np

from checker.dynamics.compiled import helper, kernel
from checker.dynamics.lanes import (
    WIDTH,
    Lanes,
    any_above,
    broadcast,
    fill,
    larger,
    load,
    magnitude,
    multiply_add,
    store,
)
from checker.dynamics.load_table import (
    BLOCK,
    COLUMNS,
    CORRECTION,
    FORCING,
    LOAD,
    RISE,
    LoadTable,
    PerMode,
)
from checker.model.arrays import Floats

_POLE_1, _POLE_2, _GAIN, _BY_RISE, _BY_NEW, _BY_OLD = range(6)
_COEFFICIENTS = 6
_STRIDE = 8
"""The first pass bounds the displacement from every eighth knot."""


@helper
def _set_coefficients(out: Floats, lane: int, ratios: PerMode, phase: float, zeta: float) -> None:
    """One lane's coefficients, `phase` being the first mode's ωΔt."""
    root = math.sqrt(1 - zeta * zeta)
    for mode in range(len(ratios)):
        theta = phase * ratios[mode]
        decay = math.exp(-zeta * theta)
        sine, cosine = math.sin(root * theta), math.cos(root * theta)
        gain = decay * sine / (root * theta)
        out[mode, _POLE_1, lane] = 2 * decay * cosine
        out[mode, _POLE_2, lane] = -decay * decay
        out[mode, _GAIN, lane] = gain
        out[mode, _BY_RISE, lane] = -2 * zeta / theta
        out[mode, _BY_NEW, lane] = gain * (2 * zeta * (zeta + root * cosine / sine) - 1)
        out[mode, _BY_OLD, lane] = -gain * 2 * zeta * root * decay / sine


@helper
def _advance(
    loads: LoadTable,
    modes: int,
    coefficients: Floats,
    states: Floats,
    block: int,
    out: Floats,
    both: bool,
) -> int:
    """Run one block into `out` as (quantity, row, mode, lane) and return its number of rows.

    Row 0 is the block's first knot, rows 1 to BLOCK are the knots after it, and the rest are its
    probes. The pseudo-acceleration, quantity 1, is written only if `both`, and at knots only.
    """
    table, places, excess, first_probe = loads
    steps = table.shape[1]
    second = out.shape[1] * modes
    for mode in range(modes):
        at = mode * _COEFFICIENTS
        pole_1, pole_2 = load(coefficients, at + _POLE_1), load(coefficients, at + _POLE_2)
        gain = load(coefficients, at + _GAIN)
        state = 2 * (block * modes + mode)
        old, new = load(states, state), load(states, state + 1)
        start = (mode * steps + block * BLOCK) * COLUMNS
        correction = broadcast(table, start - COLUMNS + CORRECTION) if block else fill(0.0)
        store(out, mode, multiply_add(gain, new, correction))
        by_rise = load(coefficients, at + _BY_RISE)
        by_new, by_old = load(coefficients, at + _BY_NEW), load(coefficients, at + _BY_OLD)
        for step in range(BLOCK):
            entry, row = start + step * COLUMNS, (step + 1) * modes + mode
            partial = multiply_add(pole_2, old, broadcast(table, entry + FORCING))
            old, new = new, multiply_add(pole_1, new, partial)
            store(out, row, multiply_add(gain, new, broadcast(table, entry + CORRECTION)))
            if both:
                rise, level = broadcast(table, entry + RISE), broadcast(table, entry + LOAD)
                partial = multiply_add(by_old, old, multiply_add(by_rise, rise, level))
                store(out, second + row, multiply_add(by_new, new, partial))
        store(states, state + 2 * modes, old)
        store(states, state + 2 * modes + 1, new)

    rows = BLOCK + 1
    for probe in range(first_probe[block], first_probe[block + 1]):
        knot = int(places[probe])
        fraction = places[probe] - knot
        before = (knot - block * BLOCK) * modes
        for mode in range(modes):
            value = broadcast(excess, probe * modes + mode)
            value = multiply_add(fill(1 - fraction), load(out, before + mode), value)
            value = multiply_add(fill(fraction), load(out, before + modes + mode), value)
            store(out, rows * modes + mode, value)
        rows += 1
    return rows


@helper
def _row_bound(out: Floats, at: int, modes: int, reach: Floats) -> Lanes:
    """No section's response exceeds this: every mode at its antinode, all with one sign."""
    bound = fill(0.0)
    for mode in range(modes):
        bound = multiply_add(broadcast(reach, mode), magnitude(load(out, at + mode)), bound)
    return bound


@helper
def _survey(
    table: Floats,
    modes: int,
    coefficients: Floats,
    states: Floats,
    block: int,
    reach: Floats,
    sums: Floats,
) -> None:
    """Run one block keeping only its end state and, in `sums`, each knot's bound.

    The bounds of the acceleration leave out what `_slack` adds. Those of the second quantity
    follow them, for every `_STRIDE`th knot.
    """
    steps, both = table.shape[1], len(reach) == 2
    for mode in range(modes):
        at = mode * _COEFFICIENTS
        pole_1, pole_2 = load(coefficients, at + _POLE_1), load(coefficients, at + _POLE_2)
        weight = multiply_add(load(coefficients, at + _GAIN), broadcast(reach, mode), fill(0.0))
        state = 2 * (block * modes + mode)
        old, new = load(states, state), load(states, state + 1)
        entry = (mode * steps + block * BLOCK - 1) * COLUMNS
        for leap in range(BLOCK // _STRIDE):
            for step in range(leap * _STRIDE, (leap + 1) * _STRIDE):
                entry += COLUMNS
                partial = multiply_add(pole_2, old, broadcast(table, entry + FORCING))
                old, new = new, multiply_add(pole_1, new, partial)
                total = load(sums, step) if mode else fill(0.0)
                store(sums, step, multiply_add(weight, magnitude(new), total))
            if both:
                rise, level = broadcast(table, entry + RISE), broadcast(table, entry + LOAD)
                value = multiply_add(load(coefficients, at + _BY_RISE), rise, level)
                value = multiply_add(load(coefficients, at + _BY_OLD), old, value)
                value = magnitude(multiply_add(load(coefficients, at + _BY_NEW), new, value))
                total = load(sums, BLOCK + leap) if mode else fill(0.0)
                store(
                    sums, BLOCK + leap, multiply_add(broadcast(reach, modes + mode), value, total)
                )
        store(states, state + 2 * modes, old)
        store(states, state + 2 * modes + 1, new)


@helper
def _largest(sums: Floats, first: int, count: int, before: Lanes) -> Lanes:
    even, odd = before, before
    for row in range(first, first + count, 2):
        even, odd = larger(even, load(sums, row)), larger(odd, load(sums, row + 1))
    return larger(even, odd)


@kernel
def _slack(loads: LoadTable, reach: Floats) -> Floats:
    """For each block, the most that its probes and corrected knots add to its knots' bound."""
    table, places, excess, first_probe = loads
    slack = np.zeros(len(first_probe) - 1)
    for knot in range(table.shape[1]):
        total = 0.0
        for mode in range(len(reach)):
            total += reach[mode] * abs(table[mode, knot, CORRECTION])
        slack[knot // BLOCK] = max(slack[knot // BLOCK], total)
    for probe in range(len(places)):
        knot = int(places[probe])
        fraction, total = places[probe] - knot, 0.0
        for mode in range(len(reach)):
            first, second = table[mode, knot - 1, CORRECTION], table[mode, knot, CORRECTION]
            total += reach[mode] * abs(excess[probe, mode] + first + fraction * (second - first))
        slack[knot // BLOCK] = max(slack[knot // BLOCK], total)
    return slack


@helper
def _four_sections(out: Floats, at: int, modes: int, shapes: Floats, section: int) -> Lanes:
    """The largest response of one row at four neighbouring sections."""
    a = b = c = d = fill(0.0)
    for mode in range(modes):
        value, entry = load(out, at + mode), section * modes + mode
        a = multiply_add(broadcast(shapes, entry), value, a)
        b = multiply_add(broadcast(shapes, entry + modes), value, b)
        c = multiply_add(broadcast(shapes, entry + 2 * modes), value, c)
        d = multiply_add(broadcast(shapes, entry + 3 * modes), value, d)
    return larger(larger(magnitude(a), magnitude(b)), larger(magnitude(c), magnitude(d)))


@helper
def _block_peak(
    out: Floats,
    first: int,
    rows: int,
    modes: int,
    shapes: Floats,
    reach: Floats,
    peak: Lanes,
    seed: bool,
) -> Lanes:
    """Raise `peak` to the block's largest response, or with `seed` to a cheap guess from below."""
    sections = len(shapes)
    for row in range(1, rows):
        at = first + row * modes
        if seed:
            peak = larger(peak, _four_sections(out, at, modes, shapes, 0))
        elif any_above(_row_bound(out, at, modes, reach), peak):
            for section in range(0, sections, 4):
                peak = larger(
                    peak, _four_sections(out, at, modes, shapes, min(section, sections - 4))
                )
    return peak


@kernel
def _workspace(loads: LoadTable) -> tuple[Floats, Floats, Floats]:
    table, _, _, first_probe = loads
    modes, blocks = table.shape[0], len(first_probe) - 1
    probes = 0
    for block in range(blocks):
        probes = max(probes, first_probe[block + 1] - first_probe[block])
    coefficients = np.zeros((modes, _COEFFICIENTS, WIDTH))
    states = np.zeros((blocks + 1, modes, 2, WIDTH))
    return coefficients, states, np.zeros((2, BLOCK + 1 + probes, modes, WIDTH))


@kernel
def deck_peaks(
    loads: LoadTable, ratios: PerMode, shapes: Floats, phases: Floats, damping: Floats
) -> Floats:
    """The peak of each quantity over all sections and steps, as (quantity, passage).

    `shapes` is (quantity, section, mode): what a unit of each mode adds at each section. There
    are one or two quantities and at least four sections, the four likeliest to govern first.
    """
    quantities, modes = len(shapes), len(ratios)
    coefficients, states, out = _workspace(loads)
    blocks = len(states) - 1
    reach = np.zeros((quantities, modes))
    for quantity, section, mode in np.ndindex(shapes.shape):
        reach[quantity, mode] = max(reach[quantity, mode], abs(shapes[quantity, section, mode]))
    bounds = np.zeros((quantities, blocks, WIDTH))
    sums, slack = np.zeros((BLOCK + BLOCK // _STRIDE, WIDTH)), _slack(loads, reach[0])
    seeded = np.zeros(blocks, dtype=np.bool_)
    found = np.zeros(WIDTH)
    peaks = np.zeros((quantities, len(phases)))
    # Between two knots, a displacement strays from their chord by at most Δt² a / 8.
    # Twice that covers an acceleration that itself peaks between knots.
    sag = fill((_STRIDE * phases.max()) ** 2 / 4)

    for start in range(0, len(phases), WIDTH):
        for lane in range(WIDTH):
            passage = min(start + lane, len(phases) - 1)
            _set_coefficients(coefficients, lane, ratios, phases[passage], damping[passage])
        last = last_second = fill(0.0)
        for block in range(blocks):
            _survey(loads[0], modes, coefficients, states, block, reach, sums)
            bound = multiply_add(fill(1.0), broadcast(slack, block), _largest(sums, 0, BLOCK, last))
            store(bounds, block, bound)
            last = load(sums, BLOCK - 1)
            if quantities == 2:
                highest = _largest(sums, BLOCK, BLOCK // _STRIDE, last_second)
                store(bounds, blocks + block, multiply_add(sag, bound, highest))
                last_second = load(sums, len(sums) - 1)

        for quantity in range(quantities):
            for lane in range(WIDTH):
                best = 0
                for block in range(blocks):
                    if bounds[quantity, block, lane] > bounds[quantity, best, lane]:
                        best = block
                seeded[best] = True
            first, peak = quantity * out.shape[1] * modes, fill(0.0)
            for seed in (True, False):
                for block in range(blocks):
                    bound = load(bounds, quantity * blocks + block)
                    if seeded[block] if seed else any_above(bound, peak):
                        seeded[block] = False
                        rows = _advance(
                            loads, modes, coefficients, states, block, out, quantity == 1
                        )
                        rows = BLOCK + 1 if quantity else rows
                        peak = _block_peak(
                            out, first, rows, modes, shapes[quantity], reach[quantity], peak, seed
                        )
            store(found, 0, peak)
            for lane in range(min(WIDTH, len(phases) - start)):
                peaks[quantity, start + lane] = found[lane]
    return peaks


@kernel
def modal_history(
    loads: LoadTable, ratios: Floats, phase: float, zeta: float
) -> tuple[Floats, Floats]:
    """One passage: a and u at the knots as (2, knots, modes), and a at the probes."""
    table, places, _, first_probe = loads
    coefficients, states, out = _workspace(loads)
    _set_coefficients(coefficients, 0, ratios, phase, zeta)
    knots = np.zeros((2, table.shape[1] + 1, len(ratios)))
    probes = np.zeros((len(places), len(ratios)))
    for block in range(len(states) - 1):
        rows = _advance(loads, len(ratios), coefficients, states, block, out, True)
        for mode in range(len(ratios)):
            for row in range(1, BLOCK + 1):
                knots[0, block * BLOCK + row, mode] = out[0, row, mode, 0]
                knots[1, block * BLOCK + row, mode] = out[1, row, mode, 0]
            for row in range(BLOCK + 1, rows):
                probes[first_probe[block] + row - BLOCK - 1, mode] = out[0, row, mode, 0]
    return knots, probes
