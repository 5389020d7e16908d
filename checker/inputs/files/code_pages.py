"""Decodes text. If it is not Unicode, the code page that gives the most likely words is chosen."""

import codecs
import math
import re
import unicodedata

from checker.inputs.findings import Findings
from checker.model.errors import refusal
from checker.model.text import clean_text

RESAVE = "Save it again as CSV UTF-8."
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# For each code page, the letters beyond ASCII of its languages. The first page wins a tie.
_LATIN = {
    1252: ("äöüß", "éèàêçâôîûùëïœ", "áéíóúñ", "ãçáéêíóõâúàô", "àèéìòù", "åäöé", "æøåé", "áðíóúýþæ"),
    1250: ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    1254: ("çğıöşüâi",),
    1257: ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}  # fmt: skip
# The letters of other alphabets, from the commonest to the rarest.
_OTHER = {
    1251: "оаеинтрсвлкмдпуяіыгзбьчйхжшюцщъэфїєёјљњћђ",
    1253: "αοετινρςσκπμυηλάίέόγδήωύχθφώβξζψϊϋΐΰ",
}
# For pages of two bytes a character, the codes of the common ones. Hangul's are Chinese too.
_WIDE = {
    949: re.compile(rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]"),
    936: re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    950: re.compile(rb"[\xa1-\xc6][\x40-\xfe]"),
    932: re.compile(rb"[\x81-\x83\x88-\x98][\x40-\xfc]"),
}
# The score of each byte in such a page. A letter of another alphabet scores a little more.
_WIDE_LIKENESS = 0.55
_HANGUL_ENDINGS = (0, 1, 4, 8, 16, 17, 21)  # None, k, n, l, m, p and ng: those of names.
_REGIONS = {
    1252: "Western European",
    1250: "Central European",
    1254: "Turkish",
    1257: "Baltic",
    1251: "Cyrillic",
    1253: "Greek",
    949: "Korean",
    936: "Simplified Chinese",
    950: "Traditional Chinese",
    932: "Japanese",
}
_USUAL_SIGNS = "²³·°×±–—‘’“”„«»…\u00a0ºª№€§"
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")
_JUDGED_BYTES = 200_000


def decoded(content: bytes, file_name: str, findings: Findings) -> str:
    marked = (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark))
    encoding = next(marked, "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:  # UTF-16 without a mark.
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig" or content.startswith(codecs.BOM_UTF8):
            raise refusal(file_name, "The text is cut short or damaged.", RESAVE) from None
        text = _by_its_words(content, file_name, findings)
    if "\0" in text:
        raise refusal(file_name, "This is not a text file.", RESAVE)
    return text.rstrip("\x1a")  # The end-of-file mark of DOS.


def _by_its_words(content: bytes, file_name: str, findings: Findings) -> str:
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    # If most characters beyond ASCII are valid, this is UTF-8 with a few damaged bytes.
    if sum(not character.isascii() for character in text[:_JUDGED_BYTES]) > 4 * damaged:
        findings.warnings.append(f"{file_name} has {damaged} damaged characters, shown as \ufffd.")
        return text
    first_byte = next(re.finditer(rb"[\x80-\xff]", content)).start()
    start = max(first_byte - 30, 0)  # Where its word may begin.
    words = list(dict.fromkeys(_WORD.findall(content[start : start + _JUDGED_BYTES])))
    wide = _WIDE_LIKENESS * sum(byte > 127 for word in words for byte in word)
    scores = {
        page: wide * _share_common(page, content) if page in _WIDE else _likeness(page, words)
        for page in _REGIONS
    }
    page = max(scores, key=scores.__getitem__)
    example = clean_text(max(words, key=len).decode(f"cp{page}", "replace"))
    findings.warnings.append(
        f"{file_name} is not UTF-8 and was read as {_REGIONS[page]} (Windows-{page}), which gives "
        f"'{example}'. If that is wrong, save it as CSV UTF-8."
    )
    return content.decode(f"cp{page}", "replace")


def _share_common(page: int, content: bytes) -> float:
    """1 if all characters beyond ASCII are common ones and stand in words, and less otherwise."""
    try:
        runs = re.findall(r"[^\x00-\x7f]+", content.decode(f"cp{page}"))[:1000]
    except UnicodeDecodeError:
        return -math.inf
    common = [len(run) > 1 and _is_common(character, page) for run in runs for character in run]
    return 4 * sum(common) / len(common) - 3  # Zero if a quarter are rare.


def _is_common(character: str, page: int) -> bool:
    if "가" <= character <= "힣" and (ord(character) - ord("가")) % 28 not in _HANGUL_ENDINGS:
        return False
    return bool(_WIDE[page].fullmatch(character.encode(f"cp{page}", "replace")))


def _likeness(page: int, encoded: list[bytes]) -> float:
    words = [word.decode(f"cp{page}", "replace") for word in encoded]
    alphabets = _LATIN.get(page) or (_OTHER[page],)
    return max(
        sum(_word_likeness(word, alphabet, latin=page in _LATIN) for word in words)
        for alphabet in alphabets
    )


def _word_likeness(word: str, alphabet: str, *, latin: bool) -> float:
    """About 1 for each character beyond ASCII that suits the language, and less otherwise."""
    letters = [c for c in word if not c.isascii() and c not in _USUAL_SIGNS]
    ranks = [alphabet.find(letter.lower()[0]) for letter in letters]
    fitting = [rank for rank in ranks if rank >= 0]
    has_ascii = any(character.isascii() for character in word)
    score = sum(character in _USUAL_SIGNS for character in word) - 2.0 * ranks.count(-1)
    if latin and not has_ascii and len(letters) >= 3:  # A Latin word is never all accents.
        score -= len(fitting)
    elif latin:
        score += len(fitting)
    elif not has_ascii:  # Other alphabets do not mix with Latin letters.
        score += sum(1 - rank / len(alphabet) for rank in fitting)
    if letters:  # A capital after a small letter is a sign of the wrong page.
        score -= 2 * "".join(map(unicodedata.category, word)).count("LlLu")
    return score - 2 * word[:-1].count("ς")  # This sigma stands only at the end of a word.
