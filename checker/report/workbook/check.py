"""A check as a workbook: one table a sheet, with the bridge in the first column."""

from pathlib import Path

from checker.report import limit_states, wording
from checker.report.overview import Overview
from checker.report.workbook import code_rows, probability_rows
from checker.report.workbook.book import Fact, FrontPage, warnings_sheet, write_workbook
from checker.report.workbook.charts import MOST_CHARTS
from checker.report.workbook.tables import Row, Rows, Sheet, number_or_text
from checker.results.assessment import Assessment
from checker.results.bridge import BridgeAssessment

_MOST_BRIDGES_BY_SPEED = 250  # Beyond that, the sheets by speed would hold millions of cells.
_NOT_BY_SPEED = (
    f"With over {_MOST_BRIDGES_BY_SPEED} bridges, the lists by speed are only in results.json."
)
_PLAIN_HEADINGS = {
    "line speed [km/h]": "the line speed that is required",
    "utilisation": "deck acceleration divided by its limit",
    "probabilistic line speed [km/h]": "speed limit by probability; it never changes the verdict",
    "warnings": "number of rows on the sheet Warnings",
    "number": "place of the bridge in the input",
    "verdict holds": "what the verdict is for, if fewer trains or modes than the code requires",
}


def write_check_workbook(assessment: Assessment, overview: Overview | None, path: Path) -> None:
    """`overview` is None for a single bridge."""
    general_warnings = list(assessment.warnings)
    by_speed = [*code_rows.BY_SPEED_SHEETS, probability_rows.BY_SPEED_SHEET]
    if len(assessment.bridges) > _MOST_BRIDGES_BY_SPEED:
        general_warnings.append(_NOT_BY_SPEED)
        by_speed = []
    sheets = [
        Sheet(
            "Summary",
            "Verdict, governing case and permitted speed of each bridge",
            _summary,
            plain_headings=_PLAIN_HEADINGS,
        ),
        Sheet(
            "Ranking",
            "The bridges by verdict and permitted speed, the worst first",
            rows=_ranking(overview) if overview else (),
            plain_headings=_PLAIN_HEADINGS,
        ),
        warnings_sheet(general_warnings),
        *code_rows.RESULT_SHEETS,
        *by_speed,
        *probability_rows.RESULT_SHEETS,
        *probability_rows.SCENARIO_SHEETS,
        code_rows.INPUTS_SHEET,
    ]
    front = _front_of_line(assessment, overview) if overview else _front_of_bridge(assessment)
    write_workbook(path, assessment, sheets, front)


def _front_of_bridge(assessment: Assessment) -> FrontPage:
    bridge = assessment.bridges[0]
    headline = wording.verdict(bridge)
    if bridge.line_speed_kmh:
        headline += f" at a line speed of {wording.speed(bridge.line_speed_kmh)} km/h"
    facts: list[Fact] = [
        ("Bridge", bridge.name),
        ("Permitted line speed", wording.permitted_headline(bridge)),
    ]
    if code_check := bridge.deterministic:
        peak = f"{code_check.max_acceleration_m_s2:.2f} m/s²"
        between = wording.between_the_mass_cases(code_check)
        speed = wording.speed(code_check.governing_speed_kmh)
        facts += [
            ("Deck acceleration", f"{peak}. {between}" if between else peak),
            ("Acceleration limit", f"{code_check.limit_m_s2:g} m/s²"),
            ("Governing case", f"{code_check.governing_train} at {speed} km/h"),
        ]
    not_checked = wording.titles_of(bridge, "not checked")
    if not bridge.probabilistic:
        not_checked.append("Probability of exceedance")
    facts += [
        ("Checks that fail", "; ".join(wording.titles_of(bridge, "fail"))),
        *(("Important note", warning) for warning in bridge.key_warnings),
        ("Not checked", "; ".join(not_checked)),
    ]
    if count := len(bridge.warnings) + len(assessment.warnings):
        facts.append(("Notes", f"{count} on the sheet Warnings"))
    return FrontPage(bridge.verdict, headline, facts, [bridge] if code_check else [])


def _front_of_line(assessment: Assessment, overview: Overview) -> FrontPage:
    counts = (f"{overview.count(word):,} {word}" for word in ("pass", "fail", "incomplete"))
    # Only a bridge that was analysed has a utilisation.
    analysed = [ranked for ranked in assessment.ranking if ranked.utilisation is not None]
    charted = [assessment.bridges[ranked.number - 1] for ranked in analysed[:MOST_CHARTS]]
    facts = [
        ("Bridges", ", ".join(counts)),
        *(("Important note", text) for text in overview.reservations),
        (overview.lowest_speed_label, overview.lowest_speed),
        ("Not checked on any bridge", "; ".join(overview.never_checked)),
        ("Single bridges", "See the sheets Ranking, Checks and Warnings"),
    ]
    if len(analysed) > len(charted):
        facts.append(("Charts", f"The first {len(charted)} analysed bridges of the ranking"))
    return FrontPage(overview.verdict, overview.headline, facts, charted)


def _ranking(overview: Overview) -> Rows:
    for rank, row in enumerate(overview.rows, 1):
        ranked = row.ranked
        yield {
            "bridge": ranked.name,
            "rank": rank,
            "number": ranked.number,
            "chainage [km]": ranked.chainage_km,
            "verdict": ranked.verdict,
            "utilisation": ranked.utilisation,
            "line speed [km/h]": ranked.line_speed_kmh,
            "permitted line speed [km/h]": number_or_text(wording.ranked_speed(ranked)),
            "limited by": row.limited_by,
            "verdict holds": ranked.scope,
        }


def _summary(bridge: BridgeAssessment) -> Rows:
    row: Row = {"verdict": bridge.verdict, "line speed [km/h]": bridge.line_speed_kmh}
    if code_check := bridge.deterministic:
        by_probability, _ = limit_states.permitted_by_probability(bridge)
        row |= {
            "design speed [km/h]": code_check.design_speed_kmh,
            "acceleration [m/s2]": code_check.max_acceleration_m_s2,
            "limit [m/s2]": code_check.limit_m_s2,
            "utilisation": code_check.utilisation,
            "governing train": code_check.governing_train,
            "governing speed [km/h]": code_check.governing_speed_kmh,
            "permitted line speed [km/h]": number_or_text(wording.permitted_speed(bridge)),
            "probabilistic line speed [km/h]": number_or_text(by_probability),
            "first frequency [Hz]": bridge.frequencies_hz[0],
            "damping [%]": bridge.damping_percent,
        }
    limited_by = wording.limiting_check(bridge.permitted_speed_limited_by, bridge.checks)
    yield row | {
        "warnings": len(bridge.warnings),
        "checks that fail": "; ".join(wording.titles_of(bridge, "fail")),
        "permitted speed limited by": limited_by,
        "verdict holds": bridge.scope,
    }
