"""Puts results into the output folder, each file whole or not at all."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from checker.assessment.results import Assessment, Passage
from checker.assessment.study.results import StudyAssessment
from checker.report.json_file import as_json
from checker.report.study.rule_file import as_rule_file
from checker.report.study.workbook import as_study_workbook
from checker.report.typesetter import Typesetter
from checker.report.wording import short
from checker.report.workbook import as_workbook

_REPORTS = ("report.pdf", "report.html")
CHECK_FILES = ("results.json", "results.xlsx", *_REPORTS)
PASSAGE_FILES = ("passage.json", "passage.csv", "passage.svg")
_PROPOSAL = re.compile(r"proposal(-single)?(-\d[\d.e-]*)?\.toml")
_GET_PANGO = (
    "No PDF was written, because WeasyPrint could not load the Pango library. report.html is the "
    "same report; a browser can print it. For the PDF, install Pango and run this again:\n"
    "  Debian, Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
    "  macOS: brew install pango\n"
    "  Windows: install MSYS2, run 'pacman -S mingw-w64-x86_64-pango' in it, and set\n"
    "    WEASYPRINT_DLL_DIRECTORIES=C:\\msys64\\mingw64\\bin"
)


@dataclass(frozen=True)
class Written:
    files: list[Path]
    notices: list[str]


def proposals_in(folder: Path) -> list[Path]:
    """The rule sets that a study would have written there."""
    return sorted(p for p in folder.glob("proposal*.toml") if _PROPOSAL.fullmatch(p.name))


def write_assessment(
    assessment: Assessment, folder: Path, typesetter: Typesetter | None
) -> Written:
    """Without a typesetter there is no report."""
    report = typesetter.start(assessment) if typesetter else None
    contents = {"results.json": as_json(assessment)}
    earlier = [folder / name for name in _REPORTS]
    if isinstance(assessment, StudyAssessment):
        contents["results.xlsx"] = as_study_workbook(assessment)
        contents |= {p.file: as_rule_file(assessment, p) for p in assessment.study.proposals}
        earlier += proposals_in(folder)
    else:
        contents["results.xlsx"] = as_workbook(assessment)
    contents.update([report()] if report else [])
    notices = [_GET_PANGO] if "report.html" in contents else []
    # An earlier report or proposal must not be taken for one that belongs to these results.
    for old in (path for path in earlier if path.name not in contents and path.is_file()):
        renamed = old.replace(old.with_stem(f"{old.stem}-outdated"))
        notices.append(f"An earlier {old.name} was renamed to {renamed.name}.")
    return Written(_write(folder, contents), notices)


def write_passage(passage: Passage, folder: Path) -> Written:
    from checker.report.figures import passage_figure  # Slow to load, and `check` may not need it.

    histories = pd.DataFrame(passage.histories).to_csv(index=False, float_format="%.10g")
    title = (
        f"{short(passage.bridge, 40)}: {short(passage.train, 30)} at {passage.speed_kmh:g} km/h, "
        f"{passage.direction}"
    )
    contents = as_json(passage), histories.encode(), passage_figure(passage, title=title)
    return Written(_write(folder, dict(zip(PASSAGE_FILES, contents, strict=True))), [])


def _write(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    drafts = {folder / name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        for path, draft in drafts.items():
            draft.write_bytes(contents[path.name])
        # results.json goes last, so that it never announces files that could not be replaced.
        for path, draft in reversed(drafts.items()):
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return list(drafts)
