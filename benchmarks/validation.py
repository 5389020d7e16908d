"""Runs every published case and writes docs/validation.md: python -m benchmarks.validation

It takes about ten minutes. The page's prose is in validation.md.jinja.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

import checker
from checker.inputs.template import write_workbook
from checker.report import wording
from samples import published

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent / "tests"))
from helpers import DATA, PROBABILITY_CASES, SAMPLES, probability_input, table

PAGE = HERE.parent / "docs" / "validation.md"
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
    for bridge in checker.check(DATA / "bridges.csv", probabilistic=False).bridges:
        modes, rows = (
            [row for row in table(name) if row["bridge"] == bridge.name]
            for name in ("frequencies.csv", "peaks.csv")
        )
        result = bridge.deterministic
        places = [
            (result.trains[r["train"]], result.speeds_kmh.index(float(r["speed_kmh"])))
            for r in rows
        ]
        yield Agreement(
            bridge.name,
            extremes(bridge.frequencies_hz, modes, "frequency_hz"),
            *(
                extremes([getattr(train, key)[at] for train, at in places], rows, key)
                for key in ("acceleration_m_s2", "displacement_mm")
            ),
        )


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


def results():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return {
            "peaks": list(peaks()),
            "probabilities": list(probabilities(folder)),
            "beam": sample("line-sampling-beam"),
            "canelas": {n: sample(n) for n in ("canelas-rail", "canelas", "canelas-two-modes")},
            "tgv": sample("canelas-tgv"),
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
    template = environment.get_template("validation.md.jinja")
    return template.render(found, zip=zip, wording=wording).replace("\u00a0", " ")


if __name__ == "__main__":
    PAGE.write_text(page(results()), encoding="utf-8")
    print(f"Wrote {PAGE.relative_to(HERE.parent)}")
