"""Invented bridges, of usual proportions."""

from samples.parts import articulated, project, setting, table, triangular, uniform, variable
from samples.published import FORM_STUDY

SAMPLES = {
    "passes": {
        "project": project("An invented concrete box girder that passes"),
        "bridges": [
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
    },
    "fails": {
        "project": project("An invented composite deck that fails"),
        "bridges": [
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
    },
    "random-train": {
        "project": project("An invented slab under a random articulated train"),
        "bridges": [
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
        "variables": [
            variable("E", "lognormal", cov=0.08),
            variable("mass", "normal", cov=0.04),
            variable("damping", "lognormal", "%", std=0.3),
            triangular("acceleration_limit", "m/s2", 6, 7, 8, FORM_STUDY),
            variable("N", "integer", note=FORM_STUDY, min=11, max=18),
            uniform("D", "m", 18, 27, FORM_STUDY),
            uniform("d", "m", 2.5, 3.5, FORM_STUDY),
            uniform("seats_taken", "%", 0, 100, FORM_STUDY),
        ],
        "coaches": [articulated("N", 170, occupancy="seats_taken")],
        "correlations": [{"variable_1": "E", "variable_2": "mass", "correlation": 0.3}],
    },
    "span-study": {
        "project": project("An invented family of ballasted decks, 5 to 40 m"),
        "bridges": [
            {
                "name": "Single-track deck",
                "span": 20,
                "frequency": "100 * span^-0.8",
                "mass": 20000,
                "mass_min": 18600,
                "mass_max": 21400,
                "deck_type": "reinforced concrete",
                "track": "ballasted",
                "line_speed": 250,
            }
        ],
        "variables": [
            variable(
                "EI", "lognormal", note="The lower bound is the 5 % fractile.", bias=1.14, cov=0.08
            ),
            variable("mass", "uniform", note="From one mass case to the other.", cov=0.04),
            variable("damping", "lognormal", "%", "About the code's lower bound.", std=0.3),
            variable("model_uncertainty", "normal", std=0.086),
        ],
        "study": [
            setting("spans", "5 to 40 by 1"),
            setting("deck_types", "composite, prestressed concrete, reinforced concrete"),
            setting("sizing", "least mass"),
            setting("size_range", "0.5 to 10"),
            setting("mass", "10000 + 250 * span", "kg/m", deck_type="composite"),
            setting("mass", "11000 + 350 * span", "kg/m", deck_type="prestressed concrete"),
            *table(
                "mass", "kg/m", {5: 12000, 20: 20000, 40: 34000}, deck_type="reinforced concrete"
            ),
        ],
    },
}
