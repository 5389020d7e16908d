"""Where two reports differ on their pages. Saving a PDF again changes its bytes, but not these."""

import hashlib
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

from pypdf import PdfReader
from pypdf.generic import IndirectObject, StreamObject

_DRAWING = ("/Resources", "/MediaBox", "/CropBox", "/Rotate", "/UserUnit", "/Group")
_ENCODING = ("/Length", "/Filter", "/DecodeParms")
_ACTIVE = {
    "/OpenAction": "an action on opening",
    "/AA": "actions",
    "/AcroForm": "form fields or a signature",
    "/OCProperties": "layers that can be hidden",
    "/Collection": "a portfolio view",
}
_PLACES = ("/Dest", "/P", "/StructParent")
_WORDS_AROUND = 4


def differences_on_pages(theirs: PdfReader, ours: PdfReader) -> Iterator[str]:
    root: Any = theirs.root_object
    for key, what in _ACTIVE.items():
        if key in root:
            yield f"The PDF has {what}, which railspan does not write."
    if "/Names" in root and "/JavaScript" in root["/Names"]:
        yield "The PDF has scripts, which railspan does not write."
    if _labels(theirs) - _labels(ours):
        yield "The PDF's title, author or bookmarks were changed."
    if len(theirs.pages) != len(ours.pages):
        yield f"The report has {len(theirs.pages)} pages; recomputed, it has {len(ours.pages)}."
    known: dict[tuple[int, int], bytes] = {}
    drawn = []
    for number, pair in enumerate(zip(theirs.pages, ours.pages, strict=False), 1):
        if _annotations(pair[0], known) - _annotations(pair[1], known):
            yield f"Page {number} has a note, link, stamp or signature on top of it."
        if _drawing(pair[0], known) != _drawing(pair[1], known):
            if change := _first_change(*(page.extract_text().split() for page in pair)):
                yield f"Page {number} {change}"
            else:
                drawn.append(str(number))
    if drawn:
        yield f"With the same words, these pages are drawn differently: {', '.join(drawn)}."


def _labels(reader: PdfReader) -> set[str]:
    def titles(items: list[Any]) -> Iterator[str]:
        for item in items:
            yield from titles(item) if isinstance(item, list) else [str(item.title)]

    facts: Any = reader.metadata or {}
    named = (f"{key} {facts[key]}" for key in ("/Title", "/Author", "/Subject") if key in facts)
    return {*named, *titles(reader.outline)}


def _annotations(page: Any, known: dict[tuple[int, int], bytes]) -> set[bytes]:
    """Even a link can hide a page, behind its border."""
    found = (each.get_object() for each in page.annotations or ())
    return {_digest({k: own.raw_get(k) for k in own if k not in _PLACES}, known) for own in found}


def _drawing(page: Any, known: dict[tuple[int, int], bytes]) -> list[bytes]:
    content = page.get_contents()
    commands = content.get_data().strip() if content is not None else b""
    return [
        commands,
        *(_digest(page.raw_get(key), known) if key in page else b"" for key in _DRAWING),
    ]


def _digest(item: Any, known: dict[tuple[int, int], bytes]) -> bytes:
    """Of an object and all that it refers to, fonts included, whatever their numbers."""
    if isinstance(item, IndirectObject):
        if (key := (id(item.pdf), item.idnum)) not in known:
            known[key] = b"within itself"
            known[key] = _digest(item.get_object(), known)
        return known[key]
    if isinstance(item, dict):
        keys = sorted(key for key in item if key not in _ENCODING)
        parts = [key.encode() + _digest(dict.__getitem__(item, key), known) for key in keys]
        parts += [item.get_data()] if isinstance(item, StreamObject) else []
    elif isinstance(item, list):
        parts = [_digest(each, known) for each in item]
    else:
        parts = [
            (f"{item:.5g}" if isinstance(item, int | float) else str(item)).encode(errors="replace")
        ]
    return hashlib.sha256(b"\0".join(parts)).digest()


def _first_change(theirs: list[str], ours: list[str]) -> str:
    for kind, *ends in SequenceMatcher(None, theirs, ours).get_opcodes():
        if kind != "equal":
            one, other = (
                " ".join(
                    words[max(start - _WORDS_AROUND, 0) : min(end, start + 12) + _WORDS_AROUND]
                )
                for words, (start, end) in ((theirs, ends[:2]), (ours, ends[2:]))
            )
            return f"reads '{one}'; recomputed, it reads '{other}'."
    return ""
