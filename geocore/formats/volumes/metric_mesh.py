"""A volume's mesh in metres, for formats that have one unit of length and no coordinate system."""

from dataclasses import replace

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.mesh import Mesh
from geocore.core.volume import Volume


def mesh_in_metres(volume: Volume, title: str) -> Mesh:
    """The mesh with its plan in metres on the ground, with a warning if that moves the cells."""
    mesh, (along, across) = volume.mesh, volume.metres_per_unit
    nominal = systems.metres_per_unit(volume.crs, mesh.y0)[0]
    if systems.is_geographic(volume.crs):
        progress.warn(
            f"{title} cannot hold degrees, so positions are in metres from the first cell. "
            "To keep the volume's place, reproject the data before modelling them."
        )
        nominal = 0
    elif (along, across) != (nominal, nominal):
        progress.warn(
            f"{title} has the cells' true sizes on the ground, which differ from those on this "
            "map, so only the first cell keeps its coordinates. To keep the volume's place, "
            "reproject the data to UTM before modelling them."
        )
    elif nominal != 1:
        progress.warn(f"{title} has one unit for x, y and depth, so positions were put in metres.")
    dx, dy = tuple(along * side for side in mesh.dx), tuple(across * side for side in mesh.dy)
    return replace(mesh, x0=mesh.x0 * nominal, y0=mesh.y0 * nominal, dx=dx, dy=dy)
