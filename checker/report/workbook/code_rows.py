"""The sheets of the code check."""

from checker.report import labels, limit_states, wording
from checker.report.view import view_of
from checker.report.workbook.tables import Row, Rows, Sheet, beta_cell, number_or_text
from checker.results.bridge import BridgeAssessment


def _checks(bridge: BridgeAssessment) -> Rows:
    return map(vars, bridge.checks)


def _by_speed(bridge: BridgeAssessment, attribute: str, unit: str) -> Rows:
    if not bridge.deterministic:
        return
    curves = {
        f"{name} [{unit}]": getattr(train, attribute)
        for name, train in bridge.deterministic.trains.items()
    }
    for index, speed in enumerate(bridge.deterministic.speeds_kmh):
        # Above its own top speed a train has 0, which is no result.
        peaks = {heading: curve[index] or None for heading, curve in curves.items()}
        yield {"speed [km/h]": speed, **peaks}


def _accelerations(bridge: BridgeAssessment) -> Rows:
    return _by_speed(bridge, "acceleration_m_s2", "m/s2")


def _displacements(bridge: BridgeAssessment) -> Rows:
    return _by_speed(bridge, "displacement_mm", "mm")


def _trains(bridge: BridgeAssessment) -> Rows:
    if not (bridge.deterministic and bridge.safety_factors):
        return
    for name, train in bridge.deterministic.trains.items():
        row: Row = {
            "train": name,
            "acceleration [m/s2]": train.max_acceleration_m_s2,
            "at speed [km/h]": train.governing_speed_kmh,
            "displacement [mm]": train.max_displacement_mm,
        }
        if factor := bridge.safety_factors.trains.get(name):
            row["critical speed [km/h]"] = factor.critical_speed_kmh or "not reached"
            row["design acceleration there [m/s2]"] = factor.design_acceleration_m_s2
            row["partial factor"] = factor.partial_factor
        row["checked from [km/h]"] = train.lowest_speed_kmh
        row["checked up to [km/h]"] = train.design_speed_kmh
        yield row


def _limit_states(bridge: BridgeAssessment) -> Rows:
    for state in limit_states.state_rows(bridge):
        yield {
            "limit state": state.title,
            "value": state.value,
            "limit": state.limit,
            "unit": state.unit,
            "train speed [km/h]": number_or_text(state.train_speed),
            "line speed [km/h]": number_or_text(state.line_speed),
            "governs": state.governs,
            "train speed by probability [km/h]": number_or_text(state.train_speed_by_probability),
            "line speed by probability [km/h]": number_or_text(state.line_speed_by_probability),
        }


def _states_by_speed(bridge: BridgeAssessment) -> Rows:
    view = view_of(bridge)
    if not (view.limit_states and bridge.deterministic):
        return
    for index, speed in enumerate(bridge.deterministic.speeds_kmh):
        yield {
            "speed [km/h]": speed,
            **{f"{state.id} [{state.unit}]": state.by_speed[index] for state in view.limit_states},
            "under moving loads [m/s2]": view.moving_loads_m_s2[index],
        }


def _wheelsets(bridge: BridgeAssessment) -> Rows:
    view = view_of(bridge)
    for train, wheelsets in view.wheelsets.items():
        for wheelset in wheelsets:
            yield {
                "train": train,
                "wheelset": wheelset.number,
                "static load [kN]": wheelset.static_kn,
                "unloading": wheelset.unloading,
                "sampled at [km/h]": view.wheelsets_speed_kmh,
                "share as the worst": wheelset.share_as_worst,
                "pf": wheelset.pf,
            }


def _fixes(bridge: BridgeAssessment) -> Rows:
    for fix in bridge.fixes:
        row = dict(vars(fix))
        low, high = row.pop("pf_interval") or (None, None)
        yield row | {"pf: 95 % low": low, "pf: 95 % high": high}


def _modes(bridge: BridgeAssessment) -> Rows:
    if not bridge.model:
        return
    for index, frequency in enumerate(bridge.frequencies_hz):
        yield {
            "mode": index + 1,
            "frequency [Hz]": frequency,
            "modal mass at a peak of 1 [kg]": bridge.model.modal_masses_kg[index],
            "damping [%]": bridge.model.damping_percent[index],
        }


def _effects(bridge: BridgeAssessment) -> Rows:
    if not bridge.effects:
        return
    for effect in bridge.effects.effects:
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


def _effects_by_speed(bridge: BridgeAssessment) -> Rows:
    if not bridge.effects:
        return
    effects = bridge.effects.effects
    curves = {f"{effect.title.lower()} [{effect.unit}]": effect.peaks for effect in effects}
    for effect in effects:
        if effect.enhancement:
            curves[f"enhancement of {effect.title.lower()}"] = effect.enhancement
    for index, speed in enumerate(bridge.effects.speeds_kmh):
        yield {"speed [km/h]": speed} | {heading: curve[index] for heading, curve in curves.items()}


def _reactions(bridge: BridgeAssessment) -> Rows:
    if bridge.effects:
        yield from map(vars, bridge.effects.reactions)


def _simplified_methods(bridge: BridgeAssessment) -> Rows:
    if bridge.screening:
        for train, estimates in bridge.screening.trains.items():
            yield {"train": train, **vars(estimates)}


def _above_hslm_a(bridge: BridgeAssessment) -> Rows:
    if bridge.signatures:
        for train, excesses in bridge.signatures.excesses.items():
            yield from ({"train": train, **vars(excess)} for excess in excesses)


def _speed_limits(bridge: BridgeAssessment) -> Rows:
    if not bridge.safety_factors:
        return
    for limit in bridge.safety_factors.speed_limits:
        estimate = limit.at_train_speed
        beta = beta_cell(estimate.pf, estimate.interval) if estimate else None
        yield {
            "criterion": limit.title,
            "limit [m/s2]": limit.limit_m_s2,
            "implied factor": limit.implied_factor,
            "utilisation": limit.utilisation,
            "train speed [km/h]": number_or_text(wording.train_speed(limit, bridge)),
            "speed factor": limit.speed_factor,
            "line speed [km/h]": number_or_text(wording.line_speed(limit, bridge)),
            "beta up to the train speed": beta,
        }


def _inputs(bridge: BridgeAssessment) -> Rows:
    for entry in bridge.inputs:
        meaning = labels.input_label(entry.parameter)
        yield vars(entry) | {"cell": entry.cell or "default", "meaning": meaning}


RESULT_SHEETS = (
    Sheet("Checks", "Every check with its value, limit and status, made or not", _checks),
    Sheet(
        "Fixes",
        "How to make a failing bridge pass: added mass, stiffness or damping",
        _fixes,
        readable_copy="How to pass",
        plain_headings={
            "change": "added quantity",
            "searched_up_to": "largest amount tried",
            "added": "amount needed",
            "verdict": "verdict after the change",
            "first_frequency_hz": "first frequency [Hz]",
            "max_acceleration_m_s2": "acceleration [m/s²]",
            "pf": "probability of exceedance, pf",
            "target_at_design_speed": "target at the design speed",
            "pf: 95 % low": "lower end of its 95 % interval",
            "pf: 95 % high": "upper end of its 95 % interval",
        },
    ),
    Sheet(
        "Speed limits",
        "Speed limits by deck acceleration, for each rule set and target",
        _speed_limits,
        plain_headings={
            "implied factor": "physical limit divided by this limit",
            "speed factor": "train speed divided by line speed",
            "beta up to the train speed": "reliability index β up to the train speed",
        },
    ),
    Sheet(
        "Trains",
        "Highest acceleration and deflection under each train",
        _trains,
        plain_headings={
            "critical speed [km/h]": "speed at which this train reaches the target probability",
            "design acceleration there [m/s2]": "acceleration of the code check at that speed",
            "partial factor": "physical limit divided by that acceleration",
        },
    ),
    Sheet("Limit states", "Speed limits for deck, wheels and car bodies", _limit_states),
    Sheet(
        "Wheelsets",
        "Unloading of each wheelset",
        _wheelsets,
        plain_headings={
            "share as the worst": "share of samples in which this wheelset is the most unloaded",
            "pf": "probability that this wheelset lifts",
        },
    ),
    Sheet("Modes", "Frequency, modal mass and damping of each mode", _modes),
    Sheet("Effects", "Load effects of the trains and of the load models", _effects),
    Sheet(
        "Reactions",
        "Reactions at each support; compression is positive",
        _reactions,
        readable_copy="Support reactions",
        plain_headings={
            "position_m": "position [m]",
            "permanent_kn": "permanent load [kN]",
            "greatest_by_trains_kn": "trains, maximum [kN]",
            "least_by_trains_kn": "trains, minimum [kN]",
            "greatest_by_load_models_kn": "load models, maximum [kN]",
            "least_by_load_models_kn": "load models, minimum [kN]",
        },
    ),
    Sheet(
        "DER and residual line",
        "Cross-check by the DER method and the residual influence line",
        _simplified_methods,
        readable_copy="Simplified methods",
        plain_headings={
            "der_m_s2": "DER: acceleration [m/s²]",
            "der_speed_kmh": "DER: speed [km/h]",
            "residual_line_m_s2": "residual line: acceleration [m/s²]",
            "residual_line_speed_kmh": "residual line: speed [km/h]",
        },
    ),
    Sheet(
        "Above HSLM-A",
        "Wavelengths at which a train's signature is above that of HSLM-A",
        _above_hslm_a,
        readable_copy="Train signatures",
        plain_headings={
            "from_m": "from wavelength [m]",
            "to_m": "to wavelength [m]",
            "greatest_ratio": "highest ratio to HSLM-A",
            "from_kmh": "from speed [km/h]",
            "to_kmh": "to speed [km/h]",
            "within_checked_speeds": "within the speeds checked",
        },
    ),
)
BY_SPEED_SHEETS = (
    Sheet("Acceleration", "Peak deck acceleration for each train and speed", _accelerations),
    Sheet("Displacement", "Peak deflection for each train and speed", _displacements),
    Sheet(
        "States by speed",
        "Results for deck, wheels and car bodies at each speed",
        _states_by_speed,
        readable_copy="Limit states by speed",
        plain_headings={
            "deck_acceleration [m/s2]": "deck acceleration [m/s²]",
            "wheel_unloading [-]": "wheel unloading [-]",
            "carbody_acceleration [m/s2]": "car-body acceleration [m/s²]",
            "under moving loads [m/s2]": "deck acceleration under moving loads [m/s²]",
        },
    ),
    Sheet("Effects by speed", "Load effects and φ′dyn at each speed", _effects_by_speed),
)
INPUTS_SHEET = Sheet(
    "Inputs",
    "Every input with its cell, and every default",
    _inputs,
    plain_headings={
        "parameter": "name in the input file",
        "text": "the input as it was typed, or its default",
        "value": "result of a formula at the mean values, or the value that was taken",
    },
)
