"""ER Mapper: a text header, `.ers`, and beside it the values, with the bands' lines interleaved.

GDAL misplaces a grid with `MetersX` or a rotation, so it only translates the names of systems.
"""

import cmath
import math
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats import companions
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gdal
from geocore.formats.grids.grid_text import GridText, one_line, open_text
from geocore.formats.placement import Footprint, affine_of
from geocore.formats.projections import UNKNOWN_DATUM, parse_crs, with_crs, with_length_unit
from geocore.formats.storage import NORTH_FIRST, Coding, read_raw, write_raw
from geocore.formats.text import glimpse

_OPENING = re.compile(r"^\s{0,80}DatasetHeader\s+Begin", re.IGNORECASE | re.MULTILINE)
_ENTRY = re.compile(r'^[ \t]*(\w+)(?:[ \t]+(Begin|End)\b|[ \t]*=[ \t]*(".*"|[^#\n]*))', re.I | re.M)
_CELLS = {"ieee4bytereal": "f4", "ieee8bytereal": "f8"} | {
    f"{sign}signed{8 * size}bitinteger": f"{kind}{size}"
    for sign, kind in (("", "i"), ("un", "u"))
    for size in (1, 2, 4)
}
_BLOCKS = {"datasetheader", "coordinatespace", "rasterinfo", "cellinfo", "registrationcoord"}
_NULL = -1e32
_CHECKSUM = "Isogam checksum "


class _ErsHeader:
    """The entries by block and key, in lower case, and those of each band."""

    def __init__(self, path: Path, hints: Hints) -> None:
        self.source = GridText.read(_header_of(path), hints)
        self.entries: dict[str, str] = {}
        self.bands: list[dict[str, str]] = []
        blocks: list[str] = []
        for entry in _ENTRY.finditer(self.source.text):
            key, edge, value = entry[1].lower(), (entry[2] or "").lower(), entry[3] or ""
            if edge:
                blocks = [*blocks, key][:8] if edge == "begin" else blocks[:-1]
                self.bands += [{}] if (key, edge) == ("bandid", "begin") else []
            elif blocks[-1:] == ["bandid"]:
                self.bands[-1][key] = value.strip(' \t"')
            elif set(blocks) <= _BLOCKS:
                self.entries[key] = value.strip(' \t"')
        if blocks:
            raise FileError(self.source.path, "is cut short: a block has no End. Copy it again.")

    def number(self, *keys: str, default: float | None = None) -> float:
        """The first of these entries, which may be degrees:minutes:seconds."""
        for key in keys:
            if text := self.entries.get(key.lower()):
                parts = [abs(self.source.number(part)) for part in text.split(":")[:3]]
                size = sum(part / 60**place for place, part in enumerate(parts))
                return -size if text[0] in "-−" else size
        if default is None:
            raise FileError(self.source.path, f"has no {keys[0]} in its header. Add it.")
        return default

    def whole(self, key: str, default: int | None = None) -> int:
        """An entry that counts something."""
        return self.source.whole(self.number(key, default=default), key)


def _header_of(path: Path) -> Path:
    return companions.find_companion(path, "{name}.ers") or path


def _place(header: _ErsHeader, hints: Hints) -> Footprint:
    path, nx, ny = header.source.path, header.whole("NrOfCellsPerLine"), header.whole("NrOfLines")
    if "xdimension" in header.entries:
        dx, dy = header.number("Xdimension"), header.number("Ydimension")
    else:
        dx = dy = hints.unplaced(path, nx, ny).dx
    rotation = header.number("Rotation", default=0)
    place = Footprint(nx, ny, 0, 0, dx, dy, rotation).checked(path)
    x = header.number("Eastings", "MetersX", "Longitude", default=-dx / 2)
    y = header.number("Northings", "MetersY", "Latitude", default=(ny - 0.5) * dy)
    # The registration cell counts from the outer corner of the north-western cell.
    column, line = (header.number(f"RegistrationCell{axis}", default=0) for axis in "XY")
    offset = complex((0.5 - column) * dx, (line + 0.5 - ny) * dy)
    first = complex(x, y) + offset * cmath.rect(1, math.radians(rotation))
    place = replace(place, x0=first.real, y0=first.imag).checked(path)
    names = [header.entries.get(key, "RAW") for key in ("datum", "projection", "units")]
    degrees = "longitude" in header.entries or names[1].upper() == "GEODETIC"
    if degrees or names[1].upper() not in ("RAW", "LOCAL"):
        unknown = UNKNOWN_DATUM if degrees else f"{names[0]} / {names[1]}"
        place = with_crs(place, path, _crs_of(*names), unknown)
    stated = names[2].upper() not in ("RAW", "NATURAL", "")
    return with_length_unit(place, path, names[2]) if stated else place


def _read(path: Path, hints: Hints) -> Grid:
    header = _ErsHeader(path, hints)
    body, coding = _body(header), _coding(header)
    place, count = _place(header, hints), header.whole("NrOfBands", 1)
    start = header.whole("HeaderOffset", 0)
    if not 0 < count <= 10_000 or start < 0:
        raise FileError(path, "is damaged: its NrOfBands or HeaderOffset is impossible. Mend it.")
    line = place.nx * coding.dtype.itemsize
    bands = (header.bands + [{}] * count)[:count]
    names = [band.get("value") or str(number) for number, band in enumerate(bands, 1)]
    index = hints.chosen(path, names)
    values = read_raw(body, start + index * line, place, NORTH_FIRST, coding, (count - 1) * line)
    comment = header.entries.get("comments", "")
    if comment.startswith(_CHECKSUM) and comment != _checksum(body):
        progress.warn(
            f"{header.source.path.name} does not match the values in {body.name}: they were "
            "changed after it was written, or writing was interrupted. Write the grid again."
        )
    return place.grid(values, unit=bands[index].get("units", ""))


def _checksum(body: Path) -> str:
    # Another grid's values differ throughout, so small blocks are enough.
    return _CHECKSUM + companions.fingerprint(body, 2**12)


def _body(header: _ErsHeader) -> Path:
    path = header.source.path
    if header.entries.get("datasettype", "").lower() == "translated":
        other = header.entries.get("datafile", "another file")
        raise FileError(path, f"only points to {other}. Open that file instead.")
    # Only a file of the header's own name is taken, so that a header cannot show any other.
    stated = PureWindowsPath(header.entries.get("datafile", "")).name or path.stem
    is_own = path.stem.casefold() in (stated.casefold(), PureWindowsPath(stated).stem.casefold())
    for name in (stated, path.stem) if is_own else (path.stem,):
        if (body := path.parent / name) != path and body.is_file():
            if name != stated:
                progress.warn(
                    f"{path.name} names {stated[:60]} for its values, but {name} is read."
                )
            return body
    if not is_own:
        problem = f"names {stated[:60]} for its values, and only a file of its own name is read."
        raise FileError(path, f"{problem} If that is right, copy it to {path.stem}.")
    raise FileError(path, f"is only a header: its values are in {stated!r}. Put that beside it.")


def _coding(header: _ErsHeader) -> Coding:
    cell = header.entries.get("celltype", "")
    if cell.lower() not in _CELLS:
        raise FileError(header.source.path, f"has no CellType that is known: {cell!r}. Mend it.")
    order = ">" if header.entries.get("byteorder", "").lower() == "msbfirst" else "<"
    null = header.number("NullCellValue", default=math.nan)
    return Coding(np.dtype(order + _CELLS[cell.lower()]), [null])


@lru_cache(maxsize=64)
def _crs_of(datum: str, projection: str, units: str) -> str | None:
    datum, projection, units = (re.sub(r"[^\w:]", "", n)[:30] for n in (datum, projection, units))
    wkt = gdal.ers_names(datum=datum.upper(), proj=projection.upper(), units=units.upper())[1]
    if not (wkt and (crs := parse_crs(wkt))):
        return None
    # A shift comes from GDAL's dictionary and not from the file, so a code's own is better.
    plain = systems.normalised(systems.unshifted(systems.definition(crs)).to_wkt())
    return plain if plain.startswith("EPSG:") else crs


def _write(grid: Grid, path: Path) -> None:
    if not path.suffix:
        raise FileError(path, "needs the extension .ers, as its values take the name without it.")
    names = gdal.ers_names(crs=grid.crs)[0] if grid.crs else {}
    datum, projection = names.get("DATUM", "RAW"), names.get("PROJ", "RAW")
    units, degrees = names.get("UNITS", "METERS"), systems.is_geographic(grid.crs)
    x, _, _, y, _, _ = affine_of(grid)
    kind, corner = "EN", {"Eastings": str(x), "Northings": str(y)}
    if degrees:
        kind, corner = "LATLONG", {"Longitude": _sexagesimal(x), "Latitude": _sexagesimal(y)}
    space = {"Datum": f'"{datum}"', "Projection": f'"{projection}"', "CoordinateType": kind}
    space |= {} if degrees else {"Units": f'"{units}"'}
    raster = {
        "CellType": f"IEEE{grid.values.itemsize}ByteReal",
        "NullCellValue": float(grid.values.dtype.type(_NULL)),
        "CellInfo": {"Xdimension": grid.dx, "Ydimension": grid.dy},
        "NrOfLines": grid.ny,
        "NrOfCellsPerLine": grid.nx,
        "RegistrationCoord": corner,
        "NrOfBands": 1,
        "BandId": {"Value": f'"{one_line(grid.name)}"', "Units": f'"{one_line(grid.unit)}"'},
    }
    header = {
        "Version": '"6.0"',
        "DataSetType": "ERStorage",
        "DataType": "Raster",
        "ByteOrder": "LSBFirst",
        "CoordinateSpace": space | {"Rotation": _sexagesimal(grid.rotation)},
        "RasterInfo": raster,
    }
    with path.with_suffix("").open("wb") as body:
        write_raw(body, NORTH_FIRST.stored(grid.values), f"<f{grid.values.itemsize}", _NULL)
    checksum = f'"{_checksum(path.with_suffix(""))}"'
    with open_text(path) as file:
        file.write(_block("DatasetHeader", {"Comments": checksum} | header))
    companions.keep_crs(grid, path, _crs_of(datum, projection, units) if names else None)
    if grid.rotation:
        progress.warn(f"{path.name} holds a rotation, which GDAL ignores. For GDAL, write GeoTIFF.")


def _block(name: str, entries: dict[str, Any], indent: str = "") -> str:
    inner = indent + "\t"
    lines = (
        _block(key, value, inner) if isinstance(value, dict) else f"{inner}{key}\t= {value}\n"
        for key, value in entries.items()
    )
    return f"{indent}{name} Begin\n{''.join(lines)}{indent}{name} End\n"


def _sexagesimal(angle: float) -> str:
    minutes, seconds = divmod(round(abs(angle) * 3600, 9), 60)
    return f"{'-' * (angle < 0)}{minutes // 60:.0f}:{minutes % 60:.0f}:{round(seconds, 9):.9f}"


ERMAPPER = Format(
    "ermapper",
    "ER Mapper",
    Grid,
    (".ers",),
    lambda path, head: bool(_OPENING.search(glimpse(head))) or _header_of(path) != path,
    _read,
    _write,
    companions=("{stem}",),
    footprint=lambda path, hints: _place(_ErsHeader(path, hints), hints),
)
