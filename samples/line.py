"""An invented line of simple spans."""

import csv
import math
import random

DECKS = ("composite", "prestressed concrete", "reinforced concrete", "filler beam")


def line(count, *, mass_cases):
    draw, chainage = random.Random(1), 0.0
    for number in range(1, count + 1):
        span = draw.uniform(8, 40)
        mass = draw.uniform(9000, 14000) + 500 * span
        lowest = 80 / span if span < 20 else 23.58 * span**-0.592
        frequency = draw.uniform(lowest, 94.76 * span**-0.748)
        chainage += draw.uniform(0.2, 2.5)
        cases = {
            "mass_min [t/m]": round(0.95e-3 * mass, 1),
            "mass_max [t/m]": round(1.08e-3 * mass, 1),
        }
        yield {
            "name": f"Bridge {number}",
            "chainage [km]": round(chainage, 3),
            "span [m]": round(span, 1),
            "EI [MN m2]": round(mass * (2 * frequency * span**2 / math.pi) ** 2 / 1e6, -1),
            "mass [t/m]": round(mass / 1e3, 1),
            **(cases if mass_cases else {}),
            "deck_type": draw.choice(DECKS),
            "track": "ballasted",
            "line_speed [km/h]": 200 if number <= count / 3 else 250,
        }


def write_line(path, count, *, mass_cases):
    rows = list(line(count, mass_cases=mass_cases))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
