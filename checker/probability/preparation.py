"""Gets a bridge ready for sampling: its scatter, the speeds to solve, and the response table."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from checker.dynamics.deck import least_relative_damping
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh, merged
from checker.probability.default_scatter import with_scatter
from checker.probability.estimator import Effort, Estimator
from checker.probability.population import Population, Scatter
from checker.probability.responses import Responses
from checker.probability.table_store import TableStore
from checker.reliability.intervals import reliability_index
from checker.reliability.sampling import normal_block
from checker.rules.speed_ranges import lowest_checked, start_speeds, top_speeds
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.sweep.speed_grid import scan_speeds

_FINEST_STEP = 0.002
_PILOT = {"screened": 4000, "direct": 200}
# The table reaches so far that what lies beyond it holds a hundredth of the rarest target.
_BEYOND_TABLE = 1e-2
_LEAST_REACH = 5.0
# A study also plots β well above the target.
_FURTHER_IN_STUDY = 0.5
# A speed is quiet if none of so many samples comes to this share of its limit there.
_QUIET_SAMPLES, _QUIET = 100, 0.25


@dataclass(frozen=True, eq=False)
class Prepared:
    estimator: Estimator
    pilot: Population
    """The first samples."""
    values: Floats
    """Their variables, as (sample, variable)."""


def prepare(
    bridge: Bridge, settings: Settings, listed: Floats, modes: int, tables: TableStore
) -> Prepared | Counter[str]:
    """For speeds up to the last of `listed`. If most samples are impossible, the causes."""
    rules, seed = settings.rules, settings.seed
    scatter = Scatter(with_scatter(bridge, rules), rules)
    values = scatter.joint.from_normal(
        normal_block(True, _PILOT["screened"], len(scatter.variables), seed, 0)
    )
    pilot, impossible = scatter.at_values(values)
    if impossible.total() >= len(pilot):
        return impossible

    starts, tops = start_speeds(bridge, rules), top_speeds(bridge, rules, listed[-1])
    damping = float(np.median(pilot.damping)) * least_relative_damping(bridge, rules)
    speeds = merged(
        scan_speeds(starts.min(), listed[-1], damping, _FINEST_STEP), starts, tops, listed
    )
    responses = Responses(scatter, speeds, modes, settings.jobs)
    rarest = min(targets_of(bridge, rules)[: 1 + bridge.second_target])
    reach = max(float(reliability_index(_BEYOND_TABLE * rarest)), _LEAST_REACH)
    reach += _FURTHER_IN_STUDY * settings.in_study
    done = partial(settings.progress, "response table")
    tables.provide(responses, scatter.extremes(reach, seed), done)
    if not responses.table:
        responses = _without_quiet_speeds(responses, pilot, lowest_checked(bridge, rules))
        speeds = responses.speeds
    effort = Effort.of(settings, responses)
    steps = np.union1d(np.searchsorted(speeds, listed), np.flatnonzero(in_kmh(speeds) % 1 == 0))
    impossible_share, beyond = scatter.unseen(responses.within_reach, seed)
    if responses.table:  # Each of its three axes has two ends.
        beyond = max(beyond, 6 * float(ndtr(-reach)))
    else:
        pilot = pilot[: min(_PILOT["direct"], max(effort.counted, 20))]
    estimator = Estimator(
        responses, steps, effort, seed, impossible_share, beyond, settings.progress
    )
    return Prepared(estimator, pilot, values[pilot.row])


def _without_quiet_speeds(responses: Responses, pilot: Population, code_start: float) -> Responses:
    """Leaves out the lowest speeds while they are quiet, up to the start of the code's range.

    Without a table they would cost most of the time, since a slow crossing has many steps.
    """
    below = int(np.searchsorted(responses.speeds, code_start))
    if not below:
        return responses
    samples, bridge = pilot[:_QUIET_SAMPLES], responses.scatter.bridge
    if bridge.second_target:
        second = bridge.second_limit or responses.scatter.rules["second_target"]["limit_m_s2"]
        samples = replace(samples, limit=np.minimum(samples.limit, second))
    highest = responses.up_to(below - 1).log_utilisation(samples, by_speed=True).max(axis=0)
    first_loud = int(np.argmax(np.append(highest >= np.log(_QUIET), True)))
    return responses.from_speed(first_loud)
