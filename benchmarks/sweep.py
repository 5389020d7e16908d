"""Times two sweeps beside the SciPy baseline: python benchmarks/sweep.py

Both are HSLM-A1 to A10 from 144 to 420 km/h by 1, for acceleration and displacement at 20 steps per
period of the top mode. Each of railspan's runs starts from the bridge's numbers, so modes and load
tables are included. On three spans the baseline is handed the modes, and reads the same sections.
"""

import os

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # Keeps the baseline on one core.

import statistics
import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from baseline import modal_peaks, passage_peaks

from checker.dynamics.moving_forces.solver import Resolution, Solver
from checker.execution.threads import available_cores
from checker.model.layout import Layout
from checker.rules.catalogue import hslm_a
from checker.structures.beam import beam_modes
from checker.structures.kinds import structure_from

SPEEDS = np.arange(144, 421) / 3.6
RESOLUTION = Resolution(20, 40)
ROUNDS, RUNS_PER_ROUND = 3, 15


@dataclass
class Case:
    title: str
    spans: tuple
    stiffness: float
    mass: float
    damping: float
    modes: int
    trains: list

    def solver(self):
        beam_modes.cache_clear()
        ones, supports = (1.0,) * len(self.spans), len(self.spans) + 1
        layout = Layout(ones, (ones,) * 3, (1.0,) * supports, (0.0,) * supports, None)
        structure, span = structure_from(self.spans, layout, np.inf, ones), max(self.spans)
        frequency = structure.first_frequency(span, self.stiffness, self.mass, np.inf)
        return Solver(structure.modes(span, 0.0, self.modes), self.trains, RESOLUTION), frequency

    def railspan(self, jobs):
        (solver, frequency), trains = self.solver(), np.arange(len(self.trains))[:, None]
        found = solver.peaks(trains, SPEEDS / frequency, self.damping, jobs=jobs) / self.mass
        return np.array([found[0], found[1] / (2 * np.pi * frequency) ** 2])

    def scipy_baseline(self):
        if len(self.spans) == 1:
            solve = partial(passage_peaks, *self.spans, self.stiffness, self.mass, self.damping)
        else:
            solver, frequency = self.solver()
            modes, sections = solver.modes, len(solver.sections)
            table = np.ascontiguousarray(modes.shapes.T)
            slopes, per_metre = np.gradient(table, axis=1), (len(modes.shapes) - 1) / modes.length

            def shapes(places):
                left = (places * per_metre).astype(int)
                return table.take(left, axis=1) + slopes.take(left, axis=1) * (
                    places * per_metre - left
                )

            omegas, masses = 2 * np.pi * frequency * modes.ratios, self.mass * modes.modal_lengths
            solve = partial(
                modal_peaks,
                modes.length,
                omegas,
                masses,
                shapes,
                self.damping,
                steps=20,
                sections=sections,
            )
        return np.moveaxis([[solve(train, v) for v in SPEEDS] for train in self.trains], -1, 0)


CASES = (
    Case("12 m, three modes, point loads", (12.0,), 9e9, 14_000.0, 0.02, 3, hslm_a()),
    Case(
        "24 + 30 + 24 m, six modes, three sleepers",
        (24.0, 30.0, 24.0),
        7e10,
        22_000.0,
        0.01,
        6,
        [train.spread([0.25, 0.5, 0.25], 0.6) for train in hslm_a()],
    ),
)


def compare(case):
    programs = {"SciPy baseline, 1 core": (case.scipy_baseline, 1)}
    for jobs in sorted({1, min(2, available_cores()), available_cores()}):
        name = f"railspan, {jobs} core{'s' * (jobs > 1)}"
        programs[name] = partial(case.railspan, jobs), RUNS_PER_ROUND
    case.railspan(1)  # Compiles, or loads the compiled code.
    seconds, results = {name: [] for name in programs}, {}
    for _ in range(ROUNDS):
        for name, (program, runs) in programs.items():
            for _ in range(runs):
                start = time.perf_counter()
                results[name] = program()
                seconds[name].append(time.perf_counter() - start)

    baseline, one_core, *more = (statistics.median(times) for times in seconds.values())
    passages = len(case.trains) * len(SPEEDS)
    print(f"{case.title}: {passages:,} passages; medians")
    for name, median in zip(programs, (baseline, one_core, *more), strict=True):
        print(
            f"{name:24}{median:8.3f} s {1e3 * median / passages:8.4f} ms a passage "
            f"{baseline / median:6.1f} x baseline   peak {results[name][0].max():.2f} m/s2"
        )
    if more:
        print(f"Two cores over one: {one_core / more[0]:.2f} x")
    theirs, ours, *_ = results.values()
    acceleration, displacement = 100 * np.abs(ours / theirs - 1).max(axis=(1, 2))
    print(
        f"Largest difference: acceleration {acceleration:.2f} %, displacement {displacement:.2f} %"
    )


if __name__ == "__main__":
    for each in CASES:
        compare(each)
