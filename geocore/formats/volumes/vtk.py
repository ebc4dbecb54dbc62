"""A volume in VTK's legacy binary format, as ParaView reads it. z is up, and nulls are NaN."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from geocore.core import progress
from geocore.core.mesh import Mesh
from geocore.core.volume import Volume
from geocore.formats.format import Format
from geocore.formats.volumes.metric_mesh import mesh_in_metres


def _write(volume: Volume, path: Path) -> None:
    mesh = mesh_in_metres(volume, "VTK")
    name = re.sub(r"[^A-Za-z0-9]+", "_", volume.property).strip("_")[:100] or "values"
    title = f"A model of {name} from Isogam, with z in metres above {mesh.datum}"
    with path.open("wb") as file:
        _write_lines(file, "# vtk DataFile Version 3.0", title, "BINARY")
        _write_geometry(file, mesh)
        _write_lines(file, f"CELL_DATA {volume.values.size}", f"SCALARS {name} float 1")
        _write_lines(file, "LOOKUP_TABLE default")
        for done, layer in enumerate(volume.values[::-1]):
            progress.report(done / len(volume.values), f"Writing {path.name}")
            file.write(layer.astype(">f4").tobytes())
        _write_lines(file, "")


def _write_geometry(file: BinaryIO, mesh: Mesh) -> None:
    """Write the cells' corners, as the simplest kind of dataset that holds them."""
    levels = mesh.z_edges[::-1]
    x, y = mesh.position(mesh.x_edges, mesh.y_edges[:, None])
    dimensions = f"DIMENSIONS {x.shape[1]} {x.shape[0]} {len(levels)}"
    if mesh.rotation:
        points = f"POINTS {x.size * len(levels)} double"
        _write_lines(file, "DATASET STRUCTURED_GRID", dimensions, points)
        for level in levels:
            progress.checkpoint()
            file.write(np.dstack([x, y, np.full_like(x, level)]).astype(">f8").tobytes())
        _write_lines(file, "")
    elif all(mesh.is_even):
        _write_lines(file, "DATASET STRUCTURED_POINTS", dimensions)
        _write_lines(file, f"ORIGIN {x[0, 0]} {y[0, 0]} {levels[0]}")
        _write_lines(file, f"SPACING {mesh.dx[0]} {mesh.dy[0]} {mesh.dz[0]}")
    else:
        _write_lines(file, "DATASET RECTILINEAR_GRID", dimensions)
        for axis, edges in zip("XYZ", (x[0], y[:, 0], levels), strict=True):
            _write_lines(file, f"{axis}_COORDINATES {len(edges)} double")
            file.write(edges.astype(">f8").tobytes() + b"\n")


def _write_lines(file: BinaryIO, *lines: str) -> None:
    file.writelines(f"{line}\n".encode("ascii") for line in lines)


VTK = Format("vtk", "VTK", Volume, (".vtk",), write=_write)
