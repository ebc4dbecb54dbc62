"""The volume: a model of one property of the ground, on a mesh of cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core.data import Data, Extent, Rows, numbers_row
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid, Statistics, frozen, immutable_floats
from geocore.core.ground import ground_metres
from geocore.core.mesh import Mesh, cell_at, centres
from geocore.core.numerals import format_number, with_unit
from geocore.core.step import Step
from geocore.core.survey import Survey

DETECTABLE = "detectable"
"""In `auxiliary`: the weakest block of 2×2×2 cells that the data would show at each cell."""

_USUAL_UNITS = {"magnetisation": "A/m", "susceptibility": "SI", "density": "kg/m³"}


class _DefaultUnit(str):
    """The default of `unit`, told apart from the same text given by a caller."""


_DEFAULT_UNIT = _DefaultUnit("A/m")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Volume(Data, kind="volume", extension=".nc"):
    """A model of one property of the ground, on even or uneven cells. It is immutable.

    `np.asarray(volume)` gives the values, and `dataclasses.replace` a copy with other fields.

    Parameters
    ----------
    values : array of shape (layers, rows, columns)
        Layer 0 is the top one, row 0 the southern and column 0 the western. NaN stands for null,
        as in the cells above the ground.
    mesh : Mesh, optional
        Where the cells lie. Without it, `thickness` and `observed` are needed, and one column of
        cells goes down from the ground under each node of `observed`.
    thickness : float, optional
        The thickness of every layer, in metres. It overrides the mesh's.
    property : str
        What the values are, such as "susceptibility", "density" or "magnetisation".
    unit : str
        Their unit. If it is left out, it is SI, kg/m³ or A/m for those three properties.
    crs : str, optional
        The coordinate system, by default that of `observed`. With none, coordinates are metres.
    observed, predicted : Grid, optional
        The data that the model was fitted to, and the model's response on the same nodes.
    misfits : tuple of float
        The misfit after each iteration, as a fraction of the observed data.
    name : str
        The name by which messages and views call it.
    facts : mapping of str to str, optional
        The file's header as text, by default that of `observed`.
    steps : tuple of Step
        The operations that made it, oldest first.
    survey : Survey, optional
        The record of the survey that it came from.
    auxiliary : mapping of str to array, optional
        Further values for each cell. An inversion gives "detectable", the weakest block of eight
        cells that the data would show there, and a magnetisation's "inclination" and "declination".
    """

    values: np.ndarray
    mesh: Mesh
    property: str
    unit: str
    crs: str | None
    observed: Grid | None
    predicted: Grid | None
    misfits: tuple[float, ...]
    name: str
    facts: Mapping[str, str]
    steps: tuple[Step, ...]
    survey: Survey
    auxiliary: Mapping[str, np.ndarray]
    # The mesh and CRS, if they are those of `observed`. A copy with another `observed` follows it.
    _seen: tuple[Any, ...]

    def __init__(
        self,
        values: np.ndarray,
        *,
        mesh: Mesh | None = None,
        thickness: float | None = None,
        property: str = "magnetisation",
        unit: str = _DEFAULT_UNIT,
        crs: str | None = None,
        observed: Grid | None = None,
        predicted: Grid | None = None,
        misfits: tuple[float, ...] = (),
        name: str = "",
        facts: Mapping[str, str] | None = None,
        steps: tuple[Step, ...] = (),
        survey: Survey | None = None,
        auxiliary: Mapping[str, np.ndarray] | None = None,
        _seen: tuple[Any, ...] = (),
    ) -> None:
        values = immutable_floats(values)
        _check_arguments(values, property, observed, predicted)
        if observed is not None and (crs is None or _seen == (mesh, crs)):
            crs = observed.crs
        elif not isinstance(crs, str | None):
            crs = systems.normalised(str(crs))
        mesh = _mesh_for(values.shape, mesh, thickness, observed, _seen[:1] == (mesh,))
        follows = observed is not None and observed.crs == crs and _lies_under(mesh, observed)
        vars(self).update(
            values=values,
            mesh=mesh,
            property=property.strip(),
            unit=_USUAL_UNITS.get(property.strip(), "") if unit is _DEFAULT_UNIT else unit,
            crs=crs,
            observed=observed,
            predicted=predicted,
            misfits=tuple(map(float, misfits)),
            name=name,
            facts=getattr(observed, "facts", {}) if facts is None else facts,
            steps=steps,
            survey=survey or Survey(),
            # They do not follow a copy that has other cells.
            auxiliary={
                n: immutable_floats(a)
                for n, a in (auxiliary or {}).items()
                if a.shape == values.shape
            },
            _seen=(mesh, crs) if follows else (),
        )

    def __repr__(self) -> str:
        return f"<Volume {self.name!r}: {'×'.join(map(str, self.mesh.shape[::-1]))} cells>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype, copy=copy)

    @cached_property
    def thickness(self) -> float:
        """The thickness of a layer in metres; of the thinnest, if they differ."""
        return min(self.mesh.dz)

    @cached_property
    def depths(self) -> np.ndarray:
        """The depth of each layer's middle, in metres.

        It is below the ground, or below the mesh's top if that is at a stated elevation.
        """
        return frozen(centres(self.mesh.depth_edges))

    @cached_property
    def elevations(self) -> np.ndarray | None:
        """Each layer's middle in metres above sea level; None if the layers follow the ground."""
        return None if self.mesh.datum == "ground" else frozen(centres(self.mesh.z_edges))

    @cached_property
    def extent(self) -> Extent:
        """Its region and coordinate system."""
        return Extent(self.mesh.region, self.crs)

    @cached_property
    def metres_per_unit(self) -> tuple[float, float]:
        """The metres on the ground in one unit along the rows and one across them."""
        west, east, south, north = self.mesh.region
        metres = np.array(ground_metres(self.crs, (west + east) / 2, (south + north) / 2))
        if metres[0] == metres[1]:
            return float(metres[0]), float(metres[1])
        angle = np.radians(self.mesh.rotation)
        turn = np.array([np.cos(angle), np.sin(angle)])
        return float(np.hypot(*metres * turn)), float(np.hypot(*metres * turn[::-1]))

    @cached_property
    def is_under_observed(self) -> bool:
        """Whether one column of cells lies under each node of `observed`."""
        return bool(self._seen)

    @cached_property
    def fitted_quantity(self) -> str:
        """What `observed` and `predicted` hold, in words."""
        if self.observed is None:
            return ""
        # The first release fitted only this, and kept no record that says so.
        if (self.property, self.observed.unit) == ("magnetisation", "nT/m") and self._seen:
            return self.observed.survey.attribute or "total gradient"
        return self.observed.survey.title or "data"

    @cached_property
    def surveyed(self) -> np.ndarray:
        """For each row and column, False if its cells lie under a null node of `observed`."""
        if self.observed is not None and self.is_under_observed:
            return frozen(~np.isnan(self.observed.values))
        return frozen(np.ones(self.values.shape[1:], bool))

    @cached_property
    def ground(self) -> np.ndarray:
        """The elevation of the top of each column's first cell that is not null."""
        solid = ~np.isnan(self.values)
        return frozen(np.where(solid.any(axis=0), self.mesh.z_edges[solid.argmax(axis=0)], np.nan))

    def enclosed(self, threshold: float) -> float:
        """The cubic metres of the cells under the survey that are at least so strong."""
        mesh, (along, across) = self.mesh, self.metres_per_unit
        areas = np.outer(mesh.dy, mesh.dx) * along * across * self.surveyed
        layers = zip(mesh.dz, self.values, strict=True)
        return float(sum(dz * areas[abs(layer) >= threshold].sum() for dz, layer in layers))

    @cached_property
    def statistics(self) -> Statistics:
        """The count of null cells, and the range and mean of the others."""
        return Grid(self.values.reshape(-1, self.values.shape[-1])).statistics

    @cached_property
    def peak(self) -> tuple[int, int, int]:
        """The layer, row and column of the strongest cell under the survey, of either sign.

        The mesh's rim and base are passed over, since they stand in for what lies beyond them.
        """
        nz, ny, nx = self.values.shape
        inner = np.zeros((ny, nx), bool)
        inner[ny // 12 : ny - ny // 12, nx // 12 : nx - nx // 12] = True
        inner &= self.surveyed

        def strengths(layer: int) -> np.ndarray:
            return np.where(inner, np.fmax(abs(self.values[layer]), -1), -1)

        layer = int(np.argmax([strengths(layer).max() for layer in range(nz - nz // 5)]))
        row, column = divmod(int(np.argmax(strengths(layer))), nx)
        return layer, row, column

    def layer(self, index: int) -> Grid:
        """One layer as a grid, null where nothing was observed above it.

        Uneven cells are resampled to the spacing of the finest.
        """
        grid = self.mesh.resampled(np.where(self.surveyed, self.values[index], np.nan))
        names = ("crs", "unit", "name", "facts", "steps", "survey")
        return replace(grid, **{name: getattr(self, name) for name in names}, _seen=())

    def slice_at(self, depth: float) -> Grid:
        """The layer that holds a depth, as a grid. The depth is in metres, as in `depths`."""
        edges = self.mesh.depth_edges
        if depth < edges[0]:
            problem = f"must be at least {with_unit(edges[0], 'm')}, the mesh's top."
            raise ParameterError("depth", problem)
        if not depth <= edges[-1]:
            problem = f"must be at most {with_unit(edges[-1], 'm')}, the mesh's base."
            raise ParameterError("depth", problem)
        return self.layer(int(cell_at(edges, depth)))

    def check_has_values(self) -> None:
        """Refuse a volume whose every cell is null."""
        if all(np.isnan(layer).all() for layer in self.values):
            raise IsogamError(f"{self.name or 'The volume'} has no values: every cell is null.")

    def labelled(self, crs: str | None, unit: str | None) -> "Volume":
        """A copy with whichever of the coordinate system and the unit is given. Nothing moves."""
        observed, predicted = (
            grid and grid.labelled(crs, None) for grid in (self.observed, self.predicted)
        )
        return replace(super().labelled(crs, unit), observed=observed, predicted=predicted)

    def as_json(self) -> dict[str, Any]:
        """Its cells, property and statistics. `dx`, `dy` and `thickness` are the finest sizes."""
        mesh, (layers, ny, nx) = self.mesh, self.values.shape
        plan = {"nx": nx, "ny": ny, "x0": mesh.x0, "y0": mesh.y0}
        plan |= {"dx": min(mesh.dx), "dy": min(mesh.dy), "rotation": mesh.rotation}
        own = {"layers": layers, "thickness": self.thickness, "top": mesh.top, "datum": mesh.datum}
        own |= {"property": self.property, "unit": self.unit}
        if not all(mesh.is_even):
            own["widths"] = {"dx": list(mesh.dx), "dy": list(mesh.dy), "dz": list(mesh.dz)}
        return super().as_json() | plan | own | self.statistics._asdict()

    def describe(self) -> Rows:
        """Its property, cells, range and nulls, and its coordinate system."""
        mesh, (nulls, low, high, _) = self.mesh, self.statistics
        along, across = self.metres_per_unit
        sides = np.multiply(mesh.dx, along), np.multiply(mesh.dy, across), mesh.dz
        rows = [
            ("Property", self.property),
            ("Cells", " × ".join(f"{count:,}" for count in mesh.shape[::-1])),
            ("Cell", " × ".join(_size_range(side, 4) for side in sides) + " m"),
            ("Top", _top_in_words(mesh)),
            *[("Rotation", with_unit(mesh.rotation, "°"))] * bool(mesh.rotation),
            ("Values", f"{format_number(low)} to {with_unit(high, self.unit)}"),
            *[("Nulls", f"{nulls:,} ({nulls / self.values.size:.0%})")] * bool(nulls),
        ]
        return rows + super().describe()

    def listing(self) -> Rows:
        """Its cells and statistics, under the keys of `as_json`."""
        (title, system), mesh = super().listing(), self.mesh
        numbers = partial(numbers_row, self.as_json())
        widest = "widest dx dy", f"{max(mesh.dx):.12g}  {max(mesh.dy):.12g}"
        return [
            title,
            *(numbers("nx", "ny"), numbers("x0", "y0"), numbers("dx", "dy")),
            *[widest] * (not all(mesh.is_even[1:])),
            numbers("rotation"),
            ("layers", f"{len(mesh.dz)} of {_size_range(mesh.dz, 6)} m"),
            ("top", _top_in_words(mesh)),
            ("property", self.property),
            ("unit", self.unit or "not stated"),
            *(numbers("nulls"), numbers("min", "max", digits=7), numbers("mean", digits=7)),
            system,
        ]


def _check_arguments(
    values: np.ndarray, property: str, observed: Grid | None, predicted: Grid | None
) -> None:
    if values.ndim != 3 or not values.size:
        problem = f"must be layers, rows and columns, not shape {values.shape}."
        raise ParameterError("values", problem)
    if not isinstance(property, str) or not property.strip():
        raise ParameterError("property", f"must be a name such as density, not {property!r}.")
    for name, grid in (("observed", observed), ("predicted", predicted)):
        if not isinstance(grid, Grid | None):
            raise ParameterError(name, f"must be a Grid, not {type(grid).__name__}.")
    if predicted and (not observed or predicted.values.shape != observed.values.shape):
        raise ParameterError("predicted", "must lie on the nodes of the observed grid.")


def _mesh_for(
    shape: tuple[int, ...],
    mesh: Mesh | None,
    thickness: float | None,
    observed: Grid | None,
    follows_observed: bool,
) -> Mesh:
    """The mesh that the constructor's arguments stand for."""
    if thickness is not None and not 0 < thickness < np.inf:
        raise ParameterError("thickness", f"must be above 0, not {thickness:g}.")
    if mesh is None and observed and thickness:
        mesh, follows_observed = Mesh.under(observed, [thickness]), True
    if not isinstance(mesh, Mesh):
        raise ParameterError("mesh", "must be a Mesh, unless thickness and observed are given.")
    if follows_observed and observed:
        if shape[1:] != observed.values.shape:
            raise ParameterError("values", "must have one column of cells under each node.")
        mesh = Mesh.under(observed, mesh.dz, top=mesh.top, datum=mesh.datum)
        thickness = thickness or (mesh.dz[0] if len(set(mesh.dz)) == 1 else None)
    if thickness:
        mesh = replace(mesh, dz=(thickness,) * shape[0])
    if shape != mesh.shape:
        raise ParameterError("values", f"must have the mesh's shape, {mesh.shape}, not {shape}.")
    return mesh


def _lies_under(mesh: Mesh, grid: Grid) -> bool:
    return mesh == Mesh.under(grid, mesh.dz, top=mesh.top, datum=mesh.datum)


def _size_range(sizes: Any, digits: int) -> str:
    """Such as "50", or "50–200" if the sizes differ."""
    return "–".join(dict.fromkeys(format_number(end, digits) for end in (min(sizes), max(sizes))))


def _top_in_words(mesh: Mesh) -> str:
    datum = "the ground" if mesh.datum == "ground" else mesh.datum
    if not mesh.top:
        return f"at {datum}"
    return f"{with_unit(abs(mesh.top), 'm')} {'above' if mesh.top > 0 else 'below'} {datum}"
