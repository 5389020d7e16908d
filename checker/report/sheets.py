"""Rows into a formatted workbook, in which text stays text."""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd
from openpyxl.styles import Alignment, Font, PatternFill

from checker.assessment.results import Assessment, BridgeAssessment

Rows = Iterable[dict[str, Any]]
Table = list[dict[str, Any]]
_WIDEST = 90


def workbook_of(sheets: Mapping[str, Table]) -> bytes:
    """A sheet without rows is left out."""
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, rows in sheets.items():
            if rows:
                pd.DataFrame(rows).to_excel(
                    writer, sheet_name=name, index=False, freeze_panes=(1, 1)
                )
                _finish(writer.sheets[name])
    return content.getvalue()


def by_bridge(assessment: Assessment, rows_of: Callable[[BridgeAssessment], Rows]) -> Table:
    return [{"bridge": b.name, **row} for b in assessment.bridges for row in rows_of(b)]


def warnings_of(assessment: Assessment) -> Table:
    general = [{"bridge": "", "warning": text} for text in assessment.warnings]
    return general + by_bridge(assessment, lambda b: ({"warning": text} for text in b.warnings))


def about(assessment: Assessment) -> Table:
    facts = {
        **asdict(assessment.project),
        "input": assessment.input_name,
        "input SHA-256": assessment.input_sha256,
        "rule set": assessment.rule_set.title,
        "seed": assessment.seed,
        "railspan version": assessment.tool_version,
        "format version": assessment.format_version,
    }
    return [{"item": item, "value": value} for item, value in facts.items()]


def _finish(sheet: Any) -> None:
    for column in sheet.iter_cols():
        longest = max(len(cell.value) if isinstance(cell.value, str) else 10 for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(longest + 3, _WIDEST)
        for cell in column:
            if cell.value == "":
                cell.value = None
            elif isinstance(cell.value, str):
                cell.data_type = "s"  # Text that starts with '=' must not become a formula.
                if longest > _WIDEST:
                    cell.alignment = Alignment(wrap_text=True)
            elif isinstance(cell.value, float) and cell.value % 1:
                cell.number_format = "0.000" if 0.01 <= abs(cell.value) < 1e7 else "0.000E+00"
        column[0].font = Font(bold=True, color="FFFFFF")
        column[0].fill = PatternFill("solid", fgColor="1F3A5F")


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
