"""A volume as the UBC-GIF tensor mesh (.msh) and its model (.mod). The ground is at elevation 0."""

from dataclasses import replace
from pathlib import Path

from geocore.core import progress
from geocore.core.numerals import format_number
from geocore.core.volume import Volume
from geocore.formats.format import Format
from geocore.formats.volumes.metric_plan import plan_in_metres


def _write(volume: Volume, path: Path) -> None:
    """Either name may be given; the other file is written beside it."""
    named_model = path.suffix.lower() == ".mod"
    mesh, model = (
        (path.with_suffix(".msh"), path) if named_model else (path, path.with_suffix(".mod"))
    )
    mesh.write_text(_mesh(volume), "ascii", newline="\n")
    with model.open("w", encoding="ascii", newline="\n") as file:
        # Down each column of cells, then east, then north.
        for done, row in enumerate(volume.values.transpose(1, 2, 0)):
            progress.report(done / volume.observed.ny, f"Writing {model.name}")
            file.writelines(f"{value:.7g}\n" for value in row.ravel().tolist())
    progress.inform(f"The mesh is {mesh.name}, and the model {model.name}.")


def _mesh(volume: Volume) -> str:
    plan, layers = plan_in_metres(volume.observed, "A UBC mesh"), len(volume.values)
    if plan.rotation:
        progress.warn(
            f"A UBC mesh cannot be rotated. To put this one in its place, turn it "
            f"{format_number(plan.rotation)}° anticlockwise about its first cell's centre, "
            "or write VTK."
        )
    west, _, south, _ = replace(plan, rotation=0).region
    sides = (plan.nx, plan.dx), (plan.ny, plan.dy), (layers, volume.thickness)
    widths = "".join(" ".join([repr(float(side))] * count) + "\n" for count, side in sides)
    return f"{plan.nx} {plan.ny} {layers}\n{west} {south} 0.0\n{widths}"


UBC = Format("ubc", "UBC mesh and model", Volume, (".msh", ".mod"), write=_write)
