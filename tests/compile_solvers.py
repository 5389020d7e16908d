"""Fills numba's cache by running a small input: python tests/compile_solvers.py beam|track"""

import sys
import tempfile
from pathlib import Path

from coupled_cases import coupled_deck, vehicle_rows
from helpers import QUICK, bridge, write_input

import checker
from checker.dynamics.passage import passage_over

with tempfile.TemporaryDirectory() as folder:
    if sys.argv[1] == "beam":
        path = write_input(Path(folder), bridge(QUICK, second_target="no"))
        checker.check(path, samples=200, jobs=1)
    else:
        cells = {"model": "interaction", "irregularity": "none", "trains": "T"}
        deck = coupled_deck(Path(folder), cells, vehicles=vehicle_rows()[:1])
        deck.peaks(0, 60.0)
        passage_over(deck, 0, 60.0)
