"""What a reader must know before relying on the probabilistic result."""

from collections.abc import Iterator, Sequence

from checker.model.speeds import KMH, in_kmh
from checker.probability.sampling import Sampling, list_causes
from checker.probability.target import Finding
from checker.reliability.intervals import samples_to_show
from checker.results.probability import Probabilistic
from checker.rules import clauses
from checker.sweep.sweep import Sweep

# Impossible samples are worth a warning once they are this share of the rarest target.
_NOTABLE = 0.1


def collect_warnings(
    sampling: Sampling, result: Probabilistic, findings: Sequence[Finding], second: Finding | None
) -> list[str]:
    """`findings` are those of the first target, with the deck's first."""
    doubts = [doubt for finding in (*findings, second) if finding for doubt in finding.doubts]
    return [
        *_on_missed_targets(sampling.sweep, findings),
        *sampling.notes(),
        *doubts,
        *_on_the_method(sampling, result, findings[0]),
        *_on_the_scatter(sampling, result),
        *_on_impossible_samples(sampling, result),
        *_on_slow_lines(sampling.sweep, result),
    ]


def missing_scatter(result: Probabilistic) -> list[str]:
    if not result.without_scatter:
        return []
    return [
        f"These have no scatter: {', '.join(result.without_scatter)}. The probability of "
        "exceedance may therefore be far too low. Give each a distribution on Variables, or set "
        "default_scatter to yes and remove any constant row."
    ]


def _on_missed_targets(sweep: Sweep, findings: Sequence[Finding]) -> Iterator[str]:
    deck, *vehicles = findings
    if deck.target_at_design_speed == "missed" and sweep.governing().acceleration <= sweep.limit:
        yield (
            "The code's limit is met, but with the scatter allowed for, the probability of "
            "exceeding the physical limit by the design speed is above the target."
        )
    for finding in vehicles:
        if finding.target_at_design_speed == "missed":
            yield (
                f"{finding.target.name.capitalize()}: the probability of exceeding its physical "
                "limit by the design speed is above the target."
            )


def _on_the_method(sampling: Sampling, result: Probabilistic, deck: Finding) -> Iterator[str]:
    asked = sampling.settings.method
    if asked not in ("auto", deck.method):
        yield f"The method '{asked}' cannot be used with a track model, so '{deck.method}' was."
    if sampling.settings.compare_methods and sampling.sweep.nominal.is_costly:
        yield "The methods were not compared: that would take too long with a track model."
    if not result.converged and not result.estimates:
        yield (
            f"{result.samples:,} samples are too few to show a probability below "
            f"{result.target_pf:g}, so the probabilistic speed limits may be too high. "
            f"Use at least {samples_to_show(result.target_pf):,}."
        )
    if result.method in ("form", "sorm"):
        yield f"{result.method.upper()} is approximate and has no interval."
    if result.converged and result.speed_limit_kmh != 0 and result.confident_speed_limit_kmh == 0:
        yield (
            "There is no confident speed limit: at no speed is the whole 95 % interval of pf "
            "below the target. More samples would narrow it."
        )


def _on_the_scatter(sampling: Sampling, result: Probabilistic) -> Iterator[str]:
    bridge = sampling.sweep.bridge
    if result.default_variables:
        yield (
            "The Variables sheet has no row that affects this bridge, so the probabilistic "
            "result uses default scatter, taken from studies of other bridges."
        )
    elif bridge.default_scatter and len(result.variables) > len(bridge.variables):
        yield "What has no row on Variables takes default scatter from studies of other bridges."
    if not sampling.scatter.variables:
        yield (
            "No variable is random, so the probabilistic result is one bridge against the "
            "physical limit, with no margin."
        )
    elif bridge.second_target and not result.second_target:
        yield "The second target was not assessed: it needs more samples."


def _on_impossible_samples(sampling: Sampling, result: Probabilistic) -> Iterator[str]:
    impossible, share = sampling.impossible, sampling.estimator.impossible_share
    remedy = "Truncate the variable with min or max, or make it lognormal."
    if impossible:
        yield (
            f"{impossible.total():,} of {result.samples:,} samples were physically impossible and "
            f"were left out ({list_causes(impossible)}). Counted as failures, they would add "
            f"{impossible.total() / result.samples:.1e} to pf. {remedy}"
        )
    elif share > _NOTABLE * (result.second_target or result).target_pf:
        yield (
            f"About {share:.0e} of all samples would be physically impossible, and they are left "
            f"out. {remedy}"
        )


def _on_slow_lines(sweep: Sweep, result: Probabilistic) -> Iterator[str]:
    if not result.speed_limit_kmh:
        return
    line_speed = clauses.permitted_line_speed(sweep.rules, result.speed_limit_kmh * KMH)
    start = clauses.lowest_speed(sweep.rules, line_speed)
    if start < sweep.starts.max() - 1e-6:
        yield (
            f"Not every train was sampled below {in_kmh(sweep.starts.max()):g} km/h, so the "
            "probabilistic line speed may be too high. To confirm it, set min_speed to "
            f"{in_kmh(start):g}."
        )
