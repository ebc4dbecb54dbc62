"""What an inversion shows as it runs, and the volume that it ends with."""

import threading

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.mesh import Mesh
from geocore.core.volume import DETECTABLE, Volume
from geocore.modelling.mesh_design import MeshPlan
from geocore.modelling.observations import Observations
from geocore.modelling.solver import Solver

# A change is seen when it moves the readings by so many standard deviations, in all.
_SIGMAS, _BLOCK = 3, 8


class Stopped(Exception):
    """The interpreter has seen enough, and keeps the model so far."""


class Watcher:
    """Reports each step with its misfit and a picture, and ends the work if that was asked for."""

    def __init__(self, solver: Solver, errors: np.ndarray, readings: Observations) -> None:
        self._solver, self._errors, self._spread = solver, errors, float(readings.values.std())
        self._stop = threading.Event()
        self.misfits: list[float] = []

    @property
    def rms(self) -> float:
        """The size of the residuals, in the readings' unit."""
        return float(np.sqrt(np.mean((self._solver.residual * self._errors) ** 2)))

    def __call__(self, fraction: float) -> None:
        self.misfits.append(self.rms / self._spread)
        strengths = _strengths(self._solver.model)
        views = abs(strengths).max(axis=0), abs(strengths).max(axis=1)
        progress.report(
            fraction, "Inverting", misfit=self.misfits[-1], views=views, stop=self._stop.set
        )
        if self._stop.is_set():
            raise Stopped


def _strengths(model: np.ndarray) -> np.ndarray:
    return model[0] if len(model) == 1 else np.sqrt(np.square(model).sum(axis=0))


def volume_of(
    model: np.ndarray, sensitivity: np.ndarray, solid: np.ndarray, mesh: Mesh, property: str
) -> Volume:
    """The model from the top down, with how weak a body the readings would show at each cell."""
    further = {DETECTABLE: _SIGMAS / _BLOCK * np.sqrt(len(model)) / sensitivity}
    if len(model) == 3:
        east, north, up = model
        further["inclination"] = np.degrees(np.arctan2(-up, np.hypot(east, north)))
        further["declination"] = np.degrees(np.arctan2(east, north))

    def under_ground(values: np.ndarray) -> np.ndarray:
        return np.where(solid, values, np.nan)[::-1].astype(np.float32)

    auxiliary = {name: under_ground(values) for name, values in further.items()}
    return Volume(
        under_ground(_strengths(model)), mesh=mesh, property=property, auxiliary=auxiliary
    )


def fit_grid(readings: Observations, values: np.ndarray, plan: MeshPlan) -> Grid:
    """Values at the readings as a map: each column of cells has the nearest, if one is near."""
    from scipy.spatial import KDTree

    east, north = (axis[plan.margin : -plan.margin] for axis in (plan.east, plan.north))
    tree = KDTree(np.column_stack([readings.east, readings.north]))
    reach = max(0.75 * plan.cell, readings.gap * (0.75 if readings.spacing else 1))
    _, nearest = tree.query(np.stack(np.meshgrid(east, north), -1), distance_upper_bound=reach)
    return readings.nodes(np.append(values, np.nan)[nearest], 0, 0, plan.cell)
