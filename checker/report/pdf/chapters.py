"""What a bridge's chapter shows: its sections, and what fits on their pages."""

from bisect import bisect_left
from dataclasses import dataclass

from matplotlib.ticker import MaxNLocator

from checker.report.view import view_of
from checker.results.bridge import BridgeAssessment
from checker.results.probability import PointEstimate, Probabilistic

_ROUND_SPEEDS = 7
# Page one has this many characters of room for notes beside its figure.
_ROOM_FOR_NOTES = 650
_ROOM_OF_A_LINE_END = 70
_ROOM_OF_A_FIX = 100


@dataclass(frozen=True)
class Section:
    template: str
    heading: str
    on_new_page: bool = False


def sections_of(bridge: BridgeAssessment) -> list[Section]:
    """Each is there if the result holds what it shows."""
    sampled = bridge.probabilistic
    factors = bridge.safety_factors
    sections = [Section("inputs", "Inputs", on_new_page=True)]
    if bridge.deterministic:
        sections.append(Section("acceleration", "Deck acceleration"))
        sections.append(Section("response", "Response to each train"))
    if view_of(bridge).limit_states:
        sections.append(Section("track", "Track and vehicles", on_new_page=True))
    if bridge.screening or bridge.signatures:
        sections.append(Section("screening", "Train signatures and simplified methods"))
    if bridge.effects:
        sections.append(Section("effects", "Load effects"))
    sections.append(Section("checks", "All checks"))
    if bridge.fixes:
        sections.append(Section("fixes", "How to make the bridge pass"))
    if bridge.deterministic:
        sections.append(Section("probability", "Probabilistic assessment", bool(sampled)))
    if sampled and sampled.sensitivity:
        sections.append(Section("importance", "Importance of the variables"))
    if sampled and sampled.method_comparison:
        sections.append(Section("methods", "Methods compared", on_new_page=True))
    if bridge.deterministic:
        sections.append(Section("limits", "Speed limits and partial factors", bool(sampled)))
    if factors and factors.by_scenarios:
        sections.append(Section("measures", "Three published measures of safety", on_new_page=True))
    return sections


def has_room_for_figure(bridge: BridgeAssessment, title: str, general_notes: list[str]) -> bool:
    """Page one must hold the whole summary, so its figure only fills room that is left."""
    if not bridge.deterministic or view_of(bridge).limit_states:
        return False
    notes = [*bridge.warnings, *general_notes]
    used = sum(len(note) + _ROOM_OF_A_LINE_END for note in notes)
    used += _ROOM_OF_A_FIX * len(bridge.fixes)
    used += 3 * len(bridge.scope) + 2 * len(title)  # These are in larger letters.
    return used < _ROOM_FOR_NOTES


def tabulated_speeds(sampled: Probabilistic, design_speed_kmh: float) -> list[int]:
    """Indices of some round speeds, the design speed, and both sides of the speed limit."""
    speeds = sampled.speeds_kmh
    locator = MaxNLocator(_ROUND_SPEEDS, steps=[1, 2.5, 5, 10])
    wanted = [*locator.tick_values(speeds[0], speeds[-1] + 1), design_speed_kmh]
    indices = {min(bisect_left(speeds, speed), len(speeds) - 1) for speed in wanted}
    if sampled.speed_limit_kmh is not None and sampled.speed_limit_kmh in speeds[:-1]:
        at_limit = speeds.index(sampled.speed_limit_kmh)
        indices |= {at_limit, at_limit + 1}
    return sorted(indices)


def by_speed(estimates: list[PointEstimate], at_design_speed: PointEstimate) -> list[PointEstimate]:
    """One for each speed: the last that was made."""
    last = {estimate.speed_kmh: estimate for estimate in (*estimates, at_design_speed)}
    return [last[speed] for speed in sorted(last)]
