"""A proposal as a rule set that `--rules` accepts."""

import re
from typing import Any

import tomli_w

from checker.report.wording import counted
from checker.results.bridge import BridgeAssessment
from checker.results.study import Proposal, StudyAssessment
from checker.rules.ruleset import BASE, BY_SPAN, shipped, shipped_names

# The writer gives every number a line, and a band reads better on one.
_BAND = re.compile(r"\[\n +([\d.]+),\n +([\d.]+),\n +([\d.]+),\n +\]")
_HEADER = """\
# Written by railspan study. It is a proposal, not a code, and holds for the family studied.
# A deck of another mass or frequency can meet these limits and still miss the target.
# Each band is [from span, to span, limit], in m and m/s². A span on the edge of two bands takes
# the lower limit, and a span in none keeps the general limit.

"""


def as_rule_file(report: StudyAssessment, proposal: Proposal) -> bytes:
    parent = report.rule_set.name if report.rule_set.name in shipped_names() else BASE
    inherited = shipped(parent).rules
    # A file can extend only a shipped set, so it repeats what a user's own set had changed.
    tables: dict[str, dict[str, Any]] = {
        rule.id: {"clause": rule.clause, **rule.values}
        for rule in report.rule_set.rules
        if rule.id in inherited and rule.values != inherited[rule.id].values
    }
    bridges = [
        bridge
        for bridge, member in zip(report.bridges, report.study.members, strict=True)
        if member.proposals and member.target_pf == proposal.target_pf
    ]
    scope = _scope(bridges, report.study.sizing)
    limits = tables.setdefault("acceleration_limit", {})
    limits["clause"] = (
        f"Not a code value: calibrated on {counted(len(bridges), 'bridge')} ({scope}), "
        f"input {report.input_sha256[:16]}"
    )
    limits |= {BY_SPAN[track]: rows for track, rows in proposal.limits_by_span.items()}
    tables.setdefault("reliability", {}).update(
        clause="Not a code value: the target of the calibration", target_pf=proposal.target_pf
    )
    text = tomli_w.dumps({"title": _title(proposal, scope), "extends": parent, **tables})
    return (_HEADER + _BAND.sub(r"[\1, \2, \3]", text)).encode()


def _scope(bridges: list[BridgeAssessment], sizing: str | None) -> str:
    deck_types = ", ".join(sorted({bridge.deck_type for bridge in bridges}))
    if not sizing:
        return f"{deck_types} decks"
    line_speeds = sorted({bridge.line_speed_kmh or 0.0 for bridge in bridges})
    listed = ", ".join(f"{speed:g}" for speed in line_speeds)
    return f"{deck_types} decks of {sizing} at {listed} km/h"


def _title(proposal: Proposal, scope: str) -> str:
    """It carries the proposal's limits, since page one of every check with it prints the title."""
    title = f"Proposal for a target of {proposal.target_pf:g}, {proposal.name}; only for {scope}"
    if proposal.not_allowed:
        title += f"; rules out {proposal.not_allowed} of those studied"
    if not proposal.confirmed:
        title += "; NOT CONFIRMED"
    return title
