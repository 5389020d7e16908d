"""Our results over those of PyCBA and OpenSeesPy, for the tests and for the validation page."""

import json
from dataclasses import replace

import numpy as np
import pycba
from helpers import DATA, SAMPLES, axle_rows, bridge, deck_of

from checker.dynamics.deck import Deck
from checker.dynamics.passage import passage_over
from checker.inputs.reader import read_input
from checker.model.train import Train
from checker.rules.ruleset import shipped

OPENSEES = json.loads((DATA / "opensees.json").read_text(encoding="utf-8"))
POINT_LOADS = {"trains": "T", "load_distribution": "none", "track_maintenance": "ignore"}
UNEVEN = {
    "span [m]": "18 + 24 + 21",
    "EI [N m2]": "3e10; 4.5e10; 3.6e10",
    "mass [kg/m]": "14000; 17000; 15000",
    "rotational_stiffness [N m/rad]": "free; free; free; 2e9",
    "damping [%]": 1.5,
}
SPRUNG = {**UNEVEN, "bearing_stiffness [N/m]": "3e9; 6e9; 6e9; 2e9", "overhang [m]": "0.8; 1.2"}


def _opensees_train():
    return axle_rows(OPENSEES["train"]["axle_positions_m"], OPENSEES["train"]["axle_load_kN"])


def frequencies_over_opensees(folder):
    ours = [deck_of(folder, bridge(cells, modes=8)).frequencies for cells in (UNEVEN, SPRUNG)]
    return np.divide(ours, [OPENSEES[case]["frequencies_Hz"] for case in ("beam", "sprung")])


def beam_over_opensees(folder, modes=None):
    """By quantity, a ratio for each of four crossings. Uplift is against the greatest reaction."""
    deck = deck_of(folder, bridge({**UNEVEN, **POINT_LOADS}, modes=modes), trains=_opensees_train())
    solver, rows = deck.effect_solver(), []
    for run in OPENSEES["beam"]["runs"]:
        way, speed = int(run["direction"] == "right to left"), run["speed_kmh"] / 3.6
        wavelengths = np.array([speed / deck.frequencies[0]])
        found = solver.dynamic(np.array([0]), wavelengths, deck.damping, way=way)[:, :, 0]
        own = {kind: found[part] for kind, part in solver.influence.outputs.items()}
        greatest, least = own["reaction"].T / 1e3
        rotations = 1e3 * np.abs(own["rotation"][[0, -1]]).max(axis=1)
        rows.append(
            {
                "acceleration": passage_over(deck, 0, speed, way).peak_acceleration_m_s2
                / run["acceleration_m_per_s2"],
                "deflection": 1e3 * own["deflection"].max() / run["displacement_mm"],
                "sagging moment": own["moment"].max() / 1e3 / run["sagging_moment_kNm"],
                "hogging moment": -own["moment"].min() / 1e3 / run["hogging_moment_kNm"],
                "shear": np.abs(own["shear"]).max() / 1e3 / run["shear_kN"],
                "reactions": greatest / run["greatest_reactions_kN"],
                "uplift": 1 - (least - run["least_reactions_kN"]) / run["greatest_reactions_kN"],
                "end rotations": rotations / run["end_rotations_mrad"],
            }
        )
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def grillage_over_opensees():
    """The sample's imported modes, against direct integration of the grillage that gave them."""
    positions = tuple(OPENSEES["train"]["axle_positions_m"])
    train = Train("T", positions, (1e3 * OPENSEES["train"]["axle_load_kN"],) * len(positions))
    own = read_input(SAMPLES / "steel-grillage.xlsx").bridges[0]
    own = replace(own, trains=(train,), load_distribution="none", track_maintenance="ignore")
    deck, rows = Deck(own, shipped("eurocode"), own.mass), []
    for run in OPENSEES["grillage"]["runs"]:
        way = int(run["direction"] == "right to left")
        found = passage_over(deck, 0, run["speed_kmh"] / 3.6, way)
        rows.append(
            {
                "acceleration": found.peak_acceleration_m_s2 / run["acceleration"]["peak_m_per_s2"],
                "displacement in the same modes": found.peak_displacement_mm
                / run["displacement_in_kept_modes"]["peak_mm"],
                "whole displacement": found.peak_displacement_mm / run["displacement"]["peak_mm"],
            }
        )
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def pycba_effects(beam, loads):
    """Reactions and joint movements, and each segment's x, M, V and deflection, in our signs.

    `loads` are rows of PyCBA's load matrix.
    """
    joints = np.ravel([beam.springs, beam.restraints], order="F")
    restraints = np.where(np.isinf(joints), -1, joints)
    analysis = pycba.BeamAnalysis(
        list(beam.lengths), list(beam.stiffnesses), restraints.tolist(), loads
    )
    analysis.analyze(npts=400)
    results = analysis.beam_results
    segments = [np.array([r.x, r.M, r.V, -r.D])[:, 1:-1] for r in results.vRes]
    return -results.D.reshape(-1, 2), segments


def influence_against_pycba(beam, influence, place):
    """By kind, the largest difference for a unit load at one place, over the kind's peak."""
    at = influence.places[place]
    segment = min(np.searchsorted(beam.joints, at, "right") - 1, len(beam.lengths) - 1)
    moved, segments = pycba_effects(beam, [[segment + 1, 2, 1.0, at - beam.joints[segment]]])
    supports = np.flatnonzero(beam.springs)
    shears = np.array([(0, 0), *((own[2, 0], own[2, -1]) for own in segments), (0, 0)])

    def along(kind, row):
        part = influence.outputs[kind]
        pairs = zip(influence.positions[part], supports[influence.spans[part]], strict=True)
        return [np.interp(x, segments[n][0], segments[n][row]) for x, n in pairs]

    theirs = {
        "moment": along("moment", 1),
        "shear": along("shear", 2),
        "deflection": along("deflection", 3),
        "reaction": (shears[1:, 0] - shears[:-1, 1])[supports],
        "rotation": moved[supports, 1],
        "deck end": moved[[0, -1], 0],
    }
    differences = {}
    for kind, values in theirs.items():
        ours = influence.values[:, influence.outputs[kind]]
        differences[kind] = np.abs(ours[place] - values).max() / (np.abs(ours).max() or 1)
    return differences
