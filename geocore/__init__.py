"""Isogam's engine: read a survey, filter it, and write or print the result.

What `__all__` names keeps working in every later release. The rest of the package may change.
"""

from geocore.core import help_text as _help_text
from geocore.core.body import Body, MagneticVector
from geocore.core.data import Data, Extent, Region
from geocore.core.errors import Cancelled, FileError, IsogamError, IsogamWarning, ParameterError
from geocore.core.feature import Feature, FeatureSet
from geocore.core.grid import Grid, Statistics
from geocore.core.mesh import Mesh
from geocore.core.picture import Picture
from geocore.core.section import Section
from geocore.core.step import Step
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table
from geocore.core.version import __version__ as __version__
from geocore.core.volume import Volume
from geocore.depth import (
    euler,
    image3d,
    lineaments,
    separate,
    spectrum,
    split,
    tilt_depth,
    volume_slice,
    worms,
)
from geocore.depth.radial_spectrum import RadialSpectrum
from geocore.depth.separation import Parts
from geocore.depth.spectral_depth import NoiseFloor, SourceLayer, Spectrum
from geocore.depth.spectrum_fit import SpectrumFit
from geocore.filters import (
    automatic_gain,
    bandpass,
    decorrugate,
    derivative,
    despike,
    directional,
    downward,
    edge_uncertainty,
    fill_holes,
    highpass,
    horizontal_gradient,
    lowpass,
    pseudogravity,
    regional,
    remove_trend,
    residual,
    rte,
    rtp,
    theta,
    tilt,
    tilt_gradient,
    total_gradient,
    upward,
    vertical_integral,
)
from geocore.formats import (
    assign,
    from_pandas,
    from_xarray,
    read,
    set_survey,
    to_pandas,
    to_xarray,
    write,
)
from geocore.forward import remove_igrf, sample
from geocore.gravity import adjust, bouguer, build_dem, terrain, terrain_map
from geocore.gridding import arithmetic, crop, grid, mask, mosaic, reproject, resample
from geocore.lines import (
    calculate,
    crossovers,
    diurnal,
    heading_correct,
    lag_correct,
    leave_out,
    level,
    line_despike,
    line_lowpass,
    microlevel,
    split_lines,
)
from geocore.modelling import (
    basement,
    equivalent_sources,
    fit_section,
    invert,
    magnetisation_direction,
    new_section,
    section_response,
)
from geocore.modelling.magnetisation_direction import MagnetisationDirection
from geocore.render import print_map, shade
from geocore.workflow import read_recipe, run_recipe, write_recipe
from geocore.workflow.recipe import StepError

__all__ = [
    "Body",
    "Cancelled",
    "ColumnRecord",
    "Data",
    "Extent",
    "Feature",
    "FeatureSet",
    "FileError",
    "Grid",
    "IsogamError",
    "IsogamWarning",
    "MagneticVector",
    "MagnetisationDirection",
    "Mesh",
    "NoiseFloor",
    "ParameterError",
    "Parts",
    "Picture",
    "RadialSpectrum",
    "Region",
    "Section",
    "SourceLayer",
    "Spectrum",
    "SpectrumFit",
    "Statistics",
    "Step",
    "StepError",
    "Survey",
    "Table",
    "Volume",
    "adjust",
    "arithmetic",
    "assign",
    "automatic_gain",
    "bandpass",
    "basement",
    "bouguer",
    "build_dem",
    "calculate",
    "crop",
    "crossovers",
    "decorrugate",
    "derivative",
    "despike",
    "directional",
    "diurnal",
    "downward",
    "edge_uncertainty",
    "equivalent_sources",
    "euler",
    "fill_holes",
    "fit_section",
    "from_pandas",
    "from_xarray",
    "grid",
    "heading_correct",
    "highpass",
    "horizontal_gradient",
    "image3d",
    "invert",
    "lag_correct",
    "leave_out",
    "level",
    "line_despike",
    "line_lowpass",
    "lineaments",
    "lowpass",
    "magnetisation_direction",
    "mask",
    "microlevel",
    "mosaic",
    "new_section",
    "print_map",
    "pseudogravity",
    "read",
    "read_recipe",
    "regional",
    "remove_igrf",
    "remove_trend",
    "reproject",
    "resample",
    "residual",
    "rte",
    "rtp",
    "run_recipe",
    "sample",
    "section_response",
    "separate",
    "set_survey",
    "shade",
    "spectrum",
    "split",
    "split_lines",
    "terrain",
    "terrain_map",
    "theta",
    "tilt",
    "tilt_depth",
    "tilt_gradient",
    "to_pandas",
    "to_xarray",
    "total_gradient",
    "upward",
    "vertical_integral",
    "volume_slice",
    "worms",
    "write",
    "write_recipe",
]

_help_text.shorten_signatures([globals()[name] for name in __all__])
