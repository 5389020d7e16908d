"""How long a coupled model will take, and how far it has come."""

import time
from collections.abc import Sequence

from checker.assessment.coupled.probability import PILOT, budget_of, sampled_speeds
from checker.dynamics.coupled.crossings import respond
from checker.dynamics.coupled_deck import FIRST_PROFILES, CoupledDeck
from checker.dynamics.lanes import WIDTH
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS
from checker.rules.speed_ranges import listed_speeds, lowest_checked
from checker.settings import Settings
from checker.sweep.speed_grid import scan_speeds

# Found on the samples: what refining the peaks and the further profiles add to a sweep, and the
# crossings that a search spends for each sample of its budget, if the target is never near and if
# it is.
_REFINED, _SPEEDS_WITH_ALL_PROFILES = 1.5, 15
_OF_THE_DECK, _OF_THE_VEHICLES = (1.0, 5.0), (0.3, 3.5)
_WORTH_SAYING = 20  # seconds


def expected_crossings(deck: CoupledDeck, settings: Settings) -> tuple[float, float]:
    """At least about so many, and at most."""
    bridge, rules, trains = deck.bridge, deck.rules, range(len(deck.bridge.trains))
    speeds = scan_speeds(
        lowest_checked(bridge, rules), listed_speeds(bridge, rules)[-1], deck.damping
    )
    masses = len({bridge.mass_min, bridge.mass, bridge.mass_max})
    sweep = _REFINED * masses * len(speeds) * sum(len(deck.crossings(n, speeds[0])) for n in trains)
    more = sum(
        len(deck.crossings(n, speeds[0], slice(FIRST_PROFILES, None)))
        for n in trains
        if deck.has_more_profiles(n)
    )
    sweep += masses * _SPEEDS_WITH_ALL_PROFILES * more
    if not settings.probabilistic:
        return sweep, sweep
    rolling, ways = sum(map(deck.rolls, trains)), max(len(deck.ways(n)) for n in trains)
    at_a_speed, budget = min(rolling + 1, len(trains)), budget_of(bridge, settings)
    pilot = min(PILOT, budget) * len(sampled_speeds(bridge, rules)) * at_a_speed
    least, most = (
        sweep + ways * (pilot + budget * (at_a_speed * of_deck + rolling * of_vehicles))
        for of_deck, of_vehicles in zip(_OF_THE_DECK, _OF_THE_VEHICLES, strict=True)
    )
    return least, most


def time_estimate(bridges: Sequence[Bridge], settings: Settings) -> str:
    """From one timed batch of each coupled bridge. Nothing if they will be quick."""
    least = most = 0.0
    cores = settings.cluster.size if settings.cluster else settings.jobs
    for bridge in (each for each in bridges if each.coupled and len(each.spans) <= MOST_SPANS):
        deck = CoupledDeck(bridge, settings.rules, bridge.mass)
        slowest, fastest = (
            lowest_checked(bridge, settings.rules),
            listed_speeds(bridge, settings.rules)[-1],
        )
        train = max(range(len(bridge.trains)), key=deck.rolls)
        batch = deck.crossings(train, (slowest + fastest) / 2)[:1] * WIDTH
        if not most:
            respond(batch)  # Compiles.
        start = time.perf_counter()
        respond(batch)
        each = (time.perf_counter() - start) / WIDTH / cores
        fewest, all_of_them = expected_crossings(deck, settings)
        least, most = least + each * fewest, most + each * all_of_them
    if most < _WORTH_SAYING:
        return ""
    low, high = (max(round(seconds / 60), 1) for seconds in (least, most))
    minutes = f"{low} to {high} minutes" if low < high else f"{high} minute{'s' * (high > 1)}"
    return f"The coupled model will take about {minutes} on {cores} core{'s' * (cores > 1)}."


class Counter:
    """Of crossings, for the progress bar."""

    def __init__(self, bridge: Bridge, settings: Settings) -> None:
        self.total, self._progress = 0, settings.progress
        self._expected = round(
            expected_crossings(CoupledDeck(bridge, settings.rules, bridge.mass), settings)[1]
        )

    def add(self, crossings: int) -> None:
        self.total += crossings
        self._progress("crossings", self.total, max(self._expected, self.total + 1))
