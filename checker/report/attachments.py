"""What a report carries, so that anyone can compute it again."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path, PurePosixPath

from checker.model.originals import Originals
from checker.results.assessment import Assessment

RESULTS, MANIFEST = "results.json", "railspan.json"
LIBRARIES = ("matplotlib", "numba", "numpy", "scipy", "weasyprint")
GROUPS = {"input": "The input", "rule_files": "The rule set", "axle_files": "A train's axles"}
"""Those of `Originals`, with their description."""
_TYPES = {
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
        return _TYPES.get(PurePosixPath(self.name).suffix.casefold(), "application/octet-stream")


def attachments_of(
    assessment: Assessment, originals: Originals, results: Iterable[bytes], scratch: Path
) -> list[Attachment]:
    """`results` are the parts of results.json. Each file is left compressed in `scratch`."""
    found = {RESULTS: _packed(RESULTS, "The results", "Data", results, scratch / "0")}
    names: dict[str, dict[str, str]] = {group: {} for group in GROUPS}
    for group, description in GROUPS.items():
        for original, content in getattr(originals, group).items():
            name = names[group][original] = _free_name(original, found)
            found[name] = _packed(name, description, "Source", [content], scratch / str(len(found)))
    assert assessment.options, "a job records them"
    manifest = {
        "tool_version": assessment.tool_version,
        "seed": assessment.seed,
        "options": asdict(assessment.options),
        "originals": vars(originals) | names,
        "libraries": {name: version(name) for name in LIBRARIES},
    }
    text = json.dumps(manifest, ensure_ascii=False, indent=1).encode()
    listing = _packed(MANIFEST, "How it was made", "Supplement", [text], scratch / "manifest")
    return [*found.values(), listing]


def _free_name(original: str, taken: Mapping[str, object]) -> str:
    """A plain file name, since a PDF reader may save it as it is."""
    name = plain = re.sub(r'[<>:"|?*]', "_", re.split(r"[/\\]", original)[-1]).lstrip(".") or "file"
    used, number = {each.casefold() for each in (*taken, MANIFEST)}, 1
    while name.casefold() in used:
        number += 1
        name = f"{number}-{plain}"
    return name


def _packed(
    name: str, description: str, relationship: str, parts: Iterable[bytes], path: Path
) -> Attachment:
    packer, md5, size = zlib.compressobj(_FASTEST), hashlib.md5(usedforsecurity=False), 0
    with path.open("wb") as file:
        for part in parts:
            file.write(packer.compress(part))
            md5.update(part)
            size += len(part)
        file.write(packer.flush())
    return Attachment(name, description, relationship, path, size, md5.hexdigest())
