"""Finds the sheets in a workbook, a folder of CSV files or one CSV file."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from checker.inputs import limits
from checker.inputs.cells.grid import Sheet, key_of
from checker.inputs.cells.headings import split_heading
from checker.inputs.files import workbooks
from checker.inputs.files.csv_files import read_csv
from checker.inputs.findings import Findings
from checker.model.errors import closest, refusal
from checker.model.parameters import SHEET_COLUMNS
from checker.model.text import clean_text

HELP_SHEET = "Help"
# A sheet with nearly one of these names is refused. Modes, Vehicles and Profile are not among them:
# 'Notes' or 'Vehicle' may well be the user's own sheet.
_SPELL_CHECKED = ("Project", "Bridges", "Variables", "Correlations", "Trains", "Coaches", "Study")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_FORMS = (
    "Give a workbook (.xlsx, .xlsm, .xls, .ods), a CSV file, or a folder of CSV files named after "
    "the sheets."
)


@dataclass(frozen=True)
class Source:
    name: str
    is_folder: bool
    files: Mapping[str, bytes]

    @property
    def sha256(self) -> str:
        digests = {name: hashlib.sha256(file).hexdigest() for name, file in self.files.items()}
        if not self.is_folder:
            return digests[self.name]
        listing = "".join(f"{digest}  {name}\n" for name, digest in digests.items())
        return hashlib.sha256(listing.encode()).hexdigest()  # Of what sha256sum would print.


def load_source(path: Path) -> tuple[Source, list[Path]]:
    """With the paths of its files."""
    place = clean_text(str(path))
    files = {}
    room = limits.MOST_BYTES
    try:
        is_folder = path.is_dir()
        paths = _csv_files(path, place) if is_folder else [path]
        for file_path in paths:
            with file_path.open("rb") as file:
                content = file.read(room + 1)
            if len(content) > room:
                raise limits.too_large(place)
            files[clean_text(file_path.name)] = content
            room -= len(content)
    except OSError as error:
        place = clean_text(str(error.filename or path))
        cause = f"This cannot be read: {error.strerror}."
        raise refusal(place, cause, f"Check the path. {_FORMS}") from None
    name = clean_text(path.resolve().name) if is_folder else next(iter(files))
    return Source(name, is_folder, files), paths


def _csv_files(folder: Path, place: str) -> list[Path]:
    """Without hidden files and the lock files of Excel."""
    paths = [p for p in folder.iterdir() if p.suffix.casefold() == ".csv" and p.name[0] not in ".~"]
    if len(paths) > limits.MOST_FILES:
        remedy = "Put the input in a folder without other CSV files."
        raise limits.over_the_limit(place, "CSV files", limits.MOST_FILES, remedy)
    return sorted(paths, key=lambda path: (path.name.casefold(), path.name))


def sheets_of(source: Source, findings: Findings) -> dict[str, Sheet]:
    """Every sheet of `SHEET_COLUMNS`. One that the input does not have is empty."""
    sheets: list[Sheet] = []
    room = limits.MOST_CELLS
    for name, content in source.files.items():
        file = PurePosixPath(name)
        if not source.is_folder and workbooks.is_workbook(content):
            sheets = workbooks.read_workbook(content, name)
        elif file.suffix.casefold() in (*_TEXT_SUFFIXES, ".xls"):  # Exports often call text .xls.
            title = file.stem if source.is_folder else "Bridges"
            sheets.append(read_csv(content, name, title, findings, room))
            room -= len(sheets[-1].cells)
        elif file.suffix.casefold() in workbooks.SUFFIXES:
            sheets = workbooks.read_workbook(content, name)
        else:
            raise refusal(name, "This kind of file cannot be read.", _FORMS)
    by_name = _named([sheet for sheet in sheets if sheet.cells], source, findings)
    return {name: by_name.get(name, Sheet(name)) for name in SHEET_COLUMNS}


def _named(sheets: list[Sheet], source: Source, findings: Findings) -> dict[str, Sheet]:
    known = {key_of(name): name for name in (*SHEET_COLUMNS, HELP_SHEET)}
    present = {known.get(key_of(sheet.name)) for sheet in sheets}
    # A spreadsheet program calls a lone sheet Sheet1, or after its file.
    if len(sheets) == 1 and present == {None} and not source.is_folder and _has_bridges(sheets[0]):
        return {"Bridges": sheets[0]}
    by_name: dict[str, Sheet] = {}
    for sheet in sheets:
        name = known.get(key_of(sheet.name))
        near = closest(sheet.name, _SPELL_CHECKED, 0.75)
        place = f"Sheet {sheet.name}"
        if name == HELP_SHEET:
            continue
        if name in by_name:
            findings.add(refusal(place, f"There are two {name} sheets.", "Keep only one."))
        elif name:
            by_name[name] = sheet
        elif near and near not in present:
            findings.add(refusal(place, "This sheet is not known.", f"Did you mean '{near}'?"))
        else:
            findings.warnings.append(ignored_sheet(sheet.name))
    if "Bridges" not in by_name:
        remedy = "Name the sheet of bridges 'Bridges'. 'railspan new FILE.xlsx' writes an example."
        findings.add(refusal(source.name, "There is no Bridges sheet, or it is empty.", remedy))
        findings.raise_any()
    return by_name


def _has_bridges(sheet: Sheet) -> bool:
    return {"span", "mass"} <= {split_heading(cell.text)[0] for cell in sheet.cells.values()}


def ignored_sheet(sheet: str) -> str:
    return f"The sheet '{sheet}' was ignored."
