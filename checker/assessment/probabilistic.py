"""Failure probability against speed, and the speed limits that follow."""

import math
from collections import Counter
from functools import partial

import numpy as np

from checker.assessment.exceedance import ExceedanceCounter, Tally
from checker.assessment.population import draw, random_variables, with_default_scatter
from checker.assessment.results import Probabilistic, RandomVariable, Screened, TrainReliability
from checker.assessment.settings import Settings
from checker.assessment.speed_grid import scan_speeds
from checker.assessment.sweep import Sweep
from checker.model.arrays import Bools, Floats
from checker.model.formula import evaluate
from checker.model.speeds import in_kmh, merged
from checker.model.variable import Variable
from checker.reliability.intervals import binomial_interval, reliability_index, samples_to_show
from checker.reliability.sampling import resolve_method, unit_blocks
from checker.rules import clauses

_STEP_OVER_DAMPING = 0.5
_FINEST_STEP = 0.002
_PERCENTILES = (5, 50, 95)
_BAND_SAMPLES = {"screened": 4000, "direct": 200}


def probabilistic_result(
    sweep: Sweep, settings: Settings
) -> tuple[Probabilistic | None, list[str]]:
    """The result and its warnings. There is none if most samples are physically impossible."""
    rules, total, progress = settings.rules, settings.samples, settings.progress
    defaults = not sweep.bridge.variables
    bridge = with_default_scatter(sweep.bridge, rules) if defaults else sweep.bridge
    target = bridge.target_pf or rules["reliability"]["target_pf"]
    dimensions = len(random_variables(bridge))
    blocks = (
        draw(bridge, rules, points)
        for points in unit_blocks(settings.method, total, dimensions, settings.seed)
    )
    samples, impossible = next(blocks)
    if impossible.total() >= len(samples):
        return None, [
            f"No probabilistic result: most samples are impossible ({_causes(impossible)}). "
            "Correct the Variables sheet."
        ]

    step = max(_STEP_OVER_DAMPING * float(np.median(samples.damping)), _FINEST_STEP)
    speeds = merged(scan_speeds(sweep.lowest, sweep.listed[-1], step), sweep.listed)
    modes = max(len(deck.frequencies) for deck in sweep.decks)
    counter = ExceedanceCounter(bridge, rules, speeds, modes, settings.jobs)
    counter.tabulate(samples, total, math.ceil(target * total), partial(progress, "response table"))
    listed = np.searchsorted(speeds, sweep.listed)
    shown = samples[: _BAND_SAMPLES["screened" if counter.table_passages else "direct"]]
    band = np.nanpercentile(counter.accelerations(shown)[:, listed], _PERCENTILES, axis=0)

    valid = 0

    def done(finished: int, _: int) -> None:
        progress("samples", valid + finished + impossible.total(), total)

    tally = counter.count(samples, done)
    valid += len(samples)
    for samples, left_out in blocks:
        impossible += left_out
        tally += counter.count(samples, done)
        valid += len(samples)

    # A limit is a listed speed; below the first of those, any whole km/h.
    whole = in_kmh(speeds) % 1 == 0
    candidates = np.union1d(listed, np.flatnonzero(whole & (speeds < sweep.listed[0])))
    at, up_to = tally.at_speed[listed], tally.first.cumsum()
    interval = binomial_interval(up_to, valid)
    low, high = interval[np.searchsorted(speeds, sweep.design_speed)]
    means = {variable.name: variable.mean for variable in bridge.variables}
    limit = bridge.relations.get("acceleration_limit", clauses.physical_limit(rules, bridge.track))
    result = Probabilistic(
        method=resolve_method(settings.method),
        samples=total,
        impossible_samples=impossible.total(),
        enough_samples=valid >= samples_to_show(target),
        default_variables=defaults,
        variables=[_described(variable) for variable in bridge.variables],
        physical_limit_m_s2=float(evaluate(limit, means)),
        target_pf=target,
        target_beta=float(reliability_index(target)),
        target_at_design_speed="met"
        if high < target
        else "missed"
        if low >= target
        else "undecided",
        speed_limit_kmh=_last_before(speeds[candidates], up_to[candidates] / valid >= target),
        confident_speed_limit_kmh=_last_before(
            speeds[candidates], interval[candidates, 1] >= target
        ),
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        failures_at_speed=at.tolist(),
        failures_up_to_speed=up_to[listed].tolist(),
        pf_at_speed=(at / valid).tolist(),
        pf_at_speed_interval=binomial_interval(at, valid).tolist(),
        pf_up_to_speed=(up_to[listed] / valid).tolist(),
        pf_up_to_speed_interval=interval[listed].tolist(),
        beta_up_to_speed=[_finite(beta) for beta in reliability_index(up_to[listed] / valid)],
        beta_up_to_speed_interval=[
            [_finite(beta) for beta in pair] for pair in reliability_index(interval[listed, ::-1])
        ],
        acceleration_percentiles_m_s2={
            str(percent): row.tolist() for percent, row in zip(_PERCENTILES, band, strict=True)
        },
        trains={
            train.name: TrainReliability(
                _first(speeds[candidates], firsts.cumsum()[candidates] / valid >= target)
            )
            for train, firsts in zip(bridge.trains, tally.train_first, strict=True)
        },
        screening=_screening(counter, tally),
    )
    return result, _warnings(result, impossible, dimensions)


def _first(speeds: Floats, reached: Bools) -> float | None:
    return float(in_kmh(speeds[reached.argmax()])) if reached.any() else None


def _last_before(speeds: Floats, reached: Bools) -> float | None:
    """None if the target is never reached, and 0 if it is from the start."""
    if not reached.any():
        return None
    return 0.0 if reached[0] else float(in_kmh(speeds[reached.argmax() - 1]))


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _described(variable: Variable) -> RandomVariable:
    size = variable.unit_size
    return RandomVariable(
        name=variable.name,
        distribution=variable.distribution,
        unit=variable.unit,
        mean=variable.mean / size,
        std=variable.std / size,
        min=_finite(variable.low / size),
        mode=None if variable.mode is None else variable.mode / size,
        max=_finite(variable.high / size),
        origin=variable.origin,
    )


def _screening(counter: ExceedanceCounter, tally: Tally) -> Screened | None:
    if not counter.table_passages:
        return None
    error = 100 * math.expm1(tally.largest_error)
    return Screened(counter.table_passages, tally.solved, error, tally.largest_share_of_margin)


def _causes(impossible: Counter[str]) -> str:
    return "; ".join(f"{count:,} with {cause}" for cause, count in impossible.items())


def _warnings(result: Probabilistic, impossible: Counter[str], dimensions: int) -> list[str]:
    warnings = []
    if result.default_variables:
        warnings.append(
            "The Variables sheet has no row for this bridge, so the probabilistic result rests "
            "on default scatter taken from studies of other bridges."
        )
    if not dimensions:
        warnings.append(
            "Every row of the Variables sheet is constant. With nothing random, the "
            "probabilistic result is one bridge against the physical limit, with no margin."
        )
    if impossible:
        warnings.append(
            f"{impossible.total():,} of {result.samples:,} samples were physically impossible and "
            f"were left out ({_causes(impossible)}). Counted as failures, they would add "
            f"{impossible.total() / result.samples:.1e} to pf. Truncate the variable with min or "
            "max, or make it lognormal."
        )
    if not result.enough_samples:
        warnings.append(
            f"{result.samples:,} samples are too few to show a probability below "
            f"{result.target_pf:g}, so the probabilistic speed limits may be too high. "
            f"Use at least {samples_to_show(result.target_pf):,}."
        )
    return warnings
