"""The values of a section that a fit may change, as one vector of numbers with bounds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.body import OF_VERTICES, PROPERTIES, SHAPE, Body, MagneticVector, Vertex
from geocore.core.errors import ParameterError
from geocore.core.numerals import with_unit
from geocore.core.section import Section
from geocore.modelling.sections.body_shape import reshaped, shape_of
from geocore.modelling.sections.editing import fixed_vertices, with_bodies, with_vertices_moved

AXES = ("distance", "elevation")
_LIMITS = {
    "density": (-25_000, 25_000),
    "susceptibility": (-100, 100),
    "remanence": (0, 1e4),
    "remanence_inclination": (-90, 90),
    "width": (1e-3, math.inf),
    "dip": (1, 179),
}
_TYPICAL = {"density": 50, "susceptibility": 1e-3, "remanence": 0.05}
_TYPICAL_ANGLE = 60


@dataclass(frozen=True)
class FreeValue:
    """One value of a body. A change as large as `scale` would make it another model."""

    body: int
    name: str
    start: float
    low: float
    high: float
    scale: float
    unit: str
    vertex: Vertex | None = None


def free_values(section: Section) -> list[FreeValue]:
    """Every value that is freed. A vertex that bodies share counts once, within all its bounds."""
    values: dict[object, FreeValue] = {}
    for index, body in enumerate(section.bodies):
        for value in (*_of_body(section, index), *_of_vertices(section, index)):
            key = (value.vertex, value.name.split()[0]) if value.vertex else (index, value.name)
            first = values.setdefault(key, value)
            values[key] = replace(
                first, low=max(first.low, value.low), high=min(first.high, value.high)
            )
            if not (
                values[key].low <= value.start <= values[key].high
                and values[key].low < values[key].high
            ):
                start = with_unit(value.start, value.unit)
                problem = (
                    f"the {value.name} of “{body.name}” is {start}, which its bounds rule out."
                )
                raise ParameterError("model", f"{problem} Change one or the other.")
    return list(values.values())


def spelt_out(body: Body) -> list[str]:
    """A body's freed values, with "vertices" and the like as each distance and elevation."""
    names = []
    for name in body.free:
        if found := OF_VERTICES.fullmatch(name):
            numbers = [found[2]] if found[2] else range(1, len(body.vertices) + 1)
            axes = [found[1]] if found[1] in AXES else AXES
            names += [f"{axis} {number}" for number in numbers for axis in axes]
        else:
            names.append(name)
    return names


def freed_vertices(body: Body) -> set[Vertex]:
    """The vertices of a body that are free in either direction."""
    return {body.vertices[int(n.split()[1]) - 1] for n in spelt_out(body) if n.startswith(AXES)}


def body_values(section: Section, body: Body) -> dict[str, float]:
    """A body's properties and its shape, by name."""
    of_rock = body.density, body.susceptibility, *vars(_remanence(section, body)).values()
    return dict(zip(PROPERTIES, of_rock, strict=True)) | shape_of(body.vertices)._asdict()


def _bounds(body: Body, name: str, low: float, high: float) -> tuple[float, float]:
    least, greatest = body.bounds_of(name)
    return low if least is None else least, high if greatest is None else greatest


def _ceiling(section: Section, distance: float, elevation: float) -> float:
    """The ground or else the stations, above which a body is not raised unless a bound says so."""
    under = (np.interp(distance, each.distance, each.height) for each in section.observed.values())
    return max(elevation, float(section.ground_at(distance) if section.ground else min(under)))


def _of_body(section: Section, index: int) -> Iterator[FreeValue]:
    body = section.bodies[index]
    shape, starts = shape_of(body.vertices), body_values(section, body)
    ceiling = _ceiling(section, shape.position, shape.top)
    cover = max(ceiling - shape.top, min(shape.width, shape.top - shape.bottom) / 2)
    scales = {"position": max(cover, shape.width), "top": cover, "bottom": ceiling - shape.bottom}
    for name in (name for name in body.free if name in starts):
        if name in SHAPE and body.is_layer:
            problem = f"“{body.name}” is a layer, so free its vertices in place of its {name}."
            raise ParameterError("model", problem)
        unit, start = (PROPERTIES | SHAPE)[name], starts[name]
        limits = _LIMITS.get(name, (-math.inf, ceiling if name == "top" else math.inf))
        size = _TYPICAL_ANGLE if unit == "°" else max(abs(start), _TYPICAL.get(name, 0))
        yield FreeValue(
            index, name, start, *_bounds(body, name, *limits), scales.get(name, size), unit
        )


def _of_vertices(section: Section, index: int) -> Iterator[FreeValue]:
    body = section.bodies[index]
    freed = set(spelt_out(body))
    fixed, size = fixed_vertices(section), float(np.ptp(body.vertices, axis=0).min())
    ends = {at for each in section.bodies for at in each.open_ends.values()}
    for number, vertex in enumerate(body.vertices, 1):
        ceiling = _ceiling(section, *vertex)
        for axis, start, high in zip(AXES, vertex, (math.inf, ceiling), strict=True):
            is_held = vertex in fixed or (axis == "distance" and start in ends)
            if f"{axis} {number}" in freed and not is_held:
                name, scale = f"{axis} {number}", max(ceiling - vertex[1], size / 2)
                yield FreeValue(
                    index, name, start, *_bounds(body, name, -math.inf, high), scale, "m", vertex
                )


def _remanence(section: Section, body: Body) -> MagneticVector:
    """A body's remanence, or else none of it along the field."""
    return body.remanence or replace(section.field or MagneticVector(0, 90, 0), intensity=0)


def with_values(section: Section, free: list[FreeValue], numbers: ArrayLike) -> Section:
    """The section with its freed values set. It is refused if an outline would cross itself."""
    bodies = list(section.bodies)
    moves: dict[Vertex, Vertex] = {}
    changed = [
        (v, n) for v, n in zip(free, np.asarray(numbers).tolist(), strict=True) if n != v.start
    ]
    for index in {value.body for value, _ in changed}:
        body, given = bodies[index], {v.name: n for v, n in changed if v.body == index}
        bodies[index] = _with_properties(section, body, given)
        if measures := {name: given[name] for name in SHAPE.keys() & given}:
            old = shape_of(body.vertices)
            if (new := old._replace(**measures)).bottom >= new.top:
                raise ParameterError("vertices", "the bottom would lie above the top.")
            corners = map(tuple, reshaped(body.vertices, old, new).tolist())
            moves |= dict(zip(body.vertices, corners, strict=True))
    for value, number in changed:
        if value.vertex:
            place = list(moves.get(value.vertex, value.vertex))
            axis = AXES.index(value.name.split()[0])
            place[axis] = place[axis] - value.start + number
            moves[value.vertex] = place[0], place[1]
    return with_vertices_moved(with_bodies(section, bodies), moves)


def _with_properties(section: Section, body: Body, given: dict[str, float]) -> Body:
    changes: dict = {name: given[name] for name in ("density", "susceptibility") if name in given}
    if any(name.startswith("remanence") for name in given):
        old = _remanence(section, body)
        turned = given.get("remanence_declination", old.declination)
        changes["remanence"] = MagneticVector(
            given.get("remanence", old.intensity),
            given.get("remanence_inclination", old.inclination),
            math.fmod(turned, 360),
        )
    return replace(body, **changes) if changes else body
