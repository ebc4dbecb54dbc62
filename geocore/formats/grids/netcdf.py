"""netCDF, classic and version 4, as GMT, GDAL and xarray write it."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.atomic_write import open_for_library
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.cf.axes import is_position
from geocore.formats.cf.layout import locate, map_dimensions
from geocore.formats.cf.reading import Plane, read_plane
from geocore.formats.cf.variable import Variable, Variables
from geocore.formats.cf.writing import as_variables
from geocore.formats.format import Format, Hints
from geocore.formats.placement import Footprint, Part, affine_of, check_size
from geocore.formats.storage import library_reading, strips_to_write

HDF5 = b"\x89HDF\r\n\x1a\n"
_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_MOST_PLANES = 10_000
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."
_CHUNK = 256


def _read(path: Path, hints: Hints, part: Part | None = None) -> Grid:
    with opened(path) as (title, variables):
        return read_plane(path, _chosen(path, variables, hints), hints, part, title)


def _footprint(path: Path, hints: Hints) -> Footprint:
    with opened(path) as (_, variables):
        plane = _chosen(path, variables, hints)
        return locate(path, plane.variable, plane.variables, hints).place


def _chosen(path: Path, variables: Variables, hints: Hints) -> Plane:
    """The plane asked for. One that has only its errors and flags beside it need not be named."""
    planes = _planes(path, variables)
    if not planes:
        raise FileError(path, "is a netCDF or HDF5 file that holds no grid. Choose another file.")
    ancillary = _named_in(variables, "ancillary_variables")
    main = [plane for plane in planes.values() if plane.name not in ancillary]
    if hints.band is None and len(main) == 1 < len(planes):
        others = ", ".join(label for label, plane in planes.items() if plane is not main[0])
        progress.warn(
            f"{path.name}: {main[0].name!r} was read without its errors or flags ({others}). "
            "Read them as bands, to mask it by."
        )
        return main[0]
    return list(planes.values())[hints.chosen(path, list(planes))]


def _named_in(variables: Variables, *attributes: str) -> set[str]:
    return {
        name for each in variables.values() for key in attributes for name in each.text(key).split()
    }


def _planes(path: Path, variables: Variables) -> dict[str, Plane]:
    """Every grid in the file, by the name of its band."""
    auxiliary = _named_in(variables, "coordinates", "bounds", "climatology")
    arrays = {
        name: each
        for name, each in variables.items()
        if len(each.dims) >= 2 and each.is_numeric and _short(name) not in auxiliary
    }
    data = {name: each for name, each in arrays.items() if not is_position(_short(name), each)}
    planes: dict[str, Plane] = {}
    for name, variable in (data or arrays).items():
        around = _in_scope(name, variables)
        on_map = map_dimensions(variable, around)
        others = [size for n, size in enumerate(variable.data.shape) if n not in on_map]
        if (count := math.prod(others)) > _MOST_PLANES:
            problem = f"has {count:,} planes in {name!r}, and the limit is {_MOST_PLANES:,}"
            raise FileError(path, f"{problem}. Extract the one you need.")
        for number, indices in enumerate(np.ndindex(*others) if count else (), 1):
            planes[name if count == 1 else f"{name} {number}"] = Plane(
                _short(name), around, indices
            )
    return planes


def _short(name: str) -> str:
    return name.rpartition("/")[2]


def _in_scope(name: str, variables: Variables) -> Variables:
    """The variables of a variable's own group and of those above it, by their short names."""
    if "/" not in name:
        return variables
    visible = [other for other in variables if name.startswith(other.removesuffix(_short(other)))]
    return {
        _short(other): variables[other] for other in sorted(visible, key=lambda n: n.count("/"))
    }


@contextmanager
def opened(path: Path) -> Iterator[tuple[str, Variables]]:
    """The file's title and variables."""
    with path.open("rb") as file:
        mark = file.read(4)
    if mark == b"CDF\x05":
        raise FileError(path, "is netCDF of the CDF-5 kind. Convert it with `nccopy -k nc4`.")
    opener = _classic if mark in _CLASSIC else _version4
    with library_reading(path, "netCDF"), opener(path) as (attrs, variables):
        yield Variable((), None, attrs).text("title"), _from_gmt3(path, variables)


@contextmanager
def _classic(path: Path) -> Iterator[tuple[Any, Variables]]:
    from scipy.io import netcdf_file

    with path.open("rb") as stream:
        file = netcdf_file(stream, mmap=True)
        variables = {
            name: Variable(v.dimensions, v.data, v._attributes)
            for name, v in file.variables.items()
        }
        try:
            yield file._attributes, variables
        finally:
            with warnings.catch_warnings():
                # The map of the file goes with the last view of it, and none is kept.
                warnings.simplefilter("ignore", RuntimeWarning)
                file.close()


@contextmanager
def _version4(path: Path) -> Iterator[tuple[Any, Variables]]:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        variables = _datasets(file)
        if not any(len(each.dims) >= 2 for each in variables.values()):
            # HDF5 visits each group once, and follows no link but a hard one.
            groups: list[Any] = []
            file.visititems(lambda _, item: groups.append(item))
            for group in groups:
                variables |= _datasets(group) if isinstance(group, h5py.Group) else {}
        yield file.attrs, variables


def _datasets(group: Any) -> dict[str, Variable]:
    """The variables of one HDF5 group, by their paths."""
    import h5py

    variables = {}
    for name in group:
        # Links and external storage would let a file show the content of others.
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        data = group[name]
        if not isinstance(data, h5py.Dataset) or data.external or data.is_virtual:
            continue
        dims = tuple(
            _short(axis[0].name) if len(axis) else name if data.ndim == 1 else f"{n}"
            for n, axis in enumerate(data.dims if data.shape else ())
        )
        variable = Variable(dims, data, _attributes(data))
        if data.shape is not None and not variable.text("NAME").startswith(_BARE_DIMENSION):
            variables[f"{group.name}/{name}".lstrip("/")] = variable
    return variables


def _attributes(data: Any) -> dict[str, Any]:
    """A dataset's attributes, read once since HDF5 is slow to look for them."""
    attrs = {}
    for name in data.attrs:
        # These two are HDF5's own links between a variable and its axes.
        if name not in ("DIMENSION_LIST", "REFERENCE_LIST"):
            with suppress(TypeError):  # A type that numpy lacks is none that CF uses.
                attrs[name] = data.attrs[name]
    return attrs


def _from_gmt3(path: Path, variables: Variables) -> Variables:
    """GMT's first layout, one run of values from the north, in the terms of the later ones."""
    if not {"x_range", "y_range", "dimension", "z"} <= variables.keys():
        return variables
    z = variables["z"]
    nx, ny = map(int, variables["dimension"].data[:2])
    check_size(path, nx, ny)
    if z.data.shape != (nx * ny,):
        raise FileError(path, f"is damaged: it lacks its {nx:,}×{ny:,} values. Export it again.")
    found = {"z": Variable(("y", "x"), np.reshape(z.data[:], (ny, nx))[::-1], z.attrs)}
    for name, count in (("x", nx), ("y", ny)):
        ends = variables[f"{name}_range"]
        low, high = map(float, ends.data[:2])
        inset = (high - low) / count / 2 if z.numbers("node_offset") == [1] else 0
        found[name] = Variable((name,), np.linspace(low + inset, high - inset, count), ends.attrs)
    return found


def _write(grid: Grid, path: Path, compress: bool = False) -> None:
    import h5py

    names = ("lon", "lat") if systems.is_geographic(grid.crs) else ("x", "y")
    values, around = as_variables(grid, *names)
    if grid.rotation:
        values, around = _for_gdal(grid, values, around, names)
        progress.warn(
            f"{path.name} is rotated, which GMT cannot follow. For GMT, resample it first."
        )
    # Through a Python file, a full disk is an ordinary error and not one inside the library.
    with open_for_library(path) as stream, h5py.File(stream, "w", track_order=True) as file:
        title = grid.facts.get("title", grid.name)
        set_attributes(file, {"Conventions": "CF-1.8", "title": title, "source": "Isogam"})
        for name, size in zip(values.dims, grid.values.shape, strict=True):
            if name in around:
                axis = around.pop(name)
                file.create_dataset(name, data=axis.data).make_scale(name)
                set_attributes(
                    file[name],
                    {**axis.attrs, "long_name": name, "actual_range": axis.data[[0, -1]]},
                )
            else:
                file.create_dataset(name, (size,), "f4").make_scale(f"{_BARE_DIMENSION}{size:10}")
        null = np.array([np.nan], grid.values.dtype)
        span = [grid.statistics.min, grid.statistics.max]
        extra = {
            "long_name": grid.name or "z",
            "_FillValue": null,
            "actual_range": np.array(span, float),
        }
        _add(file, "z", replace(values, attrs={**values.attrs, **extra}), path, compress)
        for name, variable in around.items():
            _add(file, name, variable, path, compress)


def _for_gdal(
    grid: Grid, values: Variable, around: dict[str, Variable], names: tuple[str, str]
) -> tuple[Variable, dict[str, Variable]]:
    """GDAL places a rotated grid by an attribute of its own, and from the northern row."""
    mapping = around.get("crs", Variable((), np.int32(0), {"spatial_ref": ""}))
    affine = " ".join(map(repr, affine_of(grid)))
    around["crs"] = replace(mapping, attrs={**mapping.attrs, "GeoTransform": affine})
    attrs = {**values.attrs, "coordinates": " ".join(names), "grid_mapping": "crs"}
    around |= {name: replace(around[name], data=around[name].data[::-1]) for name in names}
    return Variable(values.dims, values.data[::-1], attrs), around


def _add(file: Any, name: str, variable: Variable, path: Path, compress: bool) -> None:
    if not variable.dims:
        set_attributes(file.create_dataset(name, data=variable.data), variable.attrs)
        return
    shape = variable.data.shape
    chunks = tuple(min(_CHUNK, size) for size in shape)
    packing = {"chunks": chunks, "compression": 3, "shuffle": True} if compress else {}
    data = file.create_dataset(name, shape, variable.data.dtype, **packing)
    for rows, strip in strips_to_write(path, variable.data, _CHUNK):
        data[rows] = strip
    for axis, dimension in zip(data.dims, variable.dims, strict=True):
        axis.attach_scale(file[dimension])
    set_attributes(data, variable.attrs)


def set_attributes(item: Any, attrs: Any) -> None:
    """Put attributes on an HDF5 file or dataset as netCDF would."""
    for name, value in attrs.items():
        # Fixed-length text is what netCDF calls char, the only kind that GMT reads.
        text = isinstance(value, str)
        item.attrs[name] = np.bytes_(value.encode("utf-8", "replace")) if text else value


NETCDF = Format(
    "netcdf",
    "netCDF",
    Grid,
    (".nc", ".nc4", ".cdf"),
    lambda _, head: head.startswith((HDF5, *_CLASSIC)),
    _read,
    _write,
    write_compressed=partial(_write, compress=True),
    footprint=_footprint,
    read_part=_read,
    holds_record=True,
)
