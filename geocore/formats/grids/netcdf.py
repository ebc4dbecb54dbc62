"""netCDF, classic and version 4, as GMT, GDAL and xarray write it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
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
from geocore.formats import cf
from geocore.formats.cf import Variable, Variables
from geocore.formats.format import Format, Hints
from geocore.formats.placement import Footprint, Part, affine_of, check_size
from geocore.formats.storage import Coding, gather, library_reading, strips_to_write

HDF5 = b"\x89HDF\r\n\x1a\n"
_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_UNWRITTEN = 9.969209968386869e36
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."
_CHUNK = 256


def _read(path: Path, hints: Hints, part: Part | None = None) -> Grid:
    with opened(path) as (title, variables):
        values, plane = _chosen(path, variables, hints)
        place, order = cf.locate(path, values, variables, hints)
        chunks = getattr(values.data, "chunks", None)
        part = part or place.whole()
        down, along = order.stored_part(place, part)

        def fetch(rows: slice) -> Any:
            first, last = down.start + rows.start, down.start + rows.stop
            return values.data[(*plane, slice(first, last), along)]

        place = place.within(part)
        data = gather(path, place, order, _coding(values), fetch, chunks[-2] if chunks else 1)
        return place.grid(data, **cf.labels(values, title))


def _footprint(path: Path, hints: Hints) -> Footprint:
    with opened(path) as (_, variables):
        return cf.locate(path, _chosen(path, variables, hints)[0], variables, hints)[0]


def _coding(values: Variable) -> Coding:
    dtype = values.data.dtype
    nulls = values.numbers("_FillValue") + values.numbers("missing_value")
    return Coding(
        dtype,
        nulls or ([_UNWRITTEN] if dtype.kind == "f" else []),
        next(iter(values.numbers("scale_factor")), 1.0),
        next(iter(values.numbers("add_offset")), 0.0),
    )


def _chosen(path: Path, variables: Variables, hints: Hints) -> tuple[Variable, tuple[int, ...]]:
    """The variable asked for, and the indices of its plane if it has more than two dimensions."""
    auxiliary = {
        name
        for variable in variables.values()
        for name in f"{variable.text('coordinates')} {variable.text('bounds')}".split()
    }
    planes: dict[str, tuple[Variable, tuple[int, ...]]] = {}
    for name, variable in variables.items():
        shape = variable.data.shape
        if len(shape) < 2 or variable.data.dtype.kind not in "iuf" or name in auxiliary:
            continue
        count = int(np.prod(shape[:-2], dtype=object))
        if count > 10_000:
            raise FileError(path, f"has {count:,} planes in {name!r}. Extract the one you need.")
        for number, plane in enumerate(np.ndindex(shape[:-2]), 1):
            planes[name if count == 1 else f"{name} {number}"] = variable, plane
    if not planes:
        raise FileError(path, "is a netCDF or HDF5 file that holds no grid. Choose another file.")
    return list(planes.values())[hints.chosen(path, list(planes))]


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
        variables = {}
        for name in file:
            # Links and external storage would let a file show the content of others.
            if not isinstance(file.get(name, getlink=True), h5py.HardLink):
                continue
            data = file[name]
            if not isinstance(data, h5py.Dataset) or data.external or data.is_virtual:
                continue
            dims = tuple(
                axis[0].name.rpartition("/")[2] if len(axis) else name if data.ndim == 1 else f"{n}"
                for n, axis in enumerate(data.dims if data.shape else ())
            )
            variable = Variable(dims, data, data.attrs)
            if data.shape is not None and not variable.text("NAME").startswith(_BARE_DIMENSION):
                variables[name] = variable
        yield file.attrs, variables


def _from_gmt3(path: Path, variables: Variables) -> Variables:
    """GMT's first layout, one run of values from the north, in the terms of the later ones."""
    if not {"x_range", "y_range", "dimension", "z"} <= variables.keys():
        return variables
    z = variables["z"]
    nx, ny = map(int, variables["dimension"].data[:])
    check_size(path, nx, ny)
    found = {"z": Variable(("y", "x"), np.reshape(z.data[:], (ny, nx))[::-1], z.attrs)}
    for name, count in (("x", nx), ("y", ny)):
        ends = variables[f"{name}_range"]
        low, high = map(float, ends.data[:])
        inset = (high - low) / count / 2 if z.numbers("node_offset") == [1] else 0
        found[name] = Variable((name,), np.linspace(low + inset, high - inset, count), ends.attrs)
    return found


def _write(grid: Grid, path: Path, compress: bool = False) -> None:
    import h5py

    names = ("lon", "lat") if systems.is_geographic(grid.crs) else ("x", "y")
    values, around = cf.described(grid, *names)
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
        span = [reduce(grid.values, axis=None) for reduce in (np.fmin.reduce, np.fmax.reduce)]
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
