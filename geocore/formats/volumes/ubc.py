"""A volume as the UBC-GIF tensor mesh (.msh) and its model (.mod).

Layers that are measured from the ground are written as if the ground were at elevation 0.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.numerals import format_number
from geocore.core.volume import Volume
from geocore.formats.format import Format
from geocore.formats.survey_companion import ENDING
from geocore.formats.volumes.metric_mesh import mesh_in_metres
from geocore.formats.volumes.ubc_reading import read, recognise


def _write(volume: Volume, path: Path) -> None:
    """Either name may be given; the other file is written beside it."""
    named_model = path.suffix.lower() == ".mod"
    mesh, model = (
        (path.with_suffix(".msh"), path) if named_model else (path, path.with_suffix(".mod"))
    )
    mesh.write_text(_mesh_text(volume), "ascii", newline="\n")
    null = _null_mark(volume)
    with model.open("w", encoding="ascii", newline="\n") as file:
        # Down each column of cells, then east, then north.
        for done, row in enumerate(volume.values.transpose(1, 2, 0)):
            progress.report(done / volume.values.shape[1], f"Writing {model.name}")
            marked = np.where(np.isnan(row), null, row)
            file.writelines(f"{value:.7g}\n" for value in marked.ravel().tolist())
    nulls = f" Its nulls are {null:.7g}." if volume.statistics.nulls else ""
    progress.inform(f"The mesh is {mesh.name}, and the model {model.name}.{nulls}")
    if volume.property == "density" and volume.unit.startswith("kg"):
        progress.inform(f"{model.name} is in kg/m³. For UBC's programs, divide it by 1,000.")


def _null_mark(volume: Volume) -> float:
    """UBC's usual mark for air, −100, unless the values come near it."""
    marks = (-100.0, -99999.0)
    return next((mark for mark in marks if not volume.statistics.min < mark / 2), -1e30)


def _mesh_text(volume: Volume) -> str:
    mesh = mesh_in_metres(volume, "A UBC mesh")
    if mesh.rotation:
        progress.warn(
            f"A UBC mesh cannot be rotated. To put this one in its place, turn it "
            f"{format_number(mesh.rotation)}° anticlockwise about its first cell's centre, "
            "or write VTK."
        )
    west, _, south, _ = replace(mesh, rotation=0).region
    lines = mesh.shape[::-1], (west, south, mesh.top), mesh.dx, mesh.dy, mesh.dz
    return "".join(" ".join(map(repr, numbers)) + "\n" for numbers in lines)


UBC = Format(
    "ubc",
    "UBC mesh and model",
    Volume,
    (".msh", ".mod"),
    recognise,
    read,
    _write,
    # The record lies beside whichever of the two was named.
    companions=("{stem}.msh" + ENDING, "{stem}.mod" + ENDING),
)
