"""The spectrum of a grid that has been extended beyond its edges, ready for any filter."""

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.core.precision import is_high_level, rounding_would_show
from geocore.filters.blas import single_threaded_blas
from geocore.filters.fft import FourierTransform, Response, RowSource
from geocore.filters.prediction.coarse_to_fine import MARGIN, Prediction, predict_field


class Extension:
    """The spectrum of a grid with its holes filled and a margin, less its mean `level`."""

    def __init__(self, grid: Grid, edges: str, random: np.random.Generator | None = None) -> None:
        statistics = grid.statistics
        # Unmasked dummies such as −1e32 would overflow single precision.
        huge = statistics.max - statistics.min > 1e15
        values = grid.values.astype(float) if huge else grid.values
        self.level, self.shape = float(values.dtype.type(statistics.mean)), values.shape
        self._far: FarField | None = None
        self._interior = slice(0, grid.ny), slice(0, grid.nx)
        cell = grid.cell_metres[::-1]
        with progress.part(0, 0.8), single_threaded_blas():
            if edges == "predict":
                frame = self._keep_far_field(predict_field(values, self.level, cell, random))
            elif statistics.nulls:
                frame = predict_field(values, self.level, cell).without_margin()
            else:
                frame = values - self.level
        if edges == "mirror":
            frame = np.pad(frame, ((0, grid.ny), (0, grid.nx)), "symmetric")
        progress.report(0.8, "Transforming")
        self.spectrum = FourierTransform(frame)

    def _keep_far_field(self, prediction: Prediction) -> np.ndarray:
        """Take what filters need of the prediction, and return its near frame."""
        _widen_profile(prediction)
        self._interior, self._far = prediction.interior, FarField(prediction)
        return prediction.near

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return self.spectrum.nbytes + (self._far.nbytes if self._far else 0)

    def filtered(self, response: Response, nulls: np.ndarray | None = None) -> np.ndarray:
        """The grid's nodes after multiplying by `response`, and NaN wherever `nulls` is."""
        zero = np.zeros((1, 1), self.spectrum.dtype)
        level = self.level * float(np.real(response(zero, zero)).item())
        with progress.part(0, 0.6):
            near = self.spectrum.filtered(response, self._interior[0])
        with single_threaded_blas():
            far = self._far.correction(response, self.spectrum.dtype) if self._far else None
        height, width = self.shape

        def anomaly(rows: slice) -> np.ndarray:
            strip = near(rows)[:, self._interior[1]]
            if far:
                strip += far(rows)
            if nulls is not None:
                strip += nulls[rows] * 0
            return strip

        double = False
        if self.spectrum.dtype == np.float32 and is_high_level(level) and _smooths(response):
            some = [anomaly(slice(row, row + 1)) for row in range(0, height, 1 + height // 16)]
            double = rounding_would_show(np.vstack(some), level)
        result = np.empty(self.shape, np.float64 if double else self.spectrum.dtype)

        def finish(rows: slice) -> None:
            np.add(anomaly(rows), level, out=result[rows], dtype=result.dtype)

        with progress.part(0.6, 1), single_threaded_blas():
            thread_map(finish, strips(height, width, max(2**18, 16 * width)), "Filtering")
        return result


def _smooths(response: Response) -> bool:
    """Whether a filter takes away the input's own rounding, so that more would be a loss."""
    shortest = np.full((1, 1), np.pi, np.float32)
    return bool(abs(response(shortest, shortest)).item() < 0.5)


def _widen_profile(prediction: Prediction) -> None:
    """Take a single row or column for a profile, across bodies that go on for ever either side."""
    for axis, side in enumerate(prediction.interior):
        if side.stop - side.start == 1:
            for frame in prediction.near, prediction.coarse, prediction.wide:
                frame[...] = frame.take([MARGIN], axis)


class FarField:
    """What a narrow margin gets wrong: it lacks the distant field, and repeats the grid nearby.

    Both are smooth on the grid, so they are found in coarse cells, as the filtered wide frame less
    the filtered narrow one.
    """

    def __init__(self, prediction: Prediction) -> None:
        self._spectra = (
            FourierTransform(prediction.wide),
            FourierTransform(prediction.coarse.astype(float)),
        )
        self._factors = prediction.factors
        self._counts = [side.stop - side.start for side in prediction.interior]
        self.nbytes = sum(spectrum.nbytes for spectrum in self._spectra)

    def correction(self, response: Response, dtype: np.dtype) -> RowSource:
        """What to add to the grid's rows."""
        down, across = self._factors

        def coarsely(first: np.ndarray, second: np.ndarray) -> np.ndarray:
            return response(first / down, second / across) * (_fading(first) * _fading(second))

        height, width = (-(-n // f) + 4 for n, f in zip(self._counts, self._factors, strict=True))
        with progress.part(0.6, 0.6):
            wide, narrow = (
                spectrum.filtered(coarsely, slice(MARGIN - 2, MARGIN - 2 + height))(slice(None))
                for spectrum in self._spectra
            )
        around = slice(MARGIN - 2, MARGIN - 2 + width)
        coarse = (wide[:, around] - narrow[:, around]).astype(dtype)
        lines = np.ascontiguousarray(_splined(coarse.T, slice(0, self._counts[1]), across).T)
        return lambda part: _splined(lines, part, down)


def _fading(phase: np.ndarray) -> np.ndarray:
    """Undoes the spline's smoothing of long waves, and stops the shortest from ringing."""
    square = np.sin(phase / 2) ** 2
    return 1 + square * (2 - 5 * square) / 3


def _splined(lines: np.ndarray, rows: slice, factor: int) -> np.ndarray:
    """Fine rows of the cubic B-spline on coarse `lines`, of which two lie before the first row."""
    place = (np.arange(rows.start, rows.stop) + 0.5) / factor + 1.5
    result = np.empty((place.size, lines.shape[1]), lines.dtype)
    for part in strips(place.size, 1, 32):
        first, last = int(place[part][0]) - 1, int(place[part][-1]) + 3
        away = abs(place[part, None] - np.arange(first, last))
        weights = (np.maximum(2 - away, 0) ** 3 - 4 * np.maximum(1 - away, 0) ** 3) / 6
        np.matmul(weights.astype(lines.dtype), lines[first:last], out=result[part])
    return result
