"""What `railspan study` prints: the safety of each rule set, and the proposed factors."""

from typing import get_args

from checker.cli.terminal.console import say, show_notes, show_table
from checker.report import wording
from checker.report.study.layout import member_notes
from checker.results.study import Band, Proposal, Safety, Study, StudyAssessment


def show_study(assessment: StudyAssessment) -> None:
    study = assessment.study
    family = f"Family: {wording.counted(len(study.members), 'bridge')}"
    say(f"{family}, each sized for {study.sizing}" if study.sizing else family, "bold")
    if not study.inputs:
        say("The Study sheet is missing or empty, so the bridges of the input are the family.")
    _show_safety(study)
    if study.proposals:
        say("Proposed safety factors and acceleration limits:", "bold")
        limits = "Factor", "Limit\n(m/s²)", "Bridges\nnot allowed"
        rows = [
            _band_row(proposal, band) for proposal in study.proposals for band in proposal.bands
        ]
        show_table(("Proposal", "Target\nprobability", "Spans\n(m)", *limits), rows)
    else:
        say("No factor was calibrated: no bridge has a probabilistic result with any scatter.")
    show_notes([*assessment.warnings, *member_notes(assessment)])


def _show_safety(study: Study) -> None:
    occurring = {safety for rule_set in study.rule_sets for safety in rule_set.members}
    columns = [safety for safety in get_args(Safety) if safety in occurring]
    rows = [
        (rule_set.name, *(str(rule_set.members.get(safety, 0)) for safety in columns))
        for rule_set in study.rule_sets
    ]
    say("Safety of the bridges that only just pass each rule set (number of bridges):", "bold")
    show_table(("Rule set", *columns), rows)


def _band_row(proposal: Proposal, band: Band) -> tuple[str, ...]:
    limits = ", ".join(f"{limit:.2f} {track}" for track, limit in band.limits_m_s2.items())
    return (
        proposal.name if proposal.confirmed else f"{proposal.name}, not confirmed",
        f"{proposal.target_pf:g}",
        f"{band.from_span_m:g} to {band.to_span_m:g}",
        f"{band.factor:.2f}" if band.factor else "no evidence",
        limits or "unchanged",
        f"{band.not_allowed} of {band.members}",
    )
