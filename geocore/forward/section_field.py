"""The gravity and the total-field anomaly of a section's bodies."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from weakref import WeakKeyDictionary

import numpy as np

from geocore.core import progress
from geocore.core.body import FAR, Body, MagneticVector, Vertex
from geocore.core.errors import ParameterError
from geocore.core.section import FIELD_UNITS, FieldKind, Observed, Section
from geocore.core.units import AMPERES_PER_NANOTESLA, G_MGAL
from geocore.forward.polygons import PolygonField, polygon_field
from geocore.forward.prism_kernels import MU_0_OVER_4_PI
from geocore.forward.unit_vector import direction

_REMEMBERED_VALUES = 2**18
_STATIONS_OF_A_BARE_MODEL = 400


class SectionField:
    """Computes sections' fields at some stations. Only outlines that are new to it cost time."""

    def __init__(self, distance: np.ndarray, height: np.ndarray) -> None:
        self._count = len(distance)
        remembered = lru_cache(max(1, min(512, _REMEMBERED_VALUES // max(1, self._count))))
        self._of = remembered(partial(polygon_field, distance=distance, height=height))

    def gravity(self, section: Section) -> np.ndarray:
        """The downward pull in mGal, which is right also on and inside a body."""
        total = np.zeros(self._count)
        for body in (body for body in section.bodies if body.density):
            for sign, field in self._parts(body, section):
                total += sign * G_MGAL * body.density * field.pull
        return total

    def magnetic(self, section: Section, *, marked: bool = True) -> np.ndarray:
        """The anomaly in nT. If `marked`, it is NaN inside a magnetised body and on its corners."""
        total, within = np.zeros(self._count), np.zeros(self._count, bool)
        for body in (body for body in section.bodies if body.is_magnetised):
            along, moment = _directions(section, body)
            for sign, field in self._parts(body, section):
                total += sign * MU_0_OVER_4_PI * field.along(along, moment)
                within |= field.within
        return np.where(within & marked, np.nan, total)

    def _parts(self, body: Body, section: Section) -> Iterator[tuple[int, PolygonField]]:
        """A body's own field, less that of the room which other bodies take in a layer."""
        progress.checkpoint()
        yield 1, self._of(body.outline, body.strike)
        for other in (each for each in section.bodies if body.is_layer and not each.is_layer):
            ends = np.transpose([each.strike or (-FAR, FAR) for each in (body, other)])
            if (near := float(ends[0].max())) < (far := float(ends[1].min())):
                for outline in _shared(body.outline, other.outline):
                    yield -1, self._of(outline, (near, far))


@lru_cache(2048)
def _shared(one: tuple[Vertex, ...], other: tuple[Vertex, ...]) -> list[tuple[Vertex, ...]]:
    import shapely

    return outlines_of(shapely.intersection(shapely.polygons(one), shapely.polygons(other)))


def outlines_of(shape: object) -> list[tuple[Vertex, ...]]:
    """The outer vertices of each polygon in a shapely geometry, the largest first."""
    import shapely

    parts = [part for part in shapely.get_parts(shape) if part.area > 1e-9 * part.length]
    return [tuple(p.exterior.coords)[:-1] for p in sorted(parts, key=lambda part: -part.area)]


def _directions(section: Section, body: Body) -> tuple[np.ndarray, np.ndarray]:
    """The field's direction and the body's magnetisation in A/m: along, to the left and up."""
    if section.field is None or section.azimuth is None:
        key = "field" if section.field is None else "azimuth"
        raise ParameterError(key, f"is needed, since “{body.name}” is magnetised.")
    turn = 90 - section.azimuth

    def unit(vector: MagneticVector) -> np.ndarray:
        return direction(vector.inclination, vector.declination + turn)

    along = unit(section.field)
    moment = along * body.susceptibility * section.field.intensity * AMPERES_PER_NANOTESLA
    if body.remanence:
        moment = moment + unit(body.remanence) * body.remanence.intensity
    return along, moment


@dataclass(frozen=True, eq=False)
class Curve:
    """One field along a section: as `computed`, with the background `level`, and as `observed`."""

    kind: FieldKind
    distance: np.ndarray
    computed: np.ndarray
    level: float
    observed: np.ndarray | None

    @property
    def unit(self) -> str:
        """The unit of its values."""
        return FIELD_UNITS[self.kind]

    @property
    def residual(self) -> np.ndarray | None:
        """What is observed, less what is computed."""
        return None if self.observed is None else self.observed - self.computed

    @property
    def rms(self) -> float | None:
        """The root mean square of the residuals."""
        if (residual := self.residual) is None or np.isnan(residual).all():
            return None
        return float(np.sqrt(np.nanmean(residual**2)))


_FIELDS: WeakKeyDictionary[Observed, SectionField] = WeakKeyDictionary()


def field_at(readings: Observed) -> SectionField:
    """What computes fields at these readings' stations, for as long as they last."""
    if readings not in _FIELDS:
        _FIELDS[readings] = SectionField(readings.distance, readings.height)
    return _FIELDS[readings]


@lru_cache(4)
def _on_ground(span: tuple[float, float], ground: tuple[Vertex, ...]) -> Observed:
    distance = np.linspace(*span, _STATIONS_OF_A_BARE_MODEL)
    return Observed(distance, Section(ground=ground).ground_at(distance), 0 * distance)


def curves(section: Section) -> list[Curve]:
    """The fields that have readings or, if none has, those that can be computed on the ground.

    Where no background level is stated, it is the one that fits best.
    """
    found = []
    for kind in FIELD_UNITS:
        is_read = kind in section.observed
        if not is_read and (section.observed or (kind == "magnetic" and not section.field)):
            continue
        stations = section.observed[kind] if is_read else _on_ground(section.span, section.ground)
        computed = getattr(field_at(stations), kind)(section)
        level = section.levels.get(kind)
        if level is None:
            missed = (stations.values - computed)[np.isfinite(computed)]
            level = float(missed.mean()) if is_read and missed.size else 0.0
        observed = stations.values if is_read else None
        found.append(Curve(kind, stations.distance, computed + level, level, observed))
    return found
