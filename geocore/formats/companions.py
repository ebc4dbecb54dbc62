"""The small files that lie beside a grid and say what its format cannot."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.formats.placement import footprint_of
from geocore.formats.projections import is_same_crs, with_crs
from geocore.formats.text import glimpse

OF_ANY_GRID = ("{name}.aux.xml", "{name}.ovr", "{name}.msk", "{name}.gi")


def find_companion(path: Path, pattern: str) -> Path | None:
    """The companion that a pattern such as "{stem}.prj" names, in either letter case."""
    base, _, ending = pattern.partition("}")
    start = path.stem if base == "{stem" else path.name
    spellings = (path.with_name(start + end) for end in (ending, ending.upper()))
    try:
        return next((file for file in spellings if file != path and file.is_file()), None)
    except OSError:
        return None  # The longer name is more than the file system allows.


def companion_text(path: Path, *patterns: str) -> str | None:
    """The text of the first of these companions that exists."""
    found = next(filter(None, (find_companion(path, pattern) for pattern in patterns)), None)
    return glimpse(found.read_bytes()).strip() if found else None


def companion_xml(path: Path, pattern: str) -> ElementTree.Element | None:
    """A companion's XML with plain lower-case tags, or None if it is absent or damaged."""
    if not (found := find_companion(path, pattern)):
        return None
    content = found.read_bytes()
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
    crs = with_crs(footprint_of(grid), path, extra.crs).crs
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


def remove_stale(path: Path, patterns: tuple[str, ...], written: set[str]) -> None:
    """Remove the companions of the file that `path` replaced, which describe another grid."""
    fresh = {name.casefold() for name in written}
    for pattern in patterns:
        stale = find_companion(path, pattern)
        if stale is None or stale.name.casefold() in fresh:
            continue
        if pattern != "{stem}.prj" or not find_companion(path, "{stem}.shp"):
            with suppress(OSError):
                stale.unlink()
        if stale.exists():
            progress.warn(f"{stale.name} does not describe the new {path.name}. Move it away.")
