"""The direction of a body's magnetisation, from the shape of its anomaly."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.data import Region
from geocore.core.declarations import MAGNETIC_FIELD
from geocore.core.effects import unchanged
from geocore.core.grid import Grid
from geocore.core.operation import operation, unrecorded
from geocore.core.parameter_info import ParameterInfo
from geocore.core.step import Step
from geocore.core.table import Table
from geocore.depth.region import require_enough_nodes, within
from geocore.filters.continuation import upward
from geocore.filters.holes import fill_holes
from geocore.filters.pole import rtp
from geocore.forward.field_direction import choose_field
from geocore.forward.unit_vector import direction
from geocore.gridding.grid_readings import grid as gridded
from geocore.gridding.nearest import filled_with_nearest
from geocore.gridding.resampling import resample
from geocore.modelling import observations
from geocore.modelling.properties import Declination, Inclination

_MOST_NODES, _DAMPING = 96, 1e-3
_DOUBTFUL = 15  # Degrees.


@dataclass(frozen=True)
class MagnetisationDirection:
    """A body's direction of magnetisation, as `magnetisation_direction` finds it.

    Parameters
    ----------
    inclination, declination : float
        In degrees down, and clockwise from map north.
    uncertainty : float
        The angle in degrees within which the true direction is likely to lie.
    reduction : Step
        The reduction to the pole that uses it.
    """

    inclination: float
    declination: float
    uncertainty: float
    reduction: Step

    def __str__(self) -> str:
        return (
            f"The magnetisation has inclination {self.inclination:g}° and declination "
            f"{self.declination:g}°, to within about {self.uncertainty:g}°."
        )

    @property
    def offer(self) -> Step:
        """The step that the window offers beside it."""
        return self.reduction

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {name: getattr(self, name) for name in ("inclination", "declination", "uncertainty")}


@operation(
    "Model",
    "Direction of magnetisation",
    suits=replace(MAGNETIC_FIELD, orders=(0,)),
    effect=unchanged,
    source="Fedi, Florio and Rapolla (1994)",
    synonyms=("remanence", "magnetization direction", "reversed", "Koenigsberger"),
)
def magnetisation_direction(
    data: Grid | Table,
    *,
    region: Annotated[
        Region | None,
        ParameterInfo("A box round one body's whole anomaly. If empty, all the data."),
    ] = None,
    inclination: Inclination = None,
    declination: Declination = None,
    value: observations.Value = None,
) -> MagnetisationDirection:
    """Estimate the direction in which one body is magnetised.

    Reduced to the pole with the right direction, its anomaly has the least negative part. The
    uncertainty comes from how far other ways of looking at the same anomaly disagree.
    """
    if isinstance(data, Table):
        with unrecorded():
            data = gridded(data, value=value)
    field = choose_field(data, inclination, declination)
    area = within(data, region)
    require_enough_nodes(area, 12, "A direction")
    with progress.silenced():
        if (coarser := max(area.nx, area.ny) / _MOST_NODES) > 1.2:
            area = resample(area, cell=coarser * max(area.cell_metres))
        area = fill_holes(area) if area.statistics.nulls else area
        cell = max(area.cell_metres)
        near, far = (
            _Anomaly(upward(area, height=times * cell), direction(*field)) for times in (1, 3)
        )
    best = _search(near.negative_share)
    others = [_search(far.negative_share, best), _search(near.unlikeness, best)]
    # Methods that share the same data err together, so their disagreement counts twice.
    apart = 2 * np.degrees(np.arccos(np.clip(np.dot(others, best), -1, 1)))
    uncertainty = float(
        min(np.ceil(np.linalg.norm([2, *apart, 100 * near.negative_share(best)])), 90)
    )
    if uncertainty > _DOUBTFUL:
        progress.warn(
            f"The direction is doubtful, by {uncertainty:g}°. The box may hold several bodies, or "
            "cut the anomaly off, or the survey may be too sparse."
        )
    east, north, up = best
    dip, bearing = (
        round(float(np.degrees(a)), 1) for a in (np.arcsin(-up), np.arctan2(east, north))
    )
    given = {**field._asdict(), "mag_inclination": dip, "mag_declination": bearing}
    return MagnetisationDirection(dip, bearing, uncertainty, Step(rtp.__name__, given))


class _Anomaly:
    """An anomaly's spectrum, ready to be reduced to the pole for any magnetisation."""

    def __init__(self, grid: Grid, field: np.ndarray) -> None:
        from scipy import fft

        nulls = np.isnan(grid.values)
        values = filled_with_nearest(grid.values).astype(float)
        self._inner = np.nonzero(~nulls)
        rim = np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])
        padded = np.pad(
            values - np.median(rim), [(n // 2, n // 2) for n in values.shape], "linear_ramp"
        )
        padded = np.roll(padded, (-(grid.ny // 2), -(grid.nx // 2)), (0, 1))
        self._period, (dx, dy) = padded.shape, grid.cell_metres
        k = fft.rfftfreq(padded.shape[1], dx) + 1j * fft.fftfreq(padded.shape[0], dy)[:, None]
        way = np.exp(1j * (np.angle(k) + np.radians(grid.rotation)))
        # The factors that a derivative east, north and up has, but for the wavenumber.
        self._factors = np.array([1j * way.real, 1j * way.imag, -np.ones(k.shape)], np.complex64)
        self._spectrum = (fft.rfft2(padded) * self._inverse(field) * (k != 0)).astype(np.complex64)
        self._wavenumbers = abs(k)

    @cached_property
    def _source_strength(self) -> np.ndarray:
        from scipy import fft

        pairs = self._factors[:, None] * self._factors
        tensor = fft.irfft2(pairs * self._wavenumbers * self._spectrum, self._period)
        low, middle, high = np.linalg.eigvalsh(tensor[:, :, *self._inner].T).T
        return np.asarray(np.sqrt(np.maximum(-(middle**2) - low * high, 0)))

    def _inverse(self, vector: np.ndarray) -> np.ndarray:
        """One over a direction's factor, damped where a level one leaves nothing to divide by."""
        factor = sum(float(part) * each for part, each in zip(vector, self._factors, strict=True))
        return np.asarray(np.conj(factor) / (factor.real**2 + factor.imag**2 + _DAMPING))

    def _at_pole(self, moment: np.ndarray) -> np.ndarray:
        from scipy import fft

        progress.checkpoint()
        return np.asarray(
            fft.irfft2(self._spectrum * self._inverse(moment), self._period)[self._inner].ravel()
        )

    def negative_share(self, moment: np.ndarray) -> float:
        """The share of the reduced anomaly's power that lies below its median."""
        reduced = self._at_pole(moment)
        reduced -= np.median(reduced)
        return float(np.square(reduced.clip(max=0)).sum() / np.square(reduced).sum())

    def unlikeness(self, moment: np.ndarray) -> float:
        """Less for a reduced anomaly that follows the normalised source strength."""
        return -float(np.corrcoef(self._at_pole(moment), self._source_strength)[0, 1])


def _search(cost: Callable[[np.ndarray], float], start: np.ndarray | None = None) -> np.ndarray:
    """The unit vector of least cost: near a start, or else over the whole sphere."""
    from scipy.optimize import minimize

    if start is None:
        up, turn = np.linspace(-0.998, 0.998, 400), np.arange(400) * np.pi * (3 - np.sqrt(5))
        level = np.sqrt(1 - up**2)
        start = min(np.column_stack([level * np.cos(turn), level * np.sin(turn), up]), key=cost)
    middle, sideways = start, np.linalg.svd(start[None])[2][1:]

    def moved(offset: np.ndarray) -> np.ndarray:
        return np.asarray((vector := middle + offset @ sideways) / np.linalg.norm(vector))

    options = {"initial_simplex": [[0, 0], [0.1, 0], [0, 0.1]], "xatol": 1e-3, "fatol": 1}
    return moved(
        minimize(lambda at: cost(moved(at)), [0, 0], method="Nelder-Mead", options=options).x
    )
