"""What every subcommand has: its arguments, its help, and a plain end whatever goes wrong."""

import argparse
import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from app.cli import files
from app.cli.console import Console
from app.cli.flags import Parser, add_flags, flag, typed
from geocore.core.errors import as_user_error
from geocore.core.parameter import Parameter

Action = Callable[[argparse.Namespace, Console], int | None]


@dataclass(frozen=True)
class Command:
    """A subcommand. `operands` maps names such as IN to their help; one ending in … repeats.

    `groups` holds further flags under their headings. One with an IN has those for reading.
    """

    name: str
    menu: str
    title: str
    description: str
    action: Action
    operands: Mapping[str, str]
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    groups: Mapping[str, Mapping[str, Parameter]] = field(default_factory=dict)
    synonyms: tuple[str, ...] = ()

    @property
    def usage(self) -> str:
        """The shortest way to type it."""
        required = [
            typed(parameter) for parameter in self.parameters.values() if parameter.required
        ]
        return " ".join(["isogam", self.name, *self.operands, *required])

    @property
    def own(self) -> set[str]:
        """The names of its flags, those for reading aside."""
        return {*self.parameters, *(name for group in self.groups.values() for name in group)}

    def parser(self) -> Parser:
        """Built only for the subcommand that is run."""
        parser = Parser(
            prog=f"isogam {self.name}", usage=f"{self.usage} [flags]", description=self.description
        )
        for name, text in self.operands.items():
            repeats = {"nargs": "+"} if name.endswith("…") else {}
            parser.add_argument(name.rstrip("…"), help=text, **repeats)  # type: ignore[arg-type]
        add_flags(parser, self.parameters.values())
        for heading, parameters in self.groups.items():
            group = parser.add_argument_group(heading)
            add_flags(group, (p for p in parameters.values() if p.name not in self.parameters))
        if not any(name.startswith("IN") for name in self.operands):
            return parser
        reading = parser.add_argument_group("reading")
        add_flags(reading, files.reading_flags(self.own).values())
        if not self.own & {"column", "columns"}:
            reading.add_argument(
                "--column",
                dest="columns",
                action="append",
                metavar="ROLE=NAME",
                help=files.COLUMN_HELP,
            )
        return parser

    def execute(self, words: list[str]) -> int:
        """Run it with these arguments, and return the exit status."""
        names = {*self.own, *files.READING}
        parser = self.parser()
        try:
            arguments, strays = parser.parse_known_intermixed_args(words)
            if strays:
                parser.error(_unknown_argument(strays, [flag(name) for name in {*names, "column"}]))
        except SystemExit as stop:
            return int(stop.code or 0)
        source = getattr(arguments, "IN", None)
        console = Console(names, source if isinstance(source, str) else "IN")
        try:
            with console.listening():
                return self.action(arguments, console) or 0
        except BrokenPipeError:
            raise
        except Exception as error:
            console.say(f"error: {console.error_text(as_user_error(error))}")
            return 1


def _unknown_argument(words: list[str], flags: list[str]) -> str:
    unknown = next((word.partition("=")[0] for word in words if word.startswith("-")), None)
    if unknown is None:
        return f"{words[0]!r} is one argument too many (put a name with spaces in quotes)"
    close = difflib.get_close_matches(unknown, flags, n=1)
    return f"there is no flag {unknown}" + (f" (did you mean {close[0]}?)" if close else "")
