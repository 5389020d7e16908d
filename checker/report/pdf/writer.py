"""From the report's HTML to PDF/A-3, byte for byte the same whenever it is made."""

import contextlib
import io
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import pydyf

from checker.report.attachments import Attachment
from checker.report.pdf.fonts import FONT_FACES, FONTS, with_every_letter

# 1 January 2000 stands wherever a date is required, so that the bytes do not depend on the day.
_FIXED_DATE = "D:20000101000000Z"
_FIXED_DATE_SECONDS = "946684800"


def pdf_library() -> Any:
    """None where Pango is missing."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # It prints its own advice on failing.
            import weasyprint
    except (ImportError, OSError):
        return None
    return weasyprint


def _fetcher(weasyprint: Any) -> Any:
    class Fetcher(weasyprint.urls.URLFetcher):
        """Gives the two fonts and the figures inside the page, and refuses everything else."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in FONTS:
                return weasyprint.urls.URLFetcherResponse(url, FONTS[url][0].read_bytes())
            return super().fetch(url, headers)

    return Fetcher(allowed_protocols={"data"}, fail_on_errors=True)


def laid_out(html: str, weasyprint: Any) -> Any:
    fetcher = _fetcher(weasyprint)
    fonts = weasyprint.text.fonts.FontConfiguration()
    sheet = weasyprint.CSS(string=FONT_FACES, font_config=fonts, url_fetcher=fetcher)

    def rendered(text: str) -> Any:
        page = weasyprint.HTML(string=text, url_fetcher=fetcher)
        return page.render(font_config=fonts, stylesheets=[sheet], pdf_variant="pdf/a-3b")

    return rendered(with_every_letter(html, lambda probe: rendered(probe).write_pdf()))


def write_pdf(document: Any, attachments: Sequence[Attachment], path: Path) -> None:
    with path.open("wb") as file, _fixed_font_date():
        document.write_pdf(
            file, finisher=lambda _, pdf: _attach(pdf, attachments, file), pdf_variant="pdf/a-3b"
        )


@contextlib.contextmanager
def _fixed_font_date() -> Iterator[None]:
    """fontTools stamps the fonts with the date in this variable."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = _FIXED_DATE_SECONDS
    try:
        yield
    finally:
        if before is None:
            del os.environ["SOURCE_DATE_EPOCH"]
        else:
            os.environ["SOURCE_DATE_EPOCH"] = before


def _attach(pdf: Any, attachments: Sequence[Attachment], output: IO[bytes]) -> None:
    """WeasyPrint's own attachments are held in memory several times over."""
    names, references = pydyf.Array(), pydyf.Array()
    # A PDF's tree of names must be sorted by their bytes.
    for attachment in sorted(attachments, key=lambda attachment: _as_stored(attachment.name)):
        stream = _EmbeddedFile(attachment, pdf, output)
        pdf.add_object(stream)
        ascii_name = attachment.name.encode("ascii", "replace").decode().replace("?", "_")
        specification = pydyf.Dictionary(
            {
                "Type": "/Filespec",
                "F": pydyf.String(ascii_name),
                "UF": pydyf.String(attachment.name),
                "EF": pydyf.Dictionary({"F": stream.reference, "UF": stream.reference}),
                "Desc": pydyf.String(attachment.description),
                "AFRelationship": f"/{attachment.relationship}",
            }
        )
        pdf.add_object(specification)
        names += [pydyf.String(attachment.name), specification.reference]
        references.append(specification.reference)
    tree = pydyf.Dictionary({"Names": names})
    pdf.add_object(tree)
    pdf.catalog.setdefault("Names", pydyf.Dictionary())["EmbeddedFiles"] = tree.reference
    pdf.catalog["AF"] = references


def _as_stored(name: str) -> bytes:
    return name.encode() if name.isascii() else f"\ufeff{name}".encode("utf-16-be")


class _EmbeddedFile(pydyf.Object):
    """Copies its content straight from the disk when its turn comes to be written."""

    compressible = False

    def __init__(self, attachment: Attachment, pdf: Any, output: IO[bytes]) -> None:
        super().__init__()
        self._attachment = attachment
        self._pdf = pdf
        self._output = output

    @property
    def data(self) -> bytes:
        attachment = self._attachment
        parameters = {
            "Size": attachment.size,
            "CheckSum": f"<{attachment.md5}>",
            "ModDate": pydyf.String(_FIXED_DATE),
        }
        head = {
            "Type": "/EmbeddedFile",
            "Subtype": "/" + attachment.media_type.replace("/", "#2f"),
            "Params": pydyf.Dictionary(parameters),
            "Filter": "/FlateDecode",
            "Length": attachment.deflated.stat().st_size,
        }
        return bytes(pydyf.Dictionary(head).data)

    @property
    def indirect(self) -> bytes:
        self._output.write(b"%d 0 obj\n%s\nstream\n" % (self.number, self.data))
        with self._attachment.deflated.open("rb") as content:
            shutil.copyfileobj(content, self._output)
        # pydyf counts only the bytes that it writes itself.
        self._pdf.current_position = self._output.tell()
        return b"\nendstream\nendobj"
