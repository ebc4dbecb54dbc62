"""A row of the layer stack, as the project keeps it."""

from dataclasses import dataclass
from typing import Literal

from geocore.core.feature import Feature
from geocore.render.blending import Blend

RowStyle = Literal["shaded", "colour", "relief", "contours"]

FIRST_SET = "Interpretation"
"""The set of features that have been put in no other."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """The features of a vector file, which are laid over the maps and are not edited."""

    name: str
    features: tuple[Feature, ...]


@dataclass(frozen=True)
class StackRow:
    """A `layer`, a set of the interpretation or an `overlay`, and how it lies on the rows beneath.

    The one row that names none of them stands for the layer that a panel or a page is of. A grid
    is drawn in a `style`, and its contours have an `interval`, or 0 for one that suits.
    """

    layer: int | None = None
    set_name: str = ""
    overlay: Overlay | None = None
    style: RowStyle = "shaded"
    interval: float = 0.0
    visible: bool = True
    opacity: float = 1.0
    blend: Blend = "normal"

    @property
    def is_shown_layer(self) -> bool:
        """Whether it stands for the layer that a panel or a page is of."""
        return self.layer is None and not self.set_name and self.overlay is None
