"""Chooses the kind of structure that models a bridge. No code above this asks which it is."""

from checker.model.bridge import Bridge
from checker.model.layout import Layout
from checker.structures.general_beam import GeneralBeam
from checker.structures.imported import Imported
from checker.structures.structure import Structure
from checker.structures.uniform_span import UniformSpan
from checker.structures.unit_beam import mass_ratios, unit_beam


def structure_of(bridge: Bridge, mass: float | None = None) -> Structure:
    """The mass matters only where the spans' masses change their proportions with it."""
    if bridge.imported:
        return Imported(bridge.imported)
    masses = mass_ratios(bridge, bridge.mass if mass is None else mass)
    return structure_from(bridge.spans, bridge.layout, bridge.bearing_stiffness, masses)


def structure_from(
    spans: tuple[float, ...], layout: Layout, bearing: float, masses: tuple[float, ...]
) -> Structure:
    """The beam with these spans. `masses` are the spans' ratios."""
    one_span_on_equal_supports = layout.bearings == (1, 1)
    if (
        one_span_on_equal_supports
        and not any(layout.restraints)
        and not any(layout.overhangs or ())
    ):
        return UniformSpan()
    return GeneralBeam(unit_beam(spans, layout, bearing, masses))
