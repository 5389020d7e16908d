"""Writes the sample workbooks: python samples/build.py"""

from pathlib import Path

from checker.inputs.template import write_workbook

HERE = Path(__file__).parent
BRIDGE_TABLE, TRACK_TABLE = "Rocha (2015), Table 4.4", "Rocha (2015), Table 4.5"
FORM_STUDY = "Allahvirdizadeh, Andersson and Karoumi (2020), Table 1"


def normal(name: str, unit: str, mean: float, std: float, note: str) -> dict:
    return {
        "parameter": name,
        "unit": unit,
        "distribution": "normal",
        "mean": mean,
        "std": std,
        "Notes": note,
    }


def uniform(name: str, unit: str, low: float, high: float, note: str) -> dict:
    return {
        "parameter": name,
        "unit": unit,
        "distribution": "uniform",
        "min": low,
        "max": high,
        "Notes": note,
    }


# docs/validation.md says where each figure comes from.
CANELAS = {
    "name": "Canelas",
    "span": 11.5,
    "EI": "9.517e9 * (0.2 + 0.8 * E_c / 36.1 * (t / 0.7)^3)",
    "mass": "rho_c * t * 4.475 + rho_b * 5 * h_b + 3675",
    "bearing_stiffness": "3020 * G / 0.975",
    "damping": 2,
    "deck_type": "filler beam",
    "track": "ballasted",
    "line_speed": 200,
    "track_maintenance": "ignore",
}
SCATTER = [
    normal("rho_c", "kg/m3", 2500, 100, f"Density of concrete. {BRIDGE_TABLE}"),
    normal("E_c", "GPa", 36.1, 2.888, f"Modulus of concrete. {BRIDGE_TABLE}"),
    normal("t", "m", 0.7, 0.01, f"Slab thickness. {BRIDGE_TABLE}"),
    normal("damping", "%", 2, 0.3, BRIDGE_TABLE),
    uniform("G", "MPa", 0.75, 1.2, f"Shear modulus of the bearings. {BRIDGE_TABLE}"),
    uniform("rho_b", "kg/m3", 1500, 2100, f"Density of ballast. {TRACK_TABLE}"),
    uniform("h_b", "m", 0.3, 0.6, f"Depth of ballast. {TRACK_TABLE}"),
]
PROJECT = {"title": "Canelas bridge, Northern line, Portugal", "revision": "A"}

write_workbook(HERE / "canelas.xlsx", PROJECT, [CANELAS], SCATTER)
write_workbook(
    HERE / "canelas-two-modes.xlsx",
    PROJECT,
    [{**CANELAS, "name": "Canelas, two modes", "modes": 2}],
    SCATTER,
)
write_workbook(
    HERE / "passes.xlsx",
    {"title": "An invented concrete box girder that passes", "revision": "A"},
    [
        {
            "name": "Box girder, 32 m",
            "span": 32,
            "E": 36,
            "I": 9.5,
            "mass": 26000,
            "mass_min": 24500,
            "mass_max": 28000,
            "deck_type": "prestressed concrete",
            "track": "ballastless",
            "line_speed": 300,
        }
    ],
)
write_workbook(
    HERE / "fails.xlsx",
    {"title": "An invented composite deck that fails", "revision": "A"},
    [
        {
            "name": "Composite deck, 18 m",
            "span": 18,
            "EI": 2.9e10,
            "mass": 12000,
            "mass_min": 11200,
            "mass_max": 13000,
            "deck_type": "composite",
            "track": "ballasted",
            "line_speed": 250,
        }
    ],
)

# docs/validation.md says where each figure comes from.
write_workbook(
    HERE / "line-sampling-beam.xlsx",
    {
        "title": "The 17.5 m beam of the line-sampling study",
        "revision": "A",
        "compare_methods": "yes",
    },
    [
        {
            "name": "Beam, 17.5 m",
            "span": 17.5,
            "frequency": "bilinear(T, 2.5, 5.03, -0.02, -0.004)",
            "mass": 47700,
            "damping": 1,
            "deck_type": "steel",
            "track": "ballasted",
            "line_speed": 255,
            "track_maintenance": "ignore",
            "load_distribution": "none",
            "modes": 5,
            "max_speed": 330,
        }
    ],
    [
        {"parameter": "T", "unit": "°C", "distribution": "gumbel_min", "mean": 8.97, "cov": 1.02},
        {"parameter": "damping", "distribution": "lognormal", "cov": 0.66},
    ],
)
write_workbook(
    HERE / "random-train.xlsx",
    {"title": "An invented slab under a random articulated train", "revision": "A"},
    [
        {
            "name": "Slab, 15 m",
            "span": 15,
            "E": 30,
            "I": 0.9,
            "mass": 21000,
            "deck_type": "reinforced concrete",
            "track": "ballasted",
            "line_speed": 200,
            "load_distribution": "wavelength",
            "trains": "Articulated",
            "max_speed": 360,
        }
    ],
    [
        {"parameter": "E", "distribution": "lognormal", "cov": 0.08},
        {"parameter": "mass", "distribution": "normal", "cov": 0.04},
        {"parameter": "damping", "unit": "%", "distribution": "lognormal", "std": 0.3},
        {
            "parameter": "acceleration_limit",
            "unit": "m/s2",
            "distribution": "triangular",
            "min": 6,
            "mode": 7,
            "max": 8,
            "Notes": FORM_STUDY,
        },
        {"parameter": "N", "distribution": "integer", "min": 11, "max": 18, "Notes": FORM_STUDY},
        uniform("D", "m", 18, 27, FORM_STUDY),
        uniform("d", "m", 2.5, 3.5, FORM_STUDY),
        uniform("seats_taken", "%", 0, 100, FORM_STUDY),
    ],
    [
        {
            "train": "Articulated",
            "type": "articulated",
            "coaches": "N",
            "coach_length": "D",
            "wheelbase": "d",
            "axle_load": 170,
            "occupancy": "seats_taken",
        }
    ],
    [{"variable_1": "E", "variable_2": "mass", "correlation": 0.3}],
)


def setting(name: str, value: float | str, unit: str = "", **only_for: float | str) -> dict:
    return {"parameter": name, "value": value, **({"unit": unit} if unit else {}), **only_for}


# Invented, but of usual proportions: the frequencies lie inside the band of EN 1991-2 Figure 6.10.
FAMILY = {
    "name": "Single-track deck",
    "span": 20,
    "frequency": "75 * span^-0.8",
    "mass": 20000,
    "mass_min": 18600,
    "mass_max": 21400,
    "deck_type": "reinforced concrete",
    "track": "ballasted",
    "line_speed": 250,
}
write_workbook(
    HERE / "span-study.xlsx",
    {"title": "An invented family of ballasted decks, 5 to 40 m", "revision": "A"},
    [FAMILY],
    [
        {
            "parameter": "EI",
            "distribution": "lognormal",
            "bias": 1.14,
            "cov": 0.08,
            "Notes": "The code's lower bound is taken as the 5 % fractile.",
        },
        {"parameter": "mass", "distribution": "uniform", "cov": 0.04, "Notes": "The mass cases."},
        {"parameter": "damping", "unit": "%", "distribution": "lognormal", "std": 0.3},
        {"parameter": "model_uncertainty", "distribution": "normal", "std": 0.086},
    ],
    study=[
        setting("spans", "5 to 40 by 1"),
        setting("deck_types", "composite, prestressed concrete, reinforced concrete"),
        setting("sizing", "least stiffness"),
        setting("mass", "8000 + 200 * span", "kg/m", deck_type="composite"),
        setting("mass", "11000 + 350 * span", "kg/m", deck_type="prestressed concrete"),
        *(
            setting("mass", mass, "kg/m", deck_type="reinforced concrete", span=span)
            for span, mass in ((5, 12000), (20, 20000), (40, 34000))
        ),
    ],
)
