"""Small inputs for tests."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import checker
from checker.cli.main import main
from checker.dynamics.deck import Deck
from checker.inputs.reader import read_input
from checker.rules.ruleset import shipped

ROOT = Path(__file__).parents[1]
DATA, SAMPLES = ROOT / "tests" / "data", ROOT / "samples"
PROBABILITY_CASES = json.loads((DATA / "failure_probability.json").read_text(encoding="utf-8"))

BRIDGE = {
    "name": "B1",
    "span [m]": 12,
    "EI [N m2]": 9e9,
    "mass [kg/m]": 14000,
    "deck_type": "filler beam",
    "track": "ballasted",
    "line_speed [km/h]": 160,
}


def bridge(changes=None, **more):
    """The usual bridge with changes. A heading replaces the one of its name; None removes it."""
    changes = {**(changes or {}), **more}
    names = {heading.split(" [")[0] for heading in changes}
    kept = {k: v for k, v in BRIDGE.items() if k in changes or k.split(" [")[0] not in names}
    return {k: v for k, v in {**kept, **changes}.items() if v is not None}


def variable(parameter, distribution, **columns):
    return {"parameter": parameter, "distribution": distribution, **columns}


def write_input(folder, bridges=None, **sheets):
    """A folder of CSV files from lists of rows, by lower-case sheet name."""
    folder = folder / "input"
    folder.mkdir(exist_ok=True)
    bridges = bridges or bridge()
    sheets["bridges"] = bridges if isinstance(bridges, list) else [bridges]
    for name, rows in sheets.items():
        with (folder / f"{name.title()}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def read_bridge(folder, bridges=None, **sheets):
    return read_input(write_input(folder, bridges, **sheets)).bridges[0]


def code_check(folder, bridges=None, rules=None, fixes=False, **sheets):
    path = write_input(folder, bridges, **sheets)
    return checker.check(path, probabilistic=False, rules=rules, fixes=fixes).bridges[0]


def problems_of(path, rules=None):
    with pytest.raises(checker.InputError) as caught:
        read_input(path, rules)
    return [str(problem) for problem in caught.value.problems]


def railspan(*arguments):
    return main([str(argument) for argument in arguments])


def results(folder):
    return json.loads((folder / "results.json").read_text("utf-8"), parse_constant=pytest.fail)


def pages(folder):
    return [
        " ".join(page.extract_text().split()) for page in PdfReader(folder / "report.pdf").pages
    ]


def table(name):
    with (DATA / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def probability_input(folder, case):
    low, high = case["mass_min_kg_m"], case["mass_max_kg_m"]
    deck = bridge(
        {
            "span [m]": case["span_m"],
            "EI [N m2]": case["EI_N_m2"],
            "mass [kg/m]": (low + high) / 2,
            "damping [%]": case["damping_mean_percent"],
            "track_maintenance": "ignore",
            "second_target": "no",
            "max_speed": case["speeds_kmh"][-1],
        }
    )
    scatter = [
        variable("EI", "normal", cov=case["EI_cov"]),
        variable("mass", "uniform", unit="kg/m", min=low, max=high),
        variable("damping", "lognormal", unit="%", std=case["damping_std_percent"]),
        variable("model_uncertainty", "normal", std=case["model_uncertainty_std"]),
    ]
    return write_input(folder, deck, variables=scatter)


def setting(parameter, value, unit="", **only_for):
    """A row of the Study sheet."""
    return {"parameter": parameter, "unit": unit, "value": value, **only_for}


QUICK = {"trains": "HSLM-A4", "max_speed": 200}
"""One train, and no speed far beyond the usual bridge's design speed."""


def check_named(result, key):
    return next(check for check in result.checks if check.id == key)


def effect_named(result, key):
    return next(effect for effect in result.effects.effects if effect.id == key)


def deck_of(folder, bridges=None, **sheets):
    own = read_bridge(folder, bridges, **sheets)
    return Deck(own, shipped("eurocode"), own.mass)


def mode_rows(frequencies, modal_masses, positions, shapes, **columns):
    """Rows of the Modes sheet from shapes as (position, mode)."""
    return [
        {
            "mode": number,
            "frequency [Hz]": frequency,
            "modal_mass [kg]": mass,
            "position [m]": position,
            "shape": ordinate,
            **columns,
        }
        for number, (frequency, mass, shape) in enumerate(
            zip(frequencies, modal_masses, np.transpose(shapes), strict=True), 1
        )
        for position, ordinate in zip(positions, shape, strict=True)
    ]


def sine_modes(count=3, points=41, span=12.0, stiffness=9e9, mass=14000.0, **columns):
    """The usual bridge's exact modes."""
    numbers, positions = np.arange(1, count + 1), np.linspace(0, span, points)
    frequencies = np.pi / 2 * (numbers / span) ** 2 * np.sqrt(stiffness / mass)
    shapes = np.sin(np.outer(positions, numbers) * np.pi / span).round(12)
    return mode_rows(frequencies, [mass * span / 2] * count, positions, shapes, **columns)


def axle_rows(positions, load_kn, name="T"):
    return [{"train": name, "position [m]": x, "load [kN]": load_kn} for x in positions]
