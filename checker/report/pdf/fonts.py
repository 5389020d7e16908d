"""The report's fonts, and a way to print a letter that no font has."""

import base64
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

# Matplotlib brings these, which have the Latin, Greek and Cyrillic letters. They get a name of
# their own, or another version on the system would take their place.
FONTS = {
    f"font:{name}": (Path(matplotlib.get_data_path(), "fonts", "ttf", name), weight)
    for name, weight in (("DejaVuSans.ttf", "normal"), ("DejaVuSans-Bold.ttf", "bold"))
}
FONT_FACES = "".join(
    f'@font-face {{ font-family: "Railspan Sans"; src: url("{url}"); font-weight: {weight} }}'
    for url, (_, weight) in FONTS.items()
)
_FIGURE = re.compile(r'(?<=<img src="data:image/svg\+xml;base64,)[^"]*')


@cache
def _letters_in_both_fonts() -> frozenset[str]:
    regular, bold = (FT2Font(str(path)).get_charmap().keys() for path, _ in FONTS.values())
    return frozenset(map(chr, regular & bold)) | set("\n\t")


def with_every_letter(html: str, typeset: Callable[[str], object]) -> str:
    """A letter that no font has becomes its code point. PDF/A allows no empty box."""
    doubtful = " ".join(sorted(set(html) - _letters_in_both_fonts()))
    if not doubtful:
        return html
    missing: dict[int, str] = {}

    def note_missing(record: logging.LogRecord) -> bool:
        if ".notdef" in str(record.msg) and isinstance(record.args, tuple):
            code = ord(str(record.args[0]))
            missing[code] = f"[U+{code:04X}]"
        return False

    # A system font may have them. Only WeasyPrint's warnings on a trial page tell.
    logger = logging.getLogger("weasyprint")
    logger.addFilter(note_missing)
    try:
        typeset(f'<p style="font-family: Railspan Sans">{doubtful} <b>{doubtful}')
    finally:
        logger.removeFilter(note_missing)

    def in_figure(match: re.Match[str]) -> str:
        figure = base64.b64decode(match[0]).decode().translate(missing)
        return base64.b64encode(figure.encode()).decode()

    return _FIGURE.sub(in_figure, html).translate(missing)
