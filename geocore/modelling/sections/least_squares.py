"""Fitting a section's freed values and its background levels, by bounded least squares."""

import threading
from contextlib import suppress

import numpy as np

from geocore.core import progress
from geocore.core.body import PROPERTIES
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.section import Section
from geocore.forward.section_field import curves, field_at
from geocore.modelling.inversion_result import Stopped
from geocore.modelling.sections.doubts import doubts, empty_stations
from geocore.modelling.sections.editing import joined
from geocore.modelling.sections.free_values import FreeValue, free_values, with_values
from geocore.modelling.sections.uncertainty import effective_noise, estimates

_MOST_STEPS = 80
_DIFFERENCE = 1e-4
_POOR_FIT = 0.3
_SHIFTS = np.linspace(-0.25, 0.25, 41)


class _Problem:
    """The residuals of a section, each over its field's `spread`, with the best levels removed."""

    def __init__(self, section: Section, free: list[FreeValue]) -> None:
        self.section, self.free = section, free
        self.start, self.low, self.high, self.scale = (
            np.array([getattr(value, name) for value in free])
            for name in ("start", "low", "high", "scale")
        )
        self.spread = {k: float(v.values.std()) or 1.0 for k, v in section.observed.items()}
        self.best, self._least = self.start, np.inf
        self._count = sum(len(each.values) for each in section.observed.values())
        self._steps, self._stop = 0, threading.Event()

    def missed(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        """Each field's readings less the model's values, with no level."""
        trial, missed = with_values(self.section, self.free, numbers), {}
        for kind, readings in self.section.observed.items():
            field = field_at(readings)
            values = (
                field.gravity(trial) if kind == "gravity" else field.magnetic(trial, marked=False)
            )
            missed[kind] = readings.values - values
        return missed

    def _weighted(self, missed: dict[str, np.ndarray], *, change: bool = False) -> np.ndarray:
        parts = []
        for kind, values in missed.items():
            level = self.section.levels.get(kind)
            values = values - (values.mean(axis=0) if level is None else level * (not change))
            parts.append(values / self.spread[kind])
        return np.concatenate(parts)

    def residuals(self, numbers: np.ndarray) -> np.ndarray:
        """The weighted residuals. They are infinite for a model that is not valid."""
        try:
            residuals = self._weighted(self.missed(numbers))
        except ParameterError:
            return np.full(self._count + len(numbers), np.inf)
        residuals = np.r_[residuals, self._restraint(residuals) * (numbers - self.start)]
        if (cost := float(residuals @ residuals)) < self._least:
            self.best, self._least = numbers.copy(), cost
        return residuals

    def _restraint(self, residuals: np.ndarray) -> np.ndarray:
        """A weak pull of each vertex towards where it was drawn, which fades as the fit improves.

        Without it, vertices that the readings hardly feel would fold the outline into spikes.
        """
        is_vertex = [value.vertex is not None for value in self.free]
        return effective_noise(residuals, 0) * np.divide(is_vertex, self.scale)

    def slopes(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        """How each field's residuals change with each value, by central differences."""
        here = self.missed(numbers)
        slopes = {kind: np.zeros((len(values), len(numbers))) for kind, values in here.items()}
        for at, step in enumerate(np.diag(self.scale * _DIFFERENCE)):
            sides, reach = [here, here], 0.0
            for side, sign in enumerate((1, -1)):
                with suppress(ParameterError):
                    sides[side] = self.missed(numbers + sign * step)
                    reach += step[at]
            for kind in here:
                slopes[kind][:, at] = (sides[0][kind] - sides[1][kind]) / (reach or 1)
        return slopes

    def descend(self, start: np.ndarray, moved: np.ndarray) -> np.ndarray:
        """The best values near a start, with only some of them `moved`."""
        from scipy.optimize import least_squares

        def whole(steps: np.ndarray) -> np.ndarray:
            numbers = start.copy()
            numbers[moved] += (steps - 1) * self.scale[moved]
            return numbers.clip(self.low, self.high)

        def jacobian(steps: np.ndarray) -> np.ndarray:
            self._report()
            numbers = whole(steps)
            restraint = np.diag(self._restraint(self._weighted(self.missed(numbers))))
            slopes = np.vstack([self._weighted(self.slopes(numbers), change=True), restraint])
            return (slopes * self.scale)[:, moved]

        if not moved.any() or not np.isfinite(self.residuals(start)).all():
            return start
        # Counted from 1, since the solver's first stride is as long as its start.
        bounds = [((limit - start) / self.scale + 1)[moved] for limit in (self.low, self.high)]
        found = least_squares(
            lambda steps: self.residuals(whole(steps)),
            np.ones(moved.sum()),
            jacobian,
            bounds,
            ftol=1e-6,
            max_nfev=_MOST_STEPS,
        )
        return whole(found.x)

    def reweigh(self) -> None:
        """Weigh each field by how closely it can be fitted, in place of its size."""
        for kind, values in self.missed(self.best).items():
            self.spread[kind] = max(float(values.std()), 1e-3 * self.spread[kind])
        self._least = np.inf

    def _report(self) -> None:
        self._steps += 1
        misfit = float(np.sqrt(self._least / self._count))
        done = self._steps / (self._steps + 25)
        progress.report(done, "Fitting", misfit=misfit, stop=self._stop.set)
        if self._stop.is_set():
            raise Stopped


def fitted(section: Section) -> Section:
    """The section with its freed values fitted, and with their `estimates`.

    A background level that the section states is held. One that it does not state is fitted too.
    """
    if not section.observed:
        raise IsogamError("The section has no readings to fit. Make a new section from a profile.")
    section = joined(section) if _moves_vertices(section) else section
    free = free_values(section)
    if not free:
        progress.warn(
            "Nothing is freed, so only the background level is fitted. Tick a body's values, or "
            'list them in its file, as free = ["density", "top"].'
        )
    if len(free) + 2 >= sum(len(each.values) for each in section.observed.values()):
        raise IsogamError(f"There are too few readings to fit {len(free)} values and a level.")
    problem = _Problem(section, free)
    problem.missed(problem.start)
    try:
        _search(problem)
    except Stopped:
        progress.warn("The fit was stopped early, so its values and uncertainties are rough.")
    result = with_values(section, free, problem.best)
    found = estimates(
        result, free, problem.best, problem.slopes(problem.best), problem.missed(problem.best)
    )
    _doubt(result)
    return result.changed(estimates=found)


def _moves_vertices(section: Section) -> bool:
    return any(name not in PROPERTIES for body in section.bodies for name in body.free)


def _search(problem: _Problem) -> None:
    """Descend from the guess, and from that with its rocks and places first made to suit."""
    every = np.ones(len(problem.free), bool)
    of_rock = np.array([value.name in PROPERTIES for value in problem.free], bool)
    problem.descend(problem.start, every)
    if (shifted := _shifted(problem)) is not problem.start or 0 < of_rock.sum() < len(every):
        problem.descend(problem.descend(shifted, of_rock), every)
    if len(problem.spread) > 1:
        problem.reweigh()
        problem.descend(problem.best, every)


def _shifted(problem: _Problem) -> np.ndarray:
    """The start with each body slid along the profile to where its anomaly matches best."""
    best, length = problem.start, np.ptp(problem.section.span)
    for body in {value.body for value in problem.free}:
        slid = np.array(
            [v.body == body and v.name.startswith(("position", "distance")) for v in problem.free]
        )
        if slid.any():
            trials = [
                (best + slid * shift * length).clip(problem.low, problem.high) for shift in _SHIFTS
            ]
            best = min(trials, key=lambda trial: float(np.square(problem.residuals(trial)).sum()))
    return best


def _doubt(section: Section) -> None:
    for doubt in doubts(section):
        progress.warn(doubt)
    for curve in curves(section):
        assert curve.observed is not None
        for doubt in empty_stations(curve.computed):
            progress.warn(doubt)
        if curve.rms is None:
            continue
        progress.inform(f"The {curve.kind} residuals have an RMS of {curve.rms:.3g} {curve.unit}.")
        if curve.rms > _POOR_FIT * curve.observed.std() > 0:
            progress.warn(
                f"The model leaves {curve.rms / curve.observed.std():.0%} of the {curve.kind} "
                "anomaly unexplained, so its values are doubtful. Free more, or redraw it."
            )
