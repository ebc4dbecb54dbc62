"""All the formats, and the choice among them."""

import re
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from pathlib import Path

from geocore.core.data import Data, noun_of
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.table import Table
from geocore.formats import features, grids, volumes
from geocore.formats.format import Format, head_of
from geocore.formats.grids.gdal_rasters import ARC_INFO
from geocore.formats.pictures import PICTURE
from geocore.formats.section_model import SECTION_MODEL

_REGISTERED: dict[str, Format] = {}

_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"  0\nSECTION": "a DXF drawing",
    b"<": "XML or a web page",
}


def all_formats(holding: type = Data) -> Iterator[Format]:
    """Every format of this package in the order of trial, or all that may hold one kind."""
    yield from (*features.FORMATS, *volumes.FORMATS, SECTION_MODEL, *grids.FORMATS, PICTURE)
    if holding is Data or issubclass(holding, Table):
        from geocore.formats import tables  # Slow to load, and not needed for a grid.

        yield from tables.FORMATS


def register(format: Format) -> None:
    """Add a format from outside this package, such as the project file. It is tried first.

    If it `holds` any `Data`, `read` returns what its reader gives, with no checks or new name.
    """
    _REGISTERED[format.name] = format


def reader(path: Path, name: str | None = None) -> Format:
    """The format of that name, or else the one that the file's content shows."""
    if path.is_dir():
        if ARC_INFO.recognise and ARC_INFO.recognise(path, b""):
            return ARC_INFO
        raise FileError(path, "is a folder. Choose a file in it.")
    if not path.exists():
        raise FileError(path, "does not exist. Check its name and folder.")
    if not path.is_file():
        raise FileError(path, "is a pipe or a device. Save its content to a file first.")
    if not (head := head_of(path)):
        raise FileError(path, "is empty. Copy or export it again.")
    if name or path.suffix.lower() == ".isogam" or b"Isogam project" in head:
        import_module("geocore.workflow.project_layers")  # It registers its format.
    readers = (each for each in chain(_REGISTERED.values(), all_formats()) if each.read)
    named = [] if name is None else _formats_named(name, list(readers), "read")
    for candidate in named or readers:
        if candidate.recognise and candidate.recognise(path, head):
            return candidate
    if named:
        return named[0]
    raise FileError(
        path, f"is not a grid or table in a format that Isogam reads. {_refusal_cause(path, head)}"
    )


def _refusal_cause(path: Path, head: bytes) -> str:
    owner = path.with_name(re.sub(r"(?<=.)((\.aux)?\.xml|\.gi)$", "", path.name))
    if owner != path and owner.is_file():
        return f"It only describes {owner.name}. Open that instead."
    if path.suffix.lower() == ".adf":
        return "It is one part of an Arc/Info grid. Open its folder, or the hdr.adf there."
    if head.startswith(b"PK\x03\x04"):
        return "It is a zip archive. Unpack it first."
    kind = next((what for mark, what in _OTHER_FILES.items() if head.startswith(mark)), None)
    if path.suffix.lower() in (".flt", ".bil", ".bip", ".bsq") and not kind:
        return f"Such values need their header. Put {path.stem}.hdr beside them."
    cause = f"It is {kind}. " if kind else ""
    if kind and kind.endswith("picture"):
        cause += "A scanned map needs its world file beside it. "
    return f"{cause}Export the data as GeoTIFF, netCDF or CSV."


def writer(data: Data | type, path: Path, name: str | None = None) -> Format:
    """The format of that name, or else the first that has the file's extension."""
    held = data if isinstance(data, type) else type(data)
    writers = [each for each in all_formats(held) if each.write and issubclass(held, each.holds)]
    kind = noun_of(held)
    if not writers:
        raise FileError(path, f"cannot be written from a {kind}. Give data of another kind.")
    if name is not None:
        return _formats_named(name, writers, f"write a {kind}")[0]
    for candidate in writers:
        if path.name.lower().endswith(candidate.extensions):
            return candidate
    usual = ", ".join(dict.fromkeys(end for each in writers for end in each.extensions[:1]))
    raise FileError(path, f"has no extension that a {kind} is written with. Use one of {usual}.")


def writers_for(kinds: tuple[type, ...], path: Path, format: str | None) -> dict[type, Format]:
    """How each kind of result would be written. That none could be is an error."""
    writers, refusals = {}, []
    for kind in kinds:
        try:
            writers[kind] = writer(kind, path, format)
        except IsogamError as error:
            refusals.append(error)
    if not writers:
        raise refusals[0]
    return writers


def _formats_named(name: str, formats: list[Format], purpose: str) -> list[Format]:
    wanted = name.strip().lower().replace("_", "-")
    found = [each for each in formats if each.name == wanted] or [
        each for each in formats if "." + wanted.lstrip(".") in each.extensions
    ]
    if not found:
        names = list(dict.fromkeys(each.name for each in formats))
        problem = f"Isogam cannot {purpose} as {name!r}. Choose one of: {', '.join(names)}."
        raise ParameterError("format", problem, names)
    return found
