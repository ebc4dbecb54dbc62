"""A page as the project keeps it."""

from collections.abc import Set
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class PageLayout:
    """A named page, and the layers that are its maps."""

    name: str
    layers: tuple[int, ...] = ()

    def without(self, gone: Set[int]) -> "PageLayout":
        """The page once some layers have been removed."""
        return replace(self, layers=tuple(id for id in self.layers if id not in gone))
