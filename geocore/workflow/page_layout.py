"""A page as the project keeps it."""

from collections.abc import Set
from dataclasses import dataclass, field, replace

from geocore.core.grid import Region
from geocore.render.look import Style
from geocore.render.pages.request import PageSetup, VolumeCut


@dataclass(frozen=True)
class PageLayout:
    """A page whose maps are of `layers`, each under the project's stack.

    Without a `name` it goes by its first layer's. It shows all of each layer, or the `region` of
    the system `crs`. `contours` is None to leave them as each layer has them. `points` and
    `features` say whether those rows of the stack are printed.
    """

    layers: tuple[int, ...] = ()
    name: str = ""
    title: str = ""
    credit: str = ""
    remarks: str = ""
    region: Region | None = None
    crs: str | None = None
    style: Style = "shaded"
    contours: bool | None = None
    points: bool = True
    features: bool = True
    cut: VolumeCut = field(default_factory=VolumeCut)
    setup: PageSetup = field(default_factory=PageSetup)

    def without(self, gone: Set[int]) -> "PageLayout":
        """The page once some layers have been removed. Its title goes with the first of them."""
        title = "" if gone & set(self.layers[:1]) else self.title
        return replace(self, layers=tuple(x for x in self.layers if x not in gone), title=title)
