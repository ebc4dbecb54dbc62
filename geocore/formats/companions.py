"""The small files that lie beside a grid and say what its format cannot."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.projections import first_known_crs, is_same_crs
from geocore.formats.text import glimpse

OF_ANY_GRID = ("{name}.aux.xml", "{name}.ovr", "{name}.msk", "{name}.gi")
PRJ = "{stem}.prj"

_USE_A_PRJ = (".shp", ".asc", ".flt", ".bil", ".bip", ".bsq", ".sdat")
_MAY_USE_A_PRJ = (".tfw", ".tifw", ".pgw", ".jgw", ".wld", ".dxf", ".las")
_LARGEST = 2**24
_MOST_BLOCKS = 128


def find_companion(path: Path, pattern: str) -> Path | None:
    """The companion that a pattern such as "{stem}.prj" names, in either letter case."""
    base, _, ending = pattern.partition("}")
    start = path.stem if base == "{stem" else path.name
    spellings = (path.with_name(start + end) for end in (ending, ending.upper()))
    try:
        others = (file for file in spellings if file.name.lower() != path.name.lower())
        return next((file for file in others if file.is_file()), None)
    except OSError:
        return None  # The longer name is more than the file system allows.


def companion_bytes(file: Path) -> bytes:
    """A companion's content, unless it is too large to be one."""
    if file.stat().st_size > _LARGEST:
        problem = f"is larger than the {_LARGEST >> 20} MB allowed for a companion. Move it away."
        raise FileError(file, problem)
    return file.read_bytes()


def companion_text(path: Path, *patterns: str) -> str | None:
    """The text of the first of these companions that exists."""
    found = next(filter(None, (find_companion(path, pattern) for pattern in patterns)), None)
    return text_of(found) if found else None


def text_of(file: Path) -> str:
    """A companion's text, whatever its encoding."""
    return glimpse(companion_bytes(file)).strip()


def companion_xml(path: Path, pattern: str) -> ElementTree.Element | None:
    """A companion's XML with plain lower-case tags, or None if it is absent or damaged."""
    if not (found := find_companion(path, pattern)):
        return None
    content = companion_bytes(found)
    for source in (content, glimpse(content).strip()):
        try:
            root = ElementTree.fromstring(source)
        except (ElementTree.ParseError, ValueError, LookupError):
            continue  # Its declared encoding may not be its real one.
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2].lower()
        return root
    progress.warn(f"{found.name} is damaged, so {path.name} was read without it.")
    return None


def write_xml(root: ElementTree.Element, path: Path) -> None:
    """Write a companion, without the control characters that XML forbids."""
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    path.write_text("".join(c for c in text if c >= " " or c in "\n\t") + "\n", "utf-8", "replace")


@dataclass(frozen=True)
class Auxiliary:
    """What GDAL's `.aux.xml` says of a grid and one of its bands."""

    crs: str | None = None
    unit: str = ""
    affine: tuple[float, ...] = ()
    nulls: tuple[float, ...] = ()


def read_auxiliary(path: Path, band: int = 1) -> Auxiliary:
    """Read the `.aux.xml`, if there is one."""
    root = companion_xml(path, "{name}.aux.xml")
    if root is None:
        return Auxiliary()
    of_band = f"pamrasterband[@band='{band}']/"
    return Auxiliary(
        root.findtext("srs"),
        root.findtext(of_band + "unittype", ""),
        numbers_in(root.findtext("geotransform"), 6),
        numbers_in(root.findtext(of_band + "nodatavalue"), 1),
    )


def numbers_in(text: str | None, count: int) -> tuple[float, ...]:
    """So many numbers from a companion's text, or none if it holds anything else."""
    try:
        numbers = tuple(map(float, (text or "").replace(",", " ").split()))
    except ValueError:
        return ()
    return numbers if len(numbers) == count else ()


def with_auxiliary(grid: Grid, path: Path) -> Grid:
    """The grid with the CRS and unit that its `.aux.xml` adds."""
    extra = read_auxiliary(path)
    if extra == Auxiliary():
        return grid
    crs = first_known_crs(path, extra.crs) or grid.crs
    return replace(grid, crs=crs, unit=grid.unit or extra.unit)


def write_auxiliary(grid: Grid, path: Path) -> None:
    """Keep the CRS and unit where GDAL, and so QGIS and ArcGIS, will find them."""
    if not (grid.crs or grid.unit):
        return
    root = ElementTree.Element("PAMDataset")
    if grid.crs:
        ElementTree.SubElement(root, "SRS").text = systems.definition(grid.crs).to_wkt()
    band = ElementTree.SubElement(root, "PAMRasterBand", band="1")
    ElementTree.SubElement(band, "UnitType").text = grid.unit
    write_xml(root, path.with_name(path.name + ".aux.xml"))


def keep_crs(grid: Grid, path: Path, stated: str | None) -> None:
    """Put the CRS beside a file whose own statement of it, `stated`, falls short."""
    if grid.crs and not is_same_crs(grid.crs, stated):
        write_auxiliary(grid, path)
        progress.warn(
            f"{path.name} cannot hold all of this coordinate system. Keep {path.name}.aux.xml "
            "beside it, which does."
        )


def own_companions(path: Path, patterns: Iterable[str]) -> list[Path]:
    """The file's companions of these patterns, but for those that another file has too."""
    found = ((pattern, find_companion(path, pattern)) for pattern in patterns)
    return [file for pattern, file in found if file and not _is_shared(path, pattern)]


def _is_shared(path: Path, pattern: str) -> bool:
    if pattern == PRJ:
        return prj_owner(path) is not None
    # A companion named by the stem alone serves a.tif and a.tiff alike.
    twins = (find_companion(path, "{stem}" + ending) for ending in (".tif", ".tiff"))
    return pattern.startswith("{stem}.t") and (any(twins) or not path.exists())


def prj_owner(path: Path) -> Path | None:
    """Another file of the same stem, whose coordinate system a `.prj` gives or would give."""
    owners = [find_companion(path, "{stem}" + ending) for ending in _USE_A_PRJ]
    if find_companion(path, PRJ):
        owners += [find_companion(path, "{stem}" + ending) for ending in _MAY_USE_A_PRJ]
        if not path.exists():
            owners += [f for f in path.parent.iterdir() if f.stem == path.stem and f.is_file()]
    return next((file for file in owners if file and file.suffix.lower() != ".prj"), None)


def fingerprint(path: Path, block: int = 2**16) -> str:
    """The size and a checksum: of the whole file, or of blocks spread through a large one."""
    size, checksum = path.stat().st_size, 0
    with path.open("rb") as file:
        for start in range(0, size, max(block, size // _MOST_BLOCKS)):
            file.seek(start)
            checksum = zlib.crc32(file.read(block), checksum)
    return f"{size}:{checksum:08x}"
