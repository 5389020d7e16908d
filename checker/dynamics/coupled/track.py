"""The layered track on its deck and on the ground before and after it.

Rail and slab are exact beams between the rail seats, with their mass at the seats. Positions are
along the way of the train, from the deck's near end. Displacements are positive downwards.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import solveh_banded

from checker.dynamics.coupled.system import Assembly
from checker.dynamics.lanes import WIDTH
from checker.model.arrays import Floats, Ints
from checker.structures.beam import element_stiffness
from checker.structures.modes import Modes

BEFORE, AFTER = 18.0, 12.0
"""Metres of track on the ground, at least."""
_STEEL_MODULUS_OVER_DENSITY = 210e9 / 7850
_LARGEST_WARP = 0.6
# Nearer to the track's own resonance, its inertia would pass for a stiffness.
_BELOW_RESONANCE = 0.7
_APART = np.array([1.0, -1.0])[:, None]


@dataclass(frozen=True, eq=False)
class ModalDeck:
    """The deck with its track, as the beam model has it."""

    modes: Modes
    kept: int
    """How many of the modes are reported. The others only add flexibility."""
    frequency: float
    mass: float
    damping: Floats
    """Of each mode."""
    end_supports: tuple[float, float]
    """From the deck's first point. A rail seat lies over the one that the train reaches first."""


@dataclass(frozen=True)
class Seats:
    """The rail seats: how many lie before, on and after the deck."""

    spacing: float
    before: int
    on_deck: int
    after: int
    first: float
    """The position of the very first."""

    @classmethod
    def along(cls, deck: ModalDeck, spacing: float, way: int) -> "Seats":
        length, (near, far) = deck.modes.length, deck.end_supports
        offset = ((length - far if way else near) + 1e-9) % spacing - 1e-9
        before, on_deck = (
            math.ceil(BEFORE / spacing),
            math.floor((length - offset) / spacing + 1e-9) + 1,
        )
        return cls(
            spacing,
            before,
            on_deck,
            math.ceil(AFTER / spacing),
            round(offset - before * spacing, 9),
        )

    @property
    def count(self) -> int:
        return self.before + self.on_deck + self.after

    @property
    def deck(self) -> slice:
        return slice(self.before, self.before + self.on_deck)


@dataclass(frozen=True, eq=False)
class Assembled:
    assembly: Assembly
    rail: Ints
    """The freedoms of each bay's rail: deflection and slope at its start, then at its end."""
    to_acceleration: Floats
    """By mode and lane, from the change of s in a step. The modes are the last freedoms."""


@lru_cache(512)
def _at_the_seats(modes: Modes, seats: Seats, way: int) -> tuple[Floats, Floats]:
    """The shapes, and their slopes along the way of the train, as (seat, mode)."""
    along = np.clip(
        (seats.first + seats.spacing * np.arange(seats.count)[seats.deck]) / modes.length, 0, 1
    )
    ahead, behind = (np.clip(along + side / len(modes.shapes), 0, 1) for side in (1, -1))
    here, ahead_of, behind_of = (modes.at(1 - x if way else x) for x in (along, ahead, behind))
    return here, (ahead_of - behind_of) / ((ahead - behind) * modes.length)[:, None]


def riding_mass(
    values: Mapping[str, Floats] | Mapping[str, float], spacing: float, *, slab: bool
) -> Floats:
    """For each metre, of what lies on springs above the deck."""
    return np.asarray(
        values["rail_mass"] + (values["slab_mass"] if slab else values["sleeper_mass"] / spacing)
    )


def assemble(
    seats: Seats,
    values: Mapping[str, Floats],
    decks: Sequence[ModalDeck],
    ways: Sequence[int],
    steps: Floats,
    *,
    slab: bool,
) -> Assembled:
    """`values`, `decks`, `ways` and the time `steps` are by lane."""
    spacing, count, on_deck = seats.spacing, len(decks[0].modes.ratios), np.zeros(seats.count, bool)
    on_deck[seats.deck] = True
    # Numbered from both ends towards the deck, so that the modes' border stays on the deck.
    numbers = np.arange(seats.count)
    order = np.concatenate(
        [numbers[: seats.before], numbers[: -seats.after - 1 : -1], numbers[seats.deck]]
    )
    sizes = 4 - (on_deck & (not slab))
    slope = np.empty(seats.count, np.int64)
    slope[order] = np.cumsum(sizes[order]) - 1
    rail, middle, lowest = slope - 1, slope - 2, slope - 3
    modes = int(sizes.sum()) + np.arange(count)
    assembly = Assembly(int(modes[-1]) + 1, steps)

    def link(name: str, *freedoms: Ints, shares: Floats = _APART, length: float = 1.0) -> None:
        stiffness, damping = (
            length * values[f"{name}_{kind}"] for kind in ("stiffness", "damping")
        )
        assembly.links(
            np.column_stack(freedoms),
            shares[: len(freedoms)] if shares is _APART else shares,
            stiffness,
            damping,
        )

    bay = element_stiffness(spacing, 1.0)[None, :, :, None]
    bays = np.column_stack([rail[:-1], slope[:-1], rail[1:], slope[1:]])
    assembly.matrix(bays, bay * values["rail_EI"])
    assembly.masses[rail] = spacing * values["rail_mass"]
    link("pad", rail, middle)
    shapes, slopes = (
        np.stack(each, axis=2)
        for each in zip(
            *(_at_the_seats(d.modes, seats, way) for d, way in zip(decks, ways, strict=True)),
            strict=True,
        )
    )
    onto_deck = middle[on_deck], np.tile(modes, (seats.on_deck, 1))
    shares = np.concatenate([np.ones((seats.on_deck, 1, WIDTH)), -shapes], axis=1)
    if slab:  # It has a joint at each end of the deck.
        assembly.masses[middle] = spacing * values["slab_mass"]
        pieces = np.column_stack([middle[:-1], lowest[:-1], middle[1:], lowest[1:]])
        assembly.matrix(pieces[on_deck[:-1] == on_deck[1:]], bay * values["slab_EI"])
        assembly.matrix(lowest[:, None], np.ones((1, 1, 1, 1)))  # For a piece with one seat.
        link("bedding", middle[~on_deck], length=spacing)
        link("bedding", *onto_deck, shares=shares, length=spacing)
    else:
        assembly.masses[middle], assembly.masses[lowest[~on_deck]] = (
            values["sleeper_mass"],
            values["ballast_mass"],
        )
        link("ballast", middle[~on_deck], lowest[~on_deck])
        link("subballast", lowest[~on_deck])
        link("ballast", *onto_deck, shares=shares)

    omegas = np.column_stack([2 * math.pi * d.frequency * d.modes.ratios for d in decks])
    masses = np.column_stack([d.mass * d.modes.modal_lengths for d in decks])
    riding = spacing * riding_mass(values, spacing, slab=slab) * (shapes**2).sum(axis=0)
    bare = np.maximum(masses - riding, 0.1 * masses)
    assembly.matrix(modes[:, None], (masses * omegas**2)[:, None, None])
    tuned_at = np.minimum(omegas[0], _BELOW_RESONANCE * _lowest_omega(values, spacing, slab=slab))
    _count_the_track_once(
        assembly, modes, masses * omegas**2 - (masses - bare) * tuned_at**2, tuned_at
    )
    if np.any(values.get("track_shear_stiffness", 0.0)):
        assembly.matrix(modes[None], _composite_stiffness(seats, values, slopes)[None])

    # The midpoint rule lowers a frequency; this gives each mode its own back.
    half_turn = np.minimum(omegas * steps / 2, _LARGEST_WARP)
    warp = half_turn / np.tan(half_turn)
    assembly.masses[modes] = bare * warp**2
    damping = 2 * np.column_stack([d.damping for d in decks]) * omegas * masses * warp
    assembly.matrix(modes[:, None], np.zeros((1, 1, 1, 1)), damping[:, None, None])
    return Assembled(assembly, bays, 1 / (2 * bare))


def _count_the_track_once(assembly: Assembly, modes: Ints, wanted: Floats, omegas: Floats) -> None:
    """Take from the deck what rails and slab add to its stiffness, since that already has them.

    At the frequency `omegas`, each mode then feels its `wanted` dynamic stiffness from the deck's
    springs and the whole track. So deck and track together have the beam's first frequency.
    """
    correction = -assembly.condensed(len(modes), omegas)
    correction[np.arange(len(modes)), np.arange(len(modes))] += wanted
    assembly.matrix(modes[None], correction[None])


def _lowest_omega(values: Mapping[str, Floats], spacing: float, *, slab: bool) -> Floats:
    """No more than that of the track on the ground, by Dunkerley's sum over its layers."""
    if slab:
        layers = [(spacing * values["slab_mass"], spacing * values["bedding_stiffness"])]
    else:
        layers = [
            (values["sleeper_mass"], values["ballast_stiffness"]),
            (values["ballast_mass"], values["subballast_stiffness"]),
        ]
    masses, springs = zip(
        (spacing * values["rail_mass"], values["pad_stiffness"]), *layers, strict=True
    )
    return np.asarray((np.cumsum(masses, axis=0) / springs).sum(axis=0).clip(1e-12) ** -0.5)


def _composite_stiffness(seats: Seats, values: Mapping[str, Floats], slopes: Floats) -> Floats:
    """What the rails add to the modes by stretching, when the deck's top turns under them.

    The deck is free to slide along the track, and nothing has inertia in that direction.
    """
    found = []
    for lane in range(WIDTH):
        spring = seats.spacing * max(values["track_shear_stiffness"][lane], 1e-6)
        bar = _STEEL_MODULUS_OVER_DENSITY * values["rail_mass"][lane] / seats.spacing
        bands = np.array([np.full(seats.count, -bar), np.full(seats.count, 2 * bar + spring)])
        # The rails go on for ever, which holds each end as another length of track would.
        bands[1, [0, -1]] -= bar + spring / 2 - math.sqrt(spring * (bar + spring / 4))
        tops = np.zeros((seats.count, slopes.shape[1] + 1))
        tops[seats.deck] = np.column_stack(
            [values["track_eccentricity"][lane] * slopes[:, :, lane], np.ones(seats.on_deck)]
        )
        whole = spring * tops.T @ (tops - spring * solveh_banded(bands, tops))
        found.append(whole[:-1, :-1] - np.outer(whole[:-1, -1], whole[-1, :-1]) / whole[-1, -1])
    return np.stack(found, axis=2)


def ground_flexibility(
    values: Mapping[str, Floats], spacing: float, gaps: Floats, *, slab: bool
) -> Floats:
    """Of endless track on the ground, at `gaps` from a standing load, as (gap, lane)."""
    if slab:
        below = values["bedding_stiffness"]
    else:
        below = 1 / (
            spacing / values["ballast_stiffness"] + spacing / values["subballast_stiffness"]
        )
    waves = (np.arange(400)[:, None] + 0.5) * math.pi / spacing / 400
    support = 1 / (
        spacing / values["pad_stiffness"]
        + 1 / (below + (values["slab_EI"] * waves**4 if slab else 0))
    )
    spectrum = 1 / (values["rail_EI"] * waves**4 + support) / (400 * spacing)
    return np.asarray(np.einsum("gw,wl->gl", np.cos(np.outer(gaps, waves)), spectrum))
