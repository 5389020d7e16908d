"""Numbers stored as text, with either decimal mark. What could be read two ways is refused."""

import re

from checker.inputs.cells.grid import Cell

# Its groups are the digits with their marks, the exponent, and the rest of the text.
_LEADING = re.compile(
    r"([-+]?(?:[0-9]{1,3}(?:[ '’][0-9]{3})+(?![0-9])[0-9.,]*|[.,]?[0-9][0-9.,]*))"
    r"([eE][-+]?[0-9]+)? ?(.*)"
)
# In the main European languages: a spreadsheet turns a typed 12.5 into '12.Mai'.
_MONTH = (
    "(jan|ene|gen|f[eé][bv]|m[aä]r|mrz|a[bpv]r|ma[yig]|ju[ni]|jul|giu|lug|aug|ago|aoû|se[pt]|"
    "o[cktu]t|nov|d[eéi][cz])[a-zé]{0,2}"
)
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}([ T].*)?|\d{{1,2}}[-/. ] ?{_MONTH}\.?([-/. ]\d+)?"
    rf"|{_MONTH}[-/. ]\d{{2}}|\d{{1,2}}:\d\d(:\d\d)?",
    re.IGNORECASE,
)
_RANGE = re.compile(r"[\d.,]+ ?[-–−] ?[\d.,]+")
_LONGEST = 1000
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def leading_number(cell: Cell, text: str) -> tuple[float, str] | None:
    """The number that `text` starts with and the rest of it, or None if it starts otherwise."""
    if cell.is_date or _DATE.fullmatch(text):
        remedy = "Format the cell as a number and type the value again."
        raise cell.refusal(f"{cell.quoted} is a date, not a number.", remedy)
    if len(text) > _LONGEST:
        raise cell.refusal(f"The text is over {_LONGEST} characters long.", "Shorten it.")
    if _RANGE.fullmatch(text):
        raise cell.refusal(f"{cell.quoted} looks like a range.", "Give one value.")
    match = _LEADING.fullmatch(text.replace("−", "-"))
    if not match:
        return None
    written, exponent, rest = match.groups("")
    digits = re.sub("[ '’]", "", written)
    marks = [character for character in digits if character in ".,"]
    if len(marks) > 1:  # Then the first mark separates thousands.
        whole, _, fraction = digits.partition("," if marks[0] == "." else ".")
        if not _THOUSANDS[marks[0]].fullmatch(whole) or (fraction and not fraction.isdigit()):
            raise cell.refusal(f"{cell.quoted} is not a number.", "Write it like 1234.5.")
        digits = f"{whole.replace(marks[0], '')}.{fraction}"
    elif not exponent and any(_THOUSANDS[mark].fullmatch(written) for mark in cell.doubtful_marks):
        remedy = f"Write {digits.replace(marks[0], '')}, or {digits}0 for a decimal."
        raise cell.refusal(f"{cell.quoted} could be a whole number or a decimal.", remedy)
    return float(digits.replace(",", ".") + exponent), rest


def split_at_plus(text: str) -> list[str]:
    """But not at the plus of an exponent, as in 1e+10."""
    return re.split(r"(?<=[^eE])\+", text)
