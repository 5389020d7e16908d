"""The commands' arguments and their help."""

from argparse import ArgumentParser
from pathlib import Path

from checker.model.parameters import METHODS
from checker.model.train import DIRECTIONS
from checker.results.assessment import MOST_IN_FULL
from checker.version import __version__

_EXIT_STATUS = (
    "Exit status: 0 if every bridge passes, or the command succeeded; 1 if a bridge fails or its "
    "check is incomplete, or verify found a difference; 2 if the input or an option is wrong; "
    "3 for any other error."
)
_COMMANDS = {
    "new": "Write an input workbook with an example bridge.",
    "check": "Check every bridge of the input. Write report.pdf, results.xlsx and results.json.",
    "study": "Compare safety factors across the spans of a family of bridges, and calibrate a new "
    "factor. Write the same three files as check, and the proposal as a rule file.",
    "passage": "Compute one train at one speed. Write the time histories, a plot and the peaks.",
    "verify": "Compute a report again from the input that is attached to it, and compare the two.",
    "rules": "List the built-in rule sets: values, clauses, and how well each is confirmed.",
    "trains": "List the built-in trains and their sources.",
}


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="railspan",
        description="Dynamic check of railway bridges under high-speed trains (EN 1991-2).",
        epilog=_EXIT_STATUS,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"railspan {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands = {
        name: subparsers.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in _COMMANDS.items()
    }
    commands["new"].add_argument(
        "file", type=Path, metavar="FILE.xlsx", help="name of the new workbook"
    )
    for name in ("check", "study", "passage"):
        _add_files(commands[name])
    for name in ("check", "study"):
        _add_assessment_options(commands[name])
    _add_check_options(commands["check"])
    _add_passage_options(commands["passage"])
    _add_verify_options(commands["verify"])
    for name in ("check", "study", "verify"):
        _add_computer_options(commands[name])
    return parser


def _add_files(command: ArgumentParser) -> None:
    add = command.add_argument
    add("input", type=Path, metavar="INPUT", help="workbook, CSV file or folder of CSV files")
    add("--out", type=Path, required=True, metavar="DIR", help="folder for the results")
    add("--rules", metavar="NAME_OR_FILE", help="built-in rule set, or your own rule file (TOML)")


def _add_assessment_options(command: ArgumentParser) -> None:
    command.epilog = f"An option replaces the value on the Project sheet. {_EXIT_STATUS}"
    add = command.add_argument
    add("--samples", type=int, metavar="N", help="number of random samples")
    add("--seed", type=int, metavar="N", help="seed of the random numbers")
    add("--method", metavar="NAME", help=f"reliability method: {', '.join(METHODS)}")
    add("--no-probabilistic", action="store_true", help="make only the code check")
    add("--no-pdf", action="store_true", help="do not write report.pdf")


def _add_check_options(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--bridge", metavar="NAME", help="check only this bridge")
    add("--each-pdf", action="store_true", help="also write a separate report for each bridge")
    add(
        "--fixes",
        action="store_true",
        help=f"find how to make a failing bridge pass (default for up to {MOST_IN_FULL} bridges)",
    )
    add(
        "--compare-methods",
        action="store_true",
        default=None,  # Leaves it to the Project sheet.
        help="compare all reliability methods in the report",
    )


def _add_passage_options(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--train", required=True, metavar="NAME", help="one train, such as HSLM-A1")
    add("--speed", required=True, type=float, metavar="KMH", help="train speed in km/h")
    add("--bridge", metavar="NAME", help="name of the bridge, if the input has more than one")
    add(
        "--direction",
        choices=DIRECTIONS,
        help="direction of travel; a forward train enters at the first support "
        "(default: the direction with the higher acceleration)",
    )


def _add_verify_options(command: ArgumentParser) -> None:
    command.epilog = _EXIT_STATUS
    command.set_defaults(no_pdf=False)
    command.add_argument("report", type=Path, metavar="REPORT.pdf", help="a report from railspan")


def _add_computer_options(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--jobs", type=int, metavar="N", help="number of processor cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="compute on the Dask cluster at this address")
