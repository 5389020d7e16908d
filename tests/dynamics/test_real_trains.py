"""Shipped real trains, axle files, signatures, and the two closed-form methods."""

import numpy as np
import pytest
from helpers import QUICK, axle_rows, bridge, code_check, problems_of, read_bridge, write_input

from checker.dynamics.moving_forces.signatures import by_der, by_residual_line, signature
from checker.dynamics.moving_forces.solver import FINE, Solver
from checker.inputs.reader import read_input
from checker.model.train import Train
from checker.rules.catalogue import hslm_a, real_trains, train_sets
from checker.structures.kinds.uniform_span import span_modes


def test_the_real_trains_against_their_sources_totals():
    found = {t.name: (len(t.loads), t.length, sum(t.loads) / 9810) for t in real_trains()}
    tgv_tonnes = 4 * 51.5 + 4 * 35.86 + 12 * 22.525 + 26 * 2.9 + 52 * 1.8 + 16 * 4.587 / 2
    velaro_tonnes = 6 * 47.8 + 2 * 41.2 + 16 * 3.5 + 32 * 1.8
    assert found["TGV double"] == pytest.approx((52, 393.31, tgv_tonnes), rel=3e-4)
    assert found["Velaro E"] == pytest.approx((32, 7 * 24.775 + 19.875, velaro_tonnes), rel=3e-4)
    for train in train_sets()["real trains"]:
        assert train.loads == train.loads[::-1]
        assert train.positions == pytest.approx(train.length - np.array(train.positions[::-1]))


def test_a_users_train_keeps_the_name_of_a_real_one(tmp_path):
    own = read_bridge(
        tmp_path, bridge(trains="real trains"), trains=axle_rows([0, 3], 150, "tgv double")
    )
    assert [len(train.loads) for train in own.trains] == [2, 52, 32, 64]


def with_file(folder, text, name="ice.def", encoding="utf-8"):
    path = write_input(folder, bridge(trains=f"HSLM-A1, {name}"))
    (path / name).write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "name", "encoding"),
    [
        ("  0.0000  170000\n  2.5000  180000\n", "ice.def", "utf-8"),
        ("# ICE\r\nx P\r\n1.0\t1.7e5\r\n\r\n3.5\t1.8E+05 # last\r\n", "ice.dat", "utf-16"),
        ("x,P\n0,170000\n2.5,180000", "ice.csv", "utf-8-sig"),
        ("0;170000,0\n2,5;180000", "ice.txt", "utf-8"),
        ("x [mm],load (kN)\n0,170\n2500,180", "ice.csv", "utf-8"),
    ],
)
def test_axle_files(tmp_path, text, name, encoding):
    given = read_input(with_file(tmp_path, text, name, encoding))
    train = given.bridges[0].trains[1]
    assert (train.name, train.positions, train.loads) == (name, (0, 2.5), (170e3, 180e3))
    assert ("SHA-256" in train.source, given.warnings) == (True, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 170\n3 170", "ice.def, line 1: The load is 170 N"),
        ("0 170000\n3 170000\n3 170000", "line 3: This axle is not behind"),
        ("0 170000\n3 170000 5", "line 2: This row is not two numbers"),
        ("0 170000\nend", "line 2: This row is not two numbers"),
        ("", "not a train of 1 to 2,000 axles"),
    ],
)
def test_axle_files_that_are_refused(tmp_path, text, message):
    (problem,) = problems_of(with_file(tmp_path, text))
    assert message in problem


def test_a_missing_axle_file(tmp_path):
    (problem,) = problems_of(write_input(tmp_path, bridge(trains="nowhere.dat")))
    assert problem.startswith("Bridges!H2: 'nowhere.dat' is not a train")


def test_the_signature_of_evenly_spaced_loads():
    train = Train("even", tuple(10.0 * np.arange(8)), (1e5,) * 8)
    assert signature(train, np.array([10, 5, 20.0])) == pytest.approx([8e5, 8e5, 1e5])


@pytest.mark.parametrize("damping", [0.0, 0.02])
@pytest.mark.parametrize("wavelength", [5.0, 11.0, 24.0, 40.0])
def test_the_residual_line_of_one_axle_is_its_free_vibration(damping, wavelength):
    axle = Train("one", (0.0,), (1e5,))
    history = Solver(span_modes(12.0, 0, 1), [axle], FINE).history(0, wavelength, damping)
    free = history.distances > 12.01
    amplitudes = np.abs(history.acceleration[free, 0]) * np.exp(
        2 * np.pi * damping * (history.distances[free] - 12) / wavelength
    )
    assert by_residual_line(axle, 12.0, damping, np.array([wavelength])) == pytest.approx(
        amplitudes.max(), rel=0.005
    )


@pytest.mark.parametrize(
    ("span", "train", "wavelength"), [(18.0, 0, 18.0), (12.0, 9, 13.5), (25.0, 5, 23.0)]
)
def test_both_methods_against_the_solver_at_resonance(span, train, wavelength):
    solved = Solver(span_modes(span, 0, 1), hslm_a(), FINE).peaks(train, wavelength, 0.01)[0]
    for method in (by_der, by_residual_line):
        assert method(hslm_a()[train], span, 0.01, np.array([wavelength])) == pytest.approx(
            solved, rel=0.1
        )


def test_a_train_above_the_envelope_is_shown_where_it_is(tmp_path):
    trains = axle_rows(6.5 * np.arange(40), 170) + axle_rows(hslm_a()[2].positions, 179, "Covered")
    result = code_check(
        tmp_path,
        bridge({**QUICK, "mass [t/m]": 56, "EI [N m2]": 3.6e10}, trains="T, Covered"),
        trains=trains,
    )
    excesses = result.signatures.excesses
    assert excesses["Covered"] == []
    excess = max(excesses["T"], key=lambda each: each.to_m)
    assert excess.from_m < 6.5 < excess.to_m < 7
    assert excess.from_kmh == pytest.approx(3.6 * excess.from_m * result.frequencies_hz[0])
    assert not excess.within_checked_speeds


def test_the_closed_forms_are_given_only_where_they_hold(tmp_path):
    plain, sprung = (
        code_check(tmp_path, bridge({**QUICK, "bearing_stiffness [MN/m]": k}))
        for k in (None, 30000)
    )
    found, solved = plain.screening.trains["HSLM-A4"], plain.deterministic.max_acceleration_m_s2
    assert (found.der_m_s2, found.residual_line_m_s2) == pytest.approx((solved, solved), rel=0.25)
    assert (sprung.screening, plain.signatures) == (None, None)
