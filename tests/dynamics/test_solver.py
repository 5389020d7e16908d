"""The solver against closed forms, an ODE integrator and a separately written solver."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import eigh

from benchmarks.baseline import passage_peaks
from checker.dynamics.moving_forces.solver import FINE, SAMPLING, Resolution, Solver
from checker.model.train import Train
from checker.rules.catalogue import hslm_a
from checker.structures.kinds.uniform_span import (
    first_frequency,
    span_modes,
    stiffness_for_frequency,
)

FORCE = 1e5
ONE_AXLE = Train("one", (0.0,), (FORCE,))


@pytest.mark.parametrize("ratio", [0.1, 0.37, 0.8, 1.7])
def test_one_force_on_an_undamped_span_follows_the_closed_form(ratio):
    """q = q_static (sin Ωt − K sin ωt) / (1 − K²) for each mode, with K = Ω/ω."""
    span = 20.0
    history = Solver(span_modes(span, 0, 3), [ONE_AXLE], FINE).history(0, 2 * span * ratio, 0.0)
    on = (history.distances > 0) & (history.distances < span)
    for n in (1, 2, 3):
        k, forcing = ratio / n, n * np.pi * history.distances[on] / span
        scale = 2 * FORCE / span / (1 - k**2)
        displacement = scale * (np.sin(forcing) - k * np.sin(forcing / k)) / n**4
        acceleration = scale * k * (np.sin(forcing / k) - k * np.sin(forcing))
        for ours, exact in (
            (history.pseudo_acceleration, displacement),
            (history.acceleration, acceleration),
        ):
            assert np.abs(ours[on, n - 1] - exact).max() < 0.005 * np.abs(exact).max()


def test_free_vibration_cancels_at_a_speed_ratio_of_one_third():
    history = Solver(span_modes(10.0, 0, 1), [ONE_AXLE], FINE).history(0, 20 / 3, 0.0)
    after = history.acceleration[history.distances > 10.2]
    assert np.abs(after).max() < 0.002 * np.abs(history.acceleration).max()


@pytest.mark.parametrize("flexibility", [0.0, 0.002, 0.02])
def test_a_slow_force_gives_the_static_deflection(flexibility):
    """PL³/48EI + P/2K at midspan, here with EI = 1 and m = 1."""
    span = 10.0
    bearing = 1 / (flexibility * span**3) if flexibility else np.inf
    omega = 2 * np.pi * first_frequency(span, 1.0, 1.0, bearing)
    solver = Solver(span_modes(span, flexibility, 9), [ONE_AXLE], SAMPLING)
    pseudo = solver.peaks(0, span / 300, 0.1)[1]
    assert pseudo / omega**2 == pytest.approx(FORCE * (span**3 / 48 + 0.5 / bearing), rel=0.002)


def test_a_long_train_at_resonance_reaches_the_closed_form_steady_state():
    """The harmonic of period D in the modal load, over 2ζ."""
    span, spacing, zeta = 10.0, 18.0, 0.01
    train = Train("regular", tuple(spacing * np.arange(200)), (FORCE,) * 200)
    k = spacing / (2 * span)
    transform = 2 * span / np.pi * abs(np.cos(np.pi / (2 * k)) / (1 - 1 / k**2))
    harmonic = 2 / spacing * FORCE * transform / (span / 2)
    peak = Solver(span_modes(span, 0, 1), [train], FINE).peaks(0, spacing, zeta)[0]
    assert peak == pytest.approx(harmonic / (2 * zeta), rel=0.01)


def test_load_jumps_on_bearings_agree_with_an_ode_integrator():
    span, wavelength, zeta = 11.5, 5.3, 0.02
    modes = span_modes(span, 0.004, 3)
    train = Train("bogies", (0.0, 3.0, 14.5, 17.0), (FORCE,) * 4).spread((0.25, 0.5, 0.25), 0.6)
    positions, forces = np.array(train.positions), np.array(train.loads)
    k = 2 * np.pi * modes.ratios / wavelength
    edges = np.unique([*positions, *(positions + span), 45.0])
    state, peak = np.zeros(6), 0.0
    for start, end in pairwise(edges):
        on = (positions < (start + end) / 2) & (positions + span > (start + end) / 2)

        def acceleration(s, y, on=on):
            load = forces[on] @ modes.at((s - positions[on]) / span) / modes.modal_lengths
            return load - y[:3] - 2 * zeta * y[3:] / k

        solution = solve_ivp(
            lambda s, y, a=acceleration: [*y[3:], *(k**2 * a(s, y))],
            (start, end),
            state,
            t_eval=np.linspace(start, end, 3 + int((end - start) / 0.01)),
            rtol=1e-7,
        )
        modal = [acceleration(s, y) for s, y in zip(solution.t, solution.y.T, strict=True)]
        state, peak = (
            solution.y[:, -1],
            max(peak, np.abs(modes.shapes[::9] @ np.transpose(modal)).max()),
        )
    assert Solver(modes, [train], FINE).peaks(0, wavelength, zeta)[0] == pytest.approx(
        peak, rel=0.003
    )


@pytest.mark.parametrize("flexibility", [1e-4, 0.003, 0.1, 3.0])
def test_frequencies_on_bearings_agree_with_beam_elements(flexibility):
    count = 60
    h, stiffness, mass = 1 / count, np.zeros((122, 122)), np.zeros((122, 122))
    scale = np.outer([1, h, 1, h], [1, h, 1, h])
    for at in (slice(2 * e, 2 * e + 4) for e in range(count)):
        stiffness[at, at] += (
            scale * [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]] / h**3
        )
        mass[at, at] += (
            scale
            * [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
            * h
            / 420
        )
    stiffness[[0, -2], [0, -2]] += 1 / flexibility
    expected = np.sqrt(eigh(stiffness, mass, eigvals_only=True)[:6]) / (2 * np.pi)
    ours = first_frequency(1.0, 1.0, 1.0, 1 / flexibility) * span_modes(1.0, flexibility, 6).ratios
    assert ours == pytest.approx(expected, rel=1e-4)


@given(
    st.floats(4, 60),
    st.floats(1e9, 1e11),
    st.floats(5e3, 4e4),
    st.floats(1e8, 1e11) | st.just(np.inf),
)
def test_stiffness_from_frequency_inverts_frequency_from_stiffness(span, stiffness, mass, bearing):
    frequency = first_frequency(span, stiffness, mass, bearing)
    assert stiffness_for_frequency(span, frequency, mass, bearing) == pytest.approx(
        stiffness, rel=1e-6
    )


@given(
    st.floats(6, 45),
    st.floats(3, 14),
    st.floats(0.002, 0.05),
    st.floats(40, 120),
    st.integers(0, 9),
)
def test_peaks_agree_with_the_scipy_baseline(span, frequency, zeta, speed, train):
    omega = 2 * np.pi * frequency
    stiffness = (omega * span**2 / np.pi**2) ** 2
    theirs = passage_peaks(
        span, stiffness, 1.0, zeta, hslm_a()[train], speed, steps=100, sections=81
    )
    ours = Solver(span_modes(span, 0, 3), hslm_a(), FINE).peaks(train, speed / frequency, zeta)
    assert ours / [1, omega**2] == pytest.approx(theirs, rel=0.003)


@given(
    st.floats(3, 50),
    st.sampled_from([0, 0.001, 0.05]),
    st.integers(1, 6),
    st.floats(2, 80),
    st.floats(0, 0.2),
    st.lists(st.tuples(st.floats(0.3, 25), st.floats(5e4, 3e5)), min_size=1, max_size=25),
)
def test_the_pruned_search_finds_the_peak_of_the_whole_history(
    span, flexibility, count, wavelength, zeta, axles
):
    gaps, loads = zip(*axles, strict=True)
    modes = span_modes(span, flexibility, count)
    solver = Solver(modes, [Train("random", tuple(np.cumsum(gaps)), loads)], Resolution(12, 20))
    history, shapes = solver.history(0, wavelength, zeta), modes.at(solver.sections)
    expected = [
        np.abs(h @ shapes.T).max() for h in (history.acceleration, history.pseudo_acceleration)
    ]
    assert solver.peaks(0, wavelength, zeta) == pytest.approx(expected, rel=1e-12)


def test_a_result_does_not_depend_on_its_neighbours_or_the_number_of_jobs():
    rng = np.random.default_rng(5)
    passages = rng.integers(0, 3, 300), rng.uniform(5, 12, 300), rng.uniform(0, 0.03, 300)
    solver = Solver(span_modes(14.0, 0.002, 3), hslm_a(), SAMPLING)
    alone = np.transpose([solver.peaks(*passage) for passage in zip(*passages, strict=True)])
    for jobs in (1, 3):
        assert np.array_equal(solver.peaks(*passages, jobs=jobs), alone)
