"""What each format's module declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geocore.core.operation import Data


@dataclass(frozen=True)
class Hints:
    """What the interpreter says about a file that does not say it itself."""

    spacing: float | None = None
    band: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Format:
    """A file format. `recognise` gets the path and the file's first 64 KiB.

    `write` gets a draft path from `replacing`, and may write companion files beside it.
    """

    name: str
    title: str
    holds: type
    extensions: tuple[str, ...]
    recognise: Callable[[Path, bytes], bool] | None = None
    read: Callable[[Path, Hints], Data] | None = None
    write: Callable[[Any, Path], None] | None = None
