"""Times crossings of the coupled model on one core: python -m benchmarks.coupled"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from checker.dynamics.coupled.crossings import solve_crossings
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.lanes import WIDTH
from checker.inputs.reader import read_input

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from coupled_cases import REFERENCE, deck_of_case
from helpers import SAMPLES

RUNS = 15


def report(title, crossing):
    """The time includes the matrices, their factors, the profiles, the filter and the peaks."""
    solve_crossings([crossing])  # Compiles, or loads the compiled code.
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        solve_crossings([crossing] * WIDTH)
        seconds.append(time.perf_counter() - start)
    batch = 1e3 * statistics.median(seconds)
    print(f"{title}: {batch / WIDTH:.1f} ms a passage; {batch:.0f} ms for a batch of {WIDTH}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for case in REFERENCE["cases"]:
            deck = deck_of_case(Path(folder), case)
            report(case["title"], deck.crossings(0, case["speed_kmh"] / 3.6)[0])
        given = read_input(SAMPLES / "canelas-tgv.xlsx")
        deck = CoupledDeck(given.bridges[0], given.rules, given.bridges[0].mass)
        for speed in (150, 280, 420):
            report(f"Canelas, TGV double, {speed} km/h", deck.crossings(0, speed / 3.6)[0])
