"""LM71, SW/0 and SW/2 in their worst places on influence lines. Metres and newtons.

`lines` is (place, output) at ascending `places`, which repeat where a line jumps. Results are the
greatest and the least of each output, as (output, 2), without α or Φ.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from checker.model.arrays import Floats
from checker.rules.ruleset import Rule

_BESIDE = 1e-6
"""An axle this far from a jump is on one side of it."""


def lm71(rule: Rule, places: Floats, lines: Floats) -> Floats:
    """Whatever part of it would relieve an effect is left off."""
    axles = rule["spacing_m"] * np.arange(rule["axles"])
    jumps = places[1:][np.diff(places) == 0]
    beside_jumps = (jumps[:, None] + [-_BESIDE, _BESIDE]).ravel()
    inside_ends = places[[0, -1]] + [_BESIDE, -_BESIDE]
    # Between two places the effect is nearly straight, so it peaks with an axle on one of them.
    stops = np.concatenate([places[1:-1], beside_jumps, inside_ends])
    first_axle = np.unique(stops[:, None] - axles)
    all_axles = first_axle + axles[:, None]
    gap_edges = first_axle + np.array([[-rule["clearance_m"]], [axles[-1] + rule["clearance_m"]]])
    extremes = np.zeros((lines.shape[1], 2))
    for output, line in enumerate(lines.T):
        for side, sign in enumerate((1, -1)):
            adverse = np.maximum(sign * line, 0.0)
            if not adverse.any():
                continue
            areas = cumulative_trapezoid(adverse, places, initial=0)
            to_gap_start, to_gap_end = np.interp(gap_edges, places, areas)
            loaded_area = areas[-1] - to_gap_end + to_gap_start
            ordinates = np.interp(all_axles, places, adverse, left=0, right=0).sum(axis=0)
            effect = rule["axle_load_kn"] * ordinates + rule["line_load_kn_m"] * loaded_area
            extremes[output, side] = sign * 1e3 * effect.max()
    return extremes


def two_blocks(rule: Rule, places: Floats, lines: Floats) -> Floats:
    """SW/0 or SW/2, which is never cut short."""
    block, gap = rule["block_m"], rule["gap_m"]
    edges = np.array([0.0, block, block + gap, 2 * block + gap])
    edge_places = np.unique(places[:, None] - edges) + edges[:, None]
    extremes = np.zeros((lines.shape[1], 2))
    for output, areas in enumerate(cumulative_trapezoid(lines, places, axis=0, initial=0).T):
        start_1, end_1, start_2, end_2 = np.interp(edge_places, places, areas)
        loaded_area = end_1 - start_1 + end_2 - start_2
        extremes[output] = max(loaded_area.max(), 0.0), min(loaded_area.min(), 0.0)
    return np.asarray(1e3 * rule["line_load_kn_m"] * extremes)
