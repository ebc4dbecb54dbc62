"""The volume: a model of the ground under a sheet."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.grid import Grid, immutable_floats
from geocore.core.step import Step


@dataclass(frozen=True, eq=False, repr=False)
class Volume:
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", immutable_floats(self.values))
        if self.values.shape[1:] != self.observed.values.shape:
            raise ParameterError("values", "must have one column of cells under each node.")

    def __repr__(self) -> str:
        return f"<Volume {self.name!r}: {'×'.join(map(str, self.values.shape[::-1]))} cells>"

    @property
    def depths(self) -> np.ndarray:
        """The depth below ground of each layer's middle, in metres."""
        return (np.arange(len(self.values)) + 0.5) * self.thickness

    def layer(self, index: int) -> Grid:
        """One layer as a grid."""
        return self.observed.with_values(
            self.values[index], unit=self.unit, name=self.name, steps=self.steps
        )
