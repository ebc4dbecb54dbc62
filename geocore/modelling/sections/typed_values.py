"""A body's values by the names under which they are typed, freed and bounded."""

from geocore.core.body import FAR, PROPERTIES, SHAPE, Body, Vertex
from geocore.core.errors import ParameterError
from geocore.core.section import Section
from geocore.modelling.sections.editing import joined, with_body_changed
from geocore.modelling.sections.free_values import AXES, FreeValue, body_values, with_values
from geocore.modelling.sections.rocks import ROCKS

STRIKE_ENDS = ("strike_from", "strike_to")


def shown_values(section: Section, body: Body, vertex: Vertex | None) -> dict[str, float | None]:
    """The values that apply to a body and to one of its vertices."""
    values: dict[str, float | None] = {**body_values(section, body)}
    omitted = [*SHAPE] * body.is_layer
    if not values["remanence"]:
        omitted += ["remanence_inclination", "remanence_declination"]
    if not (section.field or body.is_magnetised):
        omitted += ["susceptibility", "remanence"]
    values = {name: value for name, value in values.items() if name not in omitted}
    return (
        values
        | dict(zip(STRIKE_ENDS, _strike_ends(body), strict=True))
        | dict(zip(AXES, vertex or (), strict=False))
    )


def _strike_ends(body: Body) -> list[float | None]:
    return [end if abs(end) < FAR else None for end in body.strike or (FAR, FAR)]


def with_value(
    section: Section, index: int, name: str, number: float | None, vertex: Vertex | None = None
) -> Section:
    """The section with one value of a body, or of its vertex, set. No number means none of it."""
    body = section.bodies[index]
    if name in STRIKE_ENDS:
        near, far = _strike_ends(body)
        return with_body_changed(
            section, index, strike=(number, far) if name == STRIKE_ENDS[0] else (near, number)
        )
    if number is None and name not in PROPERTIES:
        raise ParameterError(name, "is needed. Give it a value.")
    if name in ("width", "dip") and not 0 < (number or 0) < (180 if name == "dip" else FAR):
        raise ParameterError(
            name, "must be between 0° and 180°." if name == "dip" else "must be above 0."
        )
    place = vertex if name in AXES else None
    start = place[AXES.index(name)] if place else body_values(section, body)[name]
    value = FreeValue(index, name, start, -FAR, FAR, 1, "", place)
    return with_values(joined(section), [value], [number or 0.0])


def with_rock(section: Section, index: int, name: str) -> Section:
    """The section with a body given the usual values and the colour of a common rock."""
    rock, body = ROCKS[name], section.bodies[index]
    changes: dict[str, object] = {
        "density": rock.density - section.host_density,
        "colour": rock.colour,
    }
    if section.field:
        changes["susceptibility"] = rock.susceptibility
    is_unnamed = body.name.rstrip("0123456789 ") in ("Body", "Layer", *ROCKS)
    if is_unnamed and name not in (each.name for each in section.bodies):
        changes["name"] = name
    return with_body_changed(section, index, **changes)
