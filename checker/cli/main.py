"""Arguments and exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from checker.execution.pools import tune_memory
from checker.model.errors import InputError, RunError
from checker.model.parameters import METHODS
from checker.model.train import DIRECTIONS
from checker.report.typesetter import Typesetter
from checker.version import __version__

WRONG_INPUT, OTHER_FAULT = 2, 3
_MOST_PROBLEMS = 100
_RESUME = "The same command resumes with what is not finished."
_EXIT_STATUS = (
    "Exit status: 0 every bridge passes, or the command succeeded; 1 a bridge fails or is "
    "incomplete, or verify found a difference; 2 the input or the call is wrong; 3 anything else."
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railspan",
        description="Checks railway bridges under high-speed trains.",
        epilog=_EXIT_STATUS,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"railspan {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    new = command("new", "Write a ready-to-fill workbook with a worked example.")
    new.add_argument("file", type=Path, metavar="FILE.xlsx")

    check = command("check", "Check every bridge; write report.pdf, results.xlsx and results.json.")
    study = command(
        "study",
        "Compare safety factors across a family of bridges, and calibrate one; write the same "
        "three files, and the proposal as a rule set.",
    )
    passage = command("passage", "Solve one crossing; write its histories, a plot and its peaks.")
    for each in (check, study, passage):
        each.add_argument(
            "input", type=Path, metavar="INPUT", help="workbook, CSV file or folder of CSV files"
        )
        each.add_argument("--out", type=Path, required=True, metavar="DIR", help="output folder")
        each.add_argument(
            "--rules", metavar="NAME_OR_FILE", help="a shipped rule set or a TOML file"
        )

    for each in (check, study):
        each.epilog = f"Options override the Project sheet. {_EXIT_STATUS}"
        each.add_argument("--samples", type=int, metavar="N", help="number of random samples")
        each.add_argument("--seed", type=int, metavar="N", help="seed of the random numbers")
        each.add_argument("--method", metavar="NAME", help=", ".join(METHODS))
        each.add_argument("--no-probabilistic", action="store_true", help="the code check only")
        each.add_argument("--no-pdf", action="store_true", help="write no report")
    verify = command("verify", "Compute a report again from the input inside it, and compare.")
    verify.add_argument("report", type=Path, metavar="REPORT.pdf")
    verify.set_defaults(no_pdf=False)
    verify.epilog = _EXIT_STATUS
    for each in (check, study, verify):
        each.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")
        each.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to compute on")
    check.add_argument("--bridge", metavar="NAME", help="check only this one")
    check.add_argument(
        "--each-pdf", action="store_true", help="also write a report for each bridge"
    )
    check.add_argument(
        "--fixes",
        action="store_true",
        help="search for what would make each pass, also among over 20 bridges",
    )
    check.add_argument(
        "--compare-methods",
        action="store_true",
        default=None,
        help="compare all methods in the report",
    )

    passage.add_argument("--train", required=True, metavar="NAME")
    passage.add_argument("--speed", required=True, type=float, metavar="KMH")
    passage.add_argument("--bridge", metavar="NAME", help="needed if the input has several")
    passage.add_argument(
        "--direction",
        choices=DIRECTIONS,
        help="forward enters at the first support (default: the one with the higher acceleration)",
    )

    command("rules", "List the rule sets that ship, with clauses and how well each is confirmed.")
    command("trains", "List the trains that ship, with their sources.")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A legacy code page lacks φ and many names.
            stream.reconfigure(errors="replace")
    options = _parser().parse_args(arguments)
    tune_memory()
    # Started first, so that its libraries load on another core beside the solver's.
    reporting = options.command in ("check", "study", "verify") and not options.no_pdf
    options.typesetter = Typesetter(in_background=options.jobs != 1) if reporting else None
    resume = [_RESUME] * (options.command in ("check", "study"))
    try:
        from checker.cli import commands  # Slow to load, and not needed for --help.

        return int(getattr(commands, options.command)(options))
    except InputError as error:
        count = len(error.problems)
        heading = "1 problem" if count == 1 else f"{count} problems"
        shown = [f"  {problem}" for problem in error.problems[:_MOST_PROBLEMS]]
        more = [f"  And {count - len(shown):,} more."] * (count > len(shown))
        _complain(f"{heading}; nothing was written.", *shown, *more)
        return WRONG_INPUT
    except KeyboardInterrupt:
        _complain("Interrupted.", *resume)
    except RunError as error:
        _complain(str(error), *resume)
    except OSError as error:
        path = error.filename2 or error.filename or "the output"
        advice = " If it is open in another program, close it." * isinstance(error, PermissionError)
        _complain(f"{path}: {error.strerror or error}.{advice}", *resume)
    except Exception as error:
        if os.environ.get("RAILSPAN_DEBUG"):
            raise
        _complain(
            f"Internal error: {type(error).__name__}: {error}",
            "Please report this with the input. Set RAILSPAN_DEBUG=1 for details.",
        )
    finally:
        if options.typesetter:
            options.typesetter.close()
    return OTHER_FAULT


def _complain(*lines: str) -> None:
    printable = ("".join(c if c.isprintable() else "\ufffd" for c in line) for line in lines)
    print("railspan:", "\n".join(printable), file=sys.stderr)
