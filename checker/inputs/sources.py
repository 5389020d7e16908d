"""Finds the sheets in a workbook, a folder of CSV files or one CSV file."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from checker.inputs.cells import Findings, Sheet, clean_text, key_of
from checker.inputs.csv_files import read_csv
from checker.inputs.workbooks import read_workbook
from checker.model.errors import closest, refusal

SHEETS = ("Project", "Bridges", "Variables", "Correlations", "Trains", "Coaches", "Study")
MODES_SHEET, VEHICLES_SHEET, PROFILE_SHEET = _LATER = "Modes", "Vehicles", "Profile"
"""A near name, such as 'Notes' or 'Vehicle', is no slip: older workbooks may have such a sheet."""
HELP_SHEET = "Help"
_FORMS = "Give an .xlsx workbook, a CSV file, or a folder of CSV files named after the sheets."


@dataclass(frozen=True)
class Source:
    sheets: dict[str, Sheet]
    sha256: str
    folder: Path


def read_source(path: Path, findings: Findings) -> Source:
    name = clean_text(str(path))
    try:
        if path.is_dir():
            return _read_folder(path, findings)
        content = path.read_bytes()
    except OSError as error:
        remedy = f"Check the path. {_FORMS}"
        raise refusal(name, f"This cannot be read: {error.strerror}.", remedy) from None
    suffix = path.suffix.casefold()
    if suffix in (".xlsx", ".xlsm"):
        sheets = read_workbook(content, name)
    elif suffix in (".csv", ".tsv", ".txt"):
        sheets = [read_csv(content, name, "Bridges", findings)]
    else:
        raise refusal(name, "This kind of file is not read.", _FORMS)
    return Source(_named(sheets, name, findings), hashlib.sha256(content).hexdigest(), path.parent)


def _read_folder(path: Path, findings: Findings) -> Source:
    files = sorted(
        (f for f in path.iterdir() if f.suffix.casefold() == ".csv" and f.name[0] not in ".~"),
        key=lambda file: file.name.casefold(),
    )
    sheets, digest = [], hashlib.sha256()
    for file in files:
        content, name = file.read_bytes(), clean_text(file.name)
        digest.update(f"{hashlib.sha256(content).hexdigest()}  {name}\n".encode())
        sheets.append(read_csv(content, name, clean_text(file.stem), findings))
    return Source(_named(sheets, clean_text(str(path)), findings), digest.hexdigest(), path)


def _named(sheets: list[Sheet], source: str, findings: Findings) -> dict[str, Sheet]:
    known = {key_of(name): name for name in (*SHEETS, *_LATER, HELP_SHEET)}
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        name, place = known.get(key_of(sheet.name)), f"Sheet {sheet.name}"
        if name == HELP_SHEET or not sheet.cells:
            continue
        if name in found:
            findings.add(refusal(place, f"There are two {name} sheets.", "Keep one."))
        elif name:
            found[name] = sheet
        elif (near := closest(sheet.name, SHEETS, 0.75)) and not _has(sheets, near):
            findings.add(refusal(place, "This sheet is not known.", f"Did you mean '{near}'?"))
        else:
            findings.warnings.append(not_read(sheet.name))
    if "Bridges" not in found:
        remedy = "Name the sheet of bridges 'Bridges'. 'railspan new FILE.xlsx' writes an example."
        findings.add(refusal(source, "There is no Bridges sheet, or it is empty.", remedy))
        findings.raise_any()
    return found


def not_read(sheet: str) -> str:
    return f"The sheet '{sheet}' was not read."


def _has(sheets: list[Sheet], name: str) -> bool:
    return any(key_of(sheet.name) == key_of(name) and sheet.cells for sheet in sheets)
