"""The report: one self-contained HTML page, and the PDF made from it."""

import base64
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.ticker import MaxNLocator

from checker.report import limit_states, wording
from checker.report.attachments import Attachment
from checker.report.canvas import svg
from checker.report.figures import figures_of
from checker.report.line_figure import speed_profile
from checker.report.overview import Subject
from checker.report.pdf import laid_out, pdf_library, write_pdf
from checker.report.study import figures as study_figures
from checker.report.study import layout
from checker.report.typesetter import Finish
from checker.resources import TEMPLATES
from checker.results.bridge import BridgeAssessment
from checker.results.probability import Probabilistic, is_only_a_bound
from checker.results.study import StudyAssessment
from checker.rules.catalogue import own_choices

_TABLE_ROWS = 7
_MOST_GROUPS = 24


def laid_out_report(subject: Subject) -> Finish:
    html, weasyprint = _as_html(subject), pdf_library()
    document = weasyprint and laid_out(html, weasyprint)

    def finish(attachments: Sequence[Attachment], folder: Path) -> Path:
        if not document:
            (folder / "report.html").write_bytes(html.encode())
            return folder / "report.html"
        write_pdf(document, attachments, folder / "report.pdf")
        return folder / "report.pdf"

    return finish


def warm_up() -> None:
    """Do what the first report would spend a second on: libraries, templates and fonts."""
    for name in _environment().list_templates():
        _environment().get_template(name)
    svg(lambda figure: figure.subplots().set_title("a"), 1.0)
    if weasyprint := pdf_library():
        laid_out("a", weasyprint).write_pdf()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": wording.number,
        "probability": wording.probability,
        "interval": wording.interval,
        "speed": wording.speed,
        "unit": wording.unit,
        "fixed": wording.fixed,
        "signed": wording.signed,
        "count": lambda value: f"{value:,.0f}",
        "rule_values": _rule_values,
        "data_uri": _data_uri,
    }
    environment.globals |= {
        "wording": wording,
        "states": limit_states,
        "table_rows": _table_rows,
        "topics_of": _topics_of,
        "is_only_a_bound": is_only_a_bound,
        "low_speed_kmh": own_choices()["low_speed"]["speed_kmh"],
    }
    return environment


def _as_html(subject: Subject) -> str:
    assessment, overview = subject.assessment, subject.overview
    if isinstance(assessment, StudyAssessment):
        groups = layout.groups_of(assessment)
        drawn = [study_figures.figures_of(g, assessment.study) for g in groups[:_MOST_GROUPS]]
        template = _environment().get_template("study/report.html")
        return template.render(report=assessment, groups=groups, drawings=drawn, layout=layout)
    drawings = [
        {name: draw() for name, draw in figures_of(bridge).items()} for bridge in assessment.bridges
    ]
    template, profile = (
        _environment().get_template("report.html"),
        overview and speed_profile(overview),
    )
    return template.render(report=assessment, drawings=drawings, overview=overview, profile=profile)


def _data_uri(image: bytes) -> str:
    own_font = image.replace(
        b"font-family: 'DejaVu Sans'", b"font-family: 'Railspan Sans', 'DejaVu Sans'"
    )
    return "data:image/svg+xml;base64," + base64.b64encode(own_font).decode()


def _topics_of(bridge: BridgeAssessment) -> dict[str, str]:
    """A bridge's sections, by the name of their template."""
    result, scatter, factors = bridge.deterministic, bridge.probabilistic, bridge.safety_factors
    sections = (
        ("inputs", "Inputs", True),
        ("checks", "Deck acceleration", result),
        ("response", "Response to each train", result),
        ("coupled", "Track and vehicles", bridge.coupled),
        ("screening", "Screening of the trains", bridge.screening or bridge.signatures),
        ("effects", "Load effects", bridge.effects),
        ("further", "All checks", bridge.effects),
        ("fixes", "What would make it pass", bridge.fixes),
        ("probability", "Probabilistic assessment", result),
        ("influence", "Which variables matter", scatter and scatter.sensitivity),
        ("methods", "Methods compared", scatter and scatter.method_comparison),
        ("limits", "Speed limits and partial factors", result),
        ("factors", "Three published measures of safety", factors and factors.by_scenarios),
    )
    return {name: heading for name, heading, present in sections if present}


def _table_rows(result: Probabilistic, design_speed: float) -> list[int]:
    """Indices of round speeds, the design speed, and both sides of the speed limit."""
    speeds = result.speeds_kmh
    marks = MaxNLocator(_TABLE_ROWS, steps=[1, 2.5, 5, 10]).tick_values(speeds[0], speeds[-1] + 1)
    rows = {min(bisect_left(speeds, mark), len(speeds) - 1) for mark in marks}
    rows.add(speeds.index(design_speed))
    if result.speed_limit_kmh in speeds[:-1]:
        at = speeds.index(result.speed_limit_kmh or 0)
        rows |= {at, at + 1}
    return sorted(rows)


def _rule_values(values: dict[str, Any]) -> str:
    def shown(value: Any) -> str:
        if not isinstance(value, list):
            return f"{value:g}"
        return ", ".join(f"[{shown(x)}]" if isinstance(x, list) else shown(x) for x in value)

    return "; ".join(f"{key} = {shown(value)}" for key, value in values.items())
