"""A section's trace: the line on the map along which its distances are measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import ParameterError
from geocore.core.feature import Vertices
from geocore.core.ground import ground_metres


@dataclass(frozen=True)
class Trace:
    """A line through `vertices` in the system `crs`. It may bend."""

    vertices: Vertices
    crs: str | None

    def __post_init__(self) -> None:
        if not 0 < self.length < np.inf:
            raise ParameterError("through", "must run between two different places.")

    @classmethod
    def fitted(cls, x: np.ndarray, y: np.ndarray, crs: str | None) -> "Trace":
        """The straight line through some readings, from the first of them towards the last."""
        places, scale = np.column_stack([x, y]), ground_metres(crs, x.mean(), y.mean())
        metres = (places - places.mean(axis=0)) * scale
        way = np.linalg.eigh(metres.T @ metres)[1][:, -1]
        way *= 1 if (metres[-1] - metres[0]) @ way >= 0 else -1
        along = metres @ way
        ends = places.mean(axis=0) + np.outer([along.min(), along.max()], way) / scale
        return cls(tuple(map(tuple, ends.tolist())), crs)

    @cached_property
    def _scale(self) -> tuple[float, float]:
        return ground_metres(self.crs, *np.mean(self.vertices, axis=0))

    @cached_property
    def _metres(self) -> np.ndarray:
        return np.subtract(self.vertices, self.vertices[0]) * self._scale

    @cached_property
    def _distances(self) -> np.ndarray:
        return np.cumsum([0, *np.hypot(*np.diff(self._metres, axis=0).T)])

    @property
    def length(self) -> float:
        """Its length in metres."""
        return float(self._distances[-1])

    @property
    def azimuth(self) -> float:
        """The direction from its start to its end, in degrees clockwise from map north."""
        return round(float(np.degrees(np.arctan2(*self._metres[-1]))) % 360, 2)

    @property
    def bend(self) -> float:
        """The most degrees by which a leg departs from that direction."""
        legs = np.diff(self._metres, axis=0)
        bearings = np.degrees(np.arctan2(*legs[legs.any(axis=1)].T))
        return float(abs((bearings - self.azimuth + 180) % 360 - 180).max())

    def places(self, distance: np.ndarray, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
        """The x and y in some system of the places at these distances."""
        x, y = (np.interp(distance, self._distances, axis) for axis in np.transpose(self.vertices))
        return systems.convert(x, y, self.crs, crs)

    def located(
        self, x: np.ndarray, y: np.ndarray, crs: str | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """How far along it and how far from it some places lie. Past its ends the latter is inf."""
        places = np.column_stack(systems.convert(x, y, crs, self.crs))
        metres = (places - self.vertices[0]) * self._scale
        along, away = np.full(len(metres), np.nan), np.full(len(metres), np.inf)
        for leg in np.flatnonzero(np.diff(self._distances)):
            (start, end), (first, last) = (
                self._metres[leg : leg + 2],
                self._distances[leg : leg + 2],
            )
            way = (end - start) / (last - first)
            ahead = (metres - start) @ way
            off = np.hypot(*(metres - start - np.outer(ahead.clip(0, last - first), way)).T)
            on_it = (first + ahead > -1e-3) & (first + ahead < self.length + 1e-3)
            nearer = on_it & (off < away)
            along[nearer], away[nearer] = first + ahead[nearer].clip(0, last - first), off[nearer]
        return along, away
