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
from checker.report.fonts import FONT_FACES, FONTS, with_every_letter

_NO_DATE, _NO_DATE_SECONDS = "D:20000101000000Z", "946684800"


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
    fetcher, fonts = _fetcher(weasyprint), weasyprint.text.fonts.FontConfiguration()
    sheet = weasyprint.CSS(string=FONT_FACES, font_config=fonts, url_fetcher=fetcher)

    def rendered(text: str) -> Any:
        page = weasyprint.HTML(string=text, url_fetcher=fetcher)
        return page.render(font_config=fonts, stylesheets=[sheet], pdf_variant="pdf/a-3b")

    return rendered(with_every_letter(html, lambda probe: rendered(probe).write_pdf()))


def write_pdf(document: Any, attachments: Sequence[Attachment], path: Path) -> None:
    with path.open("wb") as file, _no_date():
        document.write_pdf(
            file, finisher=lambda _, pdf: _attach(pdf, attachments, file), pdf_variant="pdf/a-3b"
        )


@contextlib.contextmanager
def _no_date() -> Iterator[None]:
    """fontTools stamps the fonts with this."""
    before, os.environ["SOURCE_DATE_EPOCH"] = os.environ.get("SOURCE_DATE_EPOCH"), _NO_DATE_SECONDS
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
        os.environ.update({} if before is None else {"SOURCE_DATE_EPOCH": before})


def _attach(pdf: Any, attachments: Sequence[Attachment], output: IO[bytes]) -> None:
    """WeasyPrint's own attachments are held in memory several times over."""
    names = pydyf.Array()
    for each in sorted(attachments, key=lambda each: _as_stored(each.name)):
        pdf.add_object(stream := _EmbeddedFile(each, pdf, output))
        specification = {
            "Type": "/Filespec",
            "F": pydyf.String(each.name.encode("ascii", "replace").decode().replace("?", "_")),
            "UF": pydyf.String(each.name),
            "EF": pydyf.Dictionary({"F": stream.reference, "UF": stream.reference}),
            "Desc": pydyf.String(each.description),
            "AFRelationship": f"/{each.relationship}",
        }
        pdf.add_object(entry := pydyf.Dictionary(specification))
        names += [pydyf.String(each.name), entry.reference]
    pdf.add_object(tree := pydyf.Dictionary({"Names": names}))
    pdf.catalog.setdefault("Names", pydyf.Dictionary())["EmbeddedFiles"] = tree.reference
    pdf.catalog["AF"] = pydyf.Array(names[1::2])


def _as_stored(name: str) -> bytes:
    return name.encode() if name.isascii() else f"\ufeff{name}".encode("utf-16-be")


class _EmbeddedFile(pydyf.Object):
    """Copies its content straight from the disk when its turn comes to be written."""

    compressible = False

    def __init__(self, attachment: Attachment, pdf: Any, output: IO[bytes]) -> None:
        super().__init__()
        self._attachment, self._pdf, self._output = attachment, pdf, output

    @property
    def data(self) -> bytes:
        own = self._attachment
        facts = {"Size": own.size, "CheckSum": f"<{own.md5}>", "ModDate": pydyf.String(_NO_DATE)}
        head = {
            "Type": "/EmbeddedFile",
            "Subtype": "/" + own.media_type.replace("/", "#2f"),
            "Params": pydyf.Dictionary(facts),
            "Filter": "/FlateDecode",
            "Length": own.deflated.stat().st_size,
        }
        return bytes(pydyf.Dictionary(head).data)

    @property
    def indirect(self) -> bytes:
        self._output.write(b"%d 0 obj\n%s\nstream\n" % (self.number, self.data))
        with self._attachment.deflated.open("rb") as content:
            shutil.copyfileobj(content, self._output)
        self._pdf.current_position = self._output.tell()
        return b"\nendstream\nendobj"
