"""The compiled solver: the exact recurrence for a piecewise-linear load, eight passages at once.

A passage is a wavelength v / f₁ and a damping ratio. For each mode the kernel finds the
acceleration a and the pseudo-acceleration u = ω²q of a deck of 1 kg/m; docs/theory.md derives
the coefficients.

numba's cache does not notice edits to this file's helpers: delete `__pycache__` after one.
"""

import math

import numpy as np

from checker.dynamics.compiled import helper, kernel
from checker.dynamics.lanes import WIDTH, broadcast, fill, load, multiply_add, store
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
from checker.model.arrays import Floats

POLE_1, POLE_2, GAIN, BY_RISE, BY_NEW, BY_OLD = range(6)
"""The state x follows x[n+1] = POLE_1 x[n] + POLE_2 x[n−1] + forcing. Then a = GAIN x, and u is
the load plus BY_RISE × its rise + BY_NEW x[n] + BY_OLD x[n−1]."""
COEFFICIENTS = 6
_MOST_DAMPING = 0.95  # The recurrence is that of a mode that still vibrates.


@helper
def _set_coefficients(
    out: Floats, lane: int, ratios: PerMode, relative_damping: Floats, phase: float, damping: float
) -> None:
    """One lane's coefficients, `phase` and `damping` being the first mode's ωΔt and ζ."""
    for mode in range(len(ratios)):
        zeta = min(damping * relative_damping[mode], _MOST_DAMPING)
        root = math.sqrt(1 - zeta * zeta)
        theta = phase * ratios[mode]
        decay = math.exp(-zeta * theta)
        sine, cosine = math.sin(root * theta), math.cos(root * theta)
        gain = decay * sine / (root * theta)
        out[mode, POLE_1, lane] = 2 * decay * cosine
        out[mode, POLE_2, lane] = -decay * decay
        out[mode, GAIN, lane] = gain
        out[mode, BY_RISE, lane] = -2 * zeta / theta
        out[mode, BY_NEW, lane] = gain * (2 * zeta * (zeta + root * cosine / sine) - 1)
        out[mode, BY_OLD, lane] = -gain * 2 * zeta * root * decay / sine


@helper
def set_lanes(
    out: Floats,
    ratios: PerMode,
    relative_damping: Floats,
    phases: Floats,
    damping: Floats,
    start: int,
) -> None:
    """The coefficients of the passages from `start` on. The last one fills any spare lanes."""
    for lane in range(WIDTH):
        passage = min(start + lane, len(phases) - 1)
        _set_coefficients(out, lane, ratios, relative_damping, phases[passage], damping[passage])


@helper
def advance(
    loads: LoadTable,
    modes: int,
    coefficients: Floats,
    states: Floats,
    block: int,
    out: Floats,
    with_displacement: bool,
) -> int:
    """Run one block into `out` as (quantity, row, mode, lane) and return its number of rows.

    Row 0 is the block's first knot, rows 1 to BLOCK are the knots after it, and the rest are its
    probes. Quantity 1, the pseudo-acceleration, is written only `with_displacement`, at the knots.
    """
    table, places, excess, first_probe = loads
    steps = table.shape[1]
    pseudo_start = out.shape[1] * modes
    for mode in range(modes):
        at = mode * COEFFICIENTS
        pole_1, pole_2 = load(coefficients, at + POLE_1), load(coefficients, at + POLE_2)
        gain = load(coefficients, at + GAIN)
        state = 2 * (block * modes + mode)
        old, new = load(states, state), load(states, state + 1)
        start = (mode * steps + block * BLOCK) * COLUMNS
        correction = broadcast(table, start - COLUMNS + CORRECTION) if block else fill(0.0)
        store(out, mode, multiply_add(gain, new, correction))
        by_rise = load(coefficients, at + BY_RISE)
        by_new, by_old = load(coefficients, at + BY_NEW), load(coefficients, at + BY_OLD)
        if with_displacement:
            rise = broadcast(table, start - COLUMNS + RISE) if block else fill(0.0)
            level = broadcast(table, start - COLUMNS + LOAD) if block else fill(0.0)
            partial = multiply_add(by_old, old, multiply_add(by_rise, rise, level))
            store(out, pseudo_start + mode, multiply_add(by_new, new, partial))
        for step in range(BLOCK):
            entry, row = start + step * COLUMNS, (step + 1) * modes + mode
            partial = multiply_add(pole_2, old, broadcast(table, entry + FORCING))
            old, new = new, multiply_add(pole_1, new, partial)
            store(out, row, multiply_add(gain, new, broadcast(table, entry + CORRECTION)))
            if with_displacement:
                rise, level = broadcast(table, entry + RISE), broadcast(table, entry + LOAD)
                partial = multiply_add(by_old, old, multiply_add(by_rise, rise, level))
                store(out, pseudo_start + row, multiply_add(by_new, new, partial))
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


@kernel
def workspace(loads: LoadTable) -> tuple[Floats, Floats, Floats]:
    """The `coefficients`, `states` and `out` that `advance` needs."""
    table, _, _, first_probe = loads
    modes, blocks = table.shape[0], len(first_probe) - 1
    probes = 0
    for block in range(blocks):
        probes = max(probes, first_probe[block + 1] - first_probe[block])
    coefficients = np.zeros((modes, COEFFICIENTS, WIDTH))
    states = np.zeros((blocks + 1, modes, 2, WIDTH))
    return coefficients, states, np.zeros((2, BLOCK + 1 + probes, modes, WIDTH))


@kernel
def modal_history(
    loads: LoadTable, ratios: Floats, relative_damping: Floats, phase: float, zeta: float
) -> tuple[Floats, Floats]:
    """One passage: a and u at the knots as (2, knots, modes), and a at the probes."""
    table, places, _, first_probe = loads
    coefficients, states, out = workspace(loads)
    _set_coefficients(coefficients, 0, ratios, relative_damping, phase, zeta)
    knots = np.zeros((2, table.shape[1] + 1, len(ratios)))
    probes = np.zeros((len(places), len(ratios)))
    for block in range(len(states) - 1):
        rows = advance(loads, len(ratios), coefficients, states, block, out, True)
        for mode in range(len(ratios)):
            for row in range(1, BLOCK + 1):
                knots[0, block * BLOCK + row, mode] = out[0, row, mode, 0]
                knots[1, block * BLOCK + row, mode] = out[1, row, mode, 0]
            for row in range(BLOCK + 1, rows):
                probes[first_probe[block] + row - BLOCK - 1, mode] = out[0, row, mode, 0]
    return knots, probes
