"""The section: bodies under a profile, with the readings that they are meant to explain."""

import dataclasses
from collections.abc import Mapping
from dataclasses import KW_ONLY, asdict, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from geocore.core.body import Body, MagneticVector, Vertex, checked_number, checked_vertices
from geocore.core.data import Data, Region, Rows
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid, frozen
from geocore.core.numerals import capitalised, format_number, listed, with_unit
from geocore.core.picture import Picture
from geocore.core.step import Step
from geocore.core.survey import Survey

FieldKind = Literal["gravity", "magnetic"]
FIELD_UNITS: dict[FieldKind, str] = {"gravity": "mGal", "magnetic": "nT"}


@dataclass(frozen=True, eq=False)
class Observed:
    """The readings of one field along a section.

    Parameters
    ----------
    distance, height : array
        Each station's metres along the profile, and its elevation.
    values : array
        The readings, in mGal or nT.
    name : str
        The name by which a page calls them.
    """

    distance: np.ndarray
    height: np.ndarray
    values: np.ndarray
    name: str = ""

    def __post_init__(self) -> None:
        for name in ("distance", "height", "values"):
            array = np.array(getattr(self, name), float)
            if array.shape != np.shape(self.distance) or array.ndim != 1 or not array.size:
                raise ParameterError(name, "must list one number for each reading.")
            if not np.isfinite(array).all():
                raise ParameterError(name, "must hold no nulls.")
            object.__setattr__(self, name, frozen(array))


@dataclass(frozen=True)
class Borehole:
    """An upright borehole on a section.

    Parameters
    ----------
    name : str
        Its label.
    distance, collar : float
        Its metres along the profile, and the elevation of its top.
    depth : float
        Its length, in metres.
    tops : sequence of (str, float)
        What it met, each with its depth below the collar.
    imported : bool
        Whether it came from a table, which it then follows.
    """

    name: str
    distance: float
    collar: float
    depth: float
    tops: tuple[tuple[str, float], ...] = ()
    imported: bool = False

    def __post_init__(self) -> None:
        tops = [(str(name), checked_number("tops", depth, 0)) for name, depth in self.tops]
        depth = max([checked_number("depth", self.depth, 0), *(depth for _, depth in tops)])
        object.__setattr__(self, "tops", tuple(sorted(tops, key=lambda top: top[1])))
        object.__setattr__(self, "depth", depth)
        for name in ("distance", "collar"):
            object.__setattr__(self, name, checked_number(name, getattr(self, name)))


@dataclass(frozen=True)
class Estimate:
    """One value that a fit of a section found.

    Parameters
    ----------
    body, name : str
        Whose value it is and which, as "Dyke" and "dip". A background level has no body.
    value : float
        The value that fits best.
    uncertainty : float or None
        Its standard deviation, or None if the readings set it no limit.
    unit : str
        The unit of both.
    """

    body: str
    name: str
    value: float
    uncertainty: float | None
    unit: str

    @property
    def title(self) -> str:
        """Which value it is, as "Dyke dip"."""
        return f"{self.body} {self.name.replace('_', ' ')}".strip()

    def __str__(self) -> str:
        value, title = format_number(self.value, 5), capitalised(self.title)
        if self.uncertainty is None:
            return f"{title}: {with_unit(self.value, self.unit, 5)}, not determined"
        return f"{title}: {value} ± {with_unit(self.uncertainty, self.unit, 2)}"


@dataclass(frozen=True, eq=False, repr=False)
class Section(Data, kind="section", extension=".toml"):
    """A model of the ground under a profile. It is immutable.

    Where bodies overlap their contrasts add, except that a layer gives way to a body inside it.

    Parameters
    ----------
    bodies : sequence of Body
        The bodies and layers, each with a name of its own.
    azimuth : float, optional
        The direction in which distance grows, in degrees clockwise from map north.
    field : MagneticVector, optional
        The Earth's field. It and the azimuth are needed once a body is magnetised.
    levels : mapping of str to float
        The background level of "gravity" in mGal and of "magnetic" in nT, where it is stated.
    host_density : float
        The density that contrasts are measured from, in kg/m³, for the values of common rocks.
    ground : sequence of (float, float)
        The ground, as metres along the profile and elevation.
    observed : mapping of str to Observed
        The readings of "gravity" and of "magnetic", where there are any.
    boreholes : tuple of Borehole
        The boreholes that are drawn on it.
    solutions : tuple of (float, float)
        Depth solutions to draw, as distance and elevation.
    volume : Grid, optional
        A volume's slice to draw behind it, whose x is the distance and y the elevation.
    picture : Picture, optional
        A picture to draw behind it, placed likewise.
    estimates : tuple of Estimate
        After a fit, each freed value with its uncertainty.
    fit_warnings : tuple of str
        What was doubtful about a fit that was made in the window.
    crs : str, optional
        The coordinate system of the map that it was taken from.
    name : str
        The name by which messages and pages call it.
    facts : mapping of str to str
        Remarks on where it lies.
    steps : tuple of Step
        The operations that made it, oldest first.
    survey : Survey
        The record of the survey that it explains.
    """

    bodies: tuple[Body, ...] = ()
    _: KW_ONLY
    azimuth: float | None = None
    field: MagneticVector | None = None
    levels: Mapping[str, float] = dataclasses.field(default_factory=dict)
    host_density: float = 2670.0
    ground: tuple[Vertex, ...] = ()
    observed: Mapping[str, Observed] = dataclasses.field(default_factory=dict)
    boreholes: tuple[Borehole, ...] = ()
    solutions: tuple[Vertex, ...] = ()
    volume: Grid | None = None
    picture: Picture | None = None
    estimates: tuple[Estimate, ...] = ()
    fit_warnings: tuple[str, ...] = ()
    crs: str | None = None
    name: str = ""
    facts: Mapping[str, str] = dataclasses.field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    survey: Survey = dataclasses.field(default_factory=Survey)

    def __post_init__(self) -> None:
        object.__setattr__(self, "bodies", tuple(self.bodies))
        object.__setattr__(self, "ground", tuple(sorted(checked_vertices("ground", self.ground))))
        names = [body.name for body in self.bodies]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ParameterError("name", f"two bodies are named “{twice}”. Rename one.")
        if self.azimuth is not None:
            object.__setattr__(self, "azimuth", checked_number("azimuth", self.azimuth, -360, 360))
        if self.field and not 1000 <= self.field.intensity <= 200_000:
            problem = f"its intensity must be in nT, such as 50000, not {self.field.intensity:g}."
            raise ParameterError("field", problem)
        checked_number("host_density", self.host_density, 0, 25_000)
        for key, given in (("levels", self.levels), ("observed", self.observed)):
            for kind in given.keys() - FIELD_UNITS.keys():
                raise ParameterError(key, f"may have gravity and magnetic, but not {kind!r}.")
        levels = {kind: checked_number("levels", level) for kind, level in self.levels.items()}
        object.__setattr__(self, "levels", levels)

    def __repr__(self) -> str:
        return f"<Section {self.name!r}: {listed([b.name for b in self.bodies]) or 'no bodies'}>"

    def ground_at(self, distance: np.ndarray | float) -> np.ndarray:
        """The ground's elevation, which is 0 if none is given."""
        return np.interp(distance, *np.transpose(self.ground or [(0.0, 0.0)]))

    @cached_property
    def span(self) -> tuple[float, float]:
        """The distances at which the profile starts and ends. With no readings, its bodies tell."""
        read = [each.distance for each in self.observed.values()]
        given = np.concatenate(read) if read else [x for x, _ in self.ground]
        if len(given) and np.ptp(given):
            return float(np.min(given)), float(np.max(given))
        x, z = np.transpose([v for body in self.bodies for v in body.vertices] or [(0, -2000)])
        ends = {at for body in self.bodies for at in body.open_ends.values()}
        margin = 0 if len(ends) > 1 else max(np.ptp(x), 3 * abs(z).max())
        return float(x.min() - margin), float(x.max() + margin)

    @cached_property
    def frame(self) -> Region:
        """The distances and elevations that show it all."""
        start, end = self.span
        high = [z for _, z in self.ground or [(0, 0.0)]]
        high += [float(each.height.max()) for each in self.observed.values()]
        drawn = [z for body in self.bodies for _, z in body.vertices]
        for extent in (each.extent for each in (self.volume, self.picture) if each):
            drawn += extent.region[2:]
        if not self.bodies:
            drawn.append(min(high) - (end - start) / 4)
        drawn += [z for hole in self.boreholes for z in (hole.collar, hole.collar - hole.depth)]
        drawn += (
            np.percentile([z for _, z in self.solutions], [5]).tolist() if self.solutions else []
        )
        bottom, top = min(*high, *drawn), max(*high, *drawn)
        return Region(start, end, bottom - 0.12 * (top - bottom), top + 0.08 * (top - bottom))

    def labelled(self, crs: str | None, unit: str | None) -> "Section":
        """A copy with the coordinate system, if one is given. Its lengths are always metres."""
        if unit:
            raise ParameterError("unit", "does not apply to a section, which is in metres.")
        return self.changed(crs=crs) if crs else self

    def as_json(self) -> dict[str, Any]:
        """Its bodies, field and fitted values, besides what every kind has."""
        return super().as_json() | {
            "azimuth": self.azimuth,
            "field": self.field and asdict(self.field),
            "levels": dict(self.levels),
            "bodies": [asdict(body) for body in self.bodies],
            "estimates": [asdict(estimate) for estimate in self.estimates],
        }

    def describe(self) -> Rows:
        """Its bodies, direction and field."""
        rows = [("Bodies", listed([body.name for body in self.bodies]) or "none")]
        if self.azimuth is not None:
            rows.append(("Azimuth", with_unit(self.azimuth, "°", 4)))
        if field := self.field:
            angles = f"inclination {field.inclination:g}°, declination {field.declination:g}°"
            rows.append(("Field", f"{with_unit(field.intensity, 'nT')}, {angles}"))
        return rows

    def listing(self) -> Rows:
        """Its bodies, direction and field, and what a fit found."""
        described = [(label.lower(), text) for label, text in self.describe()]
        return [(self.kind, self.name), *described, *(("fitted", str(e)) for e in self.estimates)]
