"""What the terminal says of a whole line, and of a verified report."""

from collections import Counter
from typing import TYPE_CHECKING

from rich.text import Text

from checker.cli.terminal import VERDICT_STYLES, console, say, table_of
from checker.report import wording
from checker.results.assessment import MOST_IN_FULL, Assessment

if TYPE_CHECKING:
    from checker.verification.verify import Verified

_MOST_DIFFERENCES, _MOST_PROBLEMS = 30, 100


def show_ranking(assessment: Assessment) -> None:
    ranking = assessment.ranking
    table = table_of("No.", "Bridge", "Verdict", "Utilisation", "Asked", "Permitted, km/h")
    for ranked in ranking[:MOST_IN_FULL]:
        check = ranked.permitted_speed_limited_by if ranked.utilisation else None
        table.add_row(
            str(ranked.number),
            Text(wording.short(ranked.name, 60)),
            Text(wording.ranked_verdict(ranked), VERDICT_STYLES[ranked.verdict]),
            wording.fixed(ranked.utilisation, 3),
            wording.number(ranked.line_speed_kmh, 4),
            wording.ranked_speed(ranked)
            + (f", by {wording.limiting_check(check)}" if check else ""),
        )
    console().print(table)
    counts = Counter[str](ranked.verdict for ranked in ranking)
    totals = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICT_STYLES)
    more = f" The first {MOST_IN_FULL} of the ranking are shown." * (len(ranking) > MOST_IN_FULL)
    say(f"{wording.counted(len(ranking), 'bridge')}: {totals}.{more}", "bold")


def show_problems(assessment: Assessment) -> None:
    """Of the bridges that could not be read."""
    numbers = sorted(ranked.number for ranked in assessment.ranking if ranked.utilisation is None)
    unread = [bridge for n in numbers if (bridge := assessment.bridges[n - 1]).problems]
    problems = list(dict.fromkeys(problem for bridge in unread for problem in bridge.problems))
    if unread:
        say(
            f"{wording.counted(len(unread), 'bridge')} could not be checked:", "yellow", stderr=True
        )
    for problem in problems[:_MOST_PROBLEMS]:
        say(f"- {problem}", "yellow", stderr=True)
    if len(problems) > _MOST_PROBLEMS:
        say(f"The results list {len(problems) - _MOST_PROBLEMS:,} more.", "yellow", stderr=True)


def show_verified(verified: "Verified") -> None:
    if assessment := verified.assessment:
        say(f"Recomputed from {assessment.input_name}, SHA-256 {assessment.input_sha256}.")
        say(f"Rule set: {assessment.rule_set.title}.")
        if assessment.ranking:
            show_ranking(assessment)
    if verified.in_results or verified.elsewhere:
        say("DIFFERS: the report is not what its input gives here.", VERDICT_STYLES["fail"])
        if assessment and not verified.in_results:
            say("The attached results.json agrees.")
        for found in (verified.in_results, verified.elsewhere):
            for difference in found[:_MOST_DIFFERENCES]:
                say(f"- {difference}")
            if len(found) > _MOST_DIFFERENCES:
                say(f"- And {len(found) - _MOST_DIFFERENCES:,} more.")
        if verified.other_versions:
            say(
                f"It says that it was made with {', '.join(verified.other_versions)}, which can "
                "cause differences. Try with those."
            )
        return
    how = (
        "byte for byte what its input gives"
        if verified.is_identical
        else "what its input gives, in its results and on its pages, though not byte for byte"
    )
    say(f"VERIFIED: the report is {how}.", VERDICT_STYLES["pass"])
    if verified.other_versions:
        say(f"It says that it was made with {', '.join(verified.other_versions)}.")
    say("That does not show that the input describes the real bridge, or who made the report.")
