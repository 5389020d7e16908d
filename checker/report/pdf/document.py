"""The report: one self-contained HTML page, and the PDF made from it."""

import base64
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from checker.report import labels, limit_states, wording
from checker.report.attachments import Attachment
from checker.report.figures import study as study_figures
from checker.report.figures.bridge import envelope_figure, figures_of
from checker.report.figures.canvas import svg
from checker.report.figures.line import speed_profile
from checker.report.overview import Subject, further_checks
from checker.report.pdf import chapters, formulas
from checker.report.pdf.writer import laid_out, pdf_library, write_pdf
from checker.report.study import layout
from checker.report.view import view_of
from checker.resources import TEMPLATES
from checker.results.study import StudyAssessment
from checker.rules.catalogue import railspan_choices

_MOST_GROUPS_DRAWN = 24


class Document:
    """Laid out at once, and written when its attachments are ready."""

    def __init__(self, subject: Subject) -> None:
        self._html = as_html(subject)
        weasyprint = pdf_library()
        self._pages = laid_out(self._html, weasyprint) if weasyprint else None

    def write(self, attachments: Sequence[Attachment], folder: Path) -> Path:
        if self._pages is None:
            (folder / "report.html").write_bytes(self._html.encode())
            return folder / "report.html"
        write_pdf(self._pages, attachments, folder / "report.pdf")
        return folder / "report.pdf"


def warm_up() -> None:
    """Do what the first report would spend a second on: libraries, templates and fonts."""
    for name in _environment().list_templates():
        _environment().get_template(name)
    svg(1.0, lambda figure: figure.subplots().set_title("a"))
    if weasyprint := pdf_library():
        laid_out("a", weasyprint).write_pdf()


def as_html(subject: Subject) -> str:
    report, overview = subject.assessment, subject.overview
    assumptions = dict(overview.assumptions) if overview else {}
    for bridge in report.bridges:
        assumptions |= view_of(bridge).assumptions
    shared = {"report": report, "model_assumptions": assumptions}
    if isinstance(report, StudyAssessment):
        groups = layout.groups_of(report)
        drawn = groups[:_MOST_GROUPS_DRAWN]
        return _render(
            "study/report.html",
            groups=groups,
            drawings=[(group, study_figures.figures_of(group, report.study)) for group in drawn],
            leading=layout.leading(drawn),
            most_series=study_figures.MOST_SERIES,
            layout=layout,
            **shared,
        )
    profile = speed_profile(report.ranking) if overview else None
    return _render("report.html", overview=overview, profile=profile, **shared)


def _render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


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
        "with_unit": wording.with_unit,
        "fixed": wording.fixed,
        "signed": wording.signed,
        "thousands": lambda value: f"{value:,.0f}",
        "input_label": labels.input_label,
        "variable_label": labels.variable_label,
        "exact": formulas.exact,
        "polynomial": formulas.polynomial,
        "data_uri": _data_uri,
    }
    environment.globals |= {
        "wording": wording,
        "limit_states": limit_states,
        "chapters": chapters,
        "view_of": view_of,
        "figures_of": figures_of,
        "envelope_figure": envelope_figure,
        "further_checks": further_checks,
        "defaults_in_effect": labels.defaults_in_effect,
        "RuleValues": formulas.RuleValues,
        "low_speed_kmh": railspan_choices()["low_speed"]["speed_kmh"],
    }
    return environment


def _data_uri(image: bytes) -> str:
    in_the_reports_font = image.replace(
        b"font-family: 'DejaVu Sans'", b"font-family: 'Railspan Sans', 'DejaVu Sans'"
    )
    return "data:image/svg+xml;base64," + base64.b64encode(in_the_reports_font).decode()
