"""The entry of the command: choose between the window and a subcommand."""

import atexit
import difflib
import gc
import os
import sys
from collections.abc import Sequence
from io import TextIOWrapper
from pathlib import Path

FAILED, MISUSED, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `isogam` with these arguments, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
        # Searching the libraries for garbage as they load would slow every start.
        gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A console may lack ° or Hangul.
    try:
        status = _dispatch(list(arguments))
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        print("isogam: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would flush again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    return status


def _dispatch(arguments: list[str]) -> int:
    # Imported here so that Ctrl-C during the imports is caught too.
    from app.cli import desktop

    if all(_is_path(word) for word in arguments):
        return desktop.open_window([Path(word) for word in arguments])
    from app.cli.operations import command_for
    from geocore.core.operation import OPERATIONS
    from geocore.core.version import __version__

    atexit.register(gc.freeze)  # The exit then skips its search for garbage.
    if asked := OPERATIONS.get(arguments[0].replace("-", "_")):
        return command_for(asked).execute(arguments[1:])  # No other operation is loaded.
    from app.cli import commands

    known = commands.all_commands()
    if arguments[0] == "help":
        arguments = [*arguments[1:2], "--help"]
    first = arguments[0]
    if command := known.get(first.replace("_", "-")):
        return command.execute(arguments[1:])
    if first in ("-h", "--help", "--version"):
        print(f"isogam {__version__}" if first == "--version" else commands.overview(known))
        return 0
    if first and not _is_file(first):
        meant = {s.lower(): name for name, c in known.items() for s in c.synonyms}
        meant |= {name: name for name in known}
        close = difflib.get_close_matches(first.lower().lstrip("-"), meant, n=1)
        hint = f"Did you mean `isogam {meant[close[0]]}`?" if close else "See `isogam --help`."
        return _misused(f"{first!r} is neither a command nor a file. {hint}")
    for word in arguments:
        if word in known and not _is_file(word):
            return _misused(f"the command comes first: `isogam {word} IN …`.")
        if word.startswith("-") and not _is_file(word):
            return _misused(f"{word} goes with a command, not the window. See `isogam --help`.")
    return desktop.open_window([Path(word) for word in arguments])


def _is_file(word: str) -> bool:
    """Whether it names a file, or at least looks as if it were meant to."""
    return os.path.lexists(word) or _is_path(word)


def _is_path(word: str) -> bool:
    """Whether it can be neither a command nor a flag."""
    return word[:1] != "-" and any(mark in word for mark in "./\\")


def _misused(problem: str) -> int:
    print(f"isogam: error: {problem}", file=sys.stderr)
    return MISUSED
