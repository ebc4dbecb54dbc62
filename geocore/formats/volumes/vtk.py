"""A volume in VTK's legacy binary format, as ParaView reads it. z is up from the ground."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.volume import Volume
from geocore.formats.format import Format
from geocore.formats.volumes.metric_plan import plan_in_metres


def _write(volume: Volume, path: Path) -> None:
    plan = plan_in_metres(volume.observed, "VTK")
    levels = np.arange(-len(volume.values), 1) * volume.thickness
    with path.open("wb") as file:
        _lines(file, "# vtk DataFile Version 3.0", "Magnetisation imaged by Isogam", "BINARY")
        _geometry(file, plan, levels)
        _lines(file, f"CELL_DATA {volume.values.size}", "SCALARS magnetisation float 1")
        _lines(file, "LOOKUP_TABLE default")
        for done, layer in enumerate(volume.values[::-1]):
            progress.report(done / len(volume.values), f"Writing {path.name}")
            file.write(layer.astype(">f4").tobytes())
        _lines(file, "")


def _geometry(file: BinaryIO, plan: Grid, levels: np.ndarray) -> None:
    """The cells' corners: by origin and spacing, or one by one if the sheet is rotated."""
    kind = "STRUCTURED_GRID" if plan.rotation else "STRUCTURED_POINTS"
    _lines(file, f"DATASET {kind}", f"DIMENSIONS {plan.nx + 1} {plan.ny + 1} {len(levels)}")
    x, y = plan.position(np.arange(plan.nx + 1) - 0.5, np.arange(plan.ny + 1)[:, None] - 0.5)
    if not plan.rotation:
        _lines(file, f"ORIGIN {x[0, 0]} {y[0, 0]} {levels[0]}")
        _lines(file, f"SPACING {plan.dx} {plan.dy} {-levels[-2]}")
        return
    _lines(file, f"POINTS {x.size * len(levels)} double")
    for level in levels:
        progress.checkpoint()
        file.write(np.dstack([x, y, np.full_like(x, level)]).astype(">f8").tobytes())
    _lines(file, "")


def _lines(file: BinaryIO, *lines: str) -> None:
    file.writelines(f"{line}\n".encode("ascii") for line in lines)


VTK = Format("vtk", "VTK", Volume, (".vtk",), write=_write)
