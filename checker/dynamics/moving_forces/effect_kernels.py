"""Compiled parts of the load effects: a train on influence lines, and the modes added to that."""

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
    smaller,
    store,
)
from checker.dynamics.moving_forces.load_table import BLOCK, LoadTable
from checker.dynamics.moving_forces.recurrence import advance, set_lanes, workspace
from checker.model.arrays import Floats, Ints

Events = tuple[Floats, Ints, Floats]
"""Where an axle is on a corner of an influence line: the ascending places of the train, the
output of each, and its static value there."""


@kernel
def static_history(
    places: Floats, lines: Floats, entries: Floats, forces: Floats, step: float, knots: int
) -> Floats:
    """(knot, output) at knots `step` apart; an axle reaches the deck after `entries` metres."""
    total = np.zeros((knots, lines.shape[1]))
    for axle in range(len(entries)):
        left = 0
        last = int((entries[axle] + places[-1]) / step)
        for knot in range(int(entries[axle] / step) + 1, min(last + 1, knots)):
            at = knot * step - entries[axle]
            while left < len(places) - 2 and places[left + 1] <= at:
                left += 1
            right_share = forces[axle] * (at - places[left]) / (places[left + 1] - places[left])
            left_share = forces[axle] - right_share
            row, before, after = total[knot], lines[left], lines[left + 1]
            for output in range(len(row)):
                row[output] += left_share * before[output] + right_share * after[output]
    return total


@kernel
def static_values(
    places: Floats, lines: Floats, positions: Floats, forces: Floats, travels: Floats, outputs: Ints
) -> Floats:
    """One output for each distance that the first axle has gone. `lines` is (output, place)."""
    values = np.zeros(len(travels))
    for event in range(len(travels)):
        line = lines[outputs[event]]
        left = len(places) - 2
        for axle in range(np.searchsorted(positions, travels[event] - places[-1]), len(positions)):
            at = travels[event] - positions[axle]
            if at < 0:
                break
            while left >= 16 and places[left - 16] > at:  # Long strides first: axles are far apart.
                left -= 16
            while places[left] > at:
                left -= 1
            share = (at - places[left]) / (places[left + 1] - places[left])
            values[event] += forces[axle] * (line[left] + share * (line[left + 1] - line[left]))
    return values


@helper
def _widen(extremes: Floats, output: int, value: Lanes) -> None:
    store(extremes, 2 * output, larger(load(extremes, 2 * output), value))
    store(extremes, 2 * output + 1, smaller(load(extremes, 2 * output + 1), value))


@helper
def _ranges(out: Floats, first: int, modes: int, ranges: Floats) -> None:
    """The middle and the half-width of each mode's range over a block."""
    for mode in range(modes):
        high = low = load(out, first + mode)
        for row in range(1, BLOCK + 1, 2):
            a = load(out, first + row * modes + mode)
            b = load(out, first + (row + 1) * modes + mode)
            high, low = larger(high, larger(a, b)), smaller(low, smaller(a, b))
        half = multiply_add(fill(0.5), high, fill(0.0))
        store(ranges, 2 * mode, multiply_add(fill(0.5), low, half))
        store(ranges, 2 * mode + 1, multiply_add(fill(-0.5), low, half))


@helper
def _could_widen(
    parts: Floats, ranges: Floats, static_ranges: Floats, at: int, output: int, extremes: Floats
) -> bool:
    """Whether the output's range in this block could reach beyond its extremes so far."""
    modes = parts.shape[1]
    middle, half = broadcast(static_ranges, at), broadcast(static_ranges, at + 1)
    for mode in range(modes):
        part = broadcast(parts, output * modes + mode)
        middle = multiply_add(part, load(ranges, 2 * mode), middle)
        half = multiply_add(magnitude(part), load(ranges, 2 * mode + 1), half)
    high, low = multiply_add(fill(1.0), half, middle), multiply_add(fill(-1.0), half, middle)
    greatest, least = load(extremes, 2 * output), load(extremes, 2 * output + 1)
    return any_above(high, greatest) or any_above(least, low)


@helper
def _read_block(
    out: Floats,
    first: int,
    parts: Floats,
    static: Floats,
    block: int,
    output: int,
    extremes: Floats,
) -> None:
    """Four rows at a time, so that no sum waits for another."""
    outputs, modes = parts.shape
    high, low = load(extremes, 2 * output), load(extremes, 2 * output + 1)
    for row in range(1, BLOCK + 1, 4):
        entry = (block * BLOCK + row) * outputs + output
        a, b = broadcast(static, entry), broadcast(static, entry + outputs)
        c, d = broadcast(static, entry + 2 * outputs), broadcast(static, entry + 3 * outputs)
        for mode in range(modes):
            part, at = broadcast(parts, output * modes + mode), first + row * modes + mode
            a = multiply_add(part, load(out, at), a)
            b = multiply_add(part, load(out, at + modes), b)
            c = multiply_add(part, load(out, at + 2 * modes), c)
            d = multiply_add(part, load(out, at + 3 * modes), d)
        high = larger(high, larger(larger(a, b), larger(c, d)))
        low = smaller(low, smaller(smaller(a, b), smaller(c, d)))
    store(extremes, 2 * output, high)
    store(extremes, 2 * output + 1, low)


@kernel
def _static_ranges(static: Floats, events: Events) -> Floats:
    """Of the knots and the events, as (block, output, middle or half-width)."""
    places, outputs, values = events
    event = 0
    ranges = np.empty(((len(static) - 1) // BLOCK, static.shape[1], 2))
    for block in range(len(ranges)):
        high, low = static[block * BLOCK + 1].copy(), static[block * BLOCK + 1].copy()
        for knot in range(block * BLOCK + 2, (block + 1) * BLOCK + 1):
            for output in range(len(high)):
                high[output] = max(high[output], static[knot, output])
                low[output] = min(low[output], static[knot, output])
        while event < len(places) and places[event] < (block + 1) * BLOCK:
            high[outputs[event]] = max(high[outputs[event]], values[event])
            low[outputs[event]] = min(low[outputs[event]], values[event])
            event += 1
        for output in range(len(high)):
            ranges[block, output, 0] = (high[output] + low[output]) / 2
            ranges[block, output, 1] = (high[output] - low[output]) / 2
    return ranges


@kernel
def effect_extremes(
    loads: LoadTable,
    ratios: Floats,
    relative_damping: Floats,
    parts: Floats,
    static: Floats,
    events: Events,
    phases: Floats,
    damping: Floats,
) -> Floats:
    """The greatest and the least of static + Σ part × ω²q, as (output, 2, passage).

    `parts` is (output, mode) and `static` (knot, output). The events' places are in steps. An
    output is read only in the blocks where it could pass its extremes so far.
    """
    outputs, modes = parts.shape
    places, event_outputs, event_values = events
    coefficients, states, out = workspace(loads)
    pseudo_start = out.shape[1] * modes  # Where the rows of ω²q start.
    ranges = np.empty((modes, 2, WIDTH))
    static_ranges = _static_ranges(static, events)
    was_read = np.empty(outputs, np.bool_)
    extremes = np.empty((outputs, 2, WIDTH))
    by_passage = np.empty((outputs, 2, len(phases)))
    for start in range(0, len(phases), WIDTH):
        set_lanes(coefficients, ratios, relative_damping, phases, damping, start)
        extremes.fill(0.0)
        event = 0
        for block in range(len(states) - 1):
            advance(loads, modes, coefficients, states, block, out, True)
            _ranges(out, pseudo_start, modes, ranges)
            for output in range(outputs):
                at = 2 * (block * outputs + output)
                was_read[output] = _could_widen(parts, ranges, static_ranges, at, output, extremes)
                if was_read[output]:
                    _read_block(out, pseudo_start, parts, static, block, output, extremes)
            # At an event the static part is exact, and the modes' part is interpolated.
            while event < len(places) and places[event] < (block + 1) * BLOCK:
                knot, output = int(places[event]), event_outputs[event]
                if not was_read[output]:
                    event += 1
                    continue
                at = pseudo_start + (knot - block * BLOCK) * modes
                share = places[event] - knot
                before = after = broadcast(event_values, event)
                for mode in range(modes):
                    part = broadcast(parts, output * modes + mode)
                    before = multiply_add(part, load(out, at + mode), before)
                    after = multiply_add(part, load(out, at + modes + mode), after)
                before = multiply_add(fill(1 - share), before, fill(0.0))
                _widen(extremes, output, multiply_add(fill(share), after, before))
                event += 1
        for output, side, lane in np.ndindex((outputs, 2, min(WIDTH, len(phases) - start))):
            by_passage[output, side, start + lane] = extremes[output, side, lane]
    return by_passage
