"""Gets a bridge ready for sampling: its scatter, the speeds to solve, and the response table."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from checker.model.arrays import Floats, Ints
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh, merged
from checker.probability.cheap.limit_state import limit_state
from checker.probability.cheap.responses import Responses
from checker.probability.cheap.table_store import TableStore
from checker.probability.default_scatter import with_scatter
from checker.probability.estimator import (
    COUNTING,
    EXTRAPOLATING,
    FEWEST_FOR_AUTO,
    Effort,
    Estimator,
)
from checker.probability.population import Population, Scatter
from checker.reliability.intervals import reliability_index
from checker.reliability.sampling import normal_block
from checker.reliability.space import Space
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import lowest_checked, start_speeds, top_speeds
from checker.rules.targets import second_limit_of, targets_of
from checker.settings import Settings
from checker.structures.damping import least_relative_damping
from checker.sweep.speed_grid import scan_speeds

_FINEST_STEP = 0.002
_PILOT_ON_A_TABLE, _PILOT_WITHOUT_A_TABLE, _LEAST_PILOT = 4000, 200, 20
# The table reaches so far that what lies beyond it holds a hundredth of the rarest target.
_BEYOND_TABLE = 1e-2
_LEAST_REACH = 5.0
# A study also plots β well above the target.
_EXTRA_REACH_IN_STUDY = 0.5
# A speed is harmless if none of so many samples comes to this share of its limit there.
_HARMLESS_SAMPLES, _HARMLESS = 100, 0.25


@dataclass(frozen=True, eq=False)
class Prepared:
    estimator: Estimator
    responses: Responses
    steps: Ints
    """The estimator's speeds, as indices into those of `responses`."""
    pilot: Population
    """The first samples."""
    values: Floats
    """Their variables, as (sample, variable)."""

    def for_train(self, train: int) -> "Prepared":
        responses = self.responses.only(train)
        up_to = partial(_limit_state_up_to, responses, self.steps)
        estimator = replace(self.estimator, limit_state=up_to)
        return replace(self, estimator=estimator, responses=responses)

    def so_far(self, by_speed: Floats) -> Floats:
        """From (sample, speed of `responses`): the highest up to each of the estimator's speeds."""
        return np.asarray(np.maximum.accumulate(by_speed, axis=1)[:, self.steps])


def _limit_state_up_to(responses: Responses, steps: Ints, step: int, limit: float | None) -> Space:
    return limit_state(responses.up_to(steps[step]), limit)


def prepare(
    bridge: Bridge, settings: Settings, listed: Floats, modes: int, tables: TableStore
) -> Prepared | Counter[str]:
    """For speeds up to the last of `listed`. If most samples are impossible, the causes."""
    rules, seed = settings.rules, settings.seed
    scatter = Scatter(with_scatter(bridge, rules), rules)
    points = normal_block(True, _PILOT_ON_A_TABLE, len(scatter.variables), seed, 0)
    values = scatter.joint.from_normal(points)
    pilot, impossible = scatter.at_values(values)
    if impossible.total() >= len(pilot):
        return impossible

    responses = Responses(scatter, _speeds(bridge, rules, listed, pilot), modes, settings.jobs)
    reach = _reach(bridge, settings)
    done = partial(settings.progress, "response table")
    tables.provide(responses, scatter.extremes(reach, seed), done)
    if not responses.table:
        responses = _without_harmless_speeds(responses, pilot, lowest_checked(bridge, rules))
    effort = _effort(settings, responses)

    # Estimates are made at the listed speeds and at every whole km/h.
    speeds = responses.speeds
    steps = np.union1d(np.searchsorted(speeds, listed), np.flatnonzero(in_kmh(speeds) % 1 == 0))
    impossible_share, beyond = scatter.shares_left_out(responses.within_reach, seed)
    if responses.table:  # Each of its three axes has two ends.
        beyond = max(beyond, 6 * float(ndtr(-reach)))
    else:
        pilot = pilot[: min(_PILOT_WITHOUT_A_TABLE, max(effort.counted, _LEAST_PILOT))]
    estimator = Estimator(
        speeds=speeds[steps],
        limit_state=partial(_limit_state_up_to, responses, steps),
        has_table=bool(responses.table),
        effort=effort,
        seed=seed,
        impossible_share=impossible_share,
        beyond_table=beyond,
        progress=settings.progress,
    )
    return Prepared(estimator, responses, steps, pilot, values[pilot.row])


def _speeds(bridge: Bridge, rules: RuleSet, listed: Floats, pilot: Population) -> Floats:
    """Close enough for the resonances of a typical sample."""
    starts, tops = start_speeds(bridge, rules), top_speeds(bridge, rules, listed[-1])
    damping = float(np.median(pilot.damping)) * least_relative_damping(bridge, rules)
    scanned = scan_speeds(starts.min(), listed[-1], damping, _FINEST_STEP)
    return merged(scanned, starts, tops, listed)


def _reach(bridge: Bridge, settings: Settings) -> float:
    """How many standard deviations from the means the table must cover."""
    first_pf, second_pf = targets_of(bridge, settings.rules)
    rarest = min(first_pf, second_pf) if bridge.second_target else first_pf
    reach = max(float(reliability_index(_BEYOND_TABLE * rarest)), _LEAST_REACH)
    return reach + _EXTRA_REACH_IN_STUDY if settings.in_study else reach


def _effort(settings: Settings, responses: Responses) -> Effort:
    method, asked = settings.method, settings.samples
    if not responses.table:  # A sample then costs hundreds of passages for each train.
        trains = len(responses.trains)
        counted = 40_000 if method in COUNTING else max(2000 // trains, 400)
        budget = asked or max(12_000 // trains, FEWEST_FOR_AUTO)
        return Effort(
            counted=asked or counted,
            budget=budget,
            search_budget=min(budget, 20_000) if budget >= FEWEST_FOR_AUTO else 0,
            resolution=4 * KMH,
            most_estimates=10,
        )
    rests_on_the_count = method in ("auto", *COUNTING) and not settings.in_study
    counted = 1_000_000 if rests_on_the_count else 100_000
    budget = asked or (40_000 if method in EXTRAPOLATING else 140_000)
    if method == "auto":  # It stops by itself once pf is on one side of the target.
        budget = 300_000
    return Effort(
        counted=asked or counted,
        budget=budget,
        search_budget=12_000 if settings.in_study else 24_000,
        resolution=0.0,
        most_estimates=40,
    )


def _without_harmless_speeds(
    responses: Responses, pilot: Population, code_start: float
) -> Responses:
    """Leaves out the lowest speeds while they are harmless, up to the start of the code's range.

    Without a table they would cost most of the time, since a slow crossing has many steps.
    """
    below = int(np.searchsorted(responses.speeds, code_start))
    if not below:
        return responses
    bridge = responses.scatter.bridge
    samples = pilot[:_HARMLESS_SAMPLES]
    if bridge.second_target:
        second = second_limit_of(bridge, responses.scatter.rules)
        samples = replace(samples, limit=np.minimum(samples.limit, second))
    highest = responses.up_to(below - 1).log_utilisation(samples, by_speed=True).max(axis=0)
    could_harm = np.flatnonzero(highest >= np.log(_HARMLESS))
    return responses.from_speed(int(could_harm[0]) if len(could_harm) else below)
