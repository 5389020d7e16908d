"""The further checks as rows of a workbook."""

from checker.report.sheets import Rows, RowsOf
from checker.results.bridge import BridgeAssessment


def _fixes(bridge: BridgeAssessment) -> Rows:
    for fix in bridge.fixes:
        row = dict(vars(fix))
        low, high = row.pop("pf_interval") or (None, None)
        yield row | {"pf: 95 % low": low, "pf: 95 % high": high}


def _modes(bridge: BridgeAssessment) -> Rows:
    if model := bridge.model:
        modes = zip(
            bridge.frequencies_hz, model.modal_masses_kg, model.damping_percent, strict=True
        )
        for number, (frequency, mass, damping) in enumerate(modes, 1):
            yield {
                "mode": number,
                "frequency [Hz]": frequency,
                "modal mass at a peak of 1 [kg]": mass,
                "damping [%]": damping,
            }


def _effects(bridge: BridgeAssessment) -> Rows:
    for effect in bridge.effects.effects if bridge.effects else ():
        yield {
            "effect": effect.title,
            "unit": effect.unit,
            "standing train": effect.static,
            "moving train": effect.dynamic,
            "at [m]": effect.position_m,
            "train": effect.train,
            "speed [km/h]": effect.speed_kmh,
            "highest ratio to the load models": effect.ratio,
            "that ratio at [m]": effect.ratio_position_m,
            **{f"Φ × {name}": value for name, value in effect.load_models.items()},
        }


def _by_speed(bridge: BridgeAssessment) -> Rows:
    if found := bridge.effects:
        for i, speed in enumerate(found.speeds_kmh):
            yield {
                "speed [km/h]": speed,
                **{f"{e.title.lower()} [{e.unit}]": e.peaks[i] for e in found.effects},
                **{
                    f"enhancement of {e.title.lower()}": e.enhancement[i]
                    for e in found.effects
                    if e.enhancement
                },
            }


def _estimates(bridge: BridgeAssessment) -> Rows:
    for name, found in bridge.screening.trains.items() if bridge.screening else ():
        yield {"train": name, **vars(found)}


def _excesses(bridge: BridgeAssessment) -> Rows:
    for name, excesses in bridge.signatures.excesses.items() if bridge.signatures else ():
        yield from ({"train": name, **vars(excess)} for excess in excesses)


DESIGN_SHEETS: dict[str, RowsOf] = {
    "Fixes": _fixes,
    "Modes": _modes,
    "Effects": _effects,
    "Effects by speed": _by_speed,
    "Reactions": lambda bridge: map(vars, bridge.effects.reactions if bridge.effects else ()),
    "DER and residual line": _estimates,
    "Above HSLM-A": _excesses,
}
