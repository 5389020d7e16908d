"""The most that an input may hold. Each is well above real use, and is checked before the work."""

from checker.model.errors import InputError, refusal

MOST_BYTES = 50_000_000
"""Of a file, or of a folder's CSV files together."""
MOST_UNPACKED_BYTES = 200_000_000
MOST_FILES = 1000
"""In a folder or inside a workbook; also of a workbook's sheets."""
MOST_CELLS = 2_000_000
"""Filled ones, in the whole input."""
MOST_COLUMNS, MOST_ROWS, LONGEST_CELL = 16_384, 1_048_576, 32_767
MOST_BRIDGES = 20_000
MOST_TRAINS = 500
"""On one bridge."""


def over_the_limit(place: str, what: str, limit: int, remedy: str) -> InputError:
    return refusal(place, f"There are over {limit:,} {what}, which is the limit.", remedy)


def too_many_cells(place: str) -> InputError:
    return over_the_limit(
        place, "filled cells", MOST_CELLS, "Remove the sheets that are not needed, or split it."
    )


def too_large(place: str, *, unpacked: bool = False) -> InputError:
    limit, when = (MOST_UNPACKED_BYTES, " when unpacked") if unpacked else (MOST_BYTES, "")
    return refusal(
        place,
        f"This is over {limit // 10**6} MB{when}, which is the limit.",
        "Copy the sheets that are needed into a new file, or split the line.",
    )
