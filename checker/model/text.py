"""Users' text, made safe to show anywhere."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def clean_text(text: str) -> str:
    """One line, without characters that would steer a terminal or break a workbook."""
    text = " ".join(_INVISIBLE.sub("", text).split())
    return unicodedata.normalize("NFC", _CONTROL.sub("\ufffd", text))
