"""The vehicles' bodies, bogies and wheelsets, as departures from standing on level track."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from checker.dynamics.coupled.system import Assembly, System
from checker.model.arrays import Floats, Ints
from checker.model.vehicles import VEHICLE_VALUES, Consist


class Wheelsets(NamedTuple):
    """They are the first freedoms of the vehicles' system. Values are (wheelset, lane)."""

    behind: Floats
    bogies: Ints
    """The freedom of its bogie's bounce; the one before that is its pitch."""
    arms: Floats
    static: Floats
    suspension: Floats
    """k + 2c/h of the primary suspension."""
    contact: Floats
    """The flexibility of the linearised Hertz contact."""


class Bodies(NamedTuple):
    behind: Floats
    bounces: Ints
    """The freedom of its bounce; the one before that is its pitch."""
    arms: Floats
    """From its centre to each of its bogies."""
    to_acceleration: Floats
    to_pitch_acceleration: Floats
    """Both from the change of s in a step."""


def assemble(consists: Sequence[Consist], steps: Floats) -> tuple[System, Wheelsets, Bodies]:
    """`consists` and the time `steps` are by lane. All have one formation."""
    formation = consists[0].formation
    values = {name: np.column_stack([c.of(name) for c in consists]) for name in VEHICLE_VALUES}
    bogie_owners = np.array(formation.owners)
    wheel_owners = np.repeat(bogie_owners, 2)
    ends = np.array(formation.ends)

    # The freedoms: each wheelset's bounce, then pitch and bounce of each bogie and of each body.
    wheels = np.arange(len(wheel_owners))
    bogies = len(wheels) + 1 + 2 * np.arange(len(bogie_owners))
    bodies = bogies[-1] + 2 + 2 * np.arange(len(ends))
    assembly = Assembly(int(bodies[-1]) + 1, steps)
    assembly.masses[wheels] = values["wheelset_mass"][wheel_owners]
    assembly.masses[bogies] = values["bogie_mass"][bogie_owners]
    assembly.masses[bogies - 1] = values["bogie_inertia"][bogie_owners]
    assembly.masses[bodies] = values["body_mass"]
    assembly.masses[bodies - 1] = values["body_inertia"]

    def suspend(below: Ints, above: Ints, arms: Floats, stiffness: Floats, damping: Floats) -> None:
        """Each spring acts at an arm from the centre of the part above, so it also pitches that."""
        shares = np.column_stack([-np.ones(len(below)), np.ones(len(below)), arms])[:, :, None]
        assembly.links(np.column_stack([below, above, above - 1]), shares, stiffness, damping)

    primary_stiffness = values["primary_stiffness"][wheel_owners]
    primary_damping = values["primary_damping"][wheel_owners]
    suspend(wheels, np.repeat(bogies, 2), formation.arms, primary_stiffness, primary_damping)

    # Two bodies on one bogie each have half of its secondary suspension.
    carrying = ends.ravel()
    bodies_carried = np.bincount(carrying)[carrying, None]
    centres = formation.bogies[ends].mean(axis=1)
    suspend(
        bogies[carrying],
        np.repeat(bodies, 2),
        formation.bogies[carrying] - np.repeat(centres, 2),
        values["secondary_stiffness"][bogie_owners[carrying]] / bodies_carried,
        values["secondary_damping"][bogie_owners[carrying]] / bodies_carried,
    )
    wheelsets = Wheelsets(
        behind=formation.wheelsets,
        bogies=np.repeat(bogies, 2),
        arms=formation.arms,
        static=np.column_stack([consist.static_loads for consist in consists]),
        suspension=primary_stiffness + 2 * primary_damping / steps,
        contact=1 / values["contact_stiffness"][wheel_owners],
    )
    car_bodies = Bodies(
        behind=centres,
        bounces=bodies,
        arms=formation.bogies[ends[:, 1]] - centres,
        to_acceleration=1 / (2 * values["body_mass"]),
        to_pitch_acceleration=1 / (2 * values["body_inertia"]),
    )
    return assembly.factorised(), wheelsets, car_bodies
