"""Times the standard sweep beside the SciPy baseline: python benchmarks/sweep.py

12 m, EI 9e9 N m², 14,000 kg/m, 2 %, three modes, point loads, HSLM-A1 to A10, 144 to 420 km/h
by 1; acceleration and displacement over 41 sections at 20 steps per period of the top mode.
Every timed run starts from the bridge's numbers, so modes and load tables are included.
"""

import os

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # Keeps the baseline on one core.

import statistics
import time

import numpy as np
from baseline import passage_peaks

from checker.dynamics.modes import first_frequency, span_modes
from checker.dynamics.solver import Resolution, Solver
from checker.dynamics.workers import available_cores
from checker.rules.catalogue import hslm_a

SPAN, STIFFNESS, MASS, DAMPING = 12.0, 9e9, 14_000.0, 0.02
SPEEDS = np.arange(144, 421) / 3.6
TRAINS = hslm_a()
ROUNDS, RUNS_PER_ROUND = 3, 15


def railspan(jobs):
    frequency = first_frequency(SPAN, STIFFNESS, MASS, np.inf)
    solver = Solver(span_modes(SPAN, 0.0, 3), TRAINS, Resolution(20, 40))
    trains = np.arange(len(TRAINS))[:, None]
    acceleration, pseudo = solver.peaks(trains, SPEEDS / frequency, DAMPING, jobs=jobs) / MASS
    return np.array([acceleration, pseudo / (2 * np.pi * frequency) ** 2])


def scipy_baseline():
    peaks = [[passage_peaks(SPAN, STIFFNESS, MASS, DAMPING, t, v) for v in SPEEDS] for t in TRAINS]
    return np.moveaxis(peaks, -1, 0)


def main():
    programs = {"SciPy baseline, 1 core": (scipy_baseline, 1)}
    for jobs in sorted({1, min(2, available_cores()), available_cores()}):
        programs[f"railspan, {jobs} core{'s' * (jobs > 1)}"] = (
            lambda n=jobs: railspan(n),
            RUNS_PER_ROUND,
        )
    railspan(1)  # Compiles, or loads the compiled code.
    seconds, results = {name: [] for name in programs}, {}
    for _ in range(ROUNDS):
        for name, (program, runs) in programs.items():
            for _ in range(runs):
                start = time.perf_counter()
                results[name] = program()
                seconds[name].append(time.perf_counter() - start)

    baseline, one_core, *more = (statistics.median(times) for times in seconds.values())
    passages = len(TRAINS) * len(SPEEDS)
    print(f"{passages:,} passages; medians")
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
    main()
