"""The peak response anywhere on the deck, without reading every section at every step.

It takes two passes. The first keeps, for each block of steps, the state and a bound on the
response at any section. The second replays only the blocks whose bound beats the peak found so
far. A long deck's sections are grouped into cells, and only the cells and steps that could hold
the peak are read. The result is always that of looking at every section at every step.

A mode's `reach` is its largest ordinate at any section. `out` holds a block as `advance` writes it.
"""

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
from checker.dynamics.moving_forces.load_table import (
    BLOCK,
    COLUMNS,
    CORRECTION,
    FORCING,
    LOAD,
    RISE,
    LoadTable,
    PerMode,
)
from checker.dynamics.moving_forces.recurrence import (
    BY_NEW,
    BY_OLD,
    BY_RISE,
    COEFFICIENTS,
    GAIN,
    POLE_1,
    POLE_2,
    advance,
    set_lanes,
    workspace,
)
from checker.model.arrays import Floats

Cells = tuple[int, int, int, Floats]
"""Their number; the number of sections that are always read, the cells' edges first; the number
inside each cell, which follow those; and by quantity, how far each mode strays from a cell's
chord. Both numbers of sections are multiples of four."""

_STRIDE = 8
"""The first pass bounds the displacement from every eighth knot."""
_KEY_ROWS = 4
"""On a long deck, the second pass reads every fourth knot first."""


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
    steps = table.shape[1]
    with_displacement = len(reach) == 2
    for mode in range(modes):
        at = mode * COEFFICIENTS
        pole_1, pole_2 = load(coefficients, at + POLE_1), load(coefficients, at + POLE_2)
        weight = multiply_add(load(coefficients, at + GAIN), broadcast(reach, mode), fill(0.0))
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
            if with_displacement:
                rise, level = broadcast(table, entry + RISE), broadcast(table, entry + LOAD)
                value = multiply_add(load(coefficients, at + BY_RISE), rise, level)
                value = multiply_add(load(coefficients, at + BY_OLD), old, value)
                value = magnitude(multiply_add(load(coefficients, at + BY_NEW), new, value))
                total = load(sums, BLOCK + leap) if mode else fill(0.0)
                total = multiply_add(broadcast(reach, modes + mode), value, total)
                store(sums, BLOCK + leap, total)
        store(states, state + 2 * modes, old)
        store(states, state + 2 * modes + 1, new)


@helper
def _largest(sums: Floats, first: int, count: int, before: Lanes) -> Lanes:
    """Of `before` and `count` rows. In two chains, so that no comparison waits for another."""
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
        fraction = places[probe] - knot
        total = 0.0
        for mode in range(len(reach)):
            first, second = table[mode, knot - 1, CORRECTION], table[mode, knot, CORRECTION]
            total += reach[mode] * abs(excess[probe, mode] + first + fraction * (second - first))
        slack[knot // BLOCK] = max(slack[knot // BLOCK], total)
    return slack


@helper
def _four_responses(
    out: Floats, at: int, modes: int, shapes: Floats, section: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The size of one row's response at four neighbouring sections."""
    a = b = c = d = fill(0.0)
    for mode in range(modes):
        value = load(out, at + mode)
        entry = section * modes + mode
        a = multiply_add(broadcast(shapes, entry), value, a)
        b = multiply_add(broadcast(shapes, entry + modes), value, b)
        c = multiply_add(broadcast(shapes, entry + 2 * modes), value, c)
        d = multiply_add(broadcast(shapes, entry + 3 * modes), value, d)
    return magnitude(a), magnitude(b), magnitude(c), magnitude(d)


@helper
def _four_sections(out: Floats, at: int, modes: int, shapes: Floats, section: int) -> Lanes:
    a, b, c, d = _four_responses(out, at, modes, shapes, section)
    return larger(larger(a, b), larger(c, d))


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
                start = min(section, sections - 4)  # The last four may overlap those before.
                peak = larger(peak, _four_sections(out, at, modes, shapes, start))
    return peak


@helper
def _row_peak_by_cells(
    out: Floats,
    at: int,
    modes: int,
    shapes: Floats,
    cells: Cells,
    quantity: int,
    edges: Floats,
    peak: Lanes,
) -> tuple[Lanes, Lanes]:
    """`peak` raised to this row's largest response, and a close bound on that response."""
    count, coarse, inner, strays = cells
    top = slack = fill(0.0)
    for section in range(0, coarse, 4):
        a, b, c, d = _four_responses(out, at, modes, shapes, section)
        store(edges, section, a)
        store(edges, section + 1, b)
        store(edges, section + 2, c)
        store(edges, section + 3, d)
        top = larger(top, larger(larger(a, b), larger(c, d)))
    for mode in range(modes):
        stray = broadcast(strays, quantity * modes + mode)
        slack = multiply_add(stray, magnitude(load(out, at + mode)), slack)
    peak = larger(peak, top)
    bound = multiply_add(fill(1.0), slack, top)
    if any_above(bound, peak):
        for cell in range(count):
            higher = larger(load(edges, cell), load(edges, cell + 1))
            if any_above(multiply_add(fill(1.0), slack, higher), peak):
                for section in range(coarse + cell * inner, coarse + (cell + 1) * inner, 4):
                    peak = larger(peak, _four_sections(out, at, modes, shapes, section))
    return peak, bound


@helper
def _off_chord(out: Floats, first: int, modes: int, reach: Floats, row: int, before: int) -> Lanes:
    """How far any section can lie, at `row`, from the line between the key rows around it."""
    share = (row - before) / _KEY_ROWS
    total = fill(0.0)
    for mode in range(modes):
        at = first + mode
        at_key_row, at_row = load(out, at + before * modes), load(out, at + row * modes)
        off = multiply_add(fill(share - 1), at_key_row, at_row)
        off = multiply_add(fill(-share), load(out, at + (before + _KEY_ROWS) * modes), off)
        total = multiply_add(broadcast(reach, mode), magnitude(off), total)
    return total


@helper
def _block_peak_by_cells(
    out: Floats,
    rows: int,
    modes: int,
    shapes: Floats,
    reach: Floats,
    cells: Cells,
    quantity: int,
    scratch: Floats,
    peak: Lanes,
) -> Lanes:
    """Every fourth knot is read first, and bounds the knots between."""
    first = quantity * out.shape[1] * modes
    bounds, edges = scratch[0], scratch[1]
    for key_pass in (True, False):
        for row in range(rows):
            if key_pass != (row <= BLOCK and row % _KEY_ROWS == 0):
                continue
            at = first + row * modes
            before = row - row % _KEY_ROWS
            bound = _row_bound(out, at, modes, reach)
            if not key_pass and row < BLOCK and any_above(bound, peak):
                ends = larger(load(bounds, before), load(bounds, before + _KEY_ROWS))
                off_chord = _off_chord(out, first, modes, reach, row, before)
                bound = multiply_add(fill(1.0), ends, off_chord)
            if any_above(bound, peak):
                peak, bound = _row_peak_by_cells(
                    out, at, modes, shapes, cells, quantity, edges, peak
                )
            if key_pass:
                store(bounds, row, bound)
    return peak


@kernel
def deck_peaks(
    loads: LoadTable,
    ratios: PerMode,
    relative_damping: Floats,
    shapes: Floats,
    cells: Cells | None,
    phases: Floats,
    damping: Floats,
) -> Floats:
    """The peak of each quantity over all sections and steps, as (quantity, passage).

    `shapes` is (quantity, section, mode): what a unit of each mode adds at each section. There
    are one or two quantities and at least four sections. Without `cells`, the four likeliest to
    govern come first.
    """
    quantities, modes = len(shapes), len(ratios)
    coefficients, states, out = workspace(loads)
    blocks = len(states) - 1
    reach = np.zeros((quantities, modes))
    for quantity, section, mode in np.ndindex(shapes.shape):
        reach[quantity, mode] = max(reach[quantity, mode], abs(shapes[quantity, section, mode]))
    bounds = np.zeros((quantities, blocks, WIDTH))
    sums = np.zeros((BLOCK + BLOCK // _STRIDE, WIDTH))
    slack = _slack(loads, reach[0])
    seeded = np.zeros(blocks, dtype=np.bool_)
    lane_peaks = np.zeros(WIDTH)
    scratch = np.zeros((2, max(shapes.shape[1], BLOCK + 1), WIDTH))
    peaks = np.zeros((quantities, len(phases)))
    # Between two knots, a displacement strays from their chord by at most Δt² a / 8.
    # Twice that covers an acceleration that itself peaks between knots.
    sag = fill((_STRIDE * phases.max()) ** 2 / 4)

    for start in range(0, len(phases), WIDTH):
        set_lanes(coefficients, ratios, relative_damping, phases, damping, start)
        # First pass. A block's bound includes the last knot of the block before it.
        last = last_displacement = fill(0.0)
        for block in range(blocks):
            _survey(loads[0], modes, coefficients, states, block, reach, sums)
            bound = multiply_add(fill(1.0), broadcast(slack, block), _largest(sums, 0, BLOCK, last))
            store(bounds, block, bound)
            last = load(sums, BLOCK - 1)
            if quantities == 2:
                highest = _largest(sums, BLOCK, BLOCK // _STRIDE, last_displacement)
                store(bounds, blocks + block, multiply_add(sag, bound, highest))
                last_displacement = load(sums, len(sums) - 1)

        # Second pass. Each lane's likeliest block seeds the peak, so that few others can beat it.
        for quantity in range(quantities):
            for lane in range(WIDTH):
                best = 0
                for block in range(blocks):
                    if bounds[quantity, block, lane] > bounds[quantity, best, lane]:
                        best = block
                seeded[best] = True
            first = quantity * out.shape[1] * modes
            peak = fill(0.0)
            for seed in (True, False):
                for block in range(blocks):
                    bound = load(bounds, quantity * blocks + block)
                    if seeded[block] if seed else any_above(bound, peak):
                        seeded[block] = False
                        rows = advance(
                            loads, modes, coefficients, states, block, out, quantity == 1
                        )
                        rows = BLOCK + 1 if quantity else rows  # Probes have no displacement.
                        phi, reaches = shapes[quantity], reach[quantity]
                        if cells is None:
                            peak = _block_peak(out, first, rows, modes, phi, reaches, peak, seed)
                        else:
                            peak = _block_peak_by_cells(
                                out, rows, modes, phi, reaches, cells, quantity, scratch, peak
                            )
                            # It has been read in full, even as a seed.
                            store(bounds, quantity * blocks + block, fill(0.0))
            store(lane_peaks, 0, peak)
            for lane in range(min(WIDTH, len(phases) - start)):
                peaks[quantity, start + lane] = lane_peaks[lane]
    return peaks
