"""Imaging magnetisation in three dimensions from the total gradient."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
    MAGNETIC_FIELD,
    Preset,
)
from geocore.core.effects import sets
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid, frozen
from geocore.core.mesh import Mesh
from geocore.core.numerals import round_number, significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number
from geocore.core.survey import Survey
from geocore.core.units import Unit
from geocore.core.volume import Volume
from geocore.depth.band_check import band_for_index, check_band
from geocore.depth.prism_layers import PrismLayers, padded_shape
from geocore.depth.radial_spectrum import radial_spectrum
from geocore.depth.region import (
    RegionOption,
    gradients_within,
    require_enough_nodes,
    widened,
    within,
)
from geocore.depth.sensor_height import SensorHeight, choose_height
from geocore.depth.sirt import SirtResult, reconstruct
from geocore.filters.transform import Edges
from geocore.forward.field_direction import Declination, Inclination, choose_field

_LEAST_SIDE = 8
_USUAL_LAYERS = 20
_USUAL_CELLS = 6e6
_MARGIN = 12  # Cells imaged round a box and then dropped, or outside sources pile into its rim.


@operation(
    "Depth",
    "3-D imaging",
    suits=replace(MAGNETIC_FIELD, orders=(0,)),
    effect=lambda survey, _: Survey(quantity="other", date=survey.date),
    source="Choe and Kim (2017)",
    synonyms=("inversion", "SIRT", "voxel", "magnetisation model", "remanence"),
    caption=lambda _: "3-D image",
)
def image3d(
    grid: Grid,
    *,
    inclination: Inclination = None,
    declination: Declination = None,
    sensor_height: SensorHeight = None,
    layers: Annotated[
        int | None,
        Number("The number of layers. If empty, enough for the sources.", at_least=1, at_most=1000),
    ] = None,
    thickness: Annotated[
        float | None,
        Metres("The thickness of each layer. If empty, about a cell or more.", above=0),
    ] = None,
    region: RegionOption = None,
    iterations: Annotated[
        int,
        Number(
            "The most iterations to run. It stops early at a misfit of 0.5%.",
            at_least=1,
            advanced=True,
        ),
    ] = 80,
    focus: Annotated[
        float,
        Number(
            "The focusing exponent, from 0 for a smooth cloud to 2 for compact bodies.",
            at_least=0,
            at_most=2,
            advanced=True,
        ),
    ] = 1.5,
    edges: Edges = "predict",
) -> Volume:
    """Image the magnetised bodies under a magnetic anomaly, even where remanence is unknown.

    The total gradient G = sqrt(Tx² + Ty² + Tz²) hardly depends on the direction of magnetisation.
    One column of prisms lies under each node, magnetised along the field, and SIRT finds the
    positive strengths in A/m whose G fits the observed. Nulls carry no weight.
    """
    grid = _in_nanotesla(grid)
    area = within(grid, region)
    require_enough_nodes(area, _LEAST_SIDE, "3-D imaging")
    inclination, declination = choose_field(grid, inclination, declination)
    sensor_height = choose_height(grid, sensor_height)
    # A grid continued to below the ground can show only what lies under it.
    top, sensor_height = min(sensor_height, 0), max(sensor_height, 0)
    layers, thickness = _choose_layers(area, layers, thickness)
    record_chosen(layers=layers, thickness=thickness)
    _check_mesh(area, layers, thickness, sensor_height)
    around = region and widened(region, _MARGIN * max(grid.dx, grid.dy))
    imaged = within(grid, around)
    with progress.part(0, 0.05):
        gradient = gradients_within(grid, around, edges).astype(np.float32)
    with progress.part(0.05, 0.15):
        mesh = PrismLayers(
            (imaged.ny, imaged.nx),
            area.cell_metres,
            layers=layers,
            thickness=thickness,
            height=sensor_height,
            inclination=inclination,
            declination=declination + grid.rotation,
        )

    def remainder(anomaly: np.ndarray) -> np.ndarray:
        return gradients_within(grid.with_values(grid.values - anomaly), None, edges)

    with progress.part(0.15, 1):
        # Round a box there is the real field, which is better than any model of it.
        whole = imaged.values.shape == grid.values.shape
        risen = min(max(grid.survey.continued, 0), sensor_height)
        image = reconstruct(mesh, gradient, remainder if whole else None, iterations, focus, risen)
    image = _without_margin(area, imaged, image)
    _check_image(image)
    if image.strengths.any():
        distance = np.average(mesh.distances, weights=image.strengths.max(axis=(1, 2)) ** 2)
        check_band(grid, float(distance), band_for_index(4))  # That of a sphere's gradient.
    survey = replace(grid.survey, attribute="total gradient")
    observed = area.with_values(image.observed, unit="nT/m", steps=grid.steps, survey=survey)
    return Volume(
        frozen(image.strengths),
        mesh=Mesh.under(observed, [thickness] * layers, top=top),
        observed=observed,
        predicted=observed.with_values(image.predicted),
        misfits=image.misfits,
    )


def _in_nanotesla(grid: Grid) -> Grid:
    unit = Unit.parsed(grid.unit)
    if unit.dimension == "magnetic" and unit.base_size != 1:
        return grid.with_values(grid.values * unit.base_size)
    if grid.unit and not unit.dimension and not grid.survey.attribute:
        progress.warn(f"The grid is in {grid.unit}, but was imaged as a magnetic anomaly in nT.")
    return grid


def _without_margin(grid: Grid, imaged: Grid, image: SirtResult) -> SirtResult:
    """The part of an image that lies under the grid, which is a part of the grid imaged."""
    column, row = (round(float(at)) for at in imaged.index(grid.x0, grid.y0))
    part = np.s_[..., row : row + grid.ny, column : column + grid.nx]
    observed, predicted = (
        np.where(np.isnan(grid.values), np.nan, gradient[part])
        for gradient in (image.observed, image.predicted)
    )
    return SirtResult(
        np.ascontiguousarray(image.strengths[part]), observed, predicted, image.misfits
    )


def _choose_layers(grid: Grid, layers: int | None, thickness: float | None) -> tuple[int, float]:
    """Layers about a cell thick that reach well below the sources, as far as the grid can see."""
    if layers and thickness:
        return layers, thickness
    dx, dy = grid.cell_metres
    cell, width = math.sqrt(dx * dy), min(grid.nx * dx, grid.ny * dy)
    depth = min(0.625 * width, max(_USUAL_LAYERS * cell, 5 * _source_distance(grid)))
    if thickness:
        layers = int(np.clip(round(depth / thickness), 1, 200))
    else:
        most = int(np.clip(_USUAL_CELLS / grid.values.size, 10, _USUAL_LAYERS))
        wanted = max(cell, depth / (layers or most))
        thickness = significant(wanted, 2) if wanted == cell else round_number(wanted)
        layers = layers or int(np.clip(round(depth / thickness), 1, most))
    progress.inform(
        f"The mesh has {layers} layers of {with_unit(thickness, 'm')}, "
        f"down to {with_unit(layers * thickness, 'm')}."
    )
    return layers, thickness


def _source_distance(grid: Grid) -> float:
    """For P = exp(−2hk), the gradient's power has its mean wavenumber at 2/h."""
    rings = radial_spectrum(grid)
    power = rings.power * rings.counts * rings.wavenumbers**2
    return float(2 * power.sum() / (power @ rings.wavenumbers)) if power.any() else 0


def memory_needed(grid: Grid, layers: int, reach: float, share: float = 1) -> float:
    """The bytes that imaging takes at its peak, for a share of each of the grid's sides."""
    ny, nx = (int(count * share) + 2 * _MARGIN for count in (grid.ny, grid.nx))
    period = math.prod(padded_shape((ny, nx), grid.cell_metres, reach))
    return layers * (28 * nx * ny + 12 * period) + 200 * period


def _check_mesh(grid: Grid, layers: int, thickness: float, height: float) -> None:
    import psutil

    cell, width = min(grid.cell_metres), max(grid.cell_metres) * max(grid.nx, grid.ny)
    if thickness < cell / 100:
        least = with_unit(cell / 100, "m", 2)
        raise ParameterError("thickness", f"must be at least {least}, a hundredth of a cell.")
    for name, length in (("sensor_height", height), ("thickness", thickness)):
        if length > width:
            problem = (
                f"is more than the grid's {with_unit(width, 'm', 3)}, which cannot see so far."
            )
            raise ParameterError(name, f"{problem} Give it in metres.")
    reach, free = height + layers * thickness, psutil.virtual_memory().available
    needed = memory_needed(grid, layers, reach)
    if needed < 0.9 * free:
        return
    share = 1.0
    while share > 1e-3 and memory_needed(grid, layers, reach, share) > 0.7 * free:
        share *= 0.95
    raise IsogamError(
        f"A mesh of {grid.nx:,}×{grid.ny:,}×{layers} cells needs {needed / 1e9:,.1f} GB, and "
        f"{free / 1e9:.1f} GB of memory is free. One of {int(grid.nx * share):,}×"
        f"{int(grid.ny * share):,}×{layers} would fit: choose a region of that size, or resample "
        f"to cells of {with_unit(significant(1.05 * cell / share, 2), 'm')}, or take fewer layers."
    )


def _check_image(image: SirtResult) -> None:
    misfit, peaks = image.misfits[-1], image.strengths.max(axis=(1, 2))
    if len(peaks) > 1 and peaks[-1] == peaks.max():
        progress.warn(
            "The strongest cell is in the lowest layer, which stands in for whatever lies below "
            "the mesh. Take thicker layers or more of them, or remove the regional field first."
        )
    if misfit > 0.3:
        progress.warn(
            f"The image misses the observed gradient by {misfit:.0%}. Check the sensor height, try "
            "more iterations or a deeper mesh, or low-pass a noisy grid first."
        )


@operation(
    "Depth",
    "Slice of a volume",
    suits=ANYTHING,
    effect=sets(quantity="other", attribute="slice of a model"),
    presets=(Preset("volume", "Make layer from this slice"),),
    synonyms=("depth slice", "level"),
    caption=lambda p: f"Slice at {with_unit(p['depth'], 'm')}",
)
def volume_slice(
    volume: Volume,
    *,
    depth: Annotated[
        float,
        Metres(
            "The slice's depth below the ground.", at_least=0, suggest=lambda v: v.depths[v.peak[0]]
        ),
    ],
) -> Grid:
    """Take the layer of cells at one depth as a grid, null where nothing was observed above it."""
    return volume.slice_at(depth)
