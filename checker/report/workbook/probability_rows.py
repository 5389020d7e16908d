"""The sheets of the probabilistic assessment, and of the three published measures of safety."""

from checker.report import wording
from checker.report.view import view_of
from checker.report.workbook.tables import Row, Rows, Sheet, beta_cell, number_or_text
from checker.results.bridge import BridgeAssessment
from checker.results.factors import ByScenarios, BySpeeds

NO_FAILURE = "none seen"
"""In place of a probability of 0, of which only the upper end of the interval is known."""
PLAIN_ESTIMATE_HEADINGS = {
    "pf": "probability of exceedance up to that speed",
    "95 % low": "lower end of its 95 % interval",
    "95 % high": "upper end of its 95 % interval",
}
PLAIN_MEASURE_HEADINGS = {
    "its train": "train with the lowest critical speed",
    "its critical speed [km/h]": "critical speed [km/h]",
    "its scenario": "governing scenario",
    "demand: mean [m/s2]": "mean of the highest acceleration [m/s²]",
    "demand: cov": "coefficient of variation",
    "demand: k": "fractile factor k",
    "demand: beta": "reliability index β",
    "demand: beta extrapolated": "β is extrapolated",
    "existing factor": "existing demand factor",
    "existing: 95 % low": "existing factor, lower end of 95 % interval",
    "existing: 95 % high": "existing factor, upper end of 95 % interval",
    "required factor": "required demand factor",
    "required: 95 % low": "required factor, lower end of 95 % interval",
    "required: 95 % high": "required factor, upper end of 95 % interval",
    "beta at the deterministic speed, by mean pf": "β at the deterministic speed, by mean pf",
    "beta up to the deterministic speed": "β up to the deterministic speed",
}


def _probability(bridge: BridgeAssessment) -> Rows:
    sampled = bridge.probabilistic
    if not sampled:
        return
    for index, speed in enumerate(sampled.speeds_kmh):
        row = {
            "speed [km/h]": speed,
            "pf up to speed": sampled.pf_up_to_speed[index] or NO_FAILURE,
            "up to: 95 % low": sampled.pf_up_to_speed_interval[index][0],
            "up to: 95 % high": sampled.pf_up_to_speed_interval[index][1],
            "reliability index": sampled.beta_up_to_speed[index],
            "pf at speed": sampled.pf_at_speed[index] or NO_FAILURE,
            "at: 95 % low": sampled.pf_at_speed_interval[index][0],
            "at: 95 % high": sampled.pf_at_speed_interval[index][1],
        }
        for percent, accelerations in sampled.acceleration_percentiles_m_s2.items():
            row[f"acceleration, {percent} % [m/s2]"] = accelerations[index]
        yield row


def _estimates(bridge: BridgeAssessment) -> Rows:
    sampled = bridge.probabilistic
    if not sampled:
        return
    groups = [
        ("design speed", sampled.physical_limit_m_s2, [sampled.at_design_speed]),
        ("speed limit", sampled.physical_limit_m_s2, sampled.estimates),
        ("methods compared", sampled.physical_limit_m_s2, sampled.method_comparison),
    ]
    if second := sampled.second_target:
        groups.append(("second target", second.limit_m_s2, second.estimates))
    for state in view_of(bridge).vehicle_states:
        if of_state := state.probabilistic:
            purpose = f"{state.title}, in its own unit"
            groups.append((purpose, of_state.physical_limit, of_state.estimates))
    for purpose, limit, estimates in groups:
        for estimate in estimates:
            yield {
                "for": purpose,
                "limit [m/s2]": limit,
                "up to speed [km/h]": estimate.speed_kmh,
                "method": estimate.method,
                "pf": estimate.pf or NO_FAILURE,
                "95 % low": estimate.interval[0],
                "95 % high": estimate.interval[1],
                "evaluations": estimate.evaluations,
                "converged": estimate.converged,
                "notes": " ".join(estimate.notes),
            }


def _importance(bridge: BridgeAssessment) -> Rows:
    if not (bridge.probabilistic and bridge.probabilistic.sensitivity):
        return
    sensitivity = bridge.probabilistic.sensitivity
    for variable in sensitivity.variables:
        row = {"up to speed [km/h]": sensitivity.speed_kmh, **vars(variable)}
        correlations = row.pop("correlation_by_speed")
        for speed, correlation in zip(
            sensitivity.correlation_speeds_kmh, correlations, strict=True
        ):
            row[f"correlation at {speed:g} km/h"] = correlation
        yield row


def _variables(bridge: BridgeAssessment) -> Rows:
    if bridge.probabilistic:
        yield from map(vars, bridge.probabilistic.variables)


def published_measures(bridge: BridgeAssessment) -> Row:
    """Empty without a probabilistic result."""
    row: Row = {}
    factors = bridge.safety_factors
    if not factors:
        return row
    if scenarios := factors.by_scenarios:
        governing = scenarios.trains.get(scenarios.governing_train or "")
        row |= {
            "scenario factor": scenarios.factor,
            "its train": scenarios.governing_train,
            "its critical speed [km/h]": governing.critical_speed_kmh if governing else None,
            "its scenario": governing.scenario if governing else None,
        }
    if demand := factors.by_demand:
        row |= {
            "demand: mean [m/s2]": demand.mean_m_s2,
            "demand: cov": demand.cov,
            "demand: k": demand.k,
            "demand: beta": demand.beta,
            "demand: beta extrapolated": demand.extrapolated,
            "existing factor": demand.existing_factor,
            "existing: 95 % low": demand.existing_interval[0],
            "existing: 95 % high": demand.existing_interval[1],
            "required factor": demand.required_factor,
            "required: 95 % low": demand.required_interval[0],
            "required: 95 % high": demand.required_interval[1],
        }
    if factors.by_speeds:
        row |= _measure_by_speeds(factors.by_speeds, bridge)
    return row


def speed_cell(limit_kmh: float | None, bridge: BridgeAssessment) -> float | str:
    return number_or_text(wording.sampled_speed(limit_kmh, bridge))


def _measure_by_speeds(speeds: BySpeeds, bridge: BridgeAssessment) -> Row:
    row = {
        "deterministic speed [km/h]": speed_cell(speeds.deterministic_speed_kmh, bridge),
        "speed by mean pf [km/h]": speed_cell(speeds.probabilistic_speed_kmh, bridge),
    }
    estimate = speeds.up_to_deterministic_speed
    if estimate and speeds.mean_pf_interval:
        by_mean = beta_cell(speeds.mean_pf or 0.0, speeds.mean_pf_interval)
        row["beta at the deterministic speed, by mean pf"] = by_mean
        row["beta up to the deterministic speed"] = beta_cell(estimate.pf, estimate.interval)
    return row


def _measures(bridge: BridgeAssessment) -> Rows:
    row = published_measures(bridge)
    return [row] if row else []


def _scenarios_of(bridge: BridgeAssessment) -> ByScenarios | None:
    return bridge.safety_factors.by_scenarios if bridge.safety_factors else None


def _bounds(bridge: BridgeAssessment) -> Rows:
    if by_scenarios := _scenarios_of(bridge):
        for variable in by_scenarios.variables:
            yield vars(variable) | {"role": variable.role or "at its mean"}


def _scenarios(bridge: BridgeAssessment) -> Rows:
    if by_scenarios := _scenarios_of(bridge):
        for scenario in by_scenarios.scenarios:
            yield {
                "scenario": scenario.name,
                "description": scenario.description,
                "mass [kg/m]": scenario.mass_kg_m,
                "first frequency [Hz]": scenario.frequency_hz,
                "damping [%]": scenario.damping_percent,
                **{f"variable {name}": value for name, value in scenario.values.items()},
            }


def _scenario_factors(bridge: BridgeAssessment) -> Rows:
    if by_scenarios := _scenarios_of(bridge):
        for name, train in by_scenarios.trains.items():
            yield {
                "train": name,
                "critical speed [km/h]": train.critical_speed_kmh or "not reached",
                "design acceleration [m/s2]": train.design_acceleration_m_s2,
                "scenario": train.scenario,
                "scenario factor": train.factor,
            }


BY_SPEED_SHEET = Sheet(
    "Probability",
    "Probability of exceedance, pf, at each speed and up to it",
    _probability,
    plain_headings={
        "pf up to speed": "probability of exceeding the physical limit at any speed up to this one",
        "up to: 95 % low": "lower end of the 95 % interval of pf up to this speed",
        "up to: 95 % high": "upper end of the 95 % interval of pf up to this speed",
        "pf at speed": "probability of exceeding the physical limit at this speed",
        "at: 95 % low": "lower end of the 95 % interval of pf at this speed",
        "at: 95 % high": "upper end of the 95 % interval of pf at this speed",
    },
)
RESULT_SHEETS = (
    Sheet(
        "Estimates",
        "Each estimate of the probability of exceedance, with its method",
        _estimates,
        plain_headings={"for": "purpose of the estimate", **PLAIN_ESTIMATE_HEADINGS},
    ),
    Sheet(
        "Influence",
        "The random variables in order of importance",
        _importance,
        readable_copy="Importance of variables",
        plain_headings={
            "name": "variable",
            "direction_cosine": "direction cosine α",
            "omission_factor": "omission factor",
            "design_value": "value at the design point",
        },
    ),
    Sheet(
        "Variables",
        "Distribution of each random variable",
        _variables,
        readable_copy="Random variables",
        plain_headings={
            "name": "variable",
            "std": "standard deviation",
            "min": "minimum",
            "mode": "most likely value",
            "max": "maximum",
            "origin": "source",
        },
    ),
    Sheet(
        "Factors",
        "Three published measures of safety",
        _measures,
        readable_copy="Measures of safety",
        plain_headings=PLAIN_MEASURE_HEADINGS,
    ),
)
SCENARIO_SHEETS = (
    Sheet(
        "Screening",
        "Bounds of the random variables, for the design scenarios",
        _bounds,
        readable_copy="Bounds of variables",
        plain_headings={
            "name": "variable",
            "low": "lower bound",
            "high": "upper bound",
            "role": "use in the scenarios",
        },
    ),
    Sheet("Scenarios", "The design scenarios", _scenarios),
    Sheet("Scenario factors", "Scenario factor for each train", _scenario_factors),
)
