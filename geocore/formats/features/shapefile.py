"""Features in shapefiles, each of which holds one shape."""

from collections.abc import Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.feature import Feature, FeatureSet, Shape
from geocore.formats.companions import PRJ, companion_text
from geocore.formats.features.gdal_layers import read_layers, write_layer
from geocore.formats.features.records import common_crs, features_of, fields_of
from geocore.formats.format import Format, Hints
from geocore.formats.projections import esri_wkt
from geocore.formats.unicode_paths import unicode_path

_LONGEST_NAME, _LONGEST_TEXT = 10, 254
_SHAPES: tuple[Shape, ...] = ("line", "outline", "point")


def _recognise(_: Path, head: bytes) -> bool:
    return head.startswith(b"\x00\x00\x27\x0a") and head[4:6] != b"\xff\xff"  # Else Arc/Info's.


def _read(path: Path, hints: Hints) -> FeatureSet:
    if systems.has_file_option(companion_text(path, PRJ) or ""):
        problem = "has a .prj that names another file, which is not opened. Replace that .prj."
        raise FileError(path, problem)
    return FeatureSet(features_of(path, read_layers(path, hints.encoding)))


def _write(data: FeatureSet, path: Path) -> None:
    crs = common_crs(path, data.features) or data.crs
    groups = {
        shape: [f.placed(crs) for f in data.features if f.shape == shape] for shape in _SHAPES
    }
    groups = {shape: group for shape, group in groups.items() if group} or {"line": []}
    for number, (shape, group) in enumerate(groups.items()):
        file = path.with_stem(f"{path.stem}_{shape}s") if number else path
        _write_one(file, group, crs)
        if number:
            progress.inform(f"A shapefile holds one shape, so the {shape}s are in {file.name}.")


def _write_one(path: Path, features: Sequence[Feature], crs: str | None) -> None:
    for ending in (".shx", ".dbf"):
        path.with_suffix(ending).touch()  # So that a link to the file has links to these too.
    fields = _shortened(path, fields_of(features))
    with unicode_path(path) as link:
        write_layer(link, features, fields, driver="ESRI Shapefile", encoding="UTF-8")
    path.with_suffix(".cpg").write_text("UTF-8", "ascii")
    if projection := crs and esri_wkt(crs):
        path.with_suffix(".prj").write_text(projection, "utf-8")
    _check_whole(path, len(features))


def _shortened(path: Path, fields: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """The fields under names that dBase can hold, with a warning of whatever it cuts."""
    short: dict[str, list[Any]] = {}
    cuts = []
    for field, values in fields.items():
        names = (
            _cut(field, _LONGEST_NAME - len(end)) + end for end in chain([""], map(str, count(2)))
        )
        name = next(name for name in names if name.lower() not in map(str.lower, short))
        short[name] = [_cut(v, _LONGEST_TEXT) if isinstance(v, str) else v for v in values]
        cuts += [f"the name {field!r} to {name!r}"] * (name != field)
        cuts += [f"the texts of {field!r} to {_LONGEST_TEXT} bytes"] * (short[name] != values)
    if cuts:
        progress.warn(f"{path.name}: a shapefile cuts {', and '.join(cuts)}. GeoPackage keeps all.")
    return short


def _cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")


def _check_whole(path: Path, rows: int) -> None:
    """Compare each file's size with its header's, since GDAL only logs some failed writes."""
    shapes, index, table = (path.with_suffix(end).read_bytes() for end in (".shp", ".shx", ".dbf"))
    start, row = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    stated = 2 * int.from_bytes(shapes[24:28], "big"), 100 + 8 * rows, start + rows * row + 1
    if not start or (len(shapes), len(index), len(table)) != stated:
        raise OSError("it is incomplete")


SHAPEFILE = Format(
    "shapefile",
    "Shapefile",
    FeatureSet,
    (".shp",),
    _recognise,
    _read,
    _write,
    companions=(PRJ, *(f"{{stem}}.{end}" for end in ("shx", "dbf", "cpg", "qix", "sbn", "sbx"))),
)
