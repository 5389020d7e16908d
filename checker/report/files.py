"""Puts results into the output folder, each file whole or not at all."""

import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from checker.model.originals import Originals
from checker.report import own_reports
from checker.report.attachments import RESULTS, attachments_of
from checker.report.json_file import as_json, json_parts
from checker.report.overview import subject_of
from checker.report.study.rule_file import as_rule_file
from checker.report.typesetter import Typesetter
from checker.report.wording import short
from checker.report.workbook.check import write_check_workbook
from checker.report.workbook.study import write_study_workbook
from checker.results.assessment import Assessment
from checker.results.deterministic import Passage
from checker.results.study import StudyAssessment

_WORKBOOK = "results.xlsx"
_REPORTS = ("report.pdf", "report.html")
PASSAGE_FILES = ("passage.json", "passage.csv", "passage.svg")
_PROPOSAL = re.compile(r"proposal(-single)?(-\d[\d.e-]*)?\.toml", re.IGNORECASE)
_OUTDATED = "-outdated"
_BLOCK_BYTES = 2**20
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


def files_at_stake(folder: Path, *, study: bool) -> list[Path]:
    """Those that a check or a study may replace or rename."""
    earlier = _earlier(folder, study=study)
    return [folder / RESULTS, folder / _WORKBOOK, *earlier, *map(_outdated, earlier)]


def _earlier(folder: Path, *, study: bool) -> list[Path]:
    """Reports and proposals, which must not be taken for those of new results."""
    paths = [folder / name for name in _REPORTS]
    if study:
        # Windows and macOS take Proposal.toml for the same file.
        paths += [path for path in sorted(folder.glob("*")) if _PROPOSAL.fullmatch(path.name)]
    for path in sorted(folder.glob(f"{own_reports.FOLDER}/*")):
        if own_reports.NAME.fullmatch(path.name) and not path.stem.endswith(_OUTDATED):
            paths.append(path)
    return paths


def _outdated(path: Path) -> Path:
    return path.with_stem(path.stem + _OUTDATED)


def draft_assessment(
    assessment: Assessment, originals: Originals, work: Path, typesetter: Typesetter | None
) -> dict[str, Path]:
    """The drafts in `work`, by their names. Without a typesetter there is no report."""
    subject = subject_of(assessment)
    write_report = typesetter.start(subject) if typesetter else None
    folder = Path(tempfile.mkdtemp(dir=work))
    drafts = {name: folder / name for name in (RESULTS, _WORKBOOK)}
    with drafts[RESULTS].open("wb") as file:
        file.writelines(json_parts(assessment))
    if isinstance(assessment, StudyAssessment):
        write_study_workbook(assessment, drafts[_WORKBOOK])
        for proposal in assessment.study.proposals:
            drafts[proposal.file] = folder / proposal.file
            drafts[proposal.file].write_bytes(as_rule_file(assessment, proposal))
    else:
        write_check_workbook(assessment, subject.overview, drafts[_WORKBOOK])
    if write_report:
        attachments = attachments_of(assessment, originals, _blocks(drafts[RESULTS]), folder)
        report = write_report(attachments, folder)
        drafts[report.name] = report
    return drafts


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


def publish_assessment(drafts: Mapping[str, Path], folder: Path, *, study: bool) -> Written:
    notices = [_GET_PANGO] if "report.html" in drafts else []
    replaced = {folder / name for name in drafts}
    stale = [
        path for path in _earlier(folder, study=study) if path not in replaced and path.is_file()
    ]
    for path in stale:
        renamed = path.replace(_outdated(path))
        if path.parent == folder:
            notices.append(f"An earlier {path.name} was renamed to {renamed.name}.")
    if any(path.parent != folder for path in stale):
        notices.append(f"Earlier reports in {own_reports.FOLDER} now end in {_OUTDATED}.")
    return Written(_publish(drafts, folder), notices)


def write_passage(passage: Passage, folder: Path, work: Path) -> Written:
    import pandas as pd  # Both are slow to load, and `check` may need neither.

    from checker.report.figures.passage import passage_figure

    title = (
        f"{short(passage.bridge, 40)}: {short(passage.train, 30)} at {passage.speed_kmh:g} km/h, "
        f"{passage.direction}"
    )
    drafts = {name: work / name for name in PASSAGE_FILES}
    drafts["passage.json"].write_bytes(as_json(passage))
    histories = pd.DataFrame(passage.histories)
    histories.to_csv(drafts["passage.csv"], index=False, float_format="%.10g")
    drafts["passage.svg"].write_bytes(passage_figure(passage, title=title))
    return Written(_publish(drafts, folder), [])


def _publish(drafts: Mapping[str, Path], folder: Path) -> list[Path]:
    for draft in drafts.values():
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
    # The JSON goes last, so that it never announces files that could not be replaced.
    for name, draft in reversed(list(drafts.items())):
        (folder / name).parent.mkdir(exist_ok=True)
        draft.replace(folder / name)
    return [folder / name for name in drafts]
