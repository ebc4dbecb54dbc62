"""The two-dimensional FFT, computed in pieces that fit the processor's cache."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from geocore.core.executors import strips, thread_map

_PIECE = 2**17


@dataclass(frozen=True)
class Wavenumbers:
    """Radians per metre towards map east and map north, as arrays that broadcast together."""

    east: np.ndarray
    north: np.ndarray
    radial: np.ndarray = field(init=False)
    """|k|."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "radial", np.sqrt(self.east**2 + self.north**2))


Kernel = Callable[[Wavenumbers], np.ndarray]
"""A filter's response at each wavenumber. It is asked piece by piece, from several threads."""

Response = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""The same in radians per cell, across the rows and along them."""

RowSource = Callable[[slice], np.ndarray]
"""Computes a run of a result's rows."""


class FourierTransform:
    """The transform of real values, in their own precision."""

    def __init__(self, values: np.ndarray) -> None:
        self.shape, self.dtype = values.shape, values.dtype
        rows, columns = values.shape
        # Each column of the spectrum is held as a row, so that its transform reads memory in order.
        self._columns = np.empty((columns // 2 + 1, rows), np.result_type(values, np.complex64))
        self._parts = strips(len(self._columns), rows, max(_PIECE, 16 * rows))

        # Only with a scale of their own type do numpy's transforms stay in single precision.
        def along(part: slice) -> None:
            self._columns[:, part] = np.fft.rfft(values[part], norm="ortho").T

        def across(part: slice) -> None:
            np.fft.fft(self._columns[part], norm="ortho", out=self._columns[part])

        thread_map(along, strips(rows, columns, max(2 * _PIECE, 32 * columns)))
        thread_map(across, self._parts)
        # The rows' Nyquist wavenumber has either sign, so it is given both.
        self._across = np.append(2 * np.pi * np.fft.fftfreq(rows), np.pi * (1 - rows % 2))
        self._across = self._across.astype(self.dtype)[None]
        self._along = (2 * np.pi * np.fft.rfftfreq(columns)).astype(self.dtype)[:, None]

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return self._columns.nbytes

    def powers(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Piece by piece: radians per cell across the rows and along them, and the power."""
        for part in self._parts:
            yield self._across[:, :-1], self._along[part], abs(self._columns[part]) ** 2

    def filtered(self, response: Response, rows: slice) -> RowSource:
        """Multiply by `response`, and begin the inverse of some rows."""
        count = self.shape[0]
        half = np.empty((rows.stop - rows.start, len(self._columns)), self._columns.dtype)

        def invert(part: slice) -> None:
            columns = self._columns[part]
            gain = response(self._across, self._along[part])
            gain = np.broadcast_to(gain, (len(columns), count + 1))
            product = np.multiply(columns, gain[:, :-1], dtype=columns.dtype)
            if count % 2 == 0:
                middle = count // 2
                product[:, middle] = columns[:, middle] * (gain[:, middle] + gain[:, -1]) / 2
            half[:, part] = np.fft.ifft(product, norm="ortho", out=product)[:, rows].T

        thread_map(invert, self._parts, "Filtering")
        return lambda part: np.fft.irfft(half[part], self.shape[1], norm="ortho")
