"""A check as a workbook: one table a sheet, with the bridge in the first column."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from checker.report import factor_sheets, limit_states, wording
from checker.report.coupled_sheets import COUPLED_SHEETS
from checker.report.design_sheets import DESIGN_SHEETS
from checker.report.sheets import Rows, RowsOf, about, number_or_text, warnings_of, write_sheets
from checker.results.assessment import Assessment, Ranked
from checker.results.bridge import BridgeAssessment

_BY_SPEED = ("Acceleration", "Displacement", "States by speed", "Effects by speed", "Probability")
_MOST_BY_SPEED = 250
"""Bridges. Beyond that, those sheets would hold millions of cells."""


def write_check_workbook(assessment: Assessment, path: Path) -> None:
    left_out = _BY_SPEED if len(assessment.bridges) > _MOST_BY_SPEED else ()
    note = f"With over {_MOST_BY_SPEED} bridges, the lists by speed are in results.json alone."
    ranking = assessment.ranking if len(assessment.ranking) > 1 else []
    sheets: dict[str, Rows | RowsOf] = {
        "Summary": _summary,
        "Ranking": (_ranked(rank, ranked) for rank, ranked in enumerate(ranking, 1)),
        "Warnings": warnings_of(assessment, *[note] * bool(left_out)),
        "Checks": lambda b: map(vars, b.checks),
        "Acceleration": lambda b: _by_speed(b, "acceleration_m_s2", "m/s2"),
        "Displacement": lambda b: _by_speed(b, "displacement_mm", "mm"),
        **COUPLED_SHEETS,
        **DESIGN_SHEETS,
        "Probability": _probability,
        "Estimates": _estimates,
        "Influence": _influence,
        "Speed limits": _speed_limits,
        "Trains": _trains,
        "Factors": lambda b: filter(None, [factor_sheets.definitions(b)]),
        **factor_sheets.DETAILS,
        "Inputs": lambda b: ({**vars(e), "cell": e.cell or "default"} for e in b.inputs),
        "Variables": lambda b: map(vars, b.probabilistic.variables if b.probabilistic else ()),
        "About": about(assessment),
    }
    write_sheets(path, assessment, {n: rows for n, rows in sheets.items() if n not in left_out})


def _ranked(rank: int, ranked: Ranked) -> dict[str, Any]:
    return {
        "bridge": ranked.name,
        "rank": rank,
        "number": ranked.number,
        "chainage [km]": ranked.chainage_km,
        "verdict": ranked.verdict,
        "utilisation": ranked.utilisation,
        "line speed [km/h]": ranked.line_speed_kmh,
        "permitted line speed [km/h]": number_or_text(wording.ranked_speed(ranked)),
        "limited by": wording.limiting_check(ranked.permitted_speed_limited_by),
        "verdict holds": ranked.scope,
    }


def _summary(bridge: BridgeAssessment) -> Rows:
    row: dict[str, Any] = {"verdict": bridge.verdict, "line speed [km/h]": bridge.line_speed_kmh}
    result, factors = bridge.deterministic, bridge.safety_factors
    if result and factors:
        by_chance = limit_states.permitted_by_probability(bridge)[0]
        row |= {
            "design speed [km/h]": result.design_speed_kmh,
            "acceleration [m/s2]": result.max_acceleration_m_s2,
            "limit [m/s2]": result.limit_m_s2,
            "utilisation": result.utilisation,
            "governing train": result.governing_train,
            "governing speed [km/h]": result.governing_speed_kmh,
            "permitted line speed [km/h]": number_or_text(wording.permitted_speed(bridge)),
            "probabilistic line speed [km/h]": number_or_text(by_chance),
            "first frequency [Hz]": bridge.frequencies_hz[0],
            "damping [%]": bridge.damping_percent,
        }
    failed = "; ".join(check.title for check in bridge.checks if check.status == "fail")
    return [
        {
            **row,
            "warnings": len(bridge.warnings),
            "checks that fail": failed,
            "permitted speed limited by": wording.limiting_check(bridge.permitted_speed_limited_by),
            "verdict holds": bridge.scope,
        }
    ]


def _by_speed(bridge: BridgeAssessment, key: str, unit: str) -> Rows:
    if result := bridge.deterministic:
        for index, speed in enumerate(result.speeds_kmh):
            # A train has no value above its own top speed.
            peaks = {
                f"{name} [{unit}]": getattr(train, key)[index] or None
                for name, train in result.trains.items()
            }
            yield {"speed [km/h]": speed, **peaks}


def _probability(bridge: BridgeAssessment) -> Rows:
    if result := bridge.probabilistic:
        for i, speed in enumerate(result.speeds_kmh):
            yield {
                "speed [km/h]": speed,
                "pf up to speed": result.pf_up_to_speed[i] or "none seen",
                "up to: 95 % low": result.pf_up_to_speed_interval[i][0],
                "up to: 95 % high": result.pf_up_to_speed_interval[i][1],
                "reliability index": result.beta_up_to_speed[i],
                "pf at speed": result.pf_at_speed[i] or "none seen",
                "at: 95 % low": result.pf_at_speed_interval[i][0],
                "at: 95 % high": result.pf_at_speed_interval[i][1],
                **{
                    f"acceleration, {percent} % [m/s2]": values[i]
                    for percent, values in result.acceleration_percentiles_m_s2.items()
                },
            }


def _estimates(bridge: BridgeAssessment) -> Rows:
    if not (result := bridge.probabilistic):
        return
    first, second = result.physical_limit_m_s2, result.second_target
    groups = [
        ("design speed", first, [result.at_design_speed]),
        ("speed limit", first, result.estimates),
        ("methods compared", first, result.method_comparison),
    ]
    if second:
        groups.append(("second target", second.limit_m_s2, second.estimates))
    for state in bridge.coupled.limit_states[1:] if bridge.coupled else ():
        if own := state.probabilistic:
            groups.append((f"{state.title}, in its own unit", own.physical_limit, own.estimates))
    for purpose, limit, estimates in groups:
        for estimate in estimates:
            yield {
                "for": purpose,
                "limit [m/s2]": limit,
                "up to speed [km/h]": estimate.speed_kmh,
                "method": estimate.method,
                "pf": estimate.pf or "none seen",
                "95 % low": estimate.interval[0],
                "95 % high": estimate.interval[1],
                "evaluations": estimate.evaluations,
                "converged": estimate.converged,
                "notes": " ".join(estimate.notes),
            }


def _influence(bridge: BridgeAssessment) -> Rows:
    if bridge.probabilistic and (ranking := bridge.probabilistic.sensitivity):
        for variable in ranking.variables:
            row = {"up to speed [km/h]": ranking.speed_kmh, **asdict(variable)}
            pairs = zip(
                ranking.correlation_speeds_kmh, row.pop("correlation_by_speed"), strict=True
            )
            yield row | {f"correlation at {speed:g} km/h": value for speed, value in pairs}


def _speed_limits(bridge: BridgeAssessment) -> Rows:
    if factors := bridge.safety_factors:
        for limit in factors.speed_limits:
            found = limit.at_train_speed
            yield {
                "criterion": limit.title,
                "limit [m/s2]": limit.limit_m_s2,
                "implied factor": limit.implied_factor,
                "utilisation": limit.utilisation,
                "train speed [km/h]": number_or_text(wording.train_speed(limit, bridge)),
                "speed factor": limit.speed_factor,
                "line speed [km/h]": number_or_text(wording.line_speed(limit, bridge)),
                "beta up to the train speed": found
                and wording.index_or_text(found.pf, found.interval),
            }


def _trains(bridge: BridgeAssessment) -> Rows:
    if bridge.deterministic and bridge.safety_factors:
        for name, train in bridge.deterministic.trains.items():
            row: dict[str, Any] = {
                "train": name,
                "acceleration [m/s2]": train.max_acceleration_m_s2,
                "at speed [km/h]": train.governing_speed_kmh,
                "displacement [mm]": train.max_displacement_mm,
            }
            if factor := bridge.safety_factors.trains.get(name):
                row |= {
                    "critical speed [km/h]": factor.critical_speed_kmh or "not reached",
                    "design acceleration there [m/s2]": factor.design_acceleration_m_s2,
                    "partial factor": factor.partial_factor,
                }
            yield row | {
                "checked from [km/h]": train.lowest_speed_kmh,
                "checked up to [km/h]": train.design_speed_kmh,
            }
