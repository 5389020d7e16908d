"""What differs between the kinds of model, so that the rest of the report need not ask."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from checker.report import wording
from checker.results.bridge import BridgeAssessment, DeckModel, Support
from checker.results.checks import ACCELERATION
from checker.results.coupled import CoupledResult, Irregularities, LimitState, Wheelset

_TRACK_ASSUMPTIONS = {
    "Track model": "It is linear and lies in the vertical plane. It carries the loads to the deck, "
    "so the chosen distribution of the axle loads applies only to the model without track. The "
    "stiffness or frequency of the deck includes that of the track.",
    "Vehicles": "They are rigid bodies on linear suspensions. The contact between wheel and rail "
    "is linearised, and a wheel can lift only near the deck. Both rails have the same profile, "
    "which has no waves shorter than its spectrum or its measured points give. Under vehicles, the "
    "profile replaces the code's factor for track defects, unless it is smoother than good track.",
}


@dataclass(frozen=True)
class ModelView:
    """Whatever a model does not have is empty."""

    track: str
    supports: str = ""
    first_mode: str = "first mode"
    notes_on_modes: tuple[str, ...] = ()
    notes_on_load_effects: tuple[str, ...] = ()
    assumptions: Mapping[str, str] = field(default_factory=dict)
    """By their subject, beyond those that every report lists."""
    limit_states: Sequence[LimitState] = ()
    moving_loads_m_s2: Sequence[float] = ()
    """For comparison: the deck acceleration by speed under moving forces alone."""
    wheelsets: Mapping[str, list[Wheelset]] = field(default_factory=dict)
    wheelsets_speed_kmh: float | None = None
    irregularities: Irregularities | None = None
    pilot_samples: int = 0
    """Where crossings are costly, only these samples are solved at every speed."""

    @property
    def vehicle_states(self) -> list[LimitState]:
        return [state for state in self.limit_states if state.id != ACCELERATION]


def view_of(bridge: BridgeAssessment) -> ModelView:
    view = ModelView(track=bridge.track)
    if bridge.model and bridge.model.imported:
        view = _with_imported_modes(view, bridge.model)
    elif bridge.model:
        view = replace(view, supports=_supports(bridge.model.supports))
    return _with_track_model(view, bridge.coupled) if bridge.coupled else view


def _supports(supports: list[Support]) -> str:
    if not supports:
        return ""
    springs = {support.vertical_stiffness_n_m for support in supports}
    if len(springs) > 1:
        text = "on elastic bearings"
    elif spring := springs.pop():
        text = f"on bearings of {wording.number(spring / 1e6)} MN/m"
    else:
        text = "on rigid supports"
    if any(support.rotational_stiffness_n_m_rad != 0 for support in supports):
        text += ", with rotational restraint"
    return text


def _with_imported_modes(view: ModelView, model: DeckModel) -> ModelView:
    points = wording.counted(model.points_off_track, "output point")
    return replace(
        view,
        supports="with imported modes",
        notes_on_modes=(
            f"The modes are imported, with {points} off the track.",
            "The drawing shows the mode shapes along the track.",
        ),
        notes_on_load_effects=(
            "Imported modes give only the deflection of the track.",
            "It is a sum over those modes, and is therefore too low.",
        ),
    )


def _with_track_model(view: ModelView, coupled: CoupledResult) -> ModelView:
    modelled = "modelled with vehicles" if coupled.trains_as_vehicles else "modelled"
    return replace(
        view,
        track=f"{view.track}, {modelled}",
        first_mode="first mode of deck and track together",
        notes_on_modes=(
            *view.notes_on_modes,
            "The first frequency is that of deck and track together.",
        ),
        notes_on_load_effects=(
            "They are for moving forces, without the track model.",
            *view.notes_on_load_effects,
        ),
        assumptions=_TRACK_ASSUMPTIONS,
        limit_states=coupled.limit_states,
        moving_loads_m_s2=coupled.moving_loads.acceleration_m_s2,
        wheelsets=coupled.wheelsets,
        wheelsets_speed_kmh=coupled.wheelsets_speed_kmh,
        irregularities=coupled.irregularities,
        pilot_samples=coupled.pilot_samples,
    )
