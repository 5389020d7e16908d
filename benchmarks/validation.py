"""Runs every published case and writes docs/validation.md: python -m benchmarks.validation

It takes about an hour. The page's prose is in validation.md.jinja.
"""

import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from scipy.stats import norm

import checker
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.deck import Deck
from checker.inputs.template import write_workbook
from checker.model.speeds import KMH
from checker.report import wording
from checker.rules.ruleset import shipped
from samples import published
from samples.parts import variable

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent / "tests"))
import coupled_cases
import judges
from helpers import DATA, PROBABILITY_CASES, SAMPLES, bridge, probability_input, read_bridge, table

PAGE = HERE.parent / "docs" / "validation.md"
CANELAS_SPEEDS = (264, 280, 264, 276, 285, 290, 300, 310, 310, 264)
# Span in m, EI in MN m², mass in t/m, deck type, bearings in MN/m, and overhangs in m.
DECK_ENDS = (
    (12.5, 11_000, 15.5, "filler beam", 5000, None),
    (12.5, 11_000, 15.5, "filler beam", 2000, None),
    (12.5, 11_000, 15.5, "filler beam", None, 0.6),
    (12.5, 11_000, 15.5, "filler beam", None, 1.0),
    (12.5, 11_000, 15.5, "filler beam", None, 1.5),
    (8, 3200, 11, "reinforced concrete", 3000, None),
    (18, 30_000, 16, "composite", 1500, None),
    (25, 90_000, 18, "prestressed concrete", 4000, 0.8),
)
METHODS = ("auto", "importance", "subset")


@dataclass
class Agreement:
    """The least and the greatest difference from a reference, in per cent."""

    name: str
    frequency: tuple
    acceleration: tuple
    displacement: tuple


def extremes(ours, rows, key):
    difference = 100 * (np.divide(ours, [float(row[key]) for row in rows]) - 1)
    return difference.min(), difference.max()


def peaks():
    for own in checker.check(DATA / "bridges.csv", probabilistic=False).bridges:
        modes, rows = (
            [row for row in table(name) if row["bridge"] == own.name]
            for name in ("frequencies.csv", "peaks.csv")
        )
        result = own.deterministic
        places = [
            (result.trains[r["train"]], result.speeds_kmh.index(float(r["speed_kmh"])))
            for r in rows
        ]
        yield Agreement(
            own.name,
            extremes(own.frequencies_hz, modes, "frequency_hz"),
            *(
                extremes([getattr(train, key)[at] for train, at in places], rows, key)
                for key in ("acceleration_m_s2", "displacement_mm")
            ),
        )


def against_opensees(folder):
    """Differences in per cent, as the least and the greatest of each."""

    def spreads(ratios):
        return {
            name: (100 * (own.min() - 1), 100 * (own.max() - 1)) for name, own in ratios.items()
        }

    (folder / "opensees").mkdir()
    folder = folder / "opensees"
    return {
        "frequency": 100 * np.abs(judges.frequencies_over_opensees(folder) - 1).max(),
        "by_the_code": spreads(judges.beam_over_opensees(folder)),
        "with_more": spreads(judges.beam_over_opensees(folder, 20)),
        "grillage": spreads(judges.grillage_over_opensees()),
    }


def against_ttb2d(folder):
    (folder := folder / "ttb2d").mkdir()
    for case in coupled_cases.REFERENCE["cases"]:
        deck = coupled_cases.deck_of_case(folder, case)
        change = coupled_cases.change_by_halving_the_step(deck, case["speed_kmh"])
        yield case["title"], coupled_cases.over_ttb2d(folder, case), change


def deck_ends(folder):
    """The highest acceleration under HSLM-A up to 192 km/h, by each model of the deck's ends."""
    (folder := folder / "ends").mkdir()
    trains, speeds = np.arange(10)[:, None], np.arange(144, 193) * KMH

    def peak(cells, seats_moved=0.0):
        own = read_bridge(folder, bridge(cells))
        deck = (CoupledDeck if own.coupled else Deck)(own, shipped("eurocode"), own.mass)
        if seats_moved:
            near, far = deck.modal.end_supports
            deck.modal = replace(deck.modal, end_supports=(near + seats_moved, far + seats_moved))
        return float(deck.peaks(trains, speeds, 2)[0].max())

    for span, stiffness, mass, deck_type, bearings, overhang in DECK_ENDS:
        cells = {"span [m]": span, "EI [MN m2]": stiffness, "mass [t/m]": mass}
        cells |= {"deck_type": deck_type, "bearing_stiffness [MN/m]": bearings}
        cells |= {"overhang [m]": overhang}
        track = {**cells, "model": "track"}
        rigid_ground = {**track, "subballast_stiffness [MN/m]": 20_000}
        yield {
            "deck": (span, bearings, overhang),
            "default": peak(cells),
            "ten_modes": peak({**cells, "modes": 10}),
            "track": peak(track),
            "seats_moved": peak(track, 0.3),
            "rigid_ground": peak(rigid_ground, 0.3),
        }


def tgv_as_forces(folder):
    """With the code's limit as the second target."""
    cells = {"second_limit": 3.5, "second_target_pf": 2e-4}
    write_workbook(
        folder / "forces.xlsx", **published.canelas("Forces", trains="TGV double", **cells)
    )
    return checker.check(folder / "forces.xlsx").bridges[0]


def probabilities(folder):
    for case in PROBABILITY_CASES:
        path = probability_input(folder, case)
        results = [checker.check(path, method=m).bridges[0].probabilistic for m in METHODS]
        for speed, reference in zip(case["speeds_kmh"], case["pf_up_to_speed"], strict=True):
            ours = [result.pf_up_to_speed[result.speeds_kmh.index(speed)] for result in results]
            yield case["name"], speed, reference, ours


def sample(name):
    print(name, file=sys.stderr)
    return checker.check(SAMPLES / f"{name}.xlsx").bridges[0]


def family(path, **options):
    print(path.stem, file=sys.stderr)
    return checker.study(path, **options).bridges


def form_study_with_bogie_loads(folder):
    sheets = published.form_study()
    sheets["coaches"][0] |= {"axle_load": 2 * 170, "payload": 2 * 22.5}
    write_workbook(folder / "bogie-loads.xlsx", **sheets)
    return family(folder / "bogie-loads.xlsx")


def factors_at_the_published_speeds(canelas, folder):
    """Each scenario is checked as a bridge of its own."""
    sheets, peaks = published.canelas("Scenario"), []
    for scenario in canelas.safety_factors.by_scenarios.scenarios:
        values = dict(scenario.values)
        sheets["bridges"][0]["damping"] = values.pop("damping")
        sheets["variables"] = [variable(name, "constant", mean=x) for name, x in values.items()]
        write_workbook(folder / "scenario.xlsx", **sheets)
        result = (
            checker.check(folder / "scenario.xlsx", probabilistic=False).bridges[0].deterministic
        )
        pairs = zip(result.trains.values(), CANELAS_SPEEDS, strict=True)
        peaks.append([t.acceleration_m_s2[result.speeds_kmh.index(v)] for t, v in pairs])
    return 7 / np.max(peaks, axis=0)


def highest_up_to(result, speed):
    end = result.speeds_kmh.index(speed) + 1
    return max(max(train.acceleration_m_s2[:end]) for train in result.trains.values())


def mean_index(result, speed):
    mean = np.mean(np.array(result.pf_at_speed)[np.array(result.speeds_kmh) <= speed])
    return norm.isf(mean) if mean else None


def results():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        canelas = sample("canelas")
        return {
            "peaks": list(peaks()),
            "opensees": against_opensees(folder),
            "probabilities": list(probabilities(folder)),
            "deck_ends": list(deck_ends(folder)),
            "beam": sample("line-sampling-beam"),
            "canelas": canelas,
            "at_published_speeds": factors_at_the_published_speeds(canelas, folder),
            "ttb2d": list(against_ttb2d(folder)),
            "tgv_forces": tgv_as_forces(folder),
            "tgv": sample("canelas-tgv"),
            "on_track": family(SAMPLES / "ballastless-track.xlsx"),
            "ballastless": family(SAMPLES / "ballastless-study.xlsx"),
            "form": family(SAMPLES / "form-study.xlsx"),
            "doubled": form_study_with_bogie_loads(folder),
        }


def page(found):
    environment = Environment(
        loader=FileSystemLoader(HERE),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "signed": wording.signed,
        "fixed": lambda value, decimals=2: "–" if value is None else f"{value:.{decimals}f}",
        "pf": lambda value: f"{value:.2e}".replace("e-0", "e-"),
    }
    environment.globals |= {
        "zip": zip,
        "wording": wording,
        "speeds": CANELAS_SPEEDS,
        "highest_up_to": highest_up_to,
        "mean_index": mean_index,
        "largest": lambda ours, theirs: np.abs(np.subtract(ours, theirs)).max(),
    }
    template = environment.get_template("validation.md.jinja")
    return template.render(found).replace("\u00a0", " ")


if __name__ == "__main__":
    PAGE.write_text(page(results()), encoding="utf-8")
    print(f"Wrote {PAGE.relative_to(HERE.parent)}")
