"""What a report carries, so that anyone can compute it again."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path, PurePosixPath

from checker.execution.digests import NUMERICAL_LIBRARIES
from checker.model.originals import Originals
from checker.results.assessment import Assessment

RESULTS = "results.json"
MANIFEST = "railspan.json"
LIBRARIES = ("matplotlib", *NUMERICAL_LIBRARIES, "weasyprint")
GROUPS = {"input": "The input", "rule_files": "The rule set", "axle_files": "A train's axles"}
"""The groups of files in `Originals`, with their description."""
_MEDIA_TYPES = {
    ".json": "application/json",
    ".toml": "application/toml",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.12",
    ".xls": "application/vnd.ms-excel",
    ".ods": "application/vnd.oasis.opendocument.spreadsheet",
    **dict.fromkeys((".txt", ".tsv", ".def", ".dat"), "text/plain"),
}
_FASTEST = 1  # Digits hardly compress further, and a line's results can be a gigabyte.


@dataclass(frozen=True)
class Attachment:
    name: str
    description: str
    relationship: str
    """To the report, as PDF/A-3 names it."""
    deflated: Path
    size: int
    md5: str

    @property
    def media_type(self) -> str:
        suffix = PurePosixPath(self.name).suffix.casefold()
        return _MEDIA_TYPES.get(suffix, "application/octet-stream")


def attachments_of(
    assessment: Assessment, originals: Originals, results: Iterable[bytes], scratch: Path
) -> list[Attachment]:
    """`results` are the parts of results.json. Each file is left compressed in `scratch`."""
    attachments: list[Attachment] = []

    def attach(name: str, description: str, relationship: str, parts: Iterable[bytes]) -> None:
        path = scratch / str(len(attachments))
        size, md5 = _deflate(parts, path)
        attachments.append(Attachment(name, description, relationship, path, size, md5))

    attach(RESULTS, "The results", "Data", results)
    attached_names: dict[str, dict[str, str]] = {group: {} for group in GROUPS}
    for group, description in GROUPS.items():
        for original, content in getattr(originals, group).items():
            name = _free_name(original, [attachment.name for attachment in attachments])
            attached_names[group][original] = name
            attach(name, description, "Source", [content])
    assert assessment.options, "a job records them"
    manifest = {
        "tool_version": assessment.tool_version,
        "seed": assessment.seed,
        "options": asdict(assessment.options),
        "originals": vars(originals) | attached_names,
        "libraries": {name: version(name) for name in LIBRARIES},
    }
    text = json.dumps(manifest, ensure_ascii=False, indent=1)
    attach(MANIFEST, "How it was made", "Supplement", [text.encode()])
    return attachments


def _free_name(original: str, taken: list[str]) -> str:
    """A plain file name, since a PDF reader may save it as it is."""
    without_folders = re.split(r"[/\\]", original)[-1]
    plain = re.sub(r'[<>:"|?*]', "_", without_folders).lstrip(".") or "file"
    used = {name.casefold() for name in (*taken, MANIFEST)}
    name, number = plain, 1
    while name.casefold() in used:
        number += 1
        name = f"{number}-{plain}"
    return name


def _deflate(parts: Iterable[bytes], path: Path) -> tuple[int, str]:
    """Returns the size and the checksum before compression, which a PDF states."""
    compressor = zlib.compressobj(_FASTEST)
    md5 = hashlib.md5(usedforsecurity=False)
    size = 0
    with path.open("wb") as file:
        for part in parts:
            file.write(compressor.compress(part))
            md5.update(part)
            size += len(part)
        file.write(compressor.flush())
    return size, md5.hexdigest()
