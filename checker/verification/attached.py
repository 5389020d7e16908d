"""Where two reports differ in their attachments, apart from the content of results.json."""

import json
from collections.abc import Iterator
from typing import Any

from checker.report.attachments import MANIFEST, RESULTS
from checker.verification.reading import Report


def differences_in_attachments(theirs: Report, ours: Report) -> Iterator[str]:
    for name in dict.fromkeys((*theirs.names, *ours.names)):
        count = theirs.names.count(name)
        if name not in ours.names:
            yield f"The attachment '{name}' is not one that railspan made."
        elif count > 1:
            yield f"There are {count} attachments named '{name}'."
        elif not count:
            yield from [f"The attachment '{name}' is missing."] * (name != RESULTS)
        elif not _has_one_face(_specification(theirs, name), _specification(ours, name), name):
            yield f"The attachment '{name}' would show another file or name in some programs."
        elif name != RESULTS and _content(theirs, name) != _content(ours, name):
            yield f"The attachment '{name}' is not the one that this program gives."
    listed, root = [file.pdf_object for file in theirs.files], theirs.pdf.root_object
    associated: Any = root["/AF"] if "/AF" in root else ()  # noqa: SIM401  `get` resolves nothing.
    if not all(any(each.get_object() is own for own in listed) for each in associated):
        yield "The PDF has a file that its list of attachments does not show."


def _specification(report: Report, name: str) -> Any:
    return report.files[report.names.index(name)].pdf_object


def _has_one_face(theirs: Any, ours: Any, name: str) -> bool:
    """A PDF can give an attachment several names and contents, and each program picks its own."""
    names = {str(theirs[key]) for key in ("/F", "/UF", "/DOS", "/Mac", "/Unix") if key in theirs}
    streams = {id(each.get_object()) for each in theirs["/EF"].values()}
    return len(streams) == 1 and names <= {name, str(ours["/F"])}


def _content(report: Report, name: str) -> object:
    """The versions of the libraries are named apart."""
    content = report.attachment(name) or b""
    return json.loads(content) | {"libraries": None} if name == MANIFEST else content
