"""A study as a workbook: the full table of members, and the calibration."""

from pathlib import Path

from checker.report import wording
from checker.report.study import layout
from checker.report.workbook import probability_rows
from checker.report.workbook.book import FrontPage, warnings_sheet, write_workbook
from checker.report.workbook.charts import MOST_CHARTS
from checker.report.workbook.probability_rows import NO_FAILURE, speed_cell
from checker.report.workbook.tables import Row, Rows, Sheet, beta_cell
from checker.results.bridge import BridgeAssessment
from checker.results.study import Allowed, MemberResult, Proposal, Study, StudyAssessment

_PLAIN_HEADINGS = {
    "base": "the bridge of the input from which the member is made",
    "target_pf": "target probability",
    "size": "factor on the mass or stiffness of the input",
    "provisional": "a train or mode that the code requires is missing",
    "factor needed": "lowest factor with which the member meets the target",
    "beta": "reliability index β",
}


def write_study_workbook(report: StudyAssessment, path: Path) -> None:
    study = report.study
    pairs = list(zip(study.members, report.bridges, strict=True))
    sheets = [
        Sheet(
            "Members",
            "Each bridge of the family, with its speed limits and factors",
            rows=(_member(member, bridge) for member, bridge in pairs),
            plain_headings=_PLAIN_HEADINGS | probability_rows.PLAIN_MEASURE_HEADINGS,
        ),
        Sheet(
            "Allowed",
            "What each rule set and proposal just allows, and how safe that is",
            rows=(row for member, bridge in pairs for row in _allowed(member, bridge)),
            plain_headings=_PLAIN_HEADINGS | probability_rows.PLAIN_ESTIMATE_HEADINGS,
        ),
        Sheet(
            "Proposals",
            "Proposed factors and acceleration limits for each range of spans",
            rows=_proposals(study),
            readable_copy="Proposed limits",
            plain_headings=_PLAIN_HEADINGS,
        ),
        Sheet(
            "Gains",
            "Change of speed and size from each rule set to each proposal",
            rows=_gains(study),
            readable_copy="Gains and losses",
            plain_headings={
                **_PLAIN_HEADINGS,
                "against": "compared with",
                "least": "minimum",
                "greatest": "maximum",
            },
        ),
        *probability_rows.SCENARIO_SHEETS,
        warnings_sheet(report.warnings),
        Sheet(
            "Study",
            "The Study sheet of the input",
            rows=map(vars, study.inputs),
            readable_copy="Study input",
            plain_headings={"text": "value", "only_for": "only for"},
        ),
    ]
    write_workbook(path, report, sheets, _front_page(report))


def _front_page(report: StudyAssessment) -> FrontPage:
    study = report.study
    by_safety = study.rule_sets[0].members
    not_checked = wording.titles_of(report.bridges[0], "not checked")
    facts = [
        ("Members", ", ".join(f"{count:,} {safety}" for safety, count in by_safety.items())),
        *((f"Proposal, {proposal.name}", _proposed(proposal)) for proposal in study.proposals),
        *(("Important note", text) for text in layout.reservations(report)),
        ("Not checked", "; ".join(["Bridges outside this family", *not_checked])),
    ]
    utilisations = {
        index: bridge.deterministic.utilisation
        for index, bridge in enumerate(report.bridges)
        if bridge.deterministic
    }
    highest = sorted(utilisations, key=lambda index: -utilisations[index])[:MOST_CHARTS]
    if len(utilisations) > len(highest):
        facts.append(("Charts", f"The {len(highest)} members with the highest utilisation"))
    verdict, headline = layout.finding(study)
    return FrontPage(verdict, headline, facts, [report.bridges[index] for index in highest])


def _proposed(proposal: Proposal) -> str:
    parts = [f"Target {wording.probability(proposal.target_pf)}"]
    for band in proposal.bands:
        factor = f"factor {band.factor:.2f}" if band.factor else "no evidence"
        parts.append(f"{band.from_span_m:g} to {band.to_span_m:g} m: {factor}")
    if proposal.not_allowed:
        parts.append(f"{wording.counted(proposal.not_allowed, 'member')} not allowed")
    if not proposal.confirmed:
        parts.append("NOT CONFIRMED")
    return "; ".join(parts)


def _beta(allowed: Allowed) -> float | str | None:
    estimate = allowed.estimate
    return beta_cell(estimate.pf, estimate.interval) if estimate else None


def _member(member: MemberResult, bridge: BridgeAssessment) -> Row:
    row: Row = {
        "member": member.name,
        "base": member.base,
        # Headed as on the Bridges sheet, so that a sized member can be copied into a check.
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
    code_check = bridge.deterministic
    if not code_check:
        return row
    row |= {
        "first frequency [Hz]": bridge.frequencies_hz[0],
        "damping [%]": bridge.damping_percent,
        "acceleration [m/s2]": code_check.max_acceleration_m_s2,
        "utilisation": code_check.utilisation,
        "governing train": code_check.governing_train,
        "factor needed": member.needed_factor or "not checked",
        "probabilistic train speed [km/h]": "not checked",
    }
    if sampled := bridge.probabilistic:
        row["factor needed"] = member.needed_factor or "not reached"
        row["probabilistic train speed [km/h]"] = speed_cell(sampled.speed_limit_kmh, bridge)
    for label, allowed in layout.allowed_by_label(member).items():
        row[f"{label}: train speed [km/h]"] = speed_cell(allowed.train_speed_kmh, bridge)
        if allowed.size:
            row[f"{label}: size"] = allowed.size
        row[f"{label}: beta"] = _beta(allowed)
        row[f"{label}: safety"] = allowed.safety
    return row | probability_rows.published_measures(bridge)


def _allowed(member: MemberResult, bridge: BridgeAssessment) -> Rows:
    for kind, listed in (("rule set", member.rule_sets), ("proposal", member.proposals)):
        for allowed in listed:
            estimate = allowed.estimate
            yield {
                "member": member.name,
                "span [m]": member.span_m,
                "kind": kind,
                "name": allowed.name,
                "limit [m/s2]": allowed.limit_m_s2,
                "factor": allowed.factor,
                "train speed [km/h]": speed_cell(allowed.train_speed_kmh, bridge),
                "size": allowed.size,
                "mass [kg/m]": allowed.mass_kg_m,
                "EI [N m2]": allowed.stiffness_n_m2,
                "pf up to [km/h]": estimate.speed_kmh if estimate else None,
                "pf": (estimate.pf or NO_FAILURE) if estimate else None,
                "95 % low": estimate.interval[0] if estimate else None,
                "95 % high": estimate.interval[1] if estimate else None,
                "beta": _beta(allowed),
                "safety": allowed.safety,
            }


def _proposals(study: Study) -> Rows:
    for proposal in study.proposals:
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


def _gains(study: Study) -> Rows:
    for proposal in study.proposals:
        for gain in proposal.gains:
            spreads = {"train speed [km/h]": gain.train_speed_kmh, "size [%]": gain.size_percent}
            for quantity, spread in spreads.items():
                if spread:
                    yield {
                        "proposal": proposal.name,
                        "target_pf": proposal.target_pf,
                        "against": gain.rule_set,
                        "change of": quantity,
                        **vars(spread),
                    }
