"""Default settings against other programs' figures; tests/data/README.md gives their origin."""

import math

import pytest
from helpers import DATA, PROBABILITY_CASES, probability_input, table

import checker


@pytest.fixture(scope="module")
def results():
    assessment = checker.check(DATA / "bridges.csv", probabilistic=False, fixes=False)
    return {result.name: result for result in assessment.bridges}


NAMES = [row["name"] for row in table("bridges.csv")]


@pytest.mark.parametrize("name", NAMES)
def test_frequencies(results, name):
    expected = [float(r["frequency_hz"]) for r in table("frequencies.csv") if r["bridge"] == name]
    assert results[name].frequencies_hz == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize("name", NAMES)
def test_peaks(results, name):
    tolerance = 0.02 if name.startswith("bearings") else 0.01
    result = results[name].deterministic
    rows = [row for row in table("peaks.csv") if row["bridge"] == name]
    assert len(rows) == 32
    for row in rows:
        at = result.speeds_kmh.index(float(row["speed_kmh"]))
        for key in ("acceleration_m_s2", "displacement_mm"):
            ours = getattr(result.trains[row["train"]], key)[at]
            assert ours == pytest.approx(float(row[key]), rel=tolerance), row


@pytest.mark.parametrize(
    ("number", "method"), [(0, "auto"), (1, "auto"), (0, "lhs"), (0, "importance"), (1, "subset")]
)
def test_failure_probability(tmp_path, number, method):
    """`make validation` runs the slow methods on both bridges."""
    case = PROBABILITY_CASES[number]
    result = (
        checker.check(probability_input(tmp_path, case), method=method, fixes=False)
        .bridges[0]
        .probabilistic
    )
    assert result.converged
    for key in ("pf_up_to_speed", "pf_at_speed"):
        for speed, expected in zip(case["speeds_kmh"], case[key], strict=True):
            ours = getattr(result, key)[result.speeds_kmh.index(speed)]
            sampling_error = 1.96 * math.sqrt(expected / result.samples)
            if key == "pf_up_to_speed" and result.estimates:
                low, high = min(result.estimates, key=lambda e: abs(e.speed_kmh - speed)).interval
                sampling_error = expected * (high - low) / (high + low)
            assert abs(ours - expected) <= 0.15 * expected + sampling_error, (key, speed)
