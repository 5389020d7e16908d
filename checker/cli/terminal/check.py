"""What `railspan check` prints: each bridge, their ranking, input problems and notes."""

from collections import Counter

from rich.text import Text

from checker.cli.terminal.bridge import show_bridge
from checker.cli.terminal.console import VERDICT_STYLES, say, show_notes, show_table
from checker.model.errors import MOST_PROBLEMS_SHOWN
from checker.report import wording
from checker.report.notes import SharedNotes
from checker.results.assessment import MOST_IN_FULL, Assessment, Ranked
from checker.results.bridge import BridgeAssessment


def show_check(assessment: Assessment) -> None:
    bridges = assessment.bridges
    shared_notes = SharedNotes()
    if len(bridges) == 1:
        show_bridge(bridges[0], bridges[0].warnings)
    elif len(bridges) <= MOST_IN_FULL:
        # Only the key notes stay with their bridge. The others come last, each kind once.
        for bridge in bridges:
            show_bridge(bridge, bridge.key_warnings)
            others = [note for note in bridge.warnings if note not in bridge.key_warnings]
            shared_notes.add(bridge.name, [] if bridge.problems else others)
    if len(bridges) > 1:
        show_ranking(assessment)
    _show_input_problems(assessment)
    show_notes([*shared_notes.texts(), *assessment.warnings])
    say("The permitted line speed satisfies every check that was made.")
    say("The result files list all checks that were not made.")


def show_ranking(assessment: Assessment) -> None:
    ranking = assessment.ranking
    speeds = "Required\n(km/h)", "Permitted line speed\n(km/h)"
    headings = "No.", "Bridge", "Verdict", "Utilisation", *speeds
    first = ranking[:MOST_IN_FULL]
    show_table(headings, (_ranking_row(r, assessment.bridges[r.number - 1]) for r in first))
    if len(ranking) > MOST_IN_FULL:
        say(f"The table shows the first {MOST_IN_FULL} bridges of the ranking.")
    counts = Counter[str](ranked.verdict for ranked in ranking)
    totals = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICT_STYLES)
    say(f"{wording.counted(len(ranking), 'bridge')}: {totals}.", "bold")


def _ranking_row(ranked: Ranked, bridge: BridgeAssessment) -> tuple[str | Text, ...]:
    permitted = wording.ranked_speed(ranked)
    if ranked.utilisation and ranked.permitted_speed_limited_by:
        check = wording.limiting_check(ranked.permitted_speed_limited_by, bridge.checks)
        permitted += f", limited by {check}"
    return (
        str(ranked.number),
        wording.short(ranked.name, 60),
        Text(wording.ranked_verdict(ranked), VERDICT_STYLES[ranked.verdict]),
        wording.fixed(ranked.utilisation, 3),
        wording.number(ranked.line_speed_kmh, 4),
        permitted,
    )


def _show_input_problems(assessment: Assessment) -> None:
    # A long line is on the disk, so only the bridges without a result are loaded.
    numbers = sorted(ranked.number for ranked in assessment.ranking if ranked.utilisation is None)
    without_result = (assessment.bridges[number - 1] for number in numbers)
    unread = [bridge for bridge in without_result if bridge.problems]
    if not unread:
        return
    problems = list(dict.fromkeys(problem for bridge in unread for problem in bridge.problems))
    lines = [f"{wording.counted(len(unread), 'bridge')} could not be checked:"]
    lines += [f"- {problem}" for problem in problems[:MOST_PROBLEMS_SHOWN]]
    if len(problems) > MOST_PROBLEMS_SHOWN:
        lines.append(
            f"The result files list {len(problems) - MOST_PROBLEMS_SHOWN:,} more problems."
        )
    for line in lines:
        say(line, "yellow", stderr=True)
