"""The whole workbook: its tables, and the Overview sheet with the summary and the index."""

import datetime
import tempfile
import textwrap
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from checker.report.workbook.charts import add_charts, chart_sheet
from checker.report.workbook.tables import HEADING_STYLE, Sheet, Tab, Table, write_tab, write_text
from checker.results.assessment import Assessment
from checker.results.bridge import BridgeAssessment
from checker.results.checks import Verdict

_FIXED_DATE = datetime.datetime(2000, 1, 1)  # So that the same results give the same file.
_VERDICT_STYLES = {
    "pass": {"font_color": "#17652F", "bg_color": "#E8F4EB"},
    "fail": {"font_color": "#B3261E", "bg_color": "#FBEAE8"},
    "incomplete": {"font_color": "#8A5A00", "bg_color": "#FDF3DC"},
}
_TEXT_STYLE = {"text_wrap": True, "valign": "top"}
# In characters.
_LABEL_WIDTH = 27
_TEXT_WIDTH = 72

Fact = tuple[str, str]
"""A label and its text."""


@dataclass(frozen=True)
class FrontPage:
    verdict: Verdict
    headline: str
    facts: Sequence[Fact]
    """One without a text is left out."""
    charted: Sequence[BridgeAssessment]


def write_workbook(
    path: Path, assessment: Assessment, sheets: Sequence[Sheet], front: FrontPage
) -> None:
    with ExitStack() as stack:
        tables = [
            Table(sheet, stack.enter_context(tempfile.TemporaryFile(dir=path.parent)))
            for sheet in (*sheets, chart_sheet(front.charted), _about_sheet(assessment))
        ]
        for bridge in assessment.bridges:  # Once only: those of a long line come from the disk.
            for table in tables:
                table.add_bridge(bridge)
        tabs = [tab for table in tables for tab in table.tabs()]
        tabs.sort(key=lambda tab: tab.for_programs)

        file = stack.enter_context(path.open("wb"))
        with Workbook(file, {"constant_memory": True, "tmpdir": str(path.parent)}) as book:
            book.set_properties({"created": _FIXED_DATE})
            # The workbook opens on the Overview, but that is the second sheet, because a program
            # that names no sheet reads the first.
            write_tab(book, tabs[0])
            _write_overview(book, assessment, front, tabs)
            for tab in tabs[1:]:
                write_tab(book, tab)


def _write_overview(book: Any, assessment: Assessment, front: FrontPage, tabs: list[Tab]) -> None:
    worksheet = book.add_worksheet("Overview")
    worksheet.activate()
    worksheet.hide_gridlines(2)
    worksheet.set_column(0, 0, _LABEL_WIDTH)
    worksheet.set_column(1, 1, _TEXT_WIDTH)
    worksheet.set_column(2, 2, 2)
    worksheet.set_landscape()
    worksheet.fit_to_pages(1, 0)
    text_style = book.add_format(_TEXT_STYLE)
    label_style = book.add_format({**_TEXT_STYLE, "bold": True})
    heading_style = book.add_format(HEADING_STYLE)
    title_style = book.add_format({"bold": True, "font_size": 15, "font_color": "#1F3A5F"})
    verdict_style = book.add_format(
        {**_TEXT_STYLE, **_VERDICT_STYLES[front.verdict], "bold": True, "font_size": 13}
    )

    write_text(worksheet, 0, 0, assessment.project.title or assessment.input_name, title_style)
    worksheet.set_row(0, 22)
    worksheet.set_row(2, _row_height("Result", front.headline, scale=1.4))
    write_text(worksheet, 2, 0, "Result", verdict_style)
    write_text(worksheet, 2, 1, front.headline, verdict_style)
    row = 3
    for label, text in (*front.facts, ("Rule set", assessment.rule_set.title)):
        if text:
            worksheet.set_row(row, _row_height(label, text))
            write_text(worksheet, row, 0, label, label_style)
            write_text(worksheet, row, 1, text, text_style)
            row += 1

    for heading, listed in (
        ("Sheet", [tab for tab in tabs if not tab.for_programs]),
        ("Sheet for programs", [tab for tab in tabs if tab.for_programs]),
    ):
        if listed:
            write_text(worksheet, row + 1, 0, heading, heading_style)
            write_text(worksheet, row + 1, 1, "Content", heading_style)
            row += 2
        for tab in listed:
            worksheet.write_url(row, 0, f"internal:'{tab.name}'!A1", string=tab.name)
            write_text(worksheet, row, 1, tab.content, text_style)
            row += 1
    add_charts(book, worksheet, front.charted)


def _row_height(label: str, text: str, scale: float = 1.0) -> float:
    """In points. LibreOffice does not fit the rows beside a chart, and would cut their text off."""
    lines = max(
        len(textwrap.wrap(label, int(_LABEL_WIDTH / scale))),
        len(textwrap.wrap(text, int(_TEXT_WIDTH / scale))),
    )
    return min(15 * scale * lines, 409)  # The highest row that Excel allows.


def warnings_sheet(general_warnings: Sequence[str]) -> Sheet:
    return Sheet(
        "Warnings",
        "Notes and warnings. Read them with the result",
        lambda bridge: ({"warning": text} for text in bridge.warnings),
        rows=[{"bridge": "", "warning": text} for text in general_warnings],
    )


def _about_sheet(assessment: Assessment) -> Sheet:
    items = {
        **asdict(assessment.project),
        "input": assessment.input_name,
        "input SHA-256": assessment.input_sha256,
        "rule set": assessment.rule_set.title,
        "seed": assessment.seed,
        "railspan version": assessment.tool_version,
        "format version": assessment.format_version,
    }
    rows = [{"item": item, "value": value} for item, value in items.items()]
    return Sheet("About", "Project, input file, rule set and program version", rows=rows)
