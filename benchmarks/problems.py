"""The 26 reliability problems that the otbenchmark package (0.2.1) lists, from their formulas.

`listed` is the probability that the package gives. Many have three digits, and a few are off by
more than our intervals are wide, so `precise` is what coverage is judged by. It is the listed value
where that is exact; otherwise `python benchmarks/problems.py` recomputes it, by quadrature or from
200 million plain samples.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import maximum, minimum, sqrt
from scipy import integrate, special, stats

N = stats.norm
ROOT_2 = sqrt(2)


@dataclass(frozen=True)
class Problem:
    name: str
    variables: list
    formula: Callable
    listed: float
    recomputed: float | None = None

    @property
    def precise(self):
        return self.recomputed or self.listed

    def g(self, x):
        return self.formula(*x.T)


def lognormal(mean, std):
    variance = np.log1p((std / mean) ** 2)
    return stats.lognorm(sqrt(variance), scale=mean * np.exp(-variance / 2))


def gumbel(mean, std):
    scale = std * sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def least(*margins):
    return np.min(margins, axis=0)


def rp38(a, b, c, d, e, f, g):
    shape = (d**2 - 4 * e * f * g**2 + d * (f + 4 * e + 2 * f * g)) / (d * e * (d + f + 2 * f * g))
    return 155_900 - a * (b / c) ** 3 / 2 * shape


def rp55(a, b):
    gap = np.abs(a - b)
    return minimum(0.2 + 0.6 * gap**4 - gap / ROOT_2, 5 / ROOT_2 - 2.2 - gap)


def rp60(a, b, c, d, load):
    return minimum(a - load, maximum(least(b, c, d) - load / 2, maximum(d, minimum(b, c)) - load))


def rp91(a, b, c, d, e):
    linear = 0.847 + 0.96 * b + 0.986 * c - 0.216 * d
    quadratic = 0.077 * b**2 + 0.11 * c**2 + 7 / 378 * d**2 - b * c - 0.106 * b * d - 0.11 * c * d
    stress = maximum(sqrt(c**2 + d**2 - c * d + 3 * e**2), np.abs(d))
    return minimum(linear + quadratic, 84_000 * a / stress - 1)


def rp110(a, b):
    return minimum(
        np.where(a <= 3.5, 0.85 - 0.1 * a, 4 - a), np.where(b <= 2, 2.3 - b, 0.5 - 0.1 * b)
    )


def four_branch(a, b):
    return minimum(3 + 0.1 * (a - b) ** 2 - np.abs(a + b) / ROOT_2, 7 / ROOT_2 - np.abs(a - b))


TWO = [N()] * 2
# fmt: off
PROBLEMS = [
    Problem("RP8", [lognormal(120, 12)] * 4 + [lognormal(50, 10), lognormal(40, 8)],
            lambda a, b, c, d, e, f: a + 2 * (b + c) + d - 5 * (e + f), 7.897928e-4),
    Problem("RP14", [stats.uniform(70, 10), N(39, 0.1), gumbel(1500, 350), N(400, 0.1),
                     N(25e4, 35e3)],
            lambda a, b, c, d, e: a - 32 / (np.pi * b**3) * np.hypot(c * d / 4, e), 7.7285e-4),
    Problem("RP22", TWO, lambda a, b: 2.5 - (a + b) / ROOT_2 + 0.1 * (a - b) ** 2, 4.207306e-3),
    Problem("RP24", [N(10, 3)] * 2,
            lambda a, b: 2.5 - 0.2357 * (a - b) + 0.00463 * (a + b - 20) ** 4, 2.86e-3, 2.8560e-3),
    Problem("RP25", TWO, lambda a, b: maximum(a**2 - 8 * b + 16, b - 16 * a + 32), 4.148566e-5),
    Problem("RP28", [N(78064, 11710), N(0.0104, 0.00156)],
            lambda a, b: a * b - 146.14, 1.453295e-7),
    Problem("RP31", TWO, lambda a, b: 2 - b + 256 * a**4, 3.226681e-3),
    Problem("RP33", [N()] * 3,
            lambda a, b, c: minimum(3 * sqrt(3) - a - b - c, 3 - c), 2.57e-3, 2.5774e-3),
    Problem("RP35", TWO,
            lambda a, b: minimum(2 - b + np.exp(-0.1 * a**2) + (0.2 * a) ** 4, 4.5 - a * b),
            3.478946e-3),
    Problem("RP38", [N(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)],
            rp38, 8.1e-3, 8.0543e-3),
    Problem("RP53", [N(1.5, 1), N(2.5, 1)],
            lambda a, b: np.sin(2.5 * a) + 2 - (a**2 + 4) * (b - 1) / 20, 3.13e-2, 3.1326e-2),
    Problem("RP54", [stats.expon()] * 20, lambda *x: sum(x) - 8.951, 9.98e-4, 9.9060e-4),
    Problem("RP55", [stats.uniform(-1, 2)] * 2, rp55, 0.5600144),
    Problem("RP57", TWO,
            lambda a, b: minimum(maximum(3 - a**2 + b**3, 2 - a - 8 * b),
                                 (a + 3) ** 2 + (b + 3) ** 2 - 4), 2.84e-2, 2.8239e-2),
    Problem("RP60", [*(lognormal(m, m / 10) for m in (2200, 2100, 2300, 2000)),
                     lognormal(1200, 480)], rp60, 4.56e-2, 4.4876e-2),
    Problem("RP63", [N()] * 100,
            lambda a, *x: 0.1 * np.sum(np.square(x), axis=0) - 4.5 - a, 3.79e-4, 3.7694e-4),
    Problem("RP75", TWO, lambda a, b: 3 - a * b, 9.819299e-3),
    Problem("RP77", [N(10, 0.5), N(), N(4, 1)],
            lambda a, b, c: np.where(c <= 5, a - b - c, c - b), 2.87e-7, 2.6908e-7),
    Problem("RP89", TWO, lambda a, b: minimum(8 - a**2 - b, 6 - a / 5 - b), 5.43e-3, 5.4762e-3),
    Problem("RP91", [N(0.07433, 0.005), N(0.1, 0.01), N(13, 60), N(4751, 48), N(-684, 11)],
            rp91, 6.97e-4, 6.9741e-4),
    Problem("RP107", [N()] * 10, lambda *x: 5 * sqrt(10) - sum(x), 2.92e-7, 2.8665e-7),
    Problem("RP110", TWO, rp110, 3.19e-5, 3.1958e-5),
    Problem("RP111", TWO, lambda a, b: 12.5 - np.abs(a * b), 7.65e-7, 8.0351e-7),
    Problem("Four-branch", TWO, four_branch, 2.222795e-3),
    Problem("R-S", [N(4, 1), N(2, 1)], lambda r, s: r - s, 7.864960e-2),
    Problem("Axial beam", [lognormal(300, 30), N(75_000, 5000)],
            lambda r, f: r - f / (100 * np.pi), 2.919819e-2),
]
# fmt: on


def _integral(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-9)[0]


def _recomputed(problem):
    match problem.name:
        case "RP54":
            return stats.gamma.cdf(8.951, 20)
        case "RP63":
            return _integral(lambda s: stats.chi2.pdf(s, 99) * N.sf(0.1 * s - 4.5), 0, 300)
        case "RP77":
            below = _integral(lambda c: N.pdf(c - 4) * N.cdf((c - 10) / sqrt(1.25)), -6, 5)
            return below + _integral(lambda c: N.pdf(c - 4) * N.sf(c), 5, 14)
        case "RP107":
            return N.sf(5)
        case "RP110":
            return 1 - N.cdf(4) * N.cdf(5)
        case "RP111":
            return 2 / np.pi * _integral(special.k0, 12.5, 60)
    rng, failures = np.random.default_rng(0), 0
    for _ in range(200):
        failures += np.sum(
            problem.formula(*(v.rvs(size=10**6, random_state=rng) for v in problem.variables)) <= 0
        )
    return failures / 200e6


if __name__ == "__main__":
    for each in PROBLEMS:
        if each.recomputed:
            print(each.name, f"{_recomputed(each):.4e}")
