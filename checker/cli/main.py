"""Runs a command, and turns its errors into a message and an exit status."""

import io
import os
import sys
from collections.abc import Sequence

from checker.cli.arguments import build_parser
from checker.execution.pools import tune_memory
from checker.model.errors import MOST_PROBLEMS_SHOWN, InputError, RunError
from checker.report.typesetter import Typesetter

WRONG_INPUT, OTHER_FAULT = 2, 3


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A legacy code page lacks φ and many names.
            stream.reconfigure(errors="replace")
    options = build_parser().parse_args(arguments)
    tune_memory()
    options.typesetter = None
    if options.command in ("check", "study", "verify") and not options.no_pdf:
        # Started first, so that its libraries load on another core beside the solver's.
        options.typesetter = Typesetter(in_background=options.jobs != 1)
    try:
        from checker.cli import commands  # Slow to load, and not needed for --help.

        return int(getattr(commands, options.command)(options))
    except InputError as error:
        _print_problems(error)
        return WRONG_INPUT
    except (KeyboardInterrupt, RunError, OSError) as error:
        lines = [_why_stopped(error)]
        if options.command in ("check", "study"):
            lines.append("Run the same command again to continue. Finished results are kept.")
        _print_error(*lines)
    except Exception as error:
        if os.environ.get("RAILSPAN_DEBUG"):
            raise
        _print_error(
            f"Internal error: {type(error).__name__}: {error}",
            "Please report this error with your input file. Set RAILSPAN_DEBUG=1 for details.",
        )
    finally:
        if options.typesetter:
            options.typesetter.close()
    return OTHER_FAULT


def _why_stopped(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "Interrupted."
    if not isinstance(error, OSError):
        return str(error)
    path = error.filename2 or error.filename or "the output"  # Of a rename, the target.
    message = f"{path}: {error.strerror or error}."
    if isinstance(error, PermissionError):
        message += " If the file is open in another program, close it."
    return message


def _print_problems(error: InputError) -> None:
    count = len(error.problems)
    heading = "1 problem" if count == 1 else f"{count} problems"
    lines = [f"  {problem}" for problem in error.problems[:MOST_PROBLEMS_SHOWN]]
    if count > MOST_PROBLEMS_SHOWN:
        lines.append(f"  And {count - MOST_PROBLEMS_SHOWN:,} more.")
    _print_error(f"{heading}; nothing was written.", *lines)


def _print_error(*lines: str) -> None:
    """A control character from the input must not reach the terminal."""
    printable = ("".join(c if c.isprintable() else "\ufffd" for c in line) for line in lines)
    print("railspan:", "\n".join(printable), file=sys.stderr)
