"""The published cases. docs/validation.md says where each figure comes from."""

import math

from samples.parts import (
    articulated,
    normal,
    project,
    setting,
    table,
    triangular,
    uniform,
    variable,
)

BRIDGE_TABLE, TRACK_TABLE = "Rocha (2015), Table 4.4", "Rocha (2015), Table 4.5"
FORM_STUDY = "Allahvirdizadeh, Andersson and Karoumi (2020), Table 1"
BALLASTLESS_STUDY = "Allahvirdizadeh, Andersson and Karoumi, ballastless study, Table 1"


def canelas(name, **changes):
    bridge = {
        "name": name,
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
    return {
        "project": project("Canelas bridge, Northern line, Portugal"),
        "bridges": [bridge | changes],
        "variables": [
            normal("rho_c", "kg/m3", 2500, 100, f"Density of concrete. {BRIDGE_TABLE}"),
            normal("E_c", "GPa", 36.1, 2.888, f"Modulus of concrete. {BRIDGE_TABLE}"),
            normal("t", "m", 0.7, 0.01, f"Slab thickness. {BRIDGE_TABLE}"),
            normal("damping", "%", 2, 0.3, BRIDGE_TABLE),
            uniform("G", "MPa", 0.75, 1.2, f"Shear modulus of the bearings. {BRIDGE_TABLE}"),
            uniform("rho_b", "kg/m3", 1500, 2100, f"Density of ballast. {TRACK_TABLE}"),
            uniform("h_b", "m", 0.3, 0.6, f"Depth of ballast. {TRACK_TABLE}"),
        ],
    }


def canelas_under_the_tgv():
    """The thesis's pads, ballast and dampers are taken to be those under one rail.

    Its track has two layers, on rigid ground. The fitted EI already includes the track's shear.
    """
    sheets = canelas(
        "Canelas, TGV double",
        trains="TGV double",
        model="interaction",
        max_speed=450,
        speed_step=5,
        pad_stiffness="2 * k_p",
        pad_damping=2 * 75,
        ballast_stiffness="cone(E_b, h_b, alpha_b, 0.6, 0.95, 0.273)",
        ballast_damping=2 * 58.8,
        subballast_stiffness=1e6,
        vehicle_scatter="yes",
    )
    sheets["variables"] += [
        uniform("E_b", "MPa", 80, 160, f"Modulus of ballast. {TRACK_TABLE}"),
        uniform("alpha_b", "°", 15, 35, f"Angle of the ballast cone. {TRACK_TABLE}"),
        uniform("k_p", "kN/mm", 100, 600, f"Stiffness of one pad. {TRACK_TABLE}"),
        uniform("sleeper_mass", "kg", 220, 325, TRACK_TABLE),
        uniform("irregularity_level", None, 160, 275, TRACK_TABLE),
    ]
    return sheets


def line_sampling_beam():
    return {
        "project": project("The 17.5 m beam of the line-sampling study", compare_methods="yes"),
        "bridges": [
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
        "variables": [
            variable("T", "gumbel_min", "°C", mean=8.97, cov=1.02),
            variable("damping", "lognormal", cov=0.66),
        ],
    }


def ballastless_study():
    note, (scale, shape) = BALLASTLESS_STUDY, (194.93, 9.14)
    mean, square = (scale**n * math.gamma(1 + n / shape) for n in (1, 2))
    weibull = {"mean": round(mean, 2), "std": round(math.sqrt(square - mean**2), 2), "min": 120}
    return {
        "project": project("The three spans of the ballastless study", method="lhs", samples=20000),
        "bridges": [
            {
                "name": "Ballastless deck",
                "span": 20,
                "E": 29.7,
                "I": 1.5,
                "mass": "m_b + rho_s * t_s * 2.5 + 121",
                "deck_type": "reinforced concrete",
                "track": "ballastless",
                "line_speed": 200,
                "max_speed": 240,
                "trains": "Articulated",
                "second_target": "no",
            }
        ],
        "variables": [
            variable("I", "normal", note=note, cov=0.01),
            variable("m_b", "normal", "kg/m", f"Mass of the deck. {note}", mean=29000, cov=0.03),
            variable("damping", "lognormal", "%", note, std=0.3),
            variable("E", "normal", "GPa", note, std=3.56),
            uniform("D", "m", 17, 28, f"Coach length. {note}"),
            uniform("d", "m", 2, 3.5, f"Wheelbase. {note}"),
            variable("P", "weibull", "kN", f"Scale {scale} and shape {shape}. {note}", **weibull),
            normal("t_s", "m", 0.3, 0.01, f"Thickness of the track slab. {note}"),
            normal("rho_s", "kg/m3", 2500, 100, f"Density of the track slab. {note}"),
            variable("model_uncertainty", "normal", note=note, std=0.086),
        ],
        "coaches": [articulated(15, "P", min_speed=144)],
        "study": [
            setting("spans", "10, 20, 30"),
            *table("I", "m4", {10: 0.4, 20: 1.5, 30: 5.9}),
            *table("m_b", "kg/m", {10: 19000, 20: 29000, 30: 39000}),
        ],
    }


def ballastless_track():
    """The same with rail, pads, slab and bedding."""
    sheets, note = ballastless_study(), BALLASTLESS_STUDY
    sheets["project"] = project("The three spans of the ballastless study, with their track")
    sheets["bridges"][0] |= {
        "model": "track",
        "slab_mass": "rho_s * t_s * 2.5",
        "slab_EI": "29700 * 2.5 * t_s^3 / 12",
        "rail_EI": 205e3 * 2 * 61.1e-6,
    }
    # The study's I is of the deck alone, and ours includes the slab and the rails.
    of_the_track = round(2.5 * 0.3**3 / 12 + 205 / 29.7 * 2 * 61.1e-6, 4)
    for row in sheets["study"]:
        if row["parameter"] == "I":
            row["value"] = round(row["value"] + of_the_track, 4)
    sheets["variables"] += [
        variable("bedding_stiffness", "normal", note=note, cov=0.2),
    ]
    return sheets


def form_study():
    note, inertia = FORM_STUDY, "0.011 * span^1.55"
    return {
        "project": project("The six spans of the FORM study", method="lhs", samples=10000),
        "bridges": [
            {
                "name": "Concrete deck",
                "span": 20,
                "E": 29.7,
                "I": "I_c",
                "mass": "rho_c * A_c + rho_b * A_b",
                "deck_type": "reinforced concrete",
                "track": "ballasted",
                "line_speed": 200,
                "track_maintenance": "ignore",
                "load_distribution": "wavelength",
                "modes": 1,
                "min_speed": 100,
                "max_speed": 400,
                "target_pf": 0.001,
                "trains": "Articulated",
                "second_target": "no",
            }
        ],
        "variables": [
            triangular("acceleration_limit", "m/s2", 6, 7, 8, note),
            variable("N", "integer", note=f"Pairs of loads. {note}", min=11, max=18),
            uniform("D", "m", 18, 27, f"Coach length. {note}"),
            uniform("d", "m", 2.5, 3.5, f"Between the loads of a pair. {note}"),
            uniform("seats_taken", "%", 0, 100, note),
            variable("E", "normal", "GPa", note, std=3.5, min=22.7, max=36.7),
            triangular(
                "I_c",
                "m4",
                "0.002 * span^2 - 0.004 * span + 0.06",
                inertia,
                "0.00185 * span^2 + 0.034 * span + 0.23",
                note,
            ),
            triangular(
                "A_c",
                "m2",
                f"1.781 * {inertia} + 1.4",
                "1.6 * exp(0.052 * span)",
                f"2.3 * {inertia} + 2.9",
                f"Area of the deck. {note}",
            ),
            triangular("A_b", "m2", 1.85, 2.7, 3.6, f"Area of the ballast. {note}"),
            variable("rho_c", "lognormal", "kg/m3", note, mean=2500, std=100),
            uniform("rho_b", "kg/m3", 1500, 2100, note),
            variable("damping", "lognormal", "%", note, std=0.3),
            variable("model_uncertainty", "normal", note=note, std=0.2),
        ],
        "coaches": [articulated("N - 1", 170, occupancy="seats_taken", min_speed=100)],
        "study": [setting("spans", "5 to 30 by 5")],
    }


SAMPLES = {
    "canelas": canelas("Canelas"),
    "canelas-tgv": canelas_under_the_tgv(),
    "line-sampling-beam": line_sampling_beam(),
    "ballastless-study": ballastless_study(),
    "ballastless-track": ballastless_track(),
    "form-study": form_study(),
}
