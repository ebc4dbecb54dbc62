"""Drawing and changing a section's bodies. Vertices at the same place are one, and move as one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from geocore.core.body import OF_VERTICES, Body, Extension, Vertex, sides, upright_sides
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.section import Section
from geocore.forward.section_field import outlines_of

COLOURS = ("#e8998d", "#8fb8de", "#a8c686", "#f2cc6b", "#b9a0d6", "#7cc7bd", "#d9a86c", "#b0b7bf")

_SAME_PLACE = 1e-6
_EXTENSIONS: dict[tuple[bool, bool], Extension] = {
    (False, False): "none",
    (True, False): "start",
    (False, True): "end",
    (True, True): "both",
}


def colour_of(section: Section, index: int) -> str:
    """A body's own colour, or else one that tells it from its neighbours in the list."""
    return section.bodies[index].colour or COLOURS[index % len(COLOURS)]


def with_bodies(section: Section, bodies: Iterable[Body]) -> Section:
    """The section with other bodies, of which the last fit says nothing."""
    return section.changed(bodies=tuple(bodies), estimates=(), fit_warnings=())


def with_body_changed(section: Section, index: int, **changes: Any) -> Section:
    """The section with some of one body's fields changed."""
    bodies = list(section.bodies)
    bodies[index] = replace(bodies[index], **changes)
    is_same_model = changes.keys() <= {"colour", "free", "bounds"}
    return section.changed(bodies=tuple(bodies)) if is_same_model else with_bodies(section, bodies)


def fixed_vertices(section: Section) -> set[Vertex]:
    """The vertices with which layers follow the ground. They cannot be moved."""
    vertices = [vertex for body in section.bodies if body.is_layer for vertex in body.vertices]
    x, z = np.reshape(vertices, (-1, 2)).T
    on_ground = abs(z - section.ground_at(x)) < _SAME_PLACE
    return {vertex for vertex, is_on in zip(vertices, on_ground, strict=True) if is_on}


def with_vertices_moved(section: Section, moves: Mapping[Vertex, Vertex]) -> Section:
    """The section with vertices moved in every body that has them.

    The ends of a layer move only up and down. An outline that would cross itself is refused.
    """
    ends = {v for b in section.bodies for v in b.vertices if v[0] in b.open_ends.values()}
    moves = {old: (old[0], new[1]) if old in ends else new for old, new in moves.items()}
    bodies = (
        _with_vertices(body, [moves.get(vertex, vertex) for vertex in body.vertices], moves)
        if moves.keys() & body.vertices
        else body
        for body in section.bodies
    )
    return with_bodies(section, bodies)


def _with_vertices(
    body: Body, vertices: Sequence[Vertex], moves: Mapping[Vertex, Vertex], **changes: Any
) -> Body:
    """A body with another outline, in which its freed vertices keep their freedom and bounds."""
    redrawn = replace(body, vertices=tuple(vertices), free=(), bounds={}, **changes)

    def renumbered(name: str) -> str | None:
        if not ((found := OF_VERTICES.fullmatch(name)) and found[2]):
            return name
        old = body.vertices[int(found[2]) - 1]
        new = moves.get(old, old)
        return f"{found[1]} {redrawn.vertices.index(new) + 1}" if new in redrawn.vertices else None

    if not (body.free or body.bounds):
        return redrawn
    bounds = {new: limits for name, limits in body.bounds.items() if (new := renumbered(name))}
    return replace(redrawn, free=tuple(filter(None, map(renumbered, body.free))), bounds=bounds)


def joined(section: Section, more: Sequence[Vertex] = ()) -> Section:
    """The section with each vertex that lies on a neighbour's side added to that side.

    Neighbours then have the same vertices along their boundary. `more` are added likewise.
    """
    places = np.reshape(sorted({*more, *(v for b in section.bodies for v in b.vertices)}), (-1, 2))
    bodies = []
    for body in section.bodies:
        vertices: list[Vertex] = []
        for start, end in sides(body.vertices):
            step, offsets = np.subtract(end, start), places - start
            length = np.hypot(*step)
            along, off = offsets @ step / length, offsets @ (step[1], -step[0]) / length
            between = (abs(off) < _SAME_PLACE) & (
                abs(along - length / 2) < length / 2 - _SAME_PLACE
            )
            vertices += [start, *map(tuple, places[between][along[between].argsort()].tolist())]
        bodies.append(_with_vertices(body, vertices, {}) if vertices != [*body.vertices] else body)
    return section if bodies == [*section.bodies] else with_bodies(section, bodies)


def without_vertex(section: Section, vertex: Vertex) -> Section:
    """The section without a vertex, in every body that has it."""
    sharing = [body for body in section.bodies if vertex in body.vertices]
    if len(sharing) > 2:
        raise IsogamError("Three bodies meet at this vertex, so removing it would leave a gap.")
    bodies = (
        _with_vertices(body, [v for v in body.vertices if v != vertex], {})
        if vertex in body.vertices
        else body
        for body in section.bodies
    )
    return with_bodies(section, bodies)


def with_new_body(section: Section, vertices: Sequence[Vertex]) -> Section:
    """The section with one more body, trimmed against its neighbours and the ground."""
    import shapely

    body = _new(section.bodies, "Body", tuple(vertices))
    others = [shapely.polygons(each.vertices) for each in section.bodies if not each.is_layer]
    drawn = shapely.polygons(body.vertices)
    air = [_above(section.ground, drawn.bounds)] if section.ground else []
    left = shapely.difference(drawn, shapely.union_all([*others, *air]))
    if 0 < left.area < drawn.area * (1 - 1e-9) and not shapely.get_num_interior_rings(left):
        body = replace(body, vertices=outlines_of(left)[0])
    return joined(with_bodies(section, [*section.bodies, body]))


def with_new_layer(section: Section, horizon: Sequence[Vertex]) -> Section:
    """The section with a layer whose base is the horizon, carried level to the profile's ends.

    It reaches up to the layers above, or to the ground. Drawn within a layer, it splits that.
    """
    import shapely

    layers = {at: shapely.polygons(b.vertices) for at, b in enumerate(section.bodies) if b.is_layer}
    start, _, end, _ = (
        shapely.total_bounds([*layers.values()])
        if layers
        else (section.span[0], 0, section.span[1], 0)
    )
    horizon = sorted(horizon) if horizon[0][0] > horizon[-1][0] else horizon
    heights = [z for _, z in (*horizon, *section.ground, (0, 0.0))]
    box = start, min(heights) - 1, end, max(heights) + 1
    over = _above(horizon, box)
    if not over.is_valid:
        raise ParameterError("vertices", "the horizon crosses itself. Draw it from end to end.")
    over = shapely.intersection(over, shapely.box(*box))
    middle = (
        shapely.points(horizon[0])
        if len(horizon) == 1
        else shapely.linestrings(horizon).interpolate(0.5, normalized=True)
    )
    bodies = list(section.bodies)
    split = next((at for at, layer in layers.items() if layer.contains(middle)), None)
    if split is None:
        air = _above(section.ground or [(start, 0.0)], box)
        pieces = outlines_of(over.difference(shapely.union_all([air, *layers.values()])))
    else:
        pieces = outlines_of(layers[split].intersection(over))
        lower, *cut_off = outlines_of(layers[split].difference(over))
        whole = bodies[split]
        bodies[split] = _with_vertices(whole, lower, {}, extend=_extension(lower, start, end))
        for part in cut_off:
            name, extend = _free_name(bodies, whole.name), _extension(part, start, end)
            bodies.append(_with_vertices(whole, part, {}, name=name, extend=extend))
    if not pieces:
        raise IsogamError("The horizon lies above the ground. Draw the layer's base below it.")
    for piece in pieces:
        bodies.append(_new(bodies, "Layer", piece, _extension(piece, start, end)))
    return joined(with_bodies(section, bodies))


def _above(line: Sequence[Vertex], box: Sequence[float]) -> Any:
    """The part of the plane over a line, which is carried level past the sides of a box."""
    import shapely

    x, z = np.transpose(line)
    left, right, top = min(box[0], x.min()) - 1, max(box[2], x.max()) + 1, max(box[3], z.max()) + 1
    return shapely.polygons([(left, z[0]), *line, (right, z[-1]), (right, top), (left, top)])


def _extension(vertices: tuple[Vertex, ...], start: float, end: float) -> Extension:
    upright = upright_sides(vertices)
    return _EXTENSIONS[start in upright, end in upright]


def _free_name(bodies: Sequence[Body], stem: str) -> str:
    taken = {body.name for body in bodies}
    return next(name for number in count(1) if (name := f"{stem} {number}") not in taken)


def _new(
    bodies: Sequence[Body], stem: str, vertices: tuple[Vertex, ...], extend: Extension = "none"
) -> Body:
    used = [body.colour for body in bodies]
    return Body(
        _free_name(bodies, stem), vertices, colour=min(COLOURS, key=used.count), extend=extend
    )
