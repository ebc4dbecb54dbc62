"""Reading and writing a grid's values a strip at a time, so that only one copy is held."""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike

from geocore.core import progress
from geocore.core.errors import FileError, IsogamError
from geocore.core.executors import strips
from geocore.formats.placement import ArrayOrder, Footprint

SOUTH_FIRST = ArrayOrder()
NORTH_FIRST = ArrayOrder(north_first=True)


@dataclass(frozen=True)
class Coding:
    """How values are stored: value = stored × scale + offset, unless it is one of `nulls`.

    A huge mark for null, such as -1e32, is known however it was rounded.
    """

    dtype: np.dtype
    nulls: Sequence[float] = ()
    scale: float = 1.0
    offset: float = 0.0

    @property
    def scaled(self) -> bool:
        """Whether stored numbers differ from the values."""
        return (self.scale, self.offset) != (1, 0)

    @property
    def result(self) -> type:
        """The narrowest floats that lose nothing."""
        if self.dtype.kind == "f":
            return np.float32 if self.dtype.itemsize <= 4 else np.float64
        return np.float32 if self.dtype.itemsize <= 2 and not self.scaled else np.float64

    def decode(self, stored: np.ndarray, values: np.ndarray) -> None:
        """Turn stored numbers into `values`, which may be the same array."""
        with np.errstate(all="ignore"):
            if stored is not values:
                # Swapping bytes and converting are much quicker apart than together.
                values[...] = stored.astype(stored.dtype.newbyteorder("="), copy=False)
            for null in self.nulls:
                if abs(null) >= 1e20:
                    beyond = np.greater_equal if null > 0 else np.less_equal
                    values[beyond(values, self.result(0.999 * null))] = np.nan
                elif not np.isnan(null):
                    values[values == self.result(null)] = np.nan
            if self.scaled:
                values *= self.scale
                values += self.offset


def allocate(path: Path, place: Footprint, dtype: DTypeLike) -> np.ndarray:
    """Allocate the array for a file's values, unless its header is absurd or memory is short."""
    place.checked(path)
    needed = place.nx * place.ny * np.dtype(dtype).itemsize
    try:
        if needed > 2**29:
            import psutil

            # The system would promise the memory, then kill the process that came to use it.
            if needed > psutil.virtual_memory().available + psutil.swap_memory().free:
                raise MemoryError
        return np.empty((place.ny, place.nx), dtype)
    except MemoryError:
        raise FileError(
            path,
            f"has {place.nx:,}×{place.ny:,} nodes, which need {needed / 1e9:.1f} GB: more memory "
            "than is free. Close other work, or cut the grid into tiles.",
        ) from None


def gather(
    path: Path,
    place: Footprint,
    order: ArrayOrder,
    coding: Coding,
    fetch: Callable[[slice], np.ndarray],
) -> np.ndarray:
    """Read a grid's values by fetching strips of stored rows."""
    values = allocate(path, place, coding.result)
    stored = order.stored(values)
    for rows in row_ranges(stored, 1, f"Reading {path.name}"):
        coding.decode(fetch(rows), stored[rows])
    return values


def read_raw(
    path: Path, start: int, place: Footprint, order: ArrayOrder, coding: Coding, gap: int = 0
) -> np.ndarray:
    """A grid's values, from binary rows that begin at byte `start` and lie `gap` bytes apart."""
    place.checked(path)
    count, length = (place.nx, place.ny) if order.transposed else (place.ny, place.nx)
    stride = length * coding.dtype.itemsize + gap
    check_length(path, start + count * stride - gap)
    values = allocate(path, place, coding.result)
    stored = order.stored(values)
    direct = coding.dtype == values.dtype and stored[0].flags.c_contiguous
    with path.open("rb", buffering=0) as file:
        for rows in row_ranges(stored, 1, f"Reading {path.name}"):
            strip = stored[rows]
            raw = strip if direct else np.empty(strip.shape, coding.dtype)
            pieces = [raw] if raw.flags.c_contiguous and not gap else raw
            for number, piece in enumerate(pieces, rows.start):
                file.seek(start + number * stride)
                if file.readinto(piece.data) != piece.nbytes:
                    raise FileError(path, "was cut short while it was read. Try again.")
            coding.decode(raw, strip)
    return values


def read_struct(path: Path, layout: struct.Struct, start: int = 0) -> tuple[Any, ...]:
    """The fields of a binary header."""
    check_length(path, start + layout.size)
    with path.open("rb") as file:
        file.seek(start)
        return layout.unpack(file.read(layout.size))


def check_fits(path: Path, values: np.ndarray, title: str) -> None:
    """Refuse a grid too large for a format that counts nodes in 16 bits and values in 32."""
    if max(values.shape) > 32767:
        raise FileError(path, f"cannot have over 32,767 nodes a side as {title}. Write GeoTIFF.")
    if max(-np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)) > 1e38:
        raise FileError(path, f"cannot have values over 1e38 as {title}. Mask them first.")


def check_length(path: Path, needed: int) -> None:
    """Refuse a file that is shorter than its header says."""
    if (size := path.stat().st_size) < needed:
        raise FileError(
            path,
            f"is cut short: it should have at least {needed:,} bytes, and it has {size:,}. "
            "Copy or download it again.",
        )


def strips_to_write(
    path: Path, stored: np.ndarray, block: int = 1
) -> Iterator[tuple[slice, np.ndarray]]:
    """Strips of rows to write, in multiples of `block`, with progress reported."""
    for rows in row_ranges(stored, block, f"Writing {path.name}"):
        yield rows, stored[rows]


def row_ranges(stored: np.ndarray, block: int, text: str, nodes: int = 2**18) -> Iterator[slice]:
    """Slices of about so many nodes, in multiples of `block` rows, with progress reported."""
    count, length = stored.shape
    for blocks in strips(-(-count // block), length * block, nodes):
        progress.report(blocks.start * block / count, text)
        yield slice(blocks.start * block, min(blocks.stop * block, count))


def write_raw(file: BinaryIO, stored: np.ndarray, dtype: DTypeLike, null: float) -> None:
    """Write plain binary numbers, with the format's mark for nulls."""
    for _, strip in strips_to_write(Path(file.name), stored):
        file.write(with_null_marker(strip, dtype, null).data)


def with_null_marker(strip: np.ndarray, dtype: DTypeLike, null: float) -> np.ndarray:
    """A copy in the stored type, with the format's mark for nulls."""
    copy = strip.astype(dtype, order="C")
    np.copyto(copy, null, where=np.isnan(copy))
    return copy


@contextmanager
def library_reading(path: Path, title: str) -> Iterator[None]:
    """Blame the file for whatever a library raises on it, which can be any kind of error."""
    try:
        yield
    except (IsogamError, MemoryError, Warning):
        raise
    except Exception as error:
        cause = " ".join(str(error.__cause__ or error).split())[:200].rstrip(".")
        problem = f"is a damaged or truncated {title} file ({cause}). Copy or export it again."
        raise FileError(path, problem) from error
