"""The formats that hold volumes, in the order in which they are tried."""

from geocore.formats.format import Format
from geocore.formats.volumes.netcdf import VOLUME_NETCDF
from geocore.formats.volumes.ubc import UBC
from geocore.formats.volumes.vtk import VTK

FORMATS: tuple[Format, ...] = (VOLUME_NETCDF, VTK, UBC)
