"""Every method on the public benchmark problems: python benchmarks/reliability.py [SEEDS]

Prints the tables of docs/reliability.md. OpenTURNS's columns need `pip install openturns`.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from problems import PROBLEMS

from checker.model.parameters import METHODS
from checker.reliability import estimate
from checker.reliability.nataf import Joint

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 100
OTHER_SEEDS = 5
BUDGET = 100_000


def cell(ratios, calls, flagged=False):
    """The worst ratio to the true value over the seeds, and the most evaluations."""
    if not ratios:
        return "failed"
    worst = max(ratios, key=lambda ratio: abs(np.log(max(ratio, 1e-300))))
    shown = (
        f"{worst:.2f}" if 0.01 <= worst < 10 else f"{worst:.2g}" if worst < 1 else f"{worst:.0f}"
    )
    most = max(calls)
    return f"{shown}{'†' * flagged} ({most if most < 1000 else f'{most / 1000:.0f}k'})"


def runs(problem, method, seeds):
    results = [estimate(problem.g, problem.variables, method, seed) for seed in range(seeds)]
    ratios, calls = [r.pf / problem.precise for r in results], [r.evaluations for r in results]
    covered = np.mean([r.interval[0] <= problem.precise <= r.interval[1] for r in results])
    return cell(ratios, calls, not all(r.converged for r in results)), covered


def openturns(problem, method):
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    dimensions, joint, ratios, calls = len(problem.variables), Joint(problem.variables), [], []

    def g(points):
        calls[-1] += len(points)
        return problem.g(joint.from_normal(np.array(points)))[:, None]

    for seed in range(OTHER_SEEDS):
        ot.RandomGenerator.SetSeed(seed)
        calls.append(0)
        function = ot.PythonFunction(dimensions, 1, func_sample=g)
        output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(dimensions)))
        event = ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)
        try:
            ratios.append(_openturns_pf(ot, event, method, dimensions) / problem.precise)
        except (RuntimeError, TypeError, ValueError):
            return "failed"
    return cell(ratios, calls)


def _openturns_pf(ot, event, method, dimensions):
    if method == "subset":
        algorithm = ot.SubsetSampling(event)
        algorithm.setBlockSize(BUDGET // 7 // 10 * 10)
        algorithm.setMaximumOuterSampling(1)
    else:
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint([0.0] * dimensions)
        solver.setMaximumCallsNumber(BUDGET // 2)
        search = (ot.SORM if method == "sorm" else ot.FORM)(solver, event)
        search.run()
        if method == "form":
            return search.getResult().getEventProbability()
        if method == "sorm":
            return search.getResult().getEventProbabilityHohenbichler()
        algorithm = ot.PostAnalyticalImportanceSampling(search.getResult())
        algorithm.setBlockSize(5000)
        algorithm.setMaximumOuterSampling(BUDGET // 5000)
        algorithm.setMaximumCoefficientOfVariation(0.025)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def measure(index):
    problem = PROBLEMS[index]
    found = {m: runs(problem, m, SEEDS if m == "auto" else OTHER_SEEDS) for m in METHODS}
    for method in ("form", "sorm", "importance", "subset"):
        try:
            found[f"OpenTURNS {method}"] = openturns(problem, method), np.nan
        except ImportError:
            found[f"OpenTURNS {method}"] = "not installed", np.nan
    return found


def table(headings, rows):
    print("\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows)))
    print()


def main():
    with ProcessPoolExecutor() as pool:
        results = list(zip(PROBLEMS, pool.map(measure, range(len(PROBLEMS))), strict=True))
    table(
        ["Problem", "Variables", "pf", "auto", "Coverage"],
        [
            [p.name, str(len(p.variables)), f"{p.precise:.2e}", r["auto"][0], f"{r['auto'][1]:.0%}"]
            for p, r in results
        ],
    )
    for columns in (
        ["form", "OpenTURNS form", "sorm", "OpenTURNS sorm"],
        ["importance", "OpenTURNS importance", "subset", "OpenTURNS subset", "line"],
        ["mc", "lhs", "gpd", "sigmoid", "tail-median", "enhanced"],
    ):
        table(["Problem", *columns], [[p.name, *(r[c][0] for c in columns)] for p, r in results])
    for method in (method for method in METHODS if method not in ("form", "sorm")):
        print(f"Coverage of {method}: {np.mean([r[method][1] for _, r in results]):.1%}")


if __name__ == "__main__":
    main()
