"""A study as a workbook: the full table of members, and the calibration."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from checker.report import factor_sheets, wording
from checker.report.sheets import Rows, about, number_or_text, warnings_of, write_sheets
from checker.report.study.layout import allowed_by_label
from checker.results.bridge import BridgeAssessment
from checker.results.study import Allowed, MemberResult, StudyAssessment


def write_study_workbook(report: StudyAssessment, path: Path) -> None:
    pairs = list(zip(report.study.members, report.bridges, strict=True))
    write_sheets(
        path,
        report,
        {
            "Members": [_member(*pair) for pair in pairs],
            "Allowed": [row for pair in pairs for row in _allowed(*pair)],
            "Proposals": list(_proposals(report)),
            "Gains": list(_gains(report)),
            **factor_sheets.DETAILS,
            "Warnings": warnings_of(report),
            "Study": [asdict(entry) for entry in report.study.inputs],
            "About": about(report),
        },
    )


def _speed(speed: float | None, bridge: BridgeAssessment) -> float | str:
    return number_or_text(wording.sampled_speed(speed, bridge))


def _beta(allowed: Allowed) -> float | str | None:
    found = allowed.estimate
    return wording.index_or_text(found.pf, found.interval) if found else None


def _member(member: MemberResult, bridge: BridgeAssessment) -> dict[str, Any]:
    result, scatter = bridge.deterministic, bridge.probabilistic
    row: dict[str, Any] = {
        "member": member.name,
        "base": member.base,
        "span [m]": member.span_m,
        "deck_type": bridge.deck_type,
        "track": bridge.track,
        "line_speed [km/h]": bridge.line_speed_kmh,
        "target_pf": member.target_pf,
        "size": member.size,
        "EI [N m2]": member.stiffness_n_m2,
        "mass [kg/m]": member.mass_kg_m,
        "mass_min [kg/m]": member.mass_min_kg_m,
        "mass_max [kg/m]": member.mass_max_kg_m,
        "verdict": bridge.verdict,
        "provisional": bridge.provisional,
    }
    if not result:
        return row
    row |= {
        "first frequency [Hz]": bridge.frequencies_hz[0],
        "damping [%]": bridge.damping_percent,
        "acceleration [m/s2]": result.max_acceleration_m_s2,
        "utilisation": result.utilisation,
        "governing train": result.governing_train,
        "factor needed": member.needed_factor or ("not reached" if scatter else "not checked"),
        "probabilistic train speed [km/h]": _speed(scatter.speed_limit_kmh, bridge)
        if scatter
        else "not checked",
    }
    for name, each in allowed_by_label(member).items():
        row |= {
            f"{name}: train speed [km/h]": _speed(each.train_speed_kmh, bridge),
            **({f"{name}: size": each.size} if each.size else {}),
            f"{name}: beta": _beta(each),
            f"{name}: safety": each.safety,
        }
    return row | factor_sheets.definitions(bridge)


def _allowed(member: MemberResult, bridge: BridgeAssessment) -> Rows:
    for kind, listed in (("rule set", member.rule_sets), ("proposal", member.proposals)):
        for each in listed:
            found = each.estimate
            yield {
                "member": member.name,
                "span [m]": member.span_m,
                "kind": kind,
                "name": each.name,
                "limit [m/s2]": each.limit_m_s2,
                "factor": each.factor,
                "train speed [km/h]": _speed(each.train_speed_kmh, bridge),
                "size": each.size,
                "mass [kg/m]": each.mass_kg_m,
                "EI [N m2]": each.stiffness_n_m2,
                "pf up to [km/h]": found and found.speed_kmh,
                "pf": found and (found.pf or "none seen"),
                "95 % low": found and found.interval[0],
                "95 % high": found and found.interval[1],
                "beta": _beta(each),
                "safety": each.safety,
            }


def _proposals(report: StudyAssessment) -> Iterator[dict[str, Any]]:
    for proposal in report.study.proposals:
        for band in proposal.bands:
            yield {
                "proposal": proposal.name,
                "target_pf": proposal.target_pf,
                "from span [m]": band.from_span_m,
                "to span [m]": band.to_span_m,
                "members": band.members,
                "members not allowed": band.not_allowed,
                "factor": band.factor or "no evidence",
                **{f"limit, {track} [m/s2]": limit for track, limit in band.limits_m_s2.items()},
                "governing member": band.governing_member,
                "confirmed": proposal.confirmed,
                "file": proposal.file,
            }


def _gains(report: StudyAssessment) -> Iterator[dict[str, Any]]:
    for proposal in report.study.proposals:
        for gain in proposal.gains:
            spreads = {"train speed [km/h]": gain.train_speed_kmh, "size [%]": gain.size_percent}
            for quantity, spread in spreads.items():
                if spread:
                    yield {
                        "proposal": proposal.name,
                        "target_pf": proposal.target_pf,
                        "against": gain.rule_set,
                        "change of": quantity,
                        **asdict(spread),
                    }
