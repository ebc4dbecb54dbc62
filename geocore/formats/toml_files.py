"""Reading the TOML files that people write by hand, with a remedy for each usual slip."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocore.core.errors import FileError, ParameterError, as_user_error
from geocore.formats.text import read_text

# The time and memory that TOML's parser takes grow as the square of a key's parts.
_MOST_DOTS = 16
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DOTTED_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{_MOST_DOTS}}}")
# What word processors and input methods put in place of TOML's own marks.
_TYPOGRAPHY = str.maketrans("“”„‘’−–\xa0\u3000＝", '"""\'\'--  =')
_SLIPS = {
    r"=\s*[-+]?\d+[, ]\d": "Write a number with a decimal point and no separators, as 1250.5.",
    r"=\s*[-+]?\.?\d": "Write a number plainly and without its unit, as 1250 or 0.5.",
    r'=.*".*\\': "Put a path that has backslashes in single quotes.",
    r"=\s*[^\W\d]": "Put text in double quotes. A switch is true or false.",
    r"^[^=[]*$": "A line is a name, = and a value. Begin a comment with #.",
}


def read_toml(path: Path, what: str, example: str, most_bytes: int = 2**20) -> dict[str, Any]:
    """The document in a file. `what` it should be, and an `example` of its lines, go in errors."""
    try:
        if path.stat().st_size > most_bytes:
            raise FileError(path, f"is too large to be a {what}. Give the .toml file.")
        text = read_text(path)
    except OSError as error:
        raise as_user_error(error) from error
    if any(map(_DOTTED_KEY.search, (text, text.translate(_TYPOGRAPHY)))):
        problem = f"has a name of over {_MOST_DOTS} dotted parts, and a {what}'s keys have one."
        raise FileError(path, f"{problem} {example}")
    # Tried as it stands first, since a curly quote may be part of a name.
    for attempt in (text, text.translate(_TYPOGRAPHY)):
        try:
            return tomllib.loads(attempt)
        except (ValueError, RecursionError) as error:
            fault = str(error)
    raise FileError(path, _syntax_problem(text, fault, what, example))


def _syntax_problem(text: str, fault: str, what: str, example: str) -> str:
    lines = text.split("\n")
    place = re.search(r"at (line (\d+), column \d+)", fault)
    number, where = (int(place[2]), place[1]) if place else (len(lines), f"line {len(lines)}")
    line = lines[number - 1].strip()
    if "overwrite" in fault and "=" in line:
        remedy = f"It is given twice. {example}"
    else:
        slips = _SLIPS | {r"^\[": example}
        remedies = (remedy for slip, remedy in slips.items() if re.search(slip, line))
        remedy = next(remedies, f"{fault.partition(' (at ')[0]}.")
    return f"{where}: {line[:60]!r} cannot be read as part of a {what}. {remedy}"


def as_name(typed: str) -> str:
    """A name in any letter case or width, or with hyphens as the command has them."""
    return unicodedata.normalize("NFKC", typed).strip().lower().replace("-", "_")


def with_keys_as_names(table: Mapping[str, Any]) -> dict[str, Any]:
    """A table under the usual spelling of its keys."""
    keyed: dict[str, Any] = {}
    for key, value in table.items():
        name = as_name(key)
        if name in keyed:
            raise ParameterError(key, "is given in two spellings. Keep to one.")
        keyed[name] = value
    return keyed


def check_version(stated: object, newest: int) -> None:
    """Refuse a format version that is not the one which this release reads."""
    version = str(stated).removesuffix(".0")
    if version.isdecimal() and int(version) > newest:
        problem = f"{version} is newer than the {newest} that this Isogam reads. Update Isogam."
        raise ParameterError("version", problem)
    if version != str(newest):
        raise ParameterError("version", f"must be {newest}, not {version[:20]!r}.")
