"""A body of a section: a polygon with two ends along strike, and the properties of its rock."""

import math
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal, NoReturn, get_args

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.numerals import format_number

Vertex = tuple[float, float]
"""Metres along the profile, and elevation."""
Extension = Literal["none", "both", "start", "end"]
Bounds = tuple[float | None, float | None]

FAR = 1e9
"""The metres that stand for endless, along strike and past the profile's ends."""
PROPERTIES = {
    "density": "kg/m³",
    "susceptibility": "SI",
    "remanence": "A/m",
    "remanence_inclination": "°",
    "remanence_declination": "°",
}
SHAPE = {"position": "m", "top": "m", "bottom": "m", "width": "m", "dip": "°"}
OF_VERTICES = re.compile(r"(distance|elevation|vertex|vertices)(?: ([1-9]\d{0,5}))?")


@dataclass(frozen=True)
class MagneticVector:
    """The Earth's field, or a rock's remanent magnetisation.

    Parameters
    ----------
    intensity : float
        Its strength: in nT for the field, and in A/m for a remanence.
    inclination, declination : float
        Its direction, in degrees down from the horizontal and clockwise from map north.
    """

    intensity: float
    inclination: float
    declination: float

    def __post_init__(self) -> None:
        limits = {"intensity": (0, 1e7), "inclination": (-90, 90), "declination": (-360, 360)}
        for name, (low, high) in limits.items():
            object.__setattr__(self, name, checked_number(name, getattr(self, name), low, high))


@dataclass(frozen=True)
class Body:
    """One body of a `Section`. It is immutable.

    Parameters
    ----------
    name : str
        The name by which messages and the printed key call it.
    vertices : sequence of (float, float)
        The corners in either order, as metres along the profile and elevation.
    strike : (float, float), optional
        Its two ends, in metres to the left of the profile's direction. If None, it is endless.
    density : float
        Its density contrast, in kg/m³.
    susceptibility : float
        Its susceptibility contrast, in SI.
    remanence : MagneticVector, optional
        Its remanent magnetisation.
    colour : str
        A colour such as "#c0392b". If empty, one is chosen.
    extend : {"none", "both", "start", "end"}
        The ends of the profile past which it runs on. One that does is a layer.
    free : sequence of str
        The values that a fit may change, such as "density", "dip" or "elevation 3".
    bounds : mapping of str to (float, float)
        The least and the greatest that a freed value may be. None sets no limit.
    """

    name: str
    vertices: tuple[Vertex, ...]
    _: KW_ONLY
    strike: tuple[float, float] | None = None
    density: float = 0.0
    susceptibility: float = 0.0
    remanence: MagneticVector | None = None
    colour: str = ""
    extend: Extension = "none"
    free: tuple[str, ...] = ()
    bounds: Mapping[str, Bounds] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks = {
            "vertices": _polygon,
            "strike": _strike,
            "density": lambda given: checked_number("density", given, -25_000, 25_000),
            "susceptibility": lambda given: checked_number("susceptibility", given, -100, 100),
            "free": self._free,
            "bounds": self._bounds,
        }
        for name, check in checks.items():
            object.__setattr__(self, name, check(getattr(self, name)))
        if not isinstance(self.name, str) or not self.name.strip():
            raise ParameterError("name", f"must be some text, not {self.name!r}.")
        if not re.fullmatch("(#[0-9a-fA-F]{6})?", str(self.colour)):
            raise ParameterError("colour", f'must be written as "#c0392b", not {self.colour!r}.')
        if self.extend not in get_args(Extension):
            known = ", ".join(get_args(Extension))
            raise ParameterError("extend", f"must be one of {known}, not {self.extend!r}.")
        for end, distance in self.open_ends.items():
            if distance not in upright_sides(self.vertices):
                problem = f"needs an upright side at the body's {end}, from which to run on."
                raise ParameterError("extend", problem)

    @property
    def is_layer(self) -> bool:
        """Whether it runs on past an end of the profile."""
        return self.extend != "none"

    @property
    def is_magnetised(self) -> bool:
        """Whether it has a magnetic field."""
        return bool(self.susceptibility or (self.remanence and self.remanence.intensity))

    @cached_property
    def open_ends(self) -> dict[str, float]:
        """The distance of each end from which it runs on."""
        distances = [distance for distance, _ in self.vertices]
        ends = {"start": min(distances), "end": max(distances)}
        return {end: at for end, at in ends.items() if self.extend in (end, "both")}

    @cached_property
    def outline(self) -> tuple[Vertex, ...]:
        """Its vertices, with a layer's carried on level to a great distance."""
        far = {at: -FAR if end == "start" else FAR for end, at in self.open_ends.items()}
        outline: list[Vertex] = []
        for (x, z), (next_x, next_z) in sides(self.vertices):
            outline.append((x, z))
            if x == next_x and x in far:
                outline += [(far[x], z), (far[x], next_z)]
        return tuple(outline)

    def bounds_of(self, name: str) -> Bounds:
        """A value's bounds. A vertex that has none of its own has those of all the vertices."""
        return self.bounds.get(name) or self.bounds.get(name.split()[0], (None, None))

    def _free(self, given: Any) -> tuple[str, ...]:
        names = [given] if isinstance(given, str) else given
        if not isinstance(names, list | tuple):
            raise ParameterError("free", 'must be a list of names, as ["density", "top"].')
        return tuple(dict.fromkeys(self._value_name("free", name) for name in names))

    def _value_name(self, key: str, given: Any) -> str:
        name = " ".join(str(given).lower().replace("-", "_").split())
        vertex = OF_VERTICES.fullmatch(name)
        if not (name in PROPERTIES or name in SHAPE or vertex):
            known = ", ".join([*PROPERTIES, *SHAPE, "vertices", "vertex 3", "elevation 3"])
            raise ParameterError(key, f"{given!r} is no value of a body. Some are: {known}.")
        if vertex and int(vertex[2] or 0) > len(self.vertices):
            raise ParameterError(key, f"names {name}, of {len(self.vertices)} vertices.")
        return name

    def _bounds(self, given: Any) -> dict[str, Bounds]:
        if not isinstance(given, Mapping):
            raise ParameterError("bounds", "must be written as { density = [-200, 0] }.")
        bounds = {}
        for written, limits in given.items():
            name = self._value_name("bounds", written)
            if name.startswith("vert"):
                raise ParameterError("bounds", f"give those of distance and elevation, not {name}.")
            low, high = _pair("bounds", limits, open_ended=True)
            if low >= high:
                raise ParameterError("bounds", f"the least {name} must be below the greatest.")
            bounds[name] = None if low == -FAR else low, None if high == FAR else high
        return bounds


def checked_number(key: str, given: Any, low: float = -FAR / 10, high: float = FAR / 10) -> float:
    """A number that lies within limits."""
    if isinstance(given, bool) or not isinstance(given, int | float | np.integer | np.floating):
        raise ParameterError(key, f"must be a number such as 12.5, not {given!r:.40}.")
    if not low <= given <= high:
        limits = f"{format_number(low)} to {format_number(high)}"
        raise ParameterError(key, f"must be from {limits}, not {given!r:.40}.")
    return float(given)


def _pair(key: str, given: Any, *, open_ended: bool = False) -> tuple[float, float]:
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != 2:
        raise ParameterError(key, f"needs two numbers, as [-100, 250], not {given!r:.40}.")

    def number(value: Any, endless: float) -> float:
        if open_ended and value is None:
            return endless
        if open_ended and isinstance(value, int | float) and abs(value) >= FAR / 10:
            return FAR if value > 0 else -FAR
        return checked_number(key, value)

    return number(given[0], -FAR), number(given[1], FAR)


def checked_vertices(key: str, given: Any) -> tuple[Vertex, ...]:
    """Pairs of a distance and an elevation."""
    if not isinstance(given, list | tuple | np.ndarray):
        raise ParameterError(key, "must be pairs of distance and elevation, as [[0, -50], …].")
    return tuple(_pair(key, vertex) for vertex in given)


def sides(vertices: tuple[Vertex, ...]) -> list[tuple[Vertex, Vertex]]:
    """Each side of a polygon, from one vertex to the next."""
    return list(zip(vertices, (*vertices[1:], vertices[0]), strict=True))


def upright_sides(vertices: tuple[Vertex, ...]) -> set[float]:
    """The distances at which a polygon has a vertical side."""
    return {start[0] for start, end in sides(vertices) if start[0] == end[0]}


def _polygon(given: Any) -> tuple[Vertex, ...]:
    import shapely

    def refuse(problem: str) -> NoReturn:
        raise ParameterError("vertices", problem)

    listed = checked_vertices("vertices", given)
    # The first vertex may be repeated at the end, as other programs write it.
    vertices = (
        listed[:1] + tuple(end for start, end in sides(listed)[:-1] if start != end)
        if listed
        else ()
    )
    vertices = vertices[:-1] if vertices[:1] == vertices[-1:] else vertices
    if len(vertices) < 3:
        refuse(f"a body needs three different vertices or more, and has {len(vertices)}.")
    polygon = shapely.polygons(vertices)
    if not polygon.is_valid:
        if not polygon.convex_hull.area:
            refuse("they lie on one line, so the body has no area.")
        place = re.findall(r"-?[\d.]+(?:e[-+]?\d+)?", shapely.is_valid_reason(polygon))
        near = " near ({}, {})".format(*(f"{float(n):.6g}" for n in place)) if place else ""
        refuse(f"the outline crosses itself{near}. List the vertices in order round the body.")
    return vertices


def _strike(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    near, far = sorted(_pair("strike", given, open_ended=True))
    if math.isclose(near, far):
        raise ParameterError("strike", "needs two different ends, as [-1000, 1000].")
    return None if (near, far) == (-FAR, FAR) else (near, far)
