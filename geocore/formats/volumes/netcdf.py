"""A volume as netCDF-4: a variable named as its property, beside any data that it was fitted to."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.atomic_write import open_for_library
from geocore.core.errors import FileError
from geocore.core.grid import Grid, frozen
from geocore.core.volume import Volume
from geocore.formats.cf import reading
from geocore.formats.cf.axes import MOST_COORDINATES
from geocore.formats.cf.packing import packing_of
from geocore.formats.cf.variable import Variables
from geocore.formats.format import Format, Hints
from geocore.formats.grids.netcdf import HDF5, NETCDF, opened, set_attributes
from geocore.formats.metadata import metadata_text
from geocore.formats.placement import Footprint
from geocore.formats.projections import first_known_crs
from geocore.formats.storage import allocate
from geocore.formats.volumes.netcdf_axes import (
    AxesMismatchError,
    add_plan_axes,
    add_variable,
    add_vertical_axis,
    read_mesh,
)

_FIT = "observed", "predicted"
_GRADIENT_FIT = "observed_gradient", "predicted_gradient"
_PLACING = "grid_mapping", "coordinates", "rotation"


def _cells_name(variables: Variables) -> str | None:
    """The variable that holds a volume written by Isogam. Other 3-D variables are read as bands."""
    for name, variable in variables.items():
        marked = variable.text("property") or variable.numbers("thickness")
        if len(variable.dims) == 3 and marked and variable.text("isogam"):
            return name
    return None


def _recognise(path: Path, head: bytes) -> bool:
    if not head.startswith(HDF5):
        return False
    with opened(path) as (_, variables):
        return _cells_name(variables) is not None


def _read(path: Path, hints: Hints) -> Volume | Grid:
    """Read the whole volume, unless one variable or layer is asked for as a band."""
    if hints.band or not _recognise(path, HDF5):
        return _read_grid(path, hints)
    with opened(path) as (_, variables):
        try:
            return _read_volume(path, variables)
        except AxesMismatchError:
            problem = "is a volume whose cells no longer match its axes. Export it again."
            raise FileError(path, problem) from None


def _read_volume(path: Path, variables: Variables) -> Volume:
    name = _cells_name(variables) or ""
    cells, shape = variables[name], variables[name].data.shape
    fit_names = _GRADIENT_FIT if _GRADIENT_FIT[0] in variables else _FIT
    observed, predicted = (
        _read_grid(path, Hints(band=each)) if each in variables else None for each in fit_names
    )
    nodes = observed if observed and variables[fit_names[0]].dims == cells.dims[1:] else None
    packing = packing_of(path, name, cells)
    room = Footprint(shape[2], shape[0] * shape[1], 0, 0, 1, 1)
    values = allocate(path, room, packing.coding.result).reshape(shape)
    if any(each.data.size > MOST_COORDINATES for each in variables.values() if len(each.dims) == 1):
        raise AxesMismatchError
    mesh = read_mesh(cells, variables, nodes)
    if mesh.shape != shape:
        raise AxesMismatchError
    for index in range(len(values)):
        progress.report(index / len(values), f"Reading {path.name}")
        packing.unpack(cells.data[index][_stored_rows(nodes)], values[index])
    mapping, labels = variables.get(cells.text("grid_mapping")), reading.labels(cells)
    wkt = mapping.text("crs_wkt") if mapping and not nodes else ""
    return Volume(
        frozen(values),
        mesh=mesh,
        property=cells.text("property") or name,
        crs=first_known_crs(path, wkt),
        observed=observed,
        predicted=predicted,
        auxiliary={
            each.text("auxiliary"): np.asarray(each.data[:], float).astype(values.dtype)[
                :, _stored_rows(nodes)
            ]
            for each in variables.values()
            if each.text("auxiliary") and each.data.shape == shape
        },
        misfits=tuple(variables["misfit"].data[:].tolist()) if "misfit" in variables else (),
        **{key: labels[key] for key in ("unit", "facts", "steps", "survey") if key in labels},
    )


def _read_grid(path: Path, hints: Hints) -> Grid:
    assert NETCDF.read
    grid = NETCDF.read(path, hints)
    assert isinstance(grid, Grid)
    return grid


def _stored_rows(nodes: Grid | None) -> slice:
    """A rotated grid, and the cells under it, are stored from the north for GDAL's sake."""
    return slice(None, None, -1 if nodes and nodes.rotation else 1)


def _write(volume: Volume, path: Path) -> None:
    """Observed data go first, as any grid would, and lend their axes to cells under their nodes."""
    import h5py

    assert NETCDF.write
    if volume.observed:
        NETCDF.write(replace(volume.observed, name=volume.name), path)
    mode = "r+" if volume.observed else "w"
    with (
        open_for_library(path, mode[0] + "+") as stream,
        h5py.File(stream, mode, track_order=True) as file,
    ):
        title = volume.facts.get("title", volume.name)
        set_attributes(file, {"Conventions": "CF-1.8", "title": title, "source": "Isogam"})
        nodes = volume.observed if volume.is_under_observed else None
        if volume.observed:
            plan, placing = _add_fit(file, volume)
        if not nodes:
            plan, placing = add_plan_axes(file, volume.mesh, volume.crs)
        if volume.misfits:
            count = np.arange(1, len(volume.misfits) + 1, dtype="i4")
            iteration = add_variable(file, "iteration", count, [])
            add_variable(file, "misfit", np.array(volume.misfits), [iteration], units="1")
        vertical = add_vertical_axis(file, volume.mesh)
        add_variable(
            file,
            _variable_name(volume.property, {*file, *_FIT, *_GRADIENT_FIT, "misfit"}),
            volume.values[:, _stored_rows(nodes)],
            [vertical, *plan],
            **_cell_attributes(volume),
            **placing,
        )
        for name, values in volume.auxiliary.items():
            marks = {"auxiliary": name, "_FillValue": np.array([np.nan], values.dtype)}
            stored = values[:, _stored_rows(nodes)]
            add_variable(
                file, _variable_name(name, {*file}), stored, [vertical, *plan], **marks, **placing
            )


def _add_fit(file: Any, volume: Volume) -> tuple[list[Any], dict[str, Any]]:
    """Name the observed grid, and add the predicted. Returns their axes and placing attributes."""
    names = _GRADIENT_FIT if "gradient" in volume.fitted_quantity else _FIT
    file.move("z", names[0])
    if not volume.is_under_observed:
        _set_axes_aside(file, names[0])
    observed = file[names[0]]
    set_attributes(observed, {"long_name": f"observed {volume.fitted_quantity}"})
    plan = [axis[0] for axis in observed.dims]
    placing = {name: observed.attrs[name] for name in _PLACING if name in observed.attrs}
    if predicted := volume.predicted:
        add_variable(
            file,
            names[1],
            predicted.values[_stored_rows(volume.observed)],
            plan,
            long_name=f"predicted {volume.fitted_quantity}",
            units=predicted.unit,
            _FillValue=np.array([np.nan], predicted.values.dtype),
            isogam=metadata_text(predicted),
            **placing,
        )
    return plan, placing


def _set_axes_aside(file: Any, observed: str) -> None:
    """Rename the observed grid's coordinates, to leave the plain names for the mesh's."""
    for name in [name for name in file if name != observed]:
        file.move(name, f"data_{name}")
    attrs = file[observed].attrs
    for key in attrs.keys() & {"grid_mapping", "coordinates"}:
        attrs[key] = np.bytes_(b" ".join(b"data_" + name for name in attrs[key].split()))


def _cell_attributes(volume: Volume) -> dict[str, Any]:
    attrs = {
        "long_name": volume.property,
        "property": volume.property,
        "_FillValue": np.array([np.nan], volume.values.dtype),
        "actual_range": np.array([volume.statistics.min, volume.statistics.max]),
        "isogam": metadata_text(volume),
    }
    attrs |= {"units": volume.unit} if volume.unit else {}
    return attrs | ({"thickness": volume.thickness} if volume.mesh.is_even[0] else {})


def _variable_name(property: str, taken: set[str]) -> str:
    name = re.sub(r"\W+", "_", property).strip("_")[:60] or "values"
    return f"{name}_model" if name in taken else name


VOLUME_NETCDF = Format(
    "netcdf", "netCDF", Volume, (".nc", ".nc4"), _recognise, _read, _write, holds_record=True
)
