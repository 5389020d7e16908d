"""How long a coupled model will take, and how far it has come."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from checker.dynamics.coupled.crossings import solve_crossings
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.lanes import WIDTH
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS
from checker.probability.costly.sampling import PILOT, budget_of, can_afford_a_search
from checker.probability.costly.speeds import sampled_speeds
from checker.probability.estimator import FEWEST_FOR_AUTO
from checker.rules.speed_ranges import listed_speeds, lowest_checked
from checker.settings import Settings
from checker.sweep.speed_grid import scan_speeds

# Found on the samples: what refining the peaks and the further profiles add to a sweep, and the
# crossings that a search spends for each sample of its budget, if the target is never near and if
# it is.
_REFINED, _SPEEDS_WITH_ALL_PROFILES = 1.5, 15
_OF_THE_DECK, _OF_THE_VEHICLES = (1.0, 5.0), (0.3, 3.5)
_WORTH_SAYING = 20  # seconds
# The search for the second target spends about so many whole budgets on the costly model.
_OF_THE_SECOND_TARGET = 0.5, 2


def expected_crossings(deck: CoupledDeck, settings: Settings) -> tuple[float, float]:
    """At least about so many, and at most."""
    bridge, rules = deck.bridge, deck.rules
    trains = range(len(bridge.trains))
    speeds = scan_speeds(
        lowest_checked(bridge, rules), listed_speeds(bridge, rules)[-1], deck.damping
    )
    masses = len({bridge.mass_min, bridge.mass, bridge.mass_max})
    first_profiles = sum(len(deck.crossings(train, speeds[0])) for train in trains)
    all_profiles = sum(len(deck.crossings(train, speeds[0], slice(None))) for train in trains)
    more_profiles = all_profiles - first_profiles
    in_code_check = masses * (
        _REFINED * len(speeds) * first_profiles + _SPEEDS_WITH_ALL_PROFILES * more_profiles
    )
    if not settings.probabilistic:
        return in_code_check, in_code_check

    rolling = sum(map(deck.rolls, trains))
    ways = max(len(deck.ways(train)) for train in trains)
    trains_at_a_speed = min(rolling + 1, len(trains))
    budget = budget_of(bridge, settings)
    in_pilot = min(PILOT, budget) * len(sampled_speeds(bridge, rules)) * trains_at_a_speed

    def total(of_deck: float, of_vehicles: float, second_budgets: float) -> float:
        sampled = in_pilot + budget * (trains_at_a_speed * of_deck + rolling * of_vehicles)
        if bridge.second_target and can_afford_a_search(deck, settings):
            sampled += second_budgets * FEWEST_FOR_AUTO * (trains_at_a_speed + 2)
        return in_code_check + ways * sampled

    least, most = map(total, _OF_THE_DECK, _OF_THE_VEHICLES, _OF_THE_SECOND_TARGET)
    return least, most


def time_estimate(bridges: Sequence[Bridge], settings: Settings) -> str:
    """From one timed batch of each bridge with a track model. Blank if they will be quick."""
    cores = settings.cluster.size if settings.cluster else settings.jobs
    least = most = 0.0
    for bridge in bridges:
        if bridge.coupled and len(bridge.spans) <= MOST_SPANS:
            deck = CoupledDeck(bridge, settings.rules, bridge.mass)
            seconds = _seconds_for_a_crossing(deck, warm_up=not most) / cores
            fewest_crossings, most_crossings = expected_crossings(deck, settings)
            least += seconds * fewest_crossings
            most += seconds * (most_crossings + _crossings_for_fixes(deck, settings))
    if most < _WORTH_SAYING:
        return ""
    low, high = (max(round(seconds / 60), 1) for seconds in (least, most))
    if low < high:
        duration = f"{low} to {high} minutes"
    else:
        duration = f"{high} minutes" if high > 1 else "1 minute"
    machine = f"{cores} cores" if cores > 1 else "1 core"
    return f"The coupled model will take about {duration} on {machine}."


def _crossings_for_fixes(deck: CoupledDeck, settings: Settings) -> float:
    """If the bridge fails, each of the three kinds of fix needs about one more code check."""
    if not settings.fixes or deck.has_random_profiles:
        return 0.0
    return 3 * expected_crossings(deck, replace(settings, probabilistic=False))[0]


def _seconds_for_a_crossing(deck: CoupledDeck, *, warm_up: bool) -> float:
    bridge, rules = deck.bridge, deck.rules
    middle_speed = (lowest_checked(bridge, rules) + listed_speeds(bridge, rules)[-1]) / 2
    train = max(range(len(bridge.trains)), key=deck.rolls)
    batch = deck.crossings(train, middle_speed)[:1] * WIDTH
    if warm_up:  # The first batch compiles the solver.
        solve_crossings(batch)
    start = time.perf_counter()
    solve_crossings(batch)
    return (time.perf_counter() - start) / WIDTH


class CrossingCounter:
    """Counts one bridge's costly crossings, and shows them as progress."""

    def __init__(self, bridge: Bridge, settings: Settings) -> None:
        self._bridge, self._settings = bridge, settings
        self.total = 0

    @cached_property
    def _expected(self) -> int:
        deck = CoupledDeck(self._bridge, self._settings.rules, self._bridge.mass)
        return round(expected_crossings(deck, self._settings)[1])

    def __call__(self, crossings: int) -> None:
        self.total += crossings
        self._settings.progress("crossings", self.total, max(self._expected, self.total + 1))
