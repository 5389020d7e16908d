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
    """Their drafts in `work`, by their paths in the output folder. One that is there is kept."""
    stems: list[str] = []

    def alone() -> Iterator[Assessment]:
        assert line.options, "a job records them"
        for ranked in sorted(line.ranking, key=lambda ranked: ranked.number):
            if not (bridge := line.bridges[ranked.number - 1]).problems:
                stems.append(_stem(ranked.number, len(line.ranking), bridge.name))
                options = replace(line.options, bridge=bridge.name)
                yield replace(
                    line, options=options, ranking=[replace(ranked, number=1)], bridges=[bridge]
                )

    found = {}
    for index, draft in pool.results(partial(_own_report, originals, work), alone()):
        found[f"{FOLDER}/{stems[index]}{draft.suffix}"] = draft
        done(len(found), len(line.ranking))
    return dict(sorted(found.items()))


def _stem(number: int, count: int, name: str) -> str:
    """Letters and digits only, so that no name is a path. The number keeps like names apart."""
    words = re.sub(r"[\W_]+", "-", name)[:_LONGEST_NAME].strip("-").removesuffix("outdated")
    return f"{number:0{len(str(count))}}-{words or 'bridge'}"


def _own_report(originals: Originals, work: Path, assessment: Assessment) -> Path:
    results = as_json(assessment)
    draft = work / f"{digest_of(program_digest(), results, originals)}.pdf"
    if draft.is_file():
        return draft
    with tempfile.TemporaryDirectory(dir=work) as name:
        attachments = attachments_of(assessment, originals, [results], Path(name))
        made = typeset(subject_of(assessment))(attachments, Path(name))
        return made.replace(draft.with_suffix(made.suffix))
