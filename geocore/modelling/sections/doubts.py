"""What is doubtful about a section's model, although its field can be computed."""

from collections.abc import Iterator

import numpy as np

from geocore.core.numerals import format_number, with_unit
from geocore.core.section import Section

_DEMAGNETISING = 0.3
_ROCK_DENSITIES = 2200, 3400


def doubts(section: Section) -> Iterator[str]:
    """A sentence for each likely slip."""
    for body in section.bodies:
        if 0 < abs(body.density) < 4:
            yield (
                f"“{body.name}” has a density of {format_number(body.density)}, which looks like "
                "g/cm³. Give the contrast in kg/m³."
            )
        if not body.is_layer and _ROCK_DENSITIES[0] <= body.density <= _ROCK_DENSITIES[1]:
            yield (
                f"“{body.name}” has a density of {with_unit(body.density, 'kg/m³')}, which looks "
                "like a rock's own. Give its contrast with the host."
            )
        if body.susceptibility > _DEMAGNETISING:
            yield (
                f"“{body.name}” is so susceptible that it would demagnetise itself. That is left "
                "out, so its field comes out too strong."
            )
    yield from _overlaps(section)


def _overlaps(section: Section) -> Iterator[str]:
    import shapely

    bodies = section.bodies
    shapes = np.array([shapely.polygons(body.vertices) for body in bodies], object)
    for one, other in shapely.STRtree(shapes).query(shapes, "intersects").T.tolist():
        ends = np.transpose([bodies[at].strike or (-np.inf, np.inf) for at in (one, other)])
        alike = one < other and bodies[one].is_layer == bodies[other].is_layer
        if alike and ends[0].max() < ends[1].min():
            least = min(shapes[one].area, shapes[other].area)
            if shapes[one].intersection(shapes[other]).area > 1e-3 * least:
                names = f"“{bodies[one].name}” and “{bodies[other].name}”"
                yield f"{names} overlap, and their contrasts add where they do."


def empty_stations(computed: np.ndarray) -> Iterator[str]:
    """A sentence on the stations that have no magnetic value, if there are any."""
    if count := int(np.isnan(computed).sum()):
        yield (
            f"The magnetic field is left empty at {count:,} of the stations, which lie inside a "
            "magnetised body or on its edge. Check their heights, and that elevations below sea "
            "level are negative."
        )
