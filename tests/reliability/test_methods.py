"""The reliability methods against closed forms and public benchmark problems."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.problems import PROBLEMS
from checker.model.parameters import METHODS
from checker.reliability import estimate, tail_models
from checker.reliability.stopping import stopping_rule

NORMALS = [stats.norm()] * 2
BY_NAME = {problem.name: problem for problem in PROBLEMS}


def plane(beta):
    return lambda x: beta - x.sum(axis=1) / np.sqrt(x.shape[1])


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
def test_auto_on_the_benchmark_problems(problem):
    result = estimate(problem.g, problem.variables)
    assert result.converged
    assert result.evaluations <= 300_000
    assert result.pf == pytest.approx(problem.precise, rel=0.15)


@pytest.mark.parametrize(
    ("method", "name"),
    [("auto", "RP111"), ("auto", "RP8"), ("subset", "RP107"), ("importance", "RP89")],
)
def test_intervals_cover_the_true_value(method, name):
    problem = BY_NAME[name]
    intervals = [
        estimate(problem.g, problem.variables, method, seed, samples=40_000).interval
        for seed in range(100)
    ]
    assert np.mean([low <= problem.precise <= high for low, high in intervals]) >= 0.88
    assert np.median([high / low for low, high in intervals]) < 2.5


@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_a_plane_with_a_variable_that_has_no_effect(method):
    result = estimate(lambda x: plane(3)(x[:, :2]), [*NORMALS, stats.expon()], method)
    assert result.converged
    assert result.evaluations <= (300_000 if method == "auto" else 100_000)
    assert result.pf == pytest.approx(stats.norm.sf(3), rel=0.2)
    assert result == estimate(lambda x: plane(3)(x[:, :2]), [*NORMALS, stats.expon()], method)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_where_failure_is_certain_likely_or_impossible(method):
    def pf_of(g):
        return estimate(g, NORMALS, method, samples=20_000)

    assert pf_of(plane(-2)).pf == pytest.approx(stats.norm.cdf(2), abs=0.004)
    assert pf_of(plane(0)).pf == pytest.approx(0.5, abs=0.04)
    assert pf_of(lambda x: -np.ones(len(x))).pf == pytest.approx(1)
    never = pf_of(lambda x: np.ones(len(x)))
    assert (never.pf, never.converged, never.interval[1] > 0) == (0, False, True)
    assert never.notes


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 30, 500, 4000])
def test_a_small_budget_gives_an_answer_inside_its_interval(method, budget):
    result = estimate(plane(2.5), NORMALS, method, samples=budget)
    assert 0 <= result.interval[0] <= result.pf <= result.interval[1] <= 1
    assert result.evaluations <= budget + 10


def test_form_gives_the_design_point_in_physical_units():
    """R − S with normal R and S: β = 5/2.5, α = (−0.6, 0.8)."""
    result = estimate(lambda x: x[:, 0] - x[:, 1], [stats.norm(10, 1.5), stats.norm(5, 2)], "form")
    (point,) = result.design_points
    assert result.beta == pytest.approx(2)
    assert point.values == pytest.approx((8.2, 8.2), rel=1e-3)
    assert point.cosines == pytest.approx((-0.6, 0.8), abs=1e-3)
    assert point.omission_factors == pytest.approx((1.25, 5 / 3), rel=1e-3)


def test_sorm_follows_a_paraboloid():
    problem = BY_NAME["RP22"]
    first, second = (estimate(problem.g, problem.variables, method) for method in ("form", "sorm"))
    assert first.beta == pytest.approx(2.5, abs=1e-4)
    assert second.pf == pytest.approx(problem.precise, rel=0.02)


@pytest.mark.parametrize("method", ["sorm", "importance", "line"])
def test_all_four_failure_regions_are_found(method):
    problem = BY_NAME["RP111"]
    result = estimate(problem.g, problem.variables, method)
    assert [point.beta for point in result.design_points] == pytest.approx([5] * 4, abs=1e-3)
    assert result.pf == pytest.approx(problem.precise, rel=0.08)


def test_line_sampling_subtracts_the_safe_part_beyond_a_second_crossing():
    result = estimate(lambda x: (x[:, 0] - 2) * (x[:, 0] - 2.6), NORMALS, "line")
    assert result.pf == pytest.approx(stats.norm.sf(2) - stats.norm.sf(2.6), rel=1e-3)


def test_form_says_so_at_a_kink():
    problem = BY_NAME["RP25"]
    result = estimate(problem.g, problem.variables, "form")
    assert not result.converged
    assert "kink" in result.notes[0]


@pytest.mark.parametrize("method", ["gpd", "sigmoid", "tail-median", "enhanced"])
def test_far_extrapolation_is_not_called_converged(method):
    result = estimate(plane(5.5), NORMALS, method, samples=5000)
    assert not result.converged
    assert "far beyond" in result.notes[0]
    assert result.interval[0] <= stats.norm.sf(5.5) <= result.interval[1]


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.4])
def test_the_pareto_fit_agrees_with_scipys(shape):
    demand = -np.sort(-stats.genpareto(shape).rvs(5000, random_state=1))
    fitted = stats.genpareto(*stats.genpareto.fit(demand[:1000] - demand[1000], floc=0))
    levels = demand[[5, 50, 500]]
    assert tail_models.pareto(demand, 1000)(levels) == pytest.approx(
        0.2 * fitted.sf(levels - demand[1000]), rel=0.01
    )


@pytest.mark.parametrize("model", [tail_models.beta_linear, tail_models.beta_quadratic])
def test_the_index_models_are_exact_for_a_normal_tail(model):
    demand = stats.norm.isf(np.arange(1, 2001) / 2001)
    assert model(demand)(np.array([4.5])) == pytest.approx(stats.norm.sf(4.5), rel=0.01)


def test_the_stopping_rules():
    def rule(*estimates, samples=5000):
        return stopping_rule([(samples, pf) for pf in estimates], 1e-4) or ""

    assert "Wald" in rule(1e-6)
    assert "stable" in rule(1.5e-5, 1.52e-5, 1.49e-5, 1.5e-5)
    assert not rule(1.5e-5, 1e-5, 1.49e-5, 1.5e-5)
    assert not rule(*[9e-5] * 4)


@pytest.mark.parametrize("method", ["auto", "gpd", "enhanced"])
def test_effort_goes_where_pf_is_near_the_target(method):
    near, far = (
        estimate(plane(beta), NORMALS, method, samples=30_000, target=1e-4) for beta in (3.719, 2.2)
    )
    assert near.evaluations == 30_000
    assert far.evaluations < 20_000


@pytest.mark.parametrize("rho", [-0.5, 0.7, 1.0])
@pytest.mark.parametrize("method", ["auto", "form"])
def test_correlated_lognormals_against_the_closed_form(method, rho):
    """ln R − ln S is normal, with the correlation of the logarithms following from Pearson's."""
    deviations = np.array([0.2, 0.5])
    covs = np.sqrt(np.expm1(deviations**2))
    of_logs = 1.0 if rho == 1 else np.log1p(rho * covs.prod()) / deviations.prod()
    beta = 1.5 / np.sqrt(np.sum(deviations**2) - 2 * of_logs * deviations.prod())
    variables = [stats.lognorm(0.2, scale=np.exp(1.5)), stats.lognorm(0.5)]
    result = estimate(
        lambda x: x[:, 0] - x[:, 1], variables, method, correlation=[[1, rho], [rho, 1]]
    )
    assert result.pf == pytest.approx(stats.norm.sf(beta), rel=0.08)


def test_auto_with_a_pass_or_fail_function_and_a_discrete_variable():
    result = estimate(
        lambda x: np.where(x[:, 0] + x[:, 1] > 6.5, -1.0, 1.0), [stats.norm(), stats.randint(0, 3)]
    )
    assert result.pf == pytest.approx(stats.norm.sf([6.5, 5.5, 4.5]).mean(), rel=0.1)


def test_auto_finds_a_steep_region_hidden_among_many_variables():
    result = estimate(
        lambda x: np.minimum(5.5 - x[:, 0], 100 * (4.75 - x[:, 1])), [stats.norm()] * 100
    )
    assert result.pf == pytest.approx(stats.norm.sf([5.5, 4.75]).sum(), rel=0.15)


def test_a_margin_that_stops_at_zero_is_counted_rather_than_fitted():
    result = estimate(lambda x: np.maximum(3 - x[:, 0], 0), NORMALS, "gpd", samples=20_000)
    assert result.interval[0] < stats.norm.sf(3) < result.interval[1]
