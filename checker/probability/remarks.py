"""What a reader must know before relying on the probabilistic result."""

from collections import Counter

from checker.model.speeds import KMH, in_kmh
from checker.reliability.intervals import samples_to_show
from checker.results.probability import Probabilistic
from checker.rules import clauses
from checker.sweep.sweep import Sweep

_NOTABLE = 0.1


def _causes(impossible: Counter[str]) -> str:
    return "; ".join(f"{count:,} with {cause}" for cause, count in impossible.items())


def too_many_impossible(impossible: Counter[str]) -> str:
    return (
        f"No probabilistic result: most samples are impossible ({_causes(impossible)}). "
        "Correct the Variables sheet."
    )


def missing_scatter(result: Probabilistic) -> list[str]:
    if not result.without_scatter:
        return []
    return [
        f"These have no scatter: {', '.join(result.without_scatter)}. The probability of "
        "exceedance may therefore be far too low. Give each a distribution on Variables, or set "
        "default_scatter to yes and remove any constant row."
    ]


def remarks(
    result: Probabilistic,
    sweep: Sweep,
    impossible: Counter[str],
    impossible_share: float,
    doubts: list[str],
) -> list[str]:
    found = list(doubts)
    if not result.converged and not result.estimates:
        found.append(
            f"{result.samples:,} samples are too few to show a probability below "
            f"{result.target_pf:g}, so the probabilistic speed limits may be too high. "
            f"Use at least {samples_to_show(result.target_pf):,}."
        )
    if result.method in ("form", "sorm"):
        found.append(f"{result.method.upper()} is approximate and has no interval.")
    if result.default_variables:
        found.append(
            "The Variables sheet has no row that affects this bridge, so the probabilistic "
            "result rests on default scatter taken from studies of other bridges."
        )
    elif sweep.bridge.default_scatter and len(result.variables) > len(sweep.bridge.variables):
        found.append(
            "What has no row on Variables takes default scatter from studies of other bridges."
        )
    if result.converged and result.speed_limit_kmh != 0 and result.confident_speed_limit_kmh == 0:
        found.append(
            "There is no confident speed limit: at no speed is the whole 95 % interval of pf "
            "below the target. More samples would narrow it."
        )
    if all(variable.distribution == "constant" for variable in result.variables):
        found.append(
            "No variable is random, so the probabilistic result is one bridge against the "
            "physical limit, with no margin."
        )
    elif sweep.bridge.second_target and not result.second_target:
        found.append("The second target was not assessed: it needs more samples.")
    if impossible:
        found.append(
            f"{impossible.total():,} of {result.samples:,} samples were physically impossible and "
            f"were left out ({_causes(impossible)}). Counted as failures, they would add "
            f"{impossible.total() / result.samples:.1e} to pf. Truncate the variable with min or "
            "max, or make it lognormal."
        )
    elif impossible_share > _NOTABLE * (result.second_target or result).target_pf:
        found.append(
            f"About {impossible_share:.0e} of all samples would be physically impossible, and they "
            "are left out. Truncate the variable with min or max, or make it lognormal."
        )
    if result.speed_limit_kmh:
        line_speed = clauses.permitted_line_speed(sweep.rules, result.speed_limit_kmh * KMH)
        start = clauses.lowest_speed(sweep.rules, line_speed)
        if start < sweep.starts.max() - 1e-6:
            found.append(
                f"Not every train was sampled below {in_kmh(sweep.starts.max()):g} km/h, so the "
                "probabilistic line speed may be too high. To confirm it, set min_speed to "
                f"{in_kmh(start):g}."
            )
    return found
