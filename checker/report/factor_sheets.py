"""The three published definitions as rows of a workbook, for a check and for a study."""

from dataclasses import asdict
from typing import Any

from checker.report import wording
from checker.report.sheets import Rows, number_or_text
from checker.results.bridge import BridgeAssessment


def definitions(bridge: BridgeAssessment) -> dict[str, Any]:
    row: dict[str, Any] = {}
    if not (factors := bridge.safety_factors):
        return row
    if scenarios := factors.by_scenarios:
        first = scenarios.trains.get(scenarios.governing_train or "")
        row |= {
            "scenario factor": scenarios.factor,
            "its train": scenarios.governing_train,
            "its critical speed [km/h]": first and first.critical_speed_kmh,
            "its scenario": first and first.scenario,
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
    if speeds := factors.by_speeds:
        own = {
            "deterministic speed [km/h]": speeds.deterministic_speed_kmh,
            "speed by mean pf [km/h]": speeds.probabilistic_speed_kmh,
        }
        row |= {key: number_or_text(wording.sampled_speed(v, bridge)) for key, v in own.items()}
        if (up_to := speeds.up_to_deterministic_speed) and speeds.mean_pf_interval:
            by_mean = wording.index_or_text(speeds.mean_pf or 0.0, speeds.mean_pf_interval)
            row |= {
                "beta at the deterministic speed, by mean pf": by_mean,
                "beta up to the deterministic speed": wording.index_or_text(
                    up_to.pf, up_to.interval
                ),
            }
    return row


def _screening(bridge: BridgeAssessment) -> Rows:
    if found := bridge.safety_factors and bridge.safety_factors.by_scenarios:
        yield from ({**asdict(v), "role": v.role or "at its mean"} for v in found.variables)


def _scenarios(bridge: BridgeAssessment) -> Rows:
    if found := bridge.safety_factors and bridge.safety_factors.by_scenarios:
        for scenario in found.scenarios:
            yield {
                "scenario": scenario.name,
                "description": scenario.description,
                "mass [kg/m]": scenario.mass_kg_m,
                "first frequency [Hz]": scenario.frequency_hz,
                "damping [%]": scenario.damping_percent,
                **{f"variable {name}": value for name, value in scenario.values.items()},
            }


def _scenario_factors(bridge: BridgeAssessment) -> Rows:
    if found := bridge.safety_factors and bridge.safety_factors.by_scenarios:
        for name, train in found.trains.items():
            yield {
                "train": name,
                "critical speed [km/h]": train.critical_speed_kmh or "not reached",
                "design acceleration [m/s2]": train.design_acceleration_m_s2,
                "scenario": train.scenario,
                "scenario factor": train.factor,
            }


DETAILS = {"Screening": _screening, "Scenarios": _scenarios, "Scenario factors": _scenario_factors}
