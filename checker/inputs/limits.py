"""The most that an input may hold. Each is well above real use, and is checked before the work."""

from checker.model.errors import InputError, refusal

MOST_BYTES = 50_000_000  # Of a file, or of a folder's CSV files together.
MOST_UNPACKED_BYTES = 200_000_000
MOST_FILES = 1000  # In a folder; also the sheets of a workbook.
MOST_CELLS = 2_000_000  # Filled cells, in the whole input.
MOST_BRIDGES = 20_000
MOST_TRAINS = 500  # On one bridge.
# Excel's own limits.
MOST_COLUMNS = 16_384
MOST_ROWS = 1_048_576
LONGEST_CELL = 32_767


def over_the_limit(place: str, what: str, limit: int, remedy: str) -> InputError:
    return refusal(place, f"There are over {limit:,} {what}, which is the limit.", remedy)


def too_many_cells(place: str) -> InputError:
    remedy = "Remove the sheets that are not needed, or split the input into several files."
    return over_the_limit(place, "filled cells", MOST_CELLS, remedy)


def too_large(place: str, *, unpacked: bool = False) -> InputError:
    limit = MOST_UNPACKED_BYTES if unpacked else MOST_BYTES
    when = " when unpacked" if unpacked else ""
    cause = f"This input is over {limit // 10**6} MB{when}, which is the limit."
    return refusal(place, cause, "Copy only the sheets or bridges that you need into a new file.")
