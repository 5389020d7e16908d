"""What `railspan verify` prints."""

from typing import TYPE_CHECKING

from checker.cli.terminal.check import show_ranking
from checker.cli.terminal.console import VERDICT_STYLES, say

if TYPE_CHECKING:
    from checker.verification.verify import Verification

_MOST_DIFFERENCES = 30


def show_verification(verification: "Verification") -> None:
    if assessment := verification.assessment:
        say(f"Recomputed from {assessment.input_name}, SHA-256 {assessment.input_sha256}")
        say(f"Rule set: {assessment.rule_set.title}")
        if assessment.ranking:
            show_ranking(assessment)
    if verification.differs:
        _show_differences(verification)
    else:
        _show_agreement(verification)


def _show_differences(verification: "Verification") -> None:
    say("DIFFERS: the report does not match the input that is attached.", VERDICT_STYLES["fail"])
    if verification.assessment and not verification.in_results:
        say("The attached results.json matches.")
    for differences in (verification.in_results, verification.elsewhere):
        for difference in differences[:_MOST_DIFFERENCES]:
            say(f"- {difference}")
        if len(differences) > _MOST_DIFFERENCES:
            say(f"- And {len(differences) - _MOST_DIFFERENCES:,} more.")
    if verification.other_versions:
        _show_versions(verification)
        say("Other versions can cause differences. Try again with the versions of the report.")


def _show_agreement(verification: "Verification") -> None:
    say("VERIFIED: the report matches the input that is attached.", VERDICT_STYLES["pass"])
    if verification.is_identical:
        say("The recomputed report is identical, byte for byte.")
    else:
        say("The results and the pages are the same, but not byte for byte.")
    if verification.other_versions:
        _show_versions(verification)
    say("This does not prove that the input describes the real bridge.")
    say("It also does not prove who made the report.")


def _show_versions(verification: "Verification") -> None:
    say(f"The report says that it was made with: {', '.join(verification.other_versions)}.")
