"""Plain labels for inputs and random variables, and the defaults that affect a bridge."""

from checker.model.bridge import Entry
from checker.model.parameters import BRIDGE, FAMILY, RESISTANCE
from checker.results.bridge import BridgeAssessment

# An input that is not listed is labelled with the words of its name.
_LABELS = {
    "EI": "Bending stiffness",
    "E": "Modulus of elasticity",
    "I": "Second moment of area",
    "frequency": "First bending frequency",
    "mass": "Mass per metre",
    "mass_min": "Lower bound of mass",
    "mass_max": "Upper bound of mass",
    "track": "Track type",
    "load_distribution": "Distribution of axle loads",
    "bearing_stiffness": "Vertical stiffness of bearings",
    "rotational_stiffness": "Rotational stiffness of supports",
    "skew": "Skew angle",
    "modes": "Number of modes",
    "min_speed": "Lowest speed listed",
    "max_speed": "Highest speed listed",
    "hslm_b_axles": "HSLM-B: number of axles",
    "hslm_b_spacing": "HSLM-B: axle spacing",
    "alpha": "Classification factor α",
    "sw2": "Load Model SW/2",
    "loaded_tracks": "Number of loaded tracks",
    "combined_response": "Combined response of structure and track",
    "comfort": "Level of passenger comfort",
    "successive_decks": "Number of decks in a row",
    "torsion_frequency": "First torsional frequency",
    "hold_down": "Anchors against uplift",
    "target_pf": "Target probability",
    "second_limit": "Acceleration limit of the second target",
    "second_target_pf": "Probability of the second target",
    "mean_pf_from": "Lowest speed of the mean probability",
    "mean_pf_to": "Highest speed of the mean probability",
    "model": "Calculation model",
    "rail_EI": "Bending stiffness of rails",
    "slab_EI": "Bending stiffness of track slab",
    "subballast_stiffness": "Sub-ballast stiffness",
    "subballast_damping": "Sub-ballast damping",
    "track_eccentricity": "Height of rails above the neutral axis",
    "irregularity": "Track irregularities",
    "irregularity_level": "Level A of the irregularity spectrum",
    "vehicle_scatter": "Scatter of vehicle properties",
    "step_refinement": "Refinement of the time step",
    "acceleration_limit": "Physical limit of acceleration",
    "base": "Base bridges",
    "tracks": "Track types",
    "targets": "Target probabilities",
}
_ONLY_FOR_PROBABILITIES = (
    "default_scatter",
    "vehicle_scatter",
    "target_pf",
    "mean_pf_from",
    "mean_pf_to",
)
_ONLY_FOR_SECOND_TARGET = ("second_target", "second_limit", "second_target_pf")
# Defaults that act only together with another input, and that input.
_ONLY_WITH = {"combined_response": "deck_height", "track_eccentricity": "track_shear_stiffness"}


def _label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def input_label(name: str) -> str:
    """Of a row on the Bridges or the Study sheet."""
    if name in BRIDGE or name in FAMILY or name in RESISTANCE:
        return _label(name)
    return "User's variable"


def variable_label(name: str) -> str:
    """A variable that the user has named keeps that name."""
    if name in RESISTANCE or (name in BRIDGE and BRIDGE[name].random):
        return _label(name)
    train, _, quantity = name.rpartition(": ")
    return f"{train}: {quantity.replace('_', ' ')}" if train else name


def defaults_in_effect(bridge: BridgeAssessment) -> list[Entry]:
    """The inputs that were left blank, without those that are known to change no result."""
    typed = {entry.parameter for entry in bridge.inputs if entry.cell}
    unused = {name for name, needed in _ONLY_WITH.items() if needed not in typed}
    if not bridge.probabilistic:
        unused.update(_ONLY_FOR_PROBABILITIES)
    if not (bridge.probabilistic and bridge.probabilistic.second_target):
        unused.update(_ONLY_FOR_SECOND_TARGET)
    return [entry for entry in bridge.inputs if not entry.cell and entry.parameter not in unused]
