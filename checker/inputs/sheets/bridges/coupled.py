"""Reads what `model = track` and `model = interaction` add to a bridge."""

from collections.abc import Mapping

from checker.assessment.coupled.irregularities import is_as_rough_as
from checker.dynamics.coupled.profiles import Measured
from checker.dynamics.coupled.track import riding_mass
from checker.inputs.cells.grid import key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.values import usual_size
from checker.inputs.sheets.profile import ProfileRows
from checker.model.bridge import TRACKS, Bridge, Entry
from checker.model.coupled import BEAM, INTERACTION, MEASURED, SMOOTH, SNCF, TRACK, Coupled
from checker.model.parameters import BRIDGE
from checker.model.vehicles import Consist
from checker.rules.catalogue import typical_track
from checker.rules.ruleset import RuleSet

TRACK_CELLS = [name for name, parameter in BRIDGE.items() if parameter.of_the_track]
_SHEAR = ("track_shear_stiffness", "track_eccentricity")
_MOST_OF_THE_MASS = 0.8


def typical_values(record: Record, *, has_modes: bool) -> dict[str, float]:
    """In SI, of the numbers that the bridge's model uses on its track."""
    model, track = (
        key_of(f.cell.text) if (f := record.given(n)) else "" for n in ("model", "track")
    )
    if model not in (TRACK, INTERACTION) or track not in TRACKS:
        return {}
    data = typical_track()
    values = {**data["both"], **data[track]}
    if not (has_modes or record.given("frequency")):  # Those have what the rails add by shear.
        values |= dict.fromkeys(_SHEAR, 0.0)
    if model == INTERACTION:
        values["irregularity_level"] = data["irregularity_level"]["range"][1]
    return {name: value for name, value in values.items() if name != "source"}


def read_coupled(
    record: Record,
    texts: Mapping[str, str],
    values: Mapping[str, float],
    consists: Mapping[str, Consist],
    profile: ProfileRows | None,
    rules: RuleSet,
    *,
    default_scatter: bool,
    refinement: int,
    length: float,
) -> Coupled | None:
    """`values` are `typical_values` with the bridge's own in their place."""
    model = texts["model"]
    if model == BEAM:
        return None
    irregularity = (texts["irregularity"] or SNCF) if model == INTERACTION else SMOOTH
    if irregularity == MEASURED and not profile:
        raise record.cell("irregularity").refusal(
            "The Profile sheet has no rows for this bridge.", "Fill it in."
        )
    if values.get("track_shear_stiffness") and not values["track_eccentricity"]:
        cause = "The track's shear stiffness acts through track_eccentricity, which is missing."
        raise record.cell("track_shear_stiffness").refusal(cause, "Give both, or neither.")
    measured = (profile.positions, profile.levels) if profile and irregularity == MEASURED else None
    good_track = typical_track()["irregularity_level"]["range"][0]
    is_rough = irregularity == SNCF and values["irregularity_level"] >= good_track
    if profile and measured:
        profile.notes_for(length)  # Refuses one that is too short to be judged.
        is_rough = is_as_rough_as(Measured(*measured), good_track, rules, length)
    return Coupled(
        model=model,
        track=values,
        irregularity=irregularity,
        profile=measured,
        is_rough=is_rough,
        consists=consists,
        vehicle_scatter=texts["vehicle_scatter"] == "yes"
        if texts["vehicle_scatter"]
        else default_scatter,
        refinement=refinement,
    )


def default_entries(coupled: Coupled | None) -> dict[str, Entry]:
    """What a blank cell stands for, of those that this model uses."""
    if not coupled:
        return {}
    found = {
        name: Entry(
            name,
            "typical" if value else "none",
            BRIDGE[name].unit or "",
            None,
            value / usual_size(BRIDGE[name]),
        )
        for name, value in coupled.track.items()
        if name != "irregularity_level" or coupled.irregularity == SNCF
    }
    texts = {"step_refinement": "1"}
    if coupled.model == INTERACTION:
        texts |= {
            "irregularity": SNCF,
            "vehicle_scatter": "yes" if coupled.vehicle_scatter else "no",
        }
    return found | {name: Entry(name, text, "", None) for name, text in texts.items()}


def coupled_notes(bridge: Bridge, record: Record, profile: ProfileRows | None) -> list[str]:
    """On cells that have no effect. A track that outweighs its deck is refused."""
    coupled = bridge.coupled
    used = {*coupled.track, "step_refinement", "vehicle_scatter"} if coupled else set()
    if coupled and coupled.model == INTERACTION:
        used = (used | {"irregularity"}) - (
            {"irregularity_level"} if coupled.irregularity != SNCF else set()
        )
    idle = [
        name
        for name in TRACK_CELLS
        if name not in used
        and (field := record.given(name))
        and field.cell.text.casefold() != SMOOTH
    ]
    notes = []
    if coupled and (counted := [name for name in _SHEAR if name in idle]):
        notes.append(f"A given frequency is that of deck and track, so {counted[0]} is not added.")
        idle = [name for name in idle if name not in _SHEAR]
    if idle:
        notes.append(f"With this model and track, these have no effect: {', '.join(idle)}.")
    if profile and not (coupled and coupled.profile):
        notes.append(
            "The Profile sheet was not used: it needs model = interaction and irregularity = "
            "measured."
        )
    if not coupled:
        return notes
    riding = float(
        riding_mass(coupled.track, bridge.sleeper_spacing, slab=bridge.track == "ballastless")
    )
    if riding > _MOST_OF_THE_MASS * bridge.mass_min * min(bridge.layout.masses[0]):
        cause = f"The track alone weighs {riding:,.0f} kg/m, which leaves too little for the deck."
        raise record.cell("mass").refusal(
            cause, "Include the track in mass, and check the track's units."
        )
    return notes + (profile.notes_for(sum(bridge.spans)) if profile and coupled.profile else [])
