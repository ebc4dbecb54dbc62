"""The volume: a model of the ground under a sheet."""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import numpy as np

from geocore.core.data import Data
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid, immutable_floats
from geocore.core.step import Step
from geocore.core.survey import Survey


@dataclass(frozen=True, eq=False, repr=False)
class Volume(Data, kind="volume", extension=".nc"):
    """Cells in layers of one thickness: `values[layer, row, column]`, layer 0 at the ground.

    One column of cells lies under each node of `observed`, the grid that the model was fitted to.
    `predicted` is the model's answer on the same nodes, and `misfits` has one share an iteration.
    """

    values: np.ndarray
    _: KW_ONLY
    thickness: float
    observed: Grid
    predicted: Grid
    misfits: tuple[float, ...] = ()
    unit: str = "A/m"
    name: str = ""
    steps: tuple[Step, ...] = ()
    survey: Survey = field(default_factory=Survey)

    def __post_init__(self) -> None:
        object.__setattr__(self, "crs", self.observed.crs)
        object.__setattr__(self, "facts", self.observed.facts)
        object.__setattr__(self, "values", immutable_floats(self.values))
        if self.values.shape[1:] != self.observed.values.shape:
            raise ParameterError("values", "must have one column of cells under each node.")
        if self.predicted.values.shape != self.observed.values.shape:
            raise ParameterError("predicted", "must lie on the nodes of the observed grid.")
        if not 0 < self.thickness < np.inf:
            raise ParameterError("thickness", f"must be above 0, not {self.thickness:g}.")

    def __repr__(self) -> str:
        return f"<Volume {self.name!r}: {'×'.join(map(str, self.values.shape[::-1]))} cells>"

    @property
    def depths(self) -> np.ndarray:
        """The depth below ground of each layer's middle, in metres."""
        return (np.arange(len(self.values)) + 0.5) * self.thickness

    @cached_property
    def peak(self) -> tuple[int, int, int]:
        """The layer, row and column of the strongest cell under the survey.

        The mesh's rim and base are passed over, since they stand in for what lies beyond them.
        """
        ny, nx = self.observed.values.shape
        inner = np.zeros((ny, nx), bool)
        inner[ny // 12 : ny - ny // 12, nx // 12 : nx - nx // 12] = True
        inner &= ~np.isnan(self.observed.values)
        upper = self.values[: len(self.values) - len(self.values) // 5]
        layer = int(np.argmax([cells.max(where=inner, initial=-np.inf) for cells in upper]))
        row, column = divmod(int(np.argmax(np.where(inner, upper[layer], -np.inf))), nx)
        return layer, row, column

    def labelled(self, crs: str | None, unit: str | None) -> "Volume":
        """A copy in that coordinate system. Nothing moves."""
        observed, predicted = (grid.labelled(crs, None) for grid in (self.observed, self.predicted))
        return replace(self, observed=observed, predicted=predicted)

    def layer(self, index: int) -> Grid:
        """One layer as a grid, null where nothing was observed above it."""
        values = np.where(np.isnan(self.observed.values), np.nan, self.values[index])
        return self.observed.with_values(values, unit=self.unit, name=self.name, steps=self.steps)
