"""Reads what `model = track` and `model = interaction` add to a bridge."""

from collections.abc import Mapping

from checker.dynamics.coupled.profiles import MeasuredProfile
from checker.dynamics.coupled.track import riding_mass
from checker.dynamics.irregularity_rules import good_track_level, is_as_rough_as
from checker.inputs.cells.grid import key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.values import usual_size
from checker.inputs.sheets.bridges.bridge_cells import BridgeCells
from checker.inputs.sheets.bridges.entries import text_entry
from checker.inputs.sheets.profile import Profile
from checker.model.bridge import TRACKS, Bridge, Entry
from checker.model.coupled import BEAM, INTERACTION, MEASURED, SMOOTH, SNCF, TRACK, Coupled
from checker.model.parameters import BRIDGE
from checker.model.vehicles import Consist
from checker.rules.catalogue import typical_track
from checker.rules.ruleset import RuleSet

_TRACK_CELLS = [name for name, parameter in BRIDGE.items() if parameter.of_the_track]
_SHEAR = ("track_shear_stiffness", "track_eccentricity")
_LARGEST_SHARE_OF_THE_TRACK = 0.8  # In the mass of the lightest span.


def typical_values(record: Record, *, has_modes: bool) -> dict[str, float]:
    """In SI, of the numbers that the bridge's model uses on its track."""
    model = key_of(record.text("model"))
    track = key_of(record.text("track"))
    if model not in (TRACK, INTERACTION) or track not in TRACKS:
        return {}
    typical = typical_track()
    values = {**typical["both"], **typical[track]}
    if not has_modes and not record.has("frequency"):  # Frequencies include the track's shear.
        values |= dict.fromkeys(_SHEAR, 0.0)
    if model == INTERACTION:
        values["irregularity_level"] = typical["irregularity_level"]["range"][1]
    return {name: value for name, value in values.items() if name != "source"}


def read_coupled(
    cells: BridgeCells,
    typical: Mapping[str, float],
    consists: Mapping[str, Consist],
    profile: Profile | None,
    rules: RuleSet,
    *,
    default_scatter: bool,
) -> Coupled | None:
    record = cells.record
    model = cells.text("model")
    if model == BEAM:
        return None
    track = {**typical, **{name: cells.value(name) for name in typical if record.has(name)}}
    irregularity = (cells.text("irregularity") or SNCF) if model == INTERACTION else SMOOTH
    if irregularity == MEASURED and not profile:
        cause = "The Profile sheet has no rows for this bridge."
        raise record.cell("irregularity").refusal(cause, "Add them, or choose sncf or none.")
    if track.get("track_shear_stiffness") and not track["track_eccentricity"]:
        cause = "track_shear_stiffness needs track_eccentricity, which is missing."
        raise record.cell("track_shear_stiffness").refusal(cause, "Give both, or neither.")
    good_track = good_track_level()
    is_rough = irregularity == SNCF and track["irregularity_level"] >= good_track
    measured = None
    if profile and irregularity == MEASURED:
        length = sum(cells.spans)
        profile.check_covers(length)
        measured = (profile.positions, profile.levels)
        is_rough = is_as_rough_as(MeasuredProfile(*measured), good_track, rules, length)
    return Coupled(
        model=model,
        track=track,
        irregularity=irregularity,
        profile=measured,
        is_rough=is_rough,
        consists=consists,
        vehicle_scatter=cells.is_yes("vehicle_scatter", if_blank=default_scatter),
        refinement=round(cells.value("step_refinement")),
    )


def track_defaults(coupled: Coupled | None) -> dict[str, Entry]:
    """What a blank cell stands for, for each cell that this model uses."""
    if not coupled:
        return {}
    defaults = {"step_refinement": text_entry("step_refinement", "1")}
    for name, value in coupled.track.items():
        if name != "irregularity_level" or coupled.irregularity == SNCF:
            text = "typical" if value else "none"
            shown = value / usual_size(BRIDGE[name])
            defaults[name] = Entry(name, text, BRIDGE[name].unit or "", None, shown)
    if coupled.model == INTERACTION:
        defaults["irregularity"] = text_entry("irregularity", SNCF)
        defaults["vehicle_scatter"] = text_entry("vehicle_scatter", coupled.vehicle_scatter)
    return defaults


def check_track_mass(bridge: Bridge, record: Record) -> None:
    if not bridge.coupled:
        return
    on_slab = bridge.track == "ballastless"
    track_mass = float(riding_mass(bridge.coupled.track, bridge.sleeper_spacing, slab=on_slab))
    if track_mass > _LARGEST_SHARE_OF_THE_TRACK * bridge.mass_min * min(bridge.layout.masses[0]):
        cause = f"The track alone has {track_mass:,.0f} kg/m, which leaves too little for the deck."
        remedy = "Include the track in mass, and check the units of the track."
        raise record.cell("mass").refusal(cause, remedy)


def track_notes(bridge: Bridge, record: Record, profile: Profile | None) -> list[str]:
    """On the cells and the profile that have no effect, or not enough."""
    coupled = bridge.coupled
    used = {*track_defaults(coupled), "vehicle_scatter"} if coupled else set()
    filled = [n for n in _TRACK_CELLS if record.has(n) and record.text(n).casefold() != SMOOTH]
    unused = [name for name in filled if name not in used]
    notes = []
    unused_shear = [name for name in _SHEAR if name in unused]
    if coupled and unused_shear:
        notes.append(f"A given frequency includes the track, so {unused_shear[0]} is not added.")
        unused = [name for name in unused if name not in _SHEAR]
    if unused:
        notes.append(f"With this model and track, these have no effect: {', '.join(unused)}.")
    if profile and coupled and coupled.profile:
        notes += profile.notes_for(sum(bridge.spans))
    elif profile:
        notes.append(
            "The Profile sheet was not used. It needs model = interaction and irregularity = "
            "measured."
        )
    return notes
