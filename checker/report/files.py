"""Puts results into the output folder, each file whole or not at all."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from checker.model.originals import Originals
from checker.report import own_reports
from checker.report.attachments import RESULTS, attachments_of
from checker.report.json_file import as_json, json_parts
from checker.report.overview import subject_of
from checker.report.study.rule_file import as_rule_file
from checker.report.study.workbook import write_study_workbook
from checker.report.typesetter import Typesetter
from checker.report.wording import short
from checker.report.workbook import write_check_workbook
from checker.results.assessment import Assessment
from checker.results.deterministic import Passage
from checker.results.study import StudyAssessment

_WORKBOOK, _REPORTS = "results.xlsx", ("report.pdf", "report.html")
PASSAGE_FILES = ("passage.json", "passage.csv", "passage.svg")
_PROPOSAL = re.compile(r"proposal(-single)?(-\d[\d.e-]*)?\.toml")
_OUTDATED = "-outdated"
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
    proposals = (p for p in folder.glob("proposal*.toml") if study and _PROPOSAL.fullmatch(p.name))
    own = (
        path
        for path in folder.glob(f"{own_reports.FOLDER}/*")
        if own_reports.NAME.fullmatch(path.name) and not path.stem.endswith(_OUTDATED)
    )
    return [*(folder / name for name in _REPORTS), *sorted(proposals), *sorted(own)]


def _outdated(path: Path) -> Path:
    return path.with_stem(path.stem + _OUTDATED)


def draft_assessment(
    assessment: Assessment, originals: Originals, work: Path, typesetter: Typesetter | None
) -> dict[str, Path]:
    """The drafts in `work`, by their names. Without a typesetter there is no report."""
    finish = typesetter.start(subject_of(assessment)) if typesetter else None
    folder = Path(tempfile.mkdtemp(dir=work))
    drafts = {name: folder / name for name in (RESULTS, _WORKBOOK)}
    parts = _saved(json_parts(assessment), drafts[RESULTS])
    attachments = attachments_of(assessment, originals, parts, folder) if finish else []
    for _ in parts:
        pass
    if isinstance(assessment, StudyAssessment):
        write_study_workbook(assessment, drafts[_WORKBOOK])
        for proposal in assessment.study.proposals:
            drafts[proposal.file] = folder / proposal.file
            drafts[proposal.file].write_bytes(as_rule_file(assessment, proposal))
    else:
        write_check_workbook(assessment, drafts[_WORKBOOK])
    if finish:
        report = finish(attachments, folder)
        drafts[report.name] = report
    return drafts


def _saved(parts: Iterable[bytes], path: Path) -> Iterator[bytes]:
    with path.open("wb") as file:
        for part in parts:
            file.write(part)
            yield part


def publish_assessment(drafts: Mapping[str, Path], folder: Path, *, study: bool) -> Written:
    notices, replaced = [_GET_PANGO] * ("report.html" in drafts), {folder / name for name in drafts}
    old = [
        path for path in _earlier(folder, study=study) if path not in replaced and path.is_file()
    ]
    for path in old:
        renamed = path.replace(_outdated(path))
        if path.parent == folder:
            notices.append(f"An earlier {path.name} was renamed to {renamed.name}.")
    if any(path.parent != folder for path in old):
        notices.append(f"Earlier reports in {own_reports.FOLDER} now end in {_OUTDATED}.")
    return Written(_publish(drafts, folder), notices)


def write_passage(passage: Passage, folder: Path, work: Path) -> Written:
    import pandas as pd  # Both are slow to load, and `check` may need neither.

    from checker.report.figures import passage_figure

    histories = pd.DataFrame(passage.histories).to_csv(index=False, float_format="%.10g")
    title = (
        f"{short(passage.bridge, 40)}: {short(passage.train, 30)} at {passage.speed_kmh:g} km/h, "
        f"{passage.direction}"
    )
    contents = as_json(passage), histories.encode(), passage_figure(passage, title=title)
    for name, content in zip(PASSAGE_FILES, contents, strict=True):
        (work / name).write_bytes(content)
    return Written(_publish({name: work / name for name in PASSAGE_FILES}, folder), [])


def _publish(drafts: Mapping[str, Path], folder: Path) -> list[Path]:
    for draft in drafts.values():
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
    # The JSON goes last, so that it never announces files that could not be replaced.
    for name, draft in reversed(list(drafts.items())):
        (folder / name).parent.mkdir(exist_ok=True)
        draft.replace(folder / name)
    return [folder / name for name in drafts]
