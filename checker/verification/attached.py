"""Where two reports differ in their attachments, apart from the content of results.json."""

import json
from collections.abc import Iterator
from typing import Any

from checker.report.attachments import MANIFEST, RESULTS
from checker.verification.reading import Report


def differences_in_attachments(report: Report, recomputed: Report) -> Iterator[str]:
    for name in dict.fromkeys((*report.names, *recomputed.names)):
        count = report.names.count(name)
        if name not in recomputed.names:
            yield f"The attachment '{name}' was not made by railspan."
        elif count > 1:
            yield f"There are {count} attachments named '{name}'."
        elif count == 0:
            if name != RESULTS:  # The comparison of the results says so already.
                yield f"The attachment '{name}' is missing."
        elif not _is_unambiguous(name, report, recomputed):
            yield f"The attachment '{name}' would show another file or name in some programs."
        elif name != RESULTS and _content(report, name) != _content(recomputed, name):
            yield f"The attachment '{name}' differs from the recomputed one."
    if _has_unlisted_file(report):
        yield "The PDF contains a file that is not in its list of attachments."


def _is_unambiguous(name: str, report: Report, recomputed: Report) -> bool:
    """A PDF can give an attachment several names and contents, and each program picks its own."""
    entry: Any = report.file(name).pdf_object
    names = {str(entry[key]) for key in ("/F", "/UF", "/DOS", "/Mac", "/Unix") if key in entry}
    streams = {id(stream.get_object()) for stream in entry["/EF"].values()}
    return len(streams) == 1 and names <= {name, str(recomputed.file(name).pdf_object["/F"])}


def _has_unlisted_file(report: Report) -> bool:
    """PDF/A-3 has a second list, that of the associated files."""
    root: Any = report.pdf.root_object
    if "/AF" not in root:
        return False
    listed = {id(file.pdf_object) for file in report.files}
    return any(id(file.get_object()) not in listed for file in root["/AF"])


def _content(report: Report, name: str) -> object:
    content = report.attachment(name) or b""
    if name == MANIFEST:  # Other versions of the libraries are reported separately.
        return json.loads(content) | {"libraries": None}
    return content
