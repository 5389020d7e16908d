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
_AS_WRITTEN = "Ask for the report.pdf that railspan wrote: printing to PDF drops its attachments."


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
            cause = f"This cannot be read: {error.strerror}."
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
            cause = "This is not a PDF, or it is damaged, too large or has a password."
            raise refusal(self.place, cause, _AS_WRITTEN) from None

    def attachment(self, name: str) -> bytes | None:
        if name not in self.names:
            return None
        with self.reading(_MOST_RESULT_BYTES if name == RESULTS else MOST_BYTES):
            return self.files[self.names.index(name)].content

    def recipe(self) -> Recipe:
        """Raises ValueError if it is there but cannot be followed."""
        if (text := self.attachment(MANIFEST)) is None:
            if RESULTS in self.names:
                raise ValueError(f"{MANIFEST} is missing")
            cause = "This holds no input to compute from. Reports have one from railspan 0.4.0 on."
            raise refusal(self.place, cause, _AS_WRITTEN)
        try:
            manifest = json.loads(text)
            version, libraries = manifest["tool_version"], manifest["libraries"]
            options = manifest["options"]
            if not re.fullmatch(r"(\d{1,4}\.){2}\d{1,4}", version) or options["command"] not in (
                "check",
                "study",
            ):
                raise TypeError
            if tuple(map(int, version.split("."))) < _FIRST_VERSION:
                raise TypeError
            names = "command", "samples", "method", "probabilistic", "compare_methods", "fixes"
            bridge = options["bridge"] and str(options["bridge"])
            request = Request(
                seed=manifest["seed"], bridge=bridge, **{n: options[n] for n in names}
            )
            versions = {name: clean_text(str(libraries.get(name)))[:20] for name in LIBRARIES}
            return Recipe(self._originals(manifest["originals"]), request, version, versions)
        except (
            AttributeError,
            LookupError,
            TypeError,
            RecursionError,
            json.JSONDecodeError,
            UnicodeError,
        ):
            raise ValueError(f"{MANIFEST} is not as railspan writes it") from None

    def _originals(self, listed: Mapping[str, Any]) -> Originals:
        groups: dict[str, dict[str, bytes]] = {group: {} for group in GROUPS}
        room = 2 * MOST_BYTES
        for group, files in groups.items():
            for original, name in listed[group].items():
                if (content := self.attachment(name)) is None:
                    raise ValueError(f"the attachment '{name}' is missing")
                if (room := room - len(content)) < 0:
                    raise ValueError("its attachments are too large")
                files[clean_text(original)] = content
        name, is_folder = clean_text(listed["name"]), bool(listed["is_folder"])
        if not is_folder and list(groups["input"]) != [name]:
            raise TypeError
        refusals = {
            file: (clean_text(own[0]), clean_text(own[1]), clean_text(own[2]))
            for file, own in listed["axle_refusals"].items()
        }
        rule_set, is_shipped = clean_text(listed["rule_set"]), bool(listed["rule_set_is_shipped"])
        return Originals(
            name,
            is_folder,
            rule_set=rule_set,
            rule_set_is_shipped=is_shipped,
            axle_refusals=refusals,
            **groups,
        )
