"""A report for each bridge of a line, the same as `check --bridge` gives."""

import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from checker.execution.digests import digest_of, program_digest
from checker.execution.pools import Pool
from checker.model.originals import Originals
from checker.report.attachments import attachments_of
from checker.report.json_file import as_json
from checker.report.overview import subject_of
from checker.report.typesetter import typeset
from checker.results.assessment import Assessment

FOLDER = "bridge-reports"
NAME = re.compile(r"\d+-[\w-]*\.(pdf|html)")
_LONGEST_NAME = 40


def own_reports(
    line: Assessment,
    originals: Originals,
    work: Path,
    pool: Pool,
    done: Callable[[int, int], object],
) -> dict[str, Path]:
    """Their drafts in `work`, by their paths in the output folder. A finished draft is reused."""
    stems: list[str] = []

    # One at a time, as the pool asks for them, since a long line does not fit into memory.
    def single_assessments() -> Iterator[Assessment]:
        assert line.options, "a job records them"
        for ranked in sorted(line.ranking, key=lambda ranked: ranked.number):
            bridge = line.bridges[ranked.number - 1]
            if bridge.problems:
                continue
            stems.append(_stem(ranked.number, len(line.ranking), bridge.name))
            options = replace(line.options, bridge=bridge.name)
            ranking = [replace(ranked, number=1)]
            yield replace(line, options=options, ranking=ranking, bridges=[bridge])

    drafts = {}
    for index, draft in pool.results(partial(_draft_report, originals, work), single_assessments()):
        drafts[f"{FOLDER}/{stems[index]}{draft.suffix}"] = draft
        done(len(drafts), len(line.ranking))
    return dict(sorted(drafts.items()))


def _stem(number: int, count: int, name: str) -> str:
    """Letters and digits only, so that no name is a path. The number keeps like names apart."""
    words = re.sub(r"[\W_]+", "-", name)[:_LONGEST_NAME].strip("-")
    words = words.removesuffix("outdated")  # That ending marks the report of an earlier run.
    digits = len(str(count))
    return f"{number:0{digits}}-{words or 'bridge'}"


def _draft_report(originals: Originals, work: Path, assessment: Assessment) -> Path:
    results = as_json(assessment)
    draft = work / f"{digest_of(program_digest(), results, originals)}.pdf"
    if draft.is_file():
        return draft
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        attachments = attachments_of(assessment, originals, [results], Path(scratch))
        write_report = typeset(subject_of(assessment))
        report = write_report(attachments, Path(scratch))
        return report.replace(draft.with_suffix(report.suffix))
