"""Invented bridges, of usual proportions."""

from samples import grillage
from samples.parts import articulated, project, setting, table, triangular, uniform, variable
from samples.published import FORM_STUDY


def steel_grillage():
    return {
        "project": project("An invented skew steel deck, with modes from an OpenSees grillage"),
        "bridges": [
            {
                "name": "Half-through deck, 21 m",
                "span": grillage.SPAN,
                "EI": grillage.EI,
                "mass": grillage.MASS,
                "mass_min": 0.94 * grillage.MASS,
                "mass_max": 1.08 * grillage.MASS,
                "deck_type": "steel",
                "track": "ballasted",
                "line_speed": 160,
                "max_speed": 300,
                "trains": "HSLM-A, TGV double",
            }
        ],
        "modes": grillage.mode_rows(),
    }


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
                "overhang": 0.6,
                "deck_height": 2.8,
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
    "three-span": {
        "project": project("An invented three-span deck"),
        "bridges": [
            {
                "name": "Three spans",
                "span": "24 + 30 + 24",
                "EI": 7e10,
                "mass": 22000,
                "damping": 1,
                "deck_type": "reinforced concrete",
                "track": "ballasted",
                "track_maintenance": "ignore",
                "line_speed": 350,
            }
        ],
    },
    "viaduct": {
        "project": project("An invented viaduct, with every check and a real train"),
        "bridges": [
            {
                "name": "Viaduct, four spans",
                "span": "26 + 34 + 34 + 22",
                "E": 36,
                "I": "6.2; 7.5; 7.5; 6.2",
                "mass": "24000; 25500; 25500; 24000",
                "mass_min": "22500; 24000; 24000; 22500",
                "mass_max": "26000; 27500; 27500; 26000",
                "rotational_stiffness": "free; free; 12000; free; free",
                "overhang": 0.6,
                "deck_height": 2.6,
                "deck_type": "prestressed concrete",
                "track": "ballasted",
                "line_speed": 250,
                "trains": "HSLM-A, Velaro E double",
                "max_speed": 350,
                "alpha": 1.21,
                "sw2": "yes",
                "comfort": "very good",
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
            variable("mass", "uniform", note="From mass_min to mass_max.", cov=0.04),
            variable("damping", "lognormal", "%", "The mean is the code's lower bound.", std=0.3),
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
