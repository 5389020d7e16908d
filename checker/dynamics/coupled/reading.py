"""From the modes' histories to peaks on the deck."""

import math

import numpy as np

from checker.dynamics.compiled import kernel
from checker.dynamics.lanes import WIDTH, any_above, fill, larger, load, magnitude, store
from checker.model.arrays import Floats

_ORDER = 8


def low_pass(history: Floats, corners: Floats) -> None:
    """Butterworth, forward and backward, in place. `corners` are by lane, in cycles a step."""
    # scipy.signal would filter one lane at a time. These are its second-order sections, by the
    # bilinear transform: the gain, and the two coefficients of the feedback.
    turn = np.tan(math.pi * np.minimum(corners, 0.4))
    widths = 2 * np.sin(math.pi * (np.arange(_ORDER // 2) + 0.5) / _ORDER)[:, None] * turn
    scale = 1 + widths + turn**2
    sections = turn**2 / scale, 2 * (turn**2 - 1) / scale, (1 - widths + turn**2) / scale
    _filter(history, np.stack(sections, axis=1))


@kernel
def _filter(history: Floats, sections: Floats) -> None:
    steps, modes, _ = history.shape
    for backward in range(2):
        states = np.zeros((modes, len(sections), 2, WIDTH))
        for count in range(steps):
            step = steps - 1 - count if backward else count
            for mode in range(modes):
                value = load(history, step * modes + mode)
                for n in range(len(sections)):
                    at = 2 * (mode * len(sections) + n)
                    fed = load(sections, 3 * n) * value
                    value = fed + load(states, at)
                    feedback = load(sections, 3 * n + 1)
                    store(states, at, fed + fed - feedback * value + load(states, at + 1))
                    store(states, at + 1, fed - load(sections, 3 * n + 2) * value)
                store(history, step * modes + mode, value)


@kernel
def peaks_on_deck(history: Floats, shapes: Floats) -> Floats:
    """By lane. `history` is (step, mode, lane) and `shapes` (section, mode, lane)."""
    sections, modes, _ = shapes.shape
    reach = np.zeros((modes, WIDTH))  # Each mode's largest ordinate.
    for section, mode in np.ndindex((sections, modes)):
        ordinate = load(shapes, section * modes + mode)
        store(reach, mode, larger(load(reach, mode), magnitude(ordinate)))
    peak = fill(0.0)
    for step in range(len(history)):
        bound = fill(0.0)
        for mode in range(modes):
            bound = bound + load(reach, mode) * magnitude(load(history, step * modes + mode))
        if any_above(bound, peak):  # Otherwise no section can beat the peak at this step.
            for section in range(sections):
                value = fill(0.0)
                for mode in range(modes):
                    ordinate = load(shapes, section * modes + mode)
                    value = value + ordinate * load(history, step * modes + mode)
                peak = larger(peak, magnitude(value))
    peaks = np.empty((1, WIDTH))
    store(peaks, 0, peak)
    return peaks[0]
