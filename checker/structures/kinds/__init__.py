"""Chooses the kind of structure that models a bridge. No code above this asks which it is."""

from checker.model.bridge import Bridge
from checker.model.layout import ImportedModes, Layout
from checker.structures.kinds.general_beam import GeneralBeam
from checker.structures.kinds.imported import Imported
from checker.structures.kinds.uniform_span import UniformSpan
from checker.structures.structure import Structure
from checker.structures.unit_beam import mass_ratios, unit_beam

SIMPLE_SPAN: Structure = UniformSpan()


def structure_of(bridge: Bridge, mass: float | None = None) -> Structure:
    """The mass matters only where the spans' masses change their proportions with it."""
    masses = mass_ratios(bridge, bridge.mass if mass is None else mass)
    return structure_from(
        bridge.spans, bridge.layout, bridge.bearing_stiffness, masses, bridge.imported
    )


def structure_from(
    spans: tuple[float, ...],
    layout: Layout,
    bearing: float,
    masses: tuple[float, ...],
    imported: ImportedModes | None = None,
) -> Structure:
    """For a bridge that is still being read. `masses` are the spans' ratios."""
    if imported:
        return Imported(imported)
    one_span_on_equal_supports = layout.bearings == (1, 1)
    has_more = any(layout.restraints) or any(layout.overhangs or ())
    if one_span_on_equal_supports and not has_more:
        return SIMPLE_SPAN
    return GeneralBeam(unit_beam(spans, layout, bearing, masses))
