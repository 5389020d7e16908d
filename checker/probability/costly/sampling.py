"""Few samples. Only a pilot meets every speed, and a beam guides the choice for the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from checker.dynamics.coupled_deck import BODIES, DECK, WHEELS, CoupledDeck
from checker.dynamics.models import stand_in
from checker.model.arrays import Floats, Ints
from checker.model.bridge import Bridge
from checker.model.coupled import SMOOTH
from checker.model.speeds import merged
from checker.probability.cheap.preparation import Prepared, prepare
from checker.probability.cheap.table_store import TableStore
from checker.probability.costly.demand import Demand
from checker.probability.costly.guided_search import BeamGuide, GuidedEstimator
from checker.probability.costly.samples import Sample, Samples
from checker.probability.costly.speeds import sampled_speeds, shift_of_resonances, up_to_resonances
from checker.probability.default_scatter import with_scatter
from checker.probability.estimator import COUNTING, FEWEST_FOR_AUTO, Effort, Estimator
from checker.probability.failure_curve import FailureCurve
from checker.probability.sampling import NoSamples, Observed, Sampling
from checker.probability.target import Finding, Target, first_target
from checker.reliability.intervals import binomial_interval
from checker.reliability.sampling import normal_block
from checker.reliability.space import Space
from checker.rules.targets import targets_of
from checker.rules.vehicle_limits import vehicle_limits
from checker.settings import Settings
from checker.sweep.sweep import Sweep

PILOT = 64
_FEWEST_BY_DEFAULT, _MOST_BY_DEFAULT = 2000, 10_000
MOST_SHORTFALL = 0.1
"""Responses are raised by what the chosen speeds miss, up to this share. More is a doubt."""
PILOT_FAILS = "One of the first samples fails at the last speed that it accepts."
# The pilot contradicts an estimate if so many times the target's share of it fails.
_UNLIKELY = 3
# Where no train runs the response is 0, which has no logarithm.
_LEAST_UTILISATION = 1e-9


Drawn = tuple[list[Sample], Floats]
"""Samples, and each one's highest response up to some speed."""


def budget_of(bridge: Bridge, settings: Settings) -> int:
    """The most samples for one estimate."""
    usual = round(1 / targets_of(bridge, settings.rules)[0])
    return settings.samples or min(max(usual, _FEWEST_BY_DEFAULT), _MOST_BY_DEFAULT)


def can_afford_a_search(deck: CoupledDeck, settings: Settings) -> bool:
    """For a rare event. The beam that guides it cannot feel the profile of a rail."""
    has_samples = budget_of(deck.bridge, settings) >= FEWEST_FOR_AUTO
    has_vehicles = any(map(deck.rolls, range(len(deck.bridge.trains))))
    on_a_profile = has_vehicles and deck.coupled.irregularity != SMOOTH
    return has_samples and not on_a_profile and not settings.in_study


class CostlySampling(Sampling):
    form_budget = 0

    def __init__(self, sweep: Sweep, settings: Settings, tables: TableStore) -> None:
        assert isinstance(sweep.nominal, CoupledDeck), "no other model is costly"
        self.sweep, self.settings = sweep, settings
        beam = _prepared_stand_in(sweep, settings, tables)
        self.scatter = beam.responses.scatter
        self.samples = Samples(sweep.nominal, beam.responses, sweep.most_modes, settings)
        self.budget = budget_of(sweep.bridge, settings)
        self.drawn: dict[Target, dict[int, Drawn]] = {}
        """By target and step: what the estimate there was made from."""

        joint = self.samples.joint
        points = normal_block(True, min(PILOT, self.budget), len(joint.variables), settings.seed, 0)
        pilot = [sample for sample in self.samples.at(joint.from_normal(points)) if sample]
        if not pilot:
            raise NoSamples("No probabilistic result: the first samples are impossible.")
        self.pilot_values = np.array([sample.values for sample in pilot])
        self.pilot_limits = np.array([sample.limit for sample in pilot])
        speeds = merged(
            sampled_speeds(sweep.bridge, sweep.rules),
            up_to_resonances(sweep, self.scatter.mean_limit),
        )
        self._shift = shift_of_resonances(sweep, beam.responses)
        self.demand = Demand(self.samples, speeds, self._shift, pilot)
        # The beam must see every variable, or it would lead the search past some failures.
        beam_can_guide = beam.estimator.has_table and self.scatter.scatters_only_the_deck
        can_search = beam_can_guide and can_afford_a_search(sweep.nominal, settings)
        self.estimator = replace(
            beam.estimator,
            speeds=speeds,
            limit_state=self._limit_state,
            has_table=False,
            effort=Effort(
                counted=PILOT,
                budget=FEWEST_FOR_AUTO,
                search_budget=FEWEST_FOR_AUTO if can_search else 0,
                resolution=0.0,
                most_estimates=0,
            ),
        )

    def rare_event_estimator(self, target: Target) -> Estimator:
        assert target.limit, "only the second target is searched for"
        sweep = self.sweep
        # A table of its own, which reaches as far out as so rare a target needs.
        bridge = replace(self.scatter.bridge, second_target=True)
        fastest = sweep.listed[-1] / self._shift
        speeds = merged(sweep.listed, fastest)
        beam = prepare(bridge, self.settings, speeds, sweep.most_modes, TableStore())
        assert isinstance(beam, Prepared), "its samples were possible before"
        guide = BeamGuide(
            beam.estimator, self._shift, self.pilot_values, self.pilot_log_so_far(target.limit)
        )
        estimator = replace(
            self.estimator,
            limit=target.limit,
            beyond_table=beam.estimator.beyond_table,
            has_stand_in=True,
        )
        return GuidedEstimator(**vars(estimator), guide=guide)

    def doubts_at(self, target: Target, step: int) -> list[str]:
        pilot = self.pilot_so_far(target.limit, target.state)[:, step]
        doubts = []
        if np.mean(pilot >= 1) > _UNLIKELY * target.pf:
            doubts.append(PILOT_FAILS)
        if (shortfall := self.demand.shortfall(step, target.state)) > MOST_SHORTFALL:
            doubts.append(
                f"At the speeds chosen for them, the first samples respond {shortfall:.0%} less "
                "than at all speeds."
            )
        return doubts

    def responses_up_to(self, samples: Sequence[Sample], step: int, state: int) -> Floats:
        """Each one's highest, raised by what the pilot shows the chosen speeds to miss."""
        missed = min(self.demand.shortfall(step, state), MOST_SHORTFALL)
        return self.demand.up_to(samples, step, state) / (1 - missed)

    def _limit_state(self, step: int, limit: float | None) -> Space:
        def margins(values: Floats) -> Floats:
            # An impossible sample does not fail.
            utilisation = self._utilisation(values, step, limit, if_impossible=_LEAST_UTILISATION)
            return -np.log(np.maximum(utilisation, _LEAST_UTILISATION))

        return Space(margins, self.scatter.joint)

    def utilisation_of(self, values: Floats, step: int) -> Floats:
        return self._utilisation(values, step, None, if_impossible=np.nan)

    def _utilisation(
        self, values: Floats, step: int, limit: float | None, *, if_impossible: float
    ) -> Floats:
        samples = self.samples.on_one_profile(values)
        possible = [sample for sample in samples if sample]
        is_possible = [sample is not None for sample in samples]
        utilisation = np.full(len(values), if_impossible)
        highest = self.responses_up_to(possible, step, DECK)
        utilisation[is_possible] = highest / limits_of(possible, limit)
        return utilisation

    @property
    def method_for_rare_events(self) -> str:
        return "auto"

    @property
    def is_random(self) -> bool:
        return super().is_random or self.sweep.nominal.has_random_profiles

    @property
    def impossible(self) -> Counter[str]:
        return self.samples.impossible

    def pilot_at(self, steps: Ints) -> Floats:
        return np.asarray(self.demand.at_each_speed[:, steps, DECK] / self.pilot_limits[:, None])

    def pilot_so_far(self, limit: float | None, state: int) -> Floats:
        """The pilot's highest response up to each speed, divided by the limit."""
        limits = limits_of(self.demand.pilot, limit)[:, None]
        return np.asarray(self.demand.up_to_each_speed[:, :, state] / limits)

    def pilot_log_so_far(self, limit: float | None = None, state: int = DECK) -> Floats:
        return np.log(np.maximum(self.pilot_so_far(limit, state), _LEAST_UTILISATION))

    def highest_up_to(self, step: int) -> tuple[Floats, Floats]:
        samples, highest = self._drawn_for_the_deck(step)
        if len(samples) <= len(self.pilot_values):
            return self.pilot_values, self.pilot_so_far(None, DECK)[:, step]
        return np.array([sample.values for sample in samples]), highest / limits_of(samples, None)

    def demand_at_design_speed(self, wanted: int) -> tuple[Floats, Floats]:
        samples, highest = self._drawn_for_the_deck(self.design_step)
        return highest, limits_of(samples, None)

    def _drawn_for_the_deck(self, step: int) -> Drawn:
        return self.drawn[first_target(self.sweep.bridge, self.sweep.rules)].get(
            step, ([], np.empty(0))
        )

    def observed(self, finding: Finding) -> Observed:
        steps = np.arange(len(self.speeds))
        size = len(self.pilot_values)
        failures = (self.pilot_at(steps) >= 1).sum(axis=0)
        # The pilot is small, so pf up to a speed is the better bound on pf at that speed.
        pf_at = np.minimum(failures / size, finding.pf)
        low, high = binomial_interval(failures, size).T
        interval = np.column_stack(
            [np.minimum(low, pf_at), np.minimum(high, finding.interval[:, 1])]
        )
        return Observed(
            steps=steps,
            limit_steps=steps,
            samples=self.budget,
            failures_at=failures,
            failures_up_to=(self.pilot_so_far(None, DECK) >= 1).sum(axis=0),
            pf_at=pf_at,
            pf_at_interval=interval,
            accelerations=self.demand.at_each_speed[:, :, DECK],
            finely=np.vstack([self.speeds, pf_at, interval.T]),
        )

    def failure_curve(self, finding: Finding) -> FailureCurve:
        return FailureCurve(
            speeds=self.speeds,
            pf=finding.pf,
            interval=finding.interval,
            method=finding.method,
            target=finding.target.pf,
            # An extrapolation's intervals are too wide to go by.
            established=finding.converged and finding.method in COUNTING,
            improvable=np.zeros(len(self.speeds), bool),
        )

    def vehicle_targets(self, pf: float) -> list[Target]:
        if not self.demand.rolling:
            return []
        limits = vehicle_limits(self.sweep.bridge, self.sweep.rules)
        return [
            Target(limit.name, pf, limit.physical_limit, state)
            for limit, state in zip(limits, (WHEELS, BODIES), strict=True)
        ]

    def notes(self) -> list[str]:
        return [
            f"The probabilities come from at most {self.budget:,} samples at a speed, and rarer "
            "ones than they can count are extrapolated."
        ]


def limits_of(samples: Sequence[Sample], limit: float | None) -> Floats:
    return np.array([limit or sample.limit for sample in samples])


def _prepared_stand_in(sweep: Sweep, settings: Settings, tables: TableStore) -> Prepared:
    bridge = sweep.bridge
    beam = stand_in(with_scatter(bridge, sweep.rules))
    # The tables at hand are those of the bridge under moving forces, with its own distribution.
    if bridge.load_distribution != beam.load_distribution or settings.in_study:
        tables = TableStore()
    prepared = prepare(beam, settings, sweep.listed, sweep.most_modes, tables)
    if not isinstance(prepared, Prepared):
        raise NoSamples.because_of(prepared)
    return prepared
