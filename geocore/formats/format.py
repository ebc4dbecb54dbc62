"""What each format's module declares."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from geocore.core.data import Data
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.formats.placement import Footprint, Part


@dataclass(frozen=True)
class Hints:
    """The reading options that the user gives for what a file leaves open."""

    spacing: float | None = None
    band: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    date_order: str | None = None

    def unplaced(self, path: Path, nx: int, ny: int) -> Footprint:
        """The nodes of a file that holds no position, from the origin at the spacing given."""
        if self.spacing is None:
            problem = f"{path} does not say how far apart its nodes are. Give that, in metres."
            raise ParameterError("spacing", problem)
        return Footprint(nx, ny, 0.0, 0.0, self.spacing, self.spacing)

    def chosen(self, path: Path, bands: list[str]) -> int:
        """The index of the band or variable asked for by name, or by number from 1."""
        if self.band is None and len(bands) == 1:
            return 0
        numbers = [str(number + 1) for number in range(len(bands))]
        for spellings in (bands, [band.casefold() for band in bands], numbers):
            for wanted in (self.band, self.band.strip().casefold()) if self.band else ():
                if wanted in spellings:
                    return spellings.index(wanted)
        cause = f"holds {len(bands)} grids" if self.band is None else f"has no {self.band!r}"
        listed = ", ".join(bands[:20]) + (", …" if len(bands) > 20 else "")
        raise ParameterError("band", f"{path} {cause}. Choose one of: {listed}.", bands)


def head_of(path: Path) -> bytes:
    """A file's first 64 KiB, by which it is recognised."""
    with path.open("rb") as file:
        return file.read(65536)


@dataclass(frozen=True)
class Format:
    """A file format. `recognise` gets the path and what `head_of` gives.

    `write` gets a draft path from `replacing`, and may write companion files beside it.
    `companions` names those that would mislead if left from an earlier file, as patterns such as
    "{stem}.prj" or "{name}.xml". `lacks` is what it cannot hold of a grid: "position",
    "spacing", "rotation", "coordinate system", "unit" or "double precision". `footprint` reads a
    grid's header alone, and `read_part` only some of its rows and columns. Unless it `holds_record`
    itself, the Survey and the history go in a companion file.
    """

    name: str
    title: str
    holds: type[Data]
    extensions: tuple[str, ...]
    recognise: Callable[[Path, bytes], bool] | None = None
    read: Callable[[Path, Hints], Data] | None = None
    write: Callable[[Any, Path], None] | None = None
    _: KW_ONLY
    write_compressed: Callable[[Any, Path], None] | None = None
    footprint: Callable[[Path, Hints], Footprint] | None = None
    read_part: Callable[[Path, Hints, Part], Grid] | None = None
    companions: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    holds_record: bool = False
