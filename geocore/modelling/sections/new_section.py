"""Beginning a section: its readings, its ground, its field, and what lies behind it."""

from collections.abc import Sequence
from os import PathLike
from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.body import MagneticVector, Vertex
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import operation, record_chosen, unrecorded
from geocore.core.parameter_info import ColumnName, Degrees, Metres, Number, ParameterInfo, Source
from geocore.core.picture import Picture
from geocore.core.section import FieldKind, Observed, Section
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.depth.sensor_height import check_given_height
from geocore.formats.files import as_data, as_table, read
from geocore.formats.section_model import as_section
from geocore.forward.field_direction import choose_field
from geocore.modelling import properties
from geocore.modelling.observations import SensorHeight
from geocore.modelling.sections import backdrop
from geocore.modelling.sections import profile_columns as columns
from geocore.modelling.sections.fitting import FIELD_AS_MEASURED, section_effect
from geocore.modelling.sections.response import MENU, ModelSource
from geocore.modelling.sections.sampling import Sampler, Samples, elevations, one_line, simplified
from geocore.modelling.sections.trace import Trace

File = str | PathLike[str]

_SHARPEST_BEND = 15
_SHORTEST_IN_METRES = 500


def _folded(help: str) -> ParameterInfo:
    return ParameterInfo(help, advanced=True)


def _with_drawing_of(earlier: Section, later: Section) -> Section:
    """New readings or ground leave the bodies and the typed boreholes as they were drawn."""
    typed = [hole for hole in earlier.boreholes if not hole.imported]
    holes = (*typed, *(hole for hole in later.boreholes if hole.imported or not typed))
    kept: dict[str, Any] = {name: getattr(earlier, name) for name in ("levels", "host_density")}
    return later.changed(bodies=earlier.bodies or later.bodies, boreholes=holes, **kept)


@operation(
    MENU,
    "New section",
    suits=FIELD_AS_MEASURED,
    effect=section_effect,
    synonyms=("profile modelling", "GM-SYS", "cross-section", "2D model", "forward model"),
    caption=lambda chosen: f"Section {chosen['line'] or ''}".strip(),
    keeps=_with_drawing_of,
)
def new_section(
    data: Grid | Table,
    *,
    through: Annotated[
        Sequence[float],
        Number("The profile's places on the map: x, y, x, y…", label="Profile", picked="profile"),
    ] = (),
    line: Annotated[
        str | None, ParameterInfo("A table's line, to take in place of a profile.", picked="line")
    ] = None,
    value: Annotated[
        str | None, ColumnName("A table's column of readings. If empty, its value.")
    ] = None,
    quantity: columns.ReadingsKind = None,
    distance_unit: columns.DistanceUnit = None,
    other: Annotated[
        Source | None,
        ParameterInfo("Magnetics to go with gravity, or the reverse.", label="Other field"),
    ] = None,
    ground: Annotated[
        Source | None, ParameterInfo("A DEM, or a table of the ground's elevations.")
    ] = None,
    sensor_height: SensorHeight = None,
    solutions: Annotated[
        Source | None, ParameterInfo("A table of depth solutions to draw behind, such as Euler's.")
    ] = None,
    azimuth: Annotated[
        float | None, Degrees("The direction of a profile that is on no map.", advanced=True)
    ] = None,
    inclination: properties.Inclination = None,
    declination: properties.Declination = None,
    intensity: properties.Intensity = None,
    other_height: Annotated[
        float | None,
        Metres(
            "The other field's sensor height. If empty, its survey's.", at_least=0, advanced=True
        ),
    ] = None,
    distance: columns.Distance = None,
    swath: Annotated[
        float | None,
        Metres(
            "How far from the profile points are taken. If empty, a twentieth of its length.",
            above=0,
            advanced=True,
        ),
    ] = None,
    boreholes: Annotated[
        Source | None, _folded("A table with a row for each top: hole, place, depth and formation.")
    ] = None,
    volume: Annotated[
        Volume | File | None, _folded("A volume whose slice is drawn behind.")
    ] = None,
    picture: Annotated[
        Picture | File | None, _folded("A picture to draw behind, such as a seismic line in depth.")
    ] = None,
    picture_sides: Annotated[
        Sequence[float],
        Number("The picture's first and last distance, bottom and top, in metres.", advanced=True),
    ] = (),
    model: Annotated[ModelSource | None, _folded("A section whose bodies to begin with.")] = None,
) -> Section:
    """Begin a section under a profile, a flight line or a table of distances, to draw bodies in.

    Distances are metres from the profile's start. Bodies are taken to strike square to it.
    """
    start = as_section(model) if model else Section()
    if isinstance(data, Table) and (line or not through):
        data = one_line(data, line)
    sampler = Sampler(_trace(data, () if line else through, distance), swath, distance_unit)
    main = sampler.samples(data, "through" if through else "distance", value, distance)
    kind = quantity or _kind(main)
    record_chosen(quantity=kind)
    if sampler.trace is None and not distance_unit:
        _doubt_unit(data, main, distance)
    if sensor_height is not None:
        check_given_height(main.survey, sensor_height)
    fields = {kind: (main, main.survey.sensor_height if sensor_height is None else sensor_height)}
    with unrecorded():
        if other is not None:
            fields |= _other_field(as_data(other), sampler, kind, other_height)
        span = float(main.distance[0]), float(main.distance[-1])
        surface = sampler.ground(as_data(ground), span) if ground is not None else ()  # type: ignore[arg-type]
    surface = surface or start.ground or _ground_under(*fields[kind], kind)
    if not surface and any(found.height is None for found, _ in fields.values()):
        raise ParameterError("ground", "is needed, since only one of the fields has elevations.")
    observed = {
        each: Observed(
            found.distance,
            elevations(found, surface, height),
            columns.in_field_unit(
                found.values, found.unit, each, "value" if each == kind else "other"
            ),
            found.name,
        )
        for each, (found, height) in fields.items()
    }
    record_chosen(sensor_height=fields[kind][1])
    azimuth = (
        sampler.trace.azimuth if sampler.trace else start.azimuth if azimuth is None else azimuth
    )
    section = start.changed(
        observed=observed, ground=surface, azimuth=azimuth, estimates=(), fit_warnings=()
    )
    if "magnetic" in fields:
        angles = inclination, declination, intensity
        section = section.changed(
            field=_field(section, fields["magnetic"][0], sampler.trace, *angles)
        )
    with unrecorded():
        section = _with_backdrop(section, sampler, solutions, boreholes, volume)
    if picture:
        section = section.changed(picture=backdrop.picture_behind(picture, picture_sides))
    return section.changed(crs=sampler.trace and sampler.trace.crs, facts=_facts(sampler.trace))


def _trace(data: Grid | Table, through: Sequence[float], distance: str | None) -> Trace | None:
    if through:
        if len(through) % 2 or len(through) < 4:
            raise ParameterError("through", "must be the x and y of two places or more.")
        if data.extent is None:
            raise ParameterError("through", f"{data.name} has no place on a map. Leave this empty.")
        trace = Trace(tuple(zip(through[::2], through[1::2], strict=True)), data.extent.crs)
        if trace.bend > _SHARPEST_BEND:
            progress.warn(
                f"The profile bends by {trace.bend:.0f}°, but is modelled as if it ran straight "
                f"towards {trace.azimuth:.0f}°. Model each leg apart."
            )
        return trace
    if isinstance(data, Grid):
        raise ParameterError("through", "is needed. Draw a profile on the map, or give its ends.")
    if distance or data.extent is None:
        return None
    return columns.trace_through(data)


def _kind(found: Samples) -> FieldKind:
    if kind := columns.kind_of(found.survey.quantity, found.unit, found.name):
        return kind
    problem = (
        f"is needed, since nothing says whether {found.name or 'this'} is gravity or magnetic."
    )
    raise ParameterError("quantity", problem, ("gravity", "magnetic"))


def _doubt_unit(table: Any, found: Samples, distance: str | None) -> None:
    with progress.silenced():
        is_stated = columns.unit_of(table, columns.distance_column(table, distance) or "")
    if not is_stated and (length := np.ptp(found.distance)) < _SHORTEST_IN_METRES:
        progress.warn(
            f"The distances state no unit, and are taken as metres. That makes the profile "
            f"{with_unit(length, 'm', 3)} long. Choose their unit to settle it."
        )


def _other_field(
    data: Any, sampler: Sampler, first: FieldKind, height: float | None
) -> dict[FieldKind, tuple[Samples, float | None]]:
    for objection in FIELD_AS_MEASURED.objections(data.survey, data.name, "New section"):
        progress.warn(objection)
    found = sampler.samples(data, "other")
    if columns.kind_of(found.survey.quantity, found.unit, found.name) == first:
        raise ParameterError("other", f"{data.name} is {first} too. Choose the other field.")
    height = found.survey.sensor_height if height is None else height
    return {"magnetic" if first == "gravity" else "gravity": (found, height)}


def _ground_under(found: Samples, height: float | None, kind: FieldKind) -> tuple[Vertex, ...]:
    """Level ground at 0 or, under readings with elevations, where their sensor's height puts it."""
    if found.height is None:
        return (float(found.distance[0]), 0.0), (float(found.distance[-1]), 0.0)
    if height is None and kind == "magnetic":
        return ()
    return simplified(found.distance, found.height - (height or 0))


def _field(
    section: Section,
    found: Samples,
    trace: Trace | None,
    inclination: float | None,
    declination: float | None,
    intensity: float | None,
) -> MagneticVector:
    if section.azimuth is None:
        raise ParameterError("azimuth", "is needed for magnetic readings that are on no map.")
    if (
        section.field
        and inclination is declination is intensity is found.survey.inclination is None
    ):
        return section.field
    x, y = np.mean(trace.vertices, axis=0).tolist() if trace else (0.0, 0.0)
    site = Grid(np.zeros((1, 1)), x, y, crs=trace.crs if trace else None, survey=found.survey)
    angles = choose_field(site, inclination, declination)
    if found.survey.quantity == "total field":
        progress.warn(
            "The readings still hold the main field and its slope. Remove the IGRF first."
        )
    return MagneticVector(properties.choose_intensity(site, intensity), *angles)


def _with_backdrop(
    section: Section,
    sampler: Sampler,
    solutions: Source | None,
    boreholes: Source | None,
    volume: Any,
) -> Section:
    if solutions is not None:
        section = section.changed(
            solutions=backdrop.solutions_behind(section, as_table(solutions), sampler)
        )
    if boreholes is not None:
        holes = backdrop.boreholes_behind(section, as_table(boreholes), sampler)
        section = section.changed(boreholes=(*section.boreholes, *holes))
    if volume:
        if not isinstance(
            cells := read(volume) if isinstance(volume, str | PathLike) else volume, Volume
        ):
            raise ParameterError("volume", f"{cells.name} is not a volume.")
        section = section.changed(volume=backdrop.volume_behind(section, cells, sampler))
    return section


def _facts(trace: Trace | None) -> dict[str, str]:
    if trace is None:
        return {}
    first, last = ("{:.7g}, {:.7g}".format(*trace.vertices[at]) for at in (0, -1))
    return {"profile": f"From {first} to {last}"}
