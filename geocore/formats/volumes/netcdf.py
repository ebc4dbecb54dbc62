"""A volume as netCDF-4: `magnetisation(depth, y, x)`, beside its observed and fitted gradient."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid, frozen
from geocore.core.volume import Volume
from geocore.formats import cf
from geocore.formats.format import Format, Hints
from geocore.formats.grids.netcdf import HDF5, NETCDF, opened, set_attributes
from geocore.formats.metadata import metadata_text
from geocore.formats.placement import Footprint
from geocore.formats.storage import allocate

_CELLS, _OBSERVED, _PREDICTED = "magnetisation", "observed_gradient", "predicted_gradient"


def _recognise(path: Path, head: bytes) -> bool:
    if not head.startswith(HDF5):
        return False
    with opened(path) as (_, variables):
        ours = {_CELLS, _OBSERVED, _PREDICTED, "misfit"} <= variables.keys()
        return ours and bool(variables[_CELLS].numbers("thickness"))


def _read(path: Path, hints: Hints) -> Volume | Grid:
    """The whole volume, unless one variable or layer is asked for as a band."""
    if hints.band or not _recognise(path, HDF5):
        return _plane(path, hints)
    observed, predicted = (_plane(path, Hints(band=name)) for name in (_OBSERVED, _PREDICTED))
    with opened(path) as (_, variables):
        cells = variables[_CELLS]
        thickness, shape = cells.numbers("thickness")[0], cells.data.shape
        depths = (np.arange(shape[0]) + 0.5) * thickness
        fits = shape[1:] == observed.values.shape == predicted.values.shape and thickness > 0
        stated = variables["depth"].data[:]
        if not (fits and stated.shape == depths.shape and np.allclose(stated, depths)):
            problem = "is a volume whose cells no longer match its axes. Export it again."
            raise FileError(path, problem)
        room = Footprint(observed.nx, shape[0] * observed.ny, 0, 0, 1, 1)
        values = allocate(path, room, np.result_type(cells.data.dtype, "f4")).reshape(shape)
        for index in range(len(values)):
            progress.report(index / len(values), f"Reading {path.name}")
            values[index] = cells.data[index][_stored_rows(observed)]
        labels = cf.labels(cells)
        return Volume(
            frozen(values),
            thickness=thickness,
            observed=observed,
            predicted=predicted,
            misfits=tuple(variables["misfit"].data[:].tolist()),
            unit=labels["unit"],
            steps=labels.get("steps", ()),
            survey=labels.get("survey", observed.survey),
        )


def _plane(path: Path, hints: Hints) -> Grid:
    assert NETCDF.read
    grid = NETCDF.read(path, hints)
    assert isinstance(grid, Grid)
    return grid


def _stored_rows(sheet: Grid) -> slice:
    """A rotated grid is stored from its northern row, for GDAL's sake."""
    return slice(None, None, -1 if sheet.rotation else 1)


def _write(volume: Volume, path: Path) -> None:
    """The observed gradient goes first, as any grid would, and lends the rest its coordinates."""
    import h5py

    assert NETCDF.write
    NETCDF.write(replace(volume.observed, name=volume.name), path)
    with path.open("r+b") as stream, h5py.File(stream, "r+") as file:
        file.move("z", _OBSERVED)
        observed = file[_OBSERVED]
        set_attributes(observed, {"long_name": "observed total gradient"})
        plan, rows = [axis[0] for axis in observed.dims], _stored_rows(volume.observed)
        placing = ("grid_mapping", "coordinates", "rotation")
        shared = {name: observed.attrs[name] for name in placing if name in observed.attrs}

        _add(
            file,
            "depth",
            volume.depths,
            [],
            units="m",
            positive="down",
            axis="Z",
            long_name="depth below ground",
        )
        _add(file, "iteration", np.arange(1, len(volume.misfits) + 1, dtype="i4"), [])
        _add(file, "misfit", np.array(volume.misfits, float), [file["iteration"]], units="1")
        _add(
            file,
            _PREDICTED,
            volume.predicted.values[rows],
            plan,
            long_name="predicted total gradient",
            units=volume.predicted.unit,
            _FillValue=np.array([np.nan], volume.predicted.values.dtype),
            **shared,
        )
        _add(
            file,
            _CELLS,
            volume.values[:, rows],
            [file["depth"], *plan],
            long_name=_CELLS,
            units=volume.unit,
            thickness=volume.thickness,
            actual_range=np.array([volume.values.min(), volume.values.max()], float),
            isogam=metadata_text(
                replace(volume.observed, steps=volume.steps, survey=volume.survey)
            ),
            **shared,
        )


def _add(file: Any, name: str, values: np.ndarray, axes: list[Any], **attrs: object) -> None:
    """A variable on these axes or, with none, an axis itself."""
    data = file.create_dataset(name, values.shape, values.dtype)
    for index in np.ndindex(values.shape[:-2]):
        progress.checkpoint()
        data[index] = values[index]
    for dimension, axis in zip(data.dims, axes, strict=False):
        dimension.attach_scale(axis)
    if not axes:
        data.make_scale(name)
    set_attributes(data, attrs)


VOLUME_NETCDF = Format(
    "netcdf", "netCDF", Volume, (".nc", ".nc4"), _recognise, _read, _write, holds_record=True
)
