"""Points, lines and outlines: drawn by an interpreter, traced from a grid, or read from a GIS."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import Any, Literal

import numpy as np

from geocore.core import crs as systems
from geocore.core.data import Data, Extent, Region, Rows
from geocore.core.step import Step
from geocore.core.survey import Survey

Shape = Literal["point", "line", "outline"]
Vertices = tuple[tuple[float, float], ...]

CLASSES = ("fault", "contact", "dyke", "fold axis", "unit", "target")
CONFIDENCES = ("certain", "probable", "inferred")


@dataclass(frozen=True)
class Feature:
    """A point, a line or an outline, with what it stands for. It is immutable.

    Parameters
    ----------
    shape : {"point", "line", "outline"}
        Its kind of geometry.
    vertices : tuple of (x, y)
        Its positions, in the units of `crs`. An outline does not repeat its first.
    name : str
        Its label on a map.
    crs : str, optional
        The coordinate system, such as "EPSG:32652".
    survey : str
        The name of the data that it was drawn on.
    category : str
        Its class: "fault", "contact", "dyke", "fold axis", "unit", "target" or any other.
    confidence : str
        "certain", "probable" or "inferred", or empty if that is not stated.
    remark : str
        The interpreter's note.
    set_name : str
        The set of an interpretation that it belongs to.
    holes : tuple of tuple of (x, y)
        The rings that are cut out of an outline.
    attributes : mapping of str to str or float
        Any other fields, such as a lineament's strike.
    """

    shape: Shape
    vertices: Vertices
    name: str = ""
    crs: str | None = None
    survey: str = ""
    _: KW_ONLY
    category: str = ""
    confidence: str = ""
    remark: str = ""
    set_name: str = ""
    holes: tuple[Vertices, ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def rings(self) -> tuple[Vertices, ...]:
        """Its vertices, and then those of each hole."""
        return self.vertices, *self.holes

    @property
    def is_inferred(self) -> bool:
        """Whether a map draws it dashed."""
        return self.confidence == "inferred"

    def placed(self, crs: str | None) -> "Feature":
        """The same feature in another coordinate system."""
        if crs is None or crs == self.crs:
            return self
        axes = map(np.transpose, self.rings)
        converted = (systems.convert(x, y, self.crs, crs) for x, y in axes)
        vertices, *holes = (tuple(zip(x.tolist(), y.tolist(), strict=True)) for x, y in converted)
        return replace(self, vertices=vertices, holes=tuple(holes), crs=crs)

    def enters(self, region: Region, crs: str | None) -> bool:
        """Whether any part of it lies in a region of that coordinate system."""
        corners = np.array(self.placed(crs).vertices, float).reshape(-1, 2)
        if not (len(corners) and np.isfinite(corners).all()):
            return False
        ends = np.roll(corners, -1, axis=0)
        if self.shape != "outline":
            ends[-1] = corners[-1]
        # Each side is clipped to the region, as by Liang and Barsky.
        low, high = np.reshape(region, (2, 2)).T
        with np.errstate(divide="ignore", invalid="ignore"):
            first, last = (low - corners) / (ends - corners), (high - corners) / (ends - corners)
        enter = np.fmax.reduce(np.minimum(first, last), axis=1, initial=0)
        leave = np.fmin.reduce(np.maximum(first, last), axis=1, initial=1)
        return bool((enter <= leave).any())

    def belongs_to(self, data: Data) -> bool:
        """Whether it was drawn on these data, or lies on them."""
        if data.extent is None:
            return False
        if self.survey and (self.survey, self.crs) == (data.name, data.crs):
            return True
        comparable = bool(self.crs) == bool(data.crs) or not self.survey
        return comparable and self.enters(*data.extent)


def placed_vertices(vertices: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """Rows of x and y in another coordinate system."""
    return np.column_stack(systems.convert(vertices[:, 0], vertices[:, 1], source, target))


def placed_rings(features: Sequence[Feature], crs: str | None) -> list[list[np.ndarray]]:
    """Each feature's rings as rows of x and y in one system, converted all at once."""
    rings_by_crs = {}
    for own in {feature.crs for feature in features}:
        rings = [ring for feature in features if feature.crs == own for ring in feature.rings]
        places = placed_vertices(np.reshape(list(chain.from_iterable(rings)), (-1, 2)), own, crs)
        ends = np.cumsum([0, *map(len, rings)]).tolist()
        rings_by_crs[own] = iter([places[start:end] for start, end in pairwise(ends)])
    return [list(islice(rings_by_crs[f.crs], 1 + len(f.holes))) for f in features]


@dataclass(frozen=True, eq=False, repr=False)
class FeatureSet(Data, kind="features", extension=".geojson"):
    """Points, lines and outlines that are read, written and shown together. It is immutable.

    Parameters
    ----------
    features : tuple of Feature
        Each one knows its own coordinate system.
    crs : str, optional
        The coordinate system of the set's extent. By default it is the first feature's.
    units : mapping of str to str
        The unit of each attribute that has one.
    name : str
        The name by which messages and maps call it.
    facts : mapping of str to str
        The file's header as text.
    steps : tuple of Step
        The operations that made it, oldest first.
    survey : Survey
        The record of the survey that it came from.
    """

    features: tuple[Feature, ...]
    _: KW_ONLY
    crs: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    name: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    survey: Survey = field(default_factory=Survey)

    def __post_init__(self) -> None:
        object.__setattr__(self, "features", tuple(self.features))
        stated = (feature.crs for feature in self.features if feature.crs)
        object.__setattr__(self, "crs", self.crs or next(stated, None))

    def __repr__(self) -> str:
        return f"<FeatureSet {self.name!r}: {self._counts()}>"

    def _counts(self) -> str:
        counts = Counter(feature.shape for feature in self.features)
        return ", ".join(f"{n:,} {shape}{'s' * (n > 1)}" for shape, n in counts.items()) or "none"

    @cached_property
    def extent(self) -> Extent | None:
        """A box a little larger than its features, or None if it has none."""
        places = np.reshape(
            [at for f in self.features for at in f.placed(self.crs).vertices], (-1, 2)
        )
        places = places[np.isfinite(places).all(axis=1)]
        if not places.size:
            return None
        margin = 0.02 * np.ptp(places, axis=0).max() or 0.01
        (west, south), (east, north) = places.min(axis=0) - margin, places.max(axis=0) + margin
        return Extent(Region(*map(float, (west, east, south, north))), self.crs)

    @cached_property
    def numbers(self) -> dict[str, np.ndarray]:
        """The values of each attribute that is a number in every feature."""
        columns = {
            name: np.array([feature.attributes.get(name) for feature in self.features])
            for first in self.features[:1]
            for name in first.attributes
        }
        return {name: values for name, values in columns.items() if values.dtype.kind in "if"}

    def labelled(self, crs: str | None, unit: str | None) -> "FeatureSet":
        """A copy that is stated to be in another coordinate system. Nothing moves."""
        if not crs:
            return self
        return replace(self, features=tuple(replace(f, crs=crs) for f in self.features), crs=crs)

    def as_json(self) -> dict[str, Any]:
        """The count of its features, in all and by class, besides what every kind has."""
        classes = Counter(feature.category for feature in self.features if feature.category)
        return super().as_json() | {"count": len(self.features), "classes": dict(classes)}

    def describe(self) -> Rows:
        """Its shapes, classes and coordinate system."""
        classes = ", ".join(self.as_json()["classes"])
        return [
            ("Features", self._counts()),
            *[("Classes", classes)] * bool(classes),
            *super().describe(),
        ]

    def listing(self) -> Rows:
        """Its shapes, classes and attributes."""
        title, system = super().listing()
        fields = ", ".join(dict.fromkeys(key for f in self.features for key in f.attributes))
        rows = [(label.lower(), text) for label, text in self.describe()[:-1]]
        return [title, *rows, *[("attributes", fields)] * bool(fields), system]
