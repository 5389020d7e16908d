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
_LARGEST_HALF_TURN = 0.6
"""ωh/2. A mode with fewer steps to its period than this stands for is corrected only so far."""
# Nearer to the track's own resonance, its inertia would pass for a stiffness.
_BELOW_RESONANCE = 0.7
_LEAST_BARE_SHARE = 0.1
"""Of a mode's mass that stays with the deck, however heavy the track is."""
_WAVE_NUMBERS = 400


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
        length = deck.modes.length
        near, far = deck.end_supports
        first_support = length - far if way else near
        # The 1e-9 keeps a seat that is exactly at an end on the deck.
        offset = (first_support + 1e-9) % spacing - 1e-9
        on_deck = math.floor((length - offset) / spacing + 1e-9) + 1
        before, after = math.ceil(BEFORE / spacing), math.ceil(AFTER / spacing)
        return cls(spacing, before, on_deck, after, round(offset - before * spacing, 9))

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

    def shapes_at(fractions: Floats) -> Floats:
        return modes.at(1 - fractions if way else fractions)

    positions = seats.first + seats.spacing * np.arange(seats.count)[seats.deck]
    along = np.clip(positions / modes.length, 0, 1)
    ahead = np.clip(along + 1 / len(modes.shapes), 0, 1)
    behind = np.clip(along - 1 / len(modes.shapes), 0, 1)
    slopes = (shapes_at(ahead) - shapes_at(behind)) / ((ahead - behind) * modes.length)[:, None]
    return shapes_at(along), slopes


def riding_mass(
    values: Mapping[str, Floats] | Mapping[str, float], spacing: float, *, slab: bool
) -> Floats:
    """For each metre, of what lies on springs above the deck."""
    below_rails = values["slab_mass"] if slab else values["sleeper_mass"] / spacing
    return np.asarray(values["rail_mass"] + below_rails)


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
    by_lane = [_at_the_seats(deck.modes, seats, way) for deck, way in zip(decks, ways, strict=True)]
    shapes = np.stack([lane_shapes for lane_shapes, _ in by_lane], axis=2)
    slopes = np.stack([lane_slopes for _, lane_slopes in by_lane], axis=2)
    assembly, bays, modes = _track(seats, values, shapes, steps, slab=slab)

    # The beam model's modes include the track, whose mass and stiffness are now modelled apart.
    omegas = np.column_stack([2 * math.pi * deck.frequency * deck.modes.ratios for deck in decks])
    masses = np.column_stack([deck.mass * deck.modes.modal_lengths for deck in decks])
    spacing = seats.spacing
    riding = spacing * riding_mass(values, spacing, slab=slab) * (shapes**2).sum(axis=0)
    bare = np.maximum(masses - riding, _LEAST_BARE_SHARE * masses)
    assembly.matrix(modes[:, None], (masses * omegas**2)[:, None, None])
    tuned_at = np.minimum(omegas[0], _BELOW_RESONANCE * _lowest_omega(values, spacing, slab=slab))
    dynamic_stiffness = masses * omegas**2 - (masses - bare) * tuned_at**2
    _count_the_track_once(assembly, modes, dynamic_stiffness, tuned_at)
    if np.any(values.get("track_shear_stiffness", 0.0)):
        assembly.matrix(modes[None], _composite_stiffness(seats, values, slopes)[None])

    # The midpoint rule lowers a frequency; this gives each mode its own back.
    half_turn = np.minimum(omegas * steps / 2, _LARGEST_HALF_TURN)
    warp = half_turn / np.tan(half_turn)
    assembly.masses[modes] = bare * warp**2
    damping = 2 * np.column_stack([deck.damping for deck in decks]) * omegas * masses * warp
    assembly.matrix(modes[:, None], np.zeros((1, 1, 1, 1)), damping[:, None, None])
    return Assembled(assembly, bays, 1 / (2 * bare))


def _track(
    seats: Seats, values: Mapping[str, Floats], shapes: Floats, steps: Floats, *, slab: bool
) -> tuple[Assembly, Ints, Ints]:
    """The layers, joined to the deck's modes. With the freedoms of the bays and of the modes.

    A seat's freedoms are, in this order: the ballast's deflection or the slab's slope (`lowest`),
    the sleeper's or the slab's deflection (`middle`), and the rail's deflection and slope.
    """
    on_deck = np.zeros(seats.count, bool)
    on_deck[seats.deck] = True
    sizes = np.full(seats.count, 4)
    if not slab:  # On the deck, the ballast's mass is part of the deck's.
        sizes[on_deck] = 3
    # Numbered from both ends towards the deck, so that the modes' border stays on the deck.
    before, over, after = np.split(np.arange(seats.count), [seats.deck.start, seats.deck.stop])
    order = np.concatenate([before, after[::-1], over])
    slope = np.empty(seats.count, np.int64)
    slope[order] = np.cumsum(sizes[order]) - 1
    rail, middle, lowest = slope - 1, slope - 2, slope - 3
    modes = int(sizes.sum()) + np.arange(shapes.shape[1])
    assembly = Assembly(int(modes[-1]) + 1, steps)

    def link(name: str, freedoms: list[Ints], shares: Floats, length: float = 1.0) -> None:
        stiffness, damping = values[f"{name}_stiffness"], values[f"{name}_damping"]
        assembly.links(np.column_stack(freedoms), shares, length * stiffness, length * damping)

    # What stretches a spring: to the ground, between two layers, and from a layer to the deck.
    to_ground = np.array([[1.0]])
    between = np.array([[1.0], [-1.0]])
    to_deck = np.concatenate([np.ones((seats.on_deck, 1, WIDTH)), -shapes], axis=1)
    layer_and_modes = [middle[on_deck], np.tile(modes, (seats.on_deck, 1))]

    bay = element_stiffness(seats.spacing, 1.0)[None, :, :, None]
    bays = np.column_stack([rail[:-1], slope[:-1], rail[1:], slope[1:]])
    assembly.matrix(bays, bay * values["rail_EI"])
    assembly.masses[rail] = seats.spacing * values["rail_mass"]
    link("pad", [rail, middle], between)
    if slab:  # It has a joint at each end of the deck.
        assembly.masses[middle] = seats.spacing * values["slab_mass"]
        pieces = np.column_stack([middle[:-1], lowest[:-1], middle[1:], lowest[1:]])
        assembly.matrix(pieces[on_deck[:-1] == on_deck[1:]], bay * values["slab_EI"])
        # A piece with only one seat could turn freely without this slight spring.
        assembly.matrix(lowest[:, None], np.ones((1, 1, 1, 1)))
        link("bedding", [middle[~on_deck]], to_ground, seats.spacing)
        link("bedding", layer_and_modes, to_deck, seats.spacing)
    else:
        assembly.masses[middle] = values["sleeper_mass"]
        assembly.masses[lowest[~on_deck]] = values["ballast_mass"]
        link("ballast", [middle[~on_deck], lowest[~on_deck]], between)
        link("subballast", [lowest[~on_deck]], to_ground)
        link("ballast", layer_and_modes, to_deck)
    return assembly, bays, modes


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
    masses, springs = [spacing * values["rail_mass"]], [values["pad_stiffness"]]
    if slab:
        masses.append(spacing * values["slab_mass"])
        springs.append(spacing * values["bedding_stiffness"])
    else:
        masses += [values["sleeper_mass"], values["ballast_mass"]]
        springs += [values["ballast_stiffness"], values["subballast_stiffness"]]
    carried = np.cumsum(masses, axis=0)
    return np.asarray((carried / springs).sum(axis=0).clip(1e-12) ** -0.5)


def _composite_stiffness(seats: Seats, values: Mapping[str, Floats], slopes: Floats) -> Floats:
    """What the rails add to the modes by stretching, when the deck's top turns under them.

    The deck is free to slide along the track, and nothing has inertia in that direction.
    """
    by_lane = []
    for lane in range(WIDTH):
        spring = seats.spacing * max(values["track_shear_stiffness"][lane], 1e-6)
        bar = _STEEL_MODULUS_OVER_DENSITY * values["rail_mass"][lane] / seats.spacing
        bands = np.array([np.full(seats.count, -bar), np.full(seats.count, 2 * bar + spring)])
        # The rails go on for ever, which holds each end as another length of track would.
        bands[1, [0, -1]] -= bar + spring / 2 - math.sqrt(spring * (bar + spring / 4))
        # How far the deck's top moves along the track in each mode, and last as the deck slides.
        tops = np.zeros((seats.count, slopes.shape[1] + 1))
        tops[seats.deck] = np.column_stack(
            [values["track_eccentricity"][lane] * slopes[:, :, lane], np.ones(seats.on_deck)]
        )
        whole = spring * tops.T @ (tops - spring * solveh_banded(bands, tops))
        by_sliding = np.outer(whole[:-1, -1], whole[-1, :-1]) / whole[-1, -1]
        by_lane.append(whole[:-1, :-1] - by_sliding)
    return np.stack(by_lane, axis=2)


def ground_flexibility(
    values: Mapping[str, Floats], spacing: float, gaps: Floats, *, slab: bool
) -> Floats:
    """Of endless track on the ground, at `gaps` from a standing load, as (gap, lane).

    It is the Fourier integral over the waves that the seats can tell apart, by the midpoint rule.
    """
    waves = (np.arange(_WAVE_NUMBERS)[:, None] + 0.5) * math.pi / spacing / _WAVE_NUMBERS
    if slab:
        below_pads = values["bedding_stiffness"] + values["slab_EI"] * waves**4
    else:
        ballast, subballast = values["ballast_stiffness"], values["subballast_stiffness"]
        below_pads = 1 / (spacing / ballast + spacing / subballast)
    support = 1 / (spacing / values["pad_stiffness"] + 1 / below_pads)
    spectrum = 1 / (values["rail_EI"] * waves**4 + support) / (_WAVE_NUMBERS * spacing)
    return np.asarray(np.einsum("gw,wl->gl", np.cos(np.outer(gaps, waves)), spectrum))
