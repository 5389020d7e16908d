"""Opens a report that anyone may have written or changed."""

import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pypdf

from checker.inputs.limits import MOST_BYTES, MOST_FILES
from checker.job import Request
from checker.model.errors import InputError, refusal
from checker.model.originals import Originals
from checker.model.text import clean_text
from checker.report.attachments import GROUPS, LIBRARIES, MANIFEST, RESULTS

_MOST_RESULT_BYTES = 4_000_000_000
_FIRST_VERSION = (0, 4, 0)
"""The first whose reports carry their input."""
_ASK_FOR_ORIGINAL = "Ask for the original report.pdf. Printing to PDF removes the attachments."
_MALFORMED = (
    AttributeError,
    LookupError,
    TypeError,
    RecursionError,
    json.JSONDecodeError,
    UnicodeError,
)
"""What reading a manifest of the wrong form can raise."""


@dataclass(frozen=True)
class Recipe:
    """How a report says that it was made."""

    originals: Originals
    request: Request
    tool_version: str
    libraries: Mapping[str, str]


class Report:
    def __init__(self, path: Path) -> None:
        self.place = clean_text(str(path))
        logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # What matters is raised.
        try:
            self._file = path.open("rb")
        except OSError as error:
            cause = f"This file cannot be read: {error.strerror}."
            raise refusal(self.place, cause, "Check the path.") from None
        try:
            with self.reading():
                self.pdf = pypdf.PdfReader(self._file)
                self.files = list(self.pdf.attachment_list)
                self.names = [str(file.name) for file in self.files]
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    @contextmanager
    def reading(self, most_bytes: int = MOST_BYTES) -> Iterator[None]:
        try:
            with pypdf.apply_configuration(
                maximum_declared_stream_length=most_bytes,
                zlib_maximum_output_length=most_bytes,
                stream_decoding_work_maximum_length=2 * most_bytes,
                embedded_files_maximum_count=10 * MOST_FILES,
            ):
                yield
        except InputError:
            raise
        except Exception:  # A damaged file can fail anywhere in the parser.
            cause = "This file is not a PDF, or it is damaged, is too large or has a password."
            raise refusal(self.place, cause, _ASK_FOR_ORIGINAL) from None

    def file(self, name: str) -> pypdf.generic.EmbeddedFile:
        return self.files[self.names.index(name)]

    def attachment(self, name: str) -> bytes | None:
        if name not in self.names:
            return None
        with self.reading(_MOST_RESULT_BYTES if name == RESULTS else MOST_BYTES):
            return self.file(name).content

    def recipe(self) -> Recipe:
        """Raises ValueError if it is there but cannot be followed."""
        if (text := self.attachment(MANIFEST)) is None:
            if RESULTS in self.names:
                raise ValueError(f"{MANIFEST} is missing")
            cause = "This PDF has no input attached. railspan attaches it since version 0.4.0."
            raise refusal(self.place, cause, _ASK_FOR_ORIGINAL)
        try:
            manifest = json.loads(text)
            libraries = {
                name: clean_text(str(manifest["libraries"].get(name)))[:20] for name in LIBRARIES
            }
            version, request = _tool_version(manifest), _request(manifest)
            return Recipe(self._originals(manifest["originals"]), request, version, libraries)
        except _MALFORMED:
            raise ValueError(f"{MANIFEST} is not as railspan writes it") from None

    def _originals(self, listed: Mapping[str, Any]) -> Originals:
        groups: dict[str, dict[str, bytes]] = {group: {} for group in GROUPS}
        bytes_left = 2 * MOST_BYTES
        for group, files in groups.items():
            for file_name, attachment_name in listed[group].items():
                content = self.attachment(attachment_name)
                if content is None:
                    raise ValueError(f"the attachment '{attachment_name}' is missing")
                bytes_left -= len(content)
                if bytes_left < 0:
                    raise ValueError("its attachments are too large")
                files[clean_text(file_name)] = content
        name = clean_text(listed["name"])
        if not listed["is_folder"] and list(groups["input"]) != [name]:
            raise TypeError("the input is not the file that is named")
        refusals = {
            file: (clean_text(problem[0]), clean_text(problem[1]), clean_text(problem[2]))
            for file, problem in listed["axle_refusals"].items()
        }
        return Originals(
            name,
            is_folder=bool(listed["is_folder"]),
            rule_set=clean_text(listed["rule_set"]),
            rule_set_is_shipped=bool(listed["rule_set_is_shipped"]),
            axle_refusals=refusals,
            **groups,
        )


def _tool_version(manifest: Mapping[str, Any]) -> str:
    version = manifest["tool_version"]
    is_a_version = re.fullmatch(r"(\d{1,4}\.){2}\d{1,4}", version)
    if not is_a_version or tuple(map(int, version.split("."))) < _FIRST_VERSION:
        raise TypeError("no such version wrote a manifest")
    return str(version)


def _request(manifest: Mapping[str, Any]) -> Request:
    """The job tests the numbers and the method, as it does a user's."""
    options = manifest["options"]
    if options["command"] not in ("check", "study"):
        raise TypeError("no other command writes a report")
    names = "command", "samples", "method", "probabilistic", "compare_methods", "fixes"
    bridge = None if options["bridge"] is None else str(options["bridge"])
    return Request(seed=manifest["seed"], bridge=bridge, **{name: options[name] for name in names})
