"""LM71, SW/0 and SW/2 in their worst places on influence lines. Metres and newtons.

`lines` is (place, output) at ascending `places`, which repeat where a line jumps. Results are the
greatest and the least of each output, as (output, 2), without α or Φ.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from checker.model.arrays import Floats
from checker.rules.ruleset import Rule

_BESIDE = 1e-6


def lm71(rule: Rule, places: Floats, lines: Floats) -> Floats:
    """Whatever part of it would relieve an effect is left off."""
    axles = rule["spacing_m"] * np.arange(rule["axles"])
    joints = places[1:][np.diff(places) == 0]
    beside = (joints[:, None] + [-_BESIDE, _BESIDE]).ravel()
    # Between an axle's visits to two places the effect is all but straight, so these hold its peak.
    firsts = np.unique(
        np.concatenate([places[1:-1], beside, places[[0, -1]] + [_BESIDE, -_BESIDE]])[:, None]
        - axles
    )
    on_axles = firsts + axles[:, None]
    window = firsts + np.array([[-rule["clearance_m"]], [axles[-1] + rule["clearance_m"]]])
    found = np.zeros((lines.shape[1], 2))
    for output, side in np.ndindex(found.shape):
        sign = (1, -1)[side]
        adverse = np.maximum(sign * lines[:, output], 0.0)
        if adverse.any():
            areas = cumulative_trapezoid(adverse, places, initial=0)
            before, after = np.interp(window, places, areas)
            ordinates = np.interp(on_axles, places, adverse, left=0, right=0).sum(axis=0)
            effect = rule["axle_load_kn"] * ordinates + rule["line_load_kn_m"] * (
                areas[-1] - after + before
            )
            found[output, side] = sign * 1e3 * effect.max()
    return found


def two_blocks(rule: Rule, places: Floats, lines: Floats) -> Floats:
    """SW/0 or SW/2, which is never cut short."""
    block, gap = rule["block_m"], rule["gap_m"]
    edges = np.array([0.0, block, block + gap, 2 * block + gap])
    on_edges = np.unique(places[:, None] - edges) + edges[:, None]
    found = np.zeros((lines.shape[1], 2))
    for output, areas in enumerate(cumulative_trapezoid(lines, places, axis=0, initial=0).T):
        a, b, c, d = np.interp(on_edges, places, areas)
        covered = b - a + d - c
        found[output] = max(covered.max(), 0.0), min(covered.min(), 0.0)
    return np.asarray(1e3 * rule["line_load_kn_m"] * found)
