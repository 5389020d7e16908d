"""The sheets of results.xlsx that only a coupled model fills."""

from checker.report.limit_states import state_rows
from checker.report.sheets import Rows, number_or_text
from checker.results.bridge import BridgeAssessment


def _limit_states(bridge: BridgeAssessment) -> Rows:
    for row in state_rows(bridge):
        yield {
            "limit state": row.title,
            "value": row.value,
            "limit": row.limit,
            "unit": row.unit,
            "train speed [km/h]": number_or_text(row.train_speed),
            "line speed [km/h]": number_or_text(row.line_speed),
            "governs": row.governs,
            "train speed by probability [km/h]": number_or_text(row.train_speed_by_probability),
            "line speed by probability [km/h]": number_or_text(row.line_speed_by_probability),
        }


def _by_speed(bridge: BridgeAssessment) -> Rows:
    if (coupled := bridge.coupled) and bridge.deterministic:
        curves = {f"{state.id} [{state.unit}]": state.by_speed for state in coupled.limit_states}
        curves["under moving loads [m/s2]"] = coupled.moving_loads.acceleration_m_s2
        for index, speed in enumerate(bridge.deterministic.speeds_kmh):
            yield {"speed [km/h]": speed} | {name: curve[index] for name, curve in curves.items()}


def _wheelsets(bridge: BridgeAssessment) -> Rows:
    if coupled := bridge.coupled:
        for train, wheelsets in coupled.wheelsets.items():
            for each in wheelsets:
                yield {
                    "train": train,
                    "wheelset": each.number,
                    "static load [kN]": each.static_kn,
                    "unloading": each.unloading,
                    "sampled at [km/h]": coupled.wheelsets_speed_kmh,
                    "share as the worst": each.share_as_worst,
                    "pf": each.pf,
                }


COUPLED_SHEETS = {
    "Limit states": _limit_states,
    "States by speed": _by_speed,
    "Wheelsets": _wheelsets,
}
