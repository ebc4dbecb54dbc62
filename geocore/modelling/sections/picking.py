"""Finding the vertex, the side or the body at a place in a section."""

from collections.abc import Iterable

import numpy as np

from geocore.core.body import Vertex, sides
from geocore.core.section import Section


def vertex_near(vertices: Iterable[Vertex], at: Vertex, reach: np.ndarray) -> Vertex | None:
    """The nearest of some vertices, if it is within `reach` metres across and up."""
    listed = list(vertices)
    away = np.hypot(*((np.reshape(listed, (-1, 2)) - at) / reach).T)
    return listed[away.argmin()] if listed and away.min() <= 1 else None


def place_on_side(section: Section, at: Vertex, reach: np.ndarray) -> Vertex | None:
    """The nearest place on the side of a body, if it is within reach."""
    ends = np.reshape(
        [side for body in section.bodies for side in sides(body.vertices)], (-1, 2, 2)
    )
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    share = ((at - start) * step / reach**2).sum(axis=1) / np.square(step / reach).sum(axis=1)
    return vertex_near(map(tuple, (start + share.clip(0, 1)[:, None] * step).tolist()), at, reach)


def snapped(section: Section, at: Vertex, reach: np.ndarray) -> Vertex:
    """A place, drawn to a vertex, a side or a borehole's top nearby."""
    corners = [vertex for body in section.bodies for vertex in body.vertices]
    return (
        vertex_near([*corners, *borehole_tops(section)], at, reach)
        or place_on_side(section, at, reach)
        or at
    )


def borehole_tops(section: Section) -> list[Vertex]:
    """The places at which boreholes met something new."""
    return [
        (hole.distance, hole.collar - depth) for hole in section.boreholes for _, depth in hole.tops
    ]


def body_at(section: Section, at: Vertex) -> int | None:
    """The index of the smallest body that holds a place."""
    import shapely

    shapes = [shapely.polygons(body.outline) for body in section.bodies]
    holding = (index for index, shape in enumerate(shapes) if shapely.intersects_xy(shape, *at))
    return min(holding, key=lambda index: shapes[index].area, default=None)
