"""Prints the figures of docs/validation.md: python benchmarks/accuracy.py"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import checker

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from helpers import DATA, PROBABILITY_CASES, SAMPLES, probability_input, table


def spread(ours, theirs):
    difference = 100 * (np.divide(ours, np.array(theirs, dtype=float)) - 1)
    return f"{difference.min():+.3f} to {difference.max():+.3f} %"


def peaks():
    for bridge in checker.check(DATA / "bridges.csv", probabilistic=False).bridges:
        modes = [r["frequency_hz"] for r in table("frequencies.csv") if r["bridge"] == bridge.name]
        columns = [bridge.name, spread(bridge.frequencies_hz, modes)]
        result, rows = (
            bridge.deterministic,
            [r for r in table("peaks.csv") if r["bridge"] == bridge.name],
        )
        at = [result.speeds_kmh.index(float(row["speed_kmh"])) for row in rows]
        for key in ("acceleration_m_s2", "displacement_mm"):
            ours = [
                getattr(result.trains[r["train"]], key)[i] for r, i in zip(rows, at, strict=True)
            ]
            columns.append(spread(ours, [row[key] for row in rows]))
        print(*columns, sep=" | ")


def probabilities():
    for case in PROBABILITY_CASES:
        for method in ("auto", "subset", "importance"):
            with tempfile.TemporaryDirectory() as folder:
                path = probability_input(Path(folder), case)
                result = checker.check(path, method=method).bridges[0].probabilistic
            at = [result.speeds_kmh.index(speed) for speed in case["speeds_kmh"]]
            for key in ("pf_up_to_speed", "pf_at_speed"):
                ours = [getattr(result, key)[index] for index in at]
                print(
                    case["name"],
                    method,
                    key,
                    *(f"{pf:.2e}" for pf in ours),
                    spread(ours, case[key]),
                )


def canelas():
    for name in ("canelas", "canelas-two-modes"):
        bridge = checker.check(SAMPLES / f"{name}.xlsx").bridges[0]
        trains = bridge.safety_factors.trains.values()
        print(name, "critical speeds", *(f"{train.critical_speed_kmh:g}" for train in trains))
        print(name, "partial factors", *(f"{train.partial_factor:.2f}" for train in trains))
        print(name, bridge.probabilistic.screening)


def line_sampling_beam():
    result = checker.check(SAMPLES / "line-sampling-beam.xlsx").bridges[0]
    scatter, code = result.probabilistic, result.deterministic
    for speed in (300, 305, 306, 307):
        at = scatter.speeds_kmh.index(speed)
        worst = max(max(train.acceleration_m_s2[: at + 1]) for train in code.trains.values())
        print(
            "beam",
            speed,
            f"{worst:.2f}",
            scatter.pf_up_to_speed[at],
            scatter.pf_up_to_speed_interval[at],
        )
    print("beam limits", scatter.speed_limit_kmh, scatter.second_target.speed_limit_kmh)
    print("beam", *(f"{each.method} {each.pf:.2e};" for each in scatter.method_comparison))


if __name__ == "__main__":
    peaks()
    probabilities()
    canelas()
    line_sampling_beam()
