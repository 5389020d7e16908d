"""Where two reports differ on their pages. Saving a PDF again changes its bytes, but not these."""

import hashlib
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

from pypdf import PdfReader
from pypdf.generic import IndirectObject, StreamObject

_DRAWING_KEYS = ("/Resources", "/MediaBox", "/CropBox", "/Rotate", "/UserUnit", "/Group")
"""Beside its content, these decide how a page looks."""
_ENCODING_KEYS = ("/Length", "/Filter", "/DecodeParms")
"""Saving a PDF again may change these."""
_REFERENCE_KEYS = ("/Dest", "/P", "/StructParent")
"""These lead from an annotation to whole pages, which are compared by themselves."""
_ACTIVE_CONTENT = {
    "/OpenAction": "an action on opening",
    "/AA": "actions",
    "/AcroForm": "form fields or a signature",
    "/OCProperties": "layers that can be hidden",
    "/Collection": "a portfolio view",
}
_WORDS_AROUND, _MOST_CHANGED_WORDS = 4, 12

_Digests = dict[tuple[int, int], bytes]
"""Those computed so far, by file and object number."""


def differences_on_pages(report: PdfReader, recomputed: PdfReader) -> Iterator[str]:
    root: Any = report.root_object
    for key, what in _ACTIVE_CONTENT.items():
        if key in root:
            yield f"The PDF has {what}, which railspan does not write."
    if "/Names" in root and "/JavaScript" in root["/Names"]:
        yield "The PDF has scripts, which railspan does not write."
    if _labels(report) - _labels(recomputed):
        yield "The PDF's title, author or bookmarks were changed."
    if len(report.pages) != len(recomputed.pages):
        yield f"Pages: {len(report.pages)} in the report, {len(recomputed.pages)} recomputed."
    digests: _Digests = {}
    redrawn = []
    for number, (page, expected) in enumerate(zip(report.pages, recomputed.pages, strict=False), 1):
        if _annotations(page, digests) - _annotations(expected, digests):
            yield f"Page {number} has a note, link, stamp or signature on top of it."
        if _drawing(page, digests) == _drawing(expected, digests):
            continue
        if change := _first_change(page.extract_text().split(), expected.extract_text().split()):
            yield f"Page {number} reads {change}."
        else:
            redrawn.append(str(number))
    if redrawn:
        yield f"These pages have the same words, but are drawn differently: {', '.join(redrawn)}."


def _labels(reader: PdfReader) -> set[str]:
    metadata: Any = reader.metadata or {}
    keys = [key for key in ("/Title", "/Author", "/Subject") if key in metadata]
    return {*(f"{key} {metadata[key]}" for key in keys), *_bookmarks(reader.outline)}


def _bookmarks(outline: list[Any]) -> Iterator[str]:
    for item in outline:
        if isinstance(item, list):
            yield from _bookmarks(item)
        else:
            yield str(item.title)


def _annotations(page: Any, digests: _Digests) -> set[bytes]:
    """Even a link can hide a page, behind its border."""
    annotations = (reference.get_object() for reference in page.annotations or ())
    return {
        _digest({key: note.raw_get(key) for key in note if key not in _REFERENCE_KEYS}, digests)
        for note in annotations
    }


def _drawing(page: Any, digests: _Digests) -> list[bytes]:
    content = page.get_contents()
    commands = content.get_data().strip() if content is not None else b""
    setup = [_digest(page.raw_get(key), digests) if key in page else b"" for key in _DRAWING_KEYS]
    return [commands, *setup]


def _digest(item: Any, digests: _Digests) -> bytes:
    """Of an object and all that it refers to, fonts included, whatever their numbers."""
    if isinstance(item, IndirectObject):
        reference = id(item.pdf), item.idnum
        if reference not in digests:
            digests[reference] = b"within itself"  # Ends a circle of references.
            digests[reference] = _digest(item.get_object(), digests)
        return digests[reference]
    if isinstance(item, dict):
        keys = sorted(key for key in item if key not in _ENCODING_KEYS)
        # pypdf's own look-up would resolve a reference, and so hide a circle.
        parts = [key.encode() + _digest(dict.__getitem__(item, key), digests) for key in keys]
        if isinstance(item, StreamObject):
            parts.append(item.get_data())
    elif isinstance(item, list):
        parts = [_digest(element, digests) for element in item]
    else:  # Programs write numbers with different numbers of digits.
        text = f"{item:.5g}" if isinstance(item, int | float) else str(item)
        parts = [text.encode(errors="replace")]
    return hashlib.sha256(b"\0".join(parts)).digest()


def _first_change(words: list[str], expected: list[str]) -> str | None:
    changes = SequenceMatcher(None, words, expected).get_opcodes()
    for kind, start, end, expected_start, expected_end in changes:
        if kind != "equal":
            should_be = _excerpt(expected, expected_start, expected_end)
            return f"'{_excerpt(words, start, end)}'; recomputed, it reads '{should_be}'"
    return None


def _excerpt(words: list[str], start: int, end: int) -> str:
    end = min(end, start + _MOST_CHANGED_WORDS)
    return " ".join(words[max(start - _WORDS_AROUND, 0) : end + _WORDS_AROUND])
