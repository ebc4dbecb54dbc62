"""KIER's two binary grids: the tape of RDS-704 floats, and the PC's own. Neither has a spacing."""

import struct
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.format import Format, Hints
from geocore.formats.placement import check_size
from geocore.formats.storage import (
    SOUTH_FIRST,
    Coding,
    check_fits,
    check_length,
    gather,
    read_raw,
    read_struct,
    strips_to_write,
    with_null_marker,
    write_raw,
)
from geocore.formats.text import glimpse

_TAPE, _PC = struct.Struct(">2h"), struct.Struct("<2h")
_COMMENT = 76
_NULL = -1e32
_LACKS = ("position", "spacing", "rotation", "coordinate system", "unit", "double precision")


def from_rds(words: np.ndarray) -> np.ndarray:
    """RDS-704 floats, four bytes each: ±fraction × 2^(exponent − 128), with no hidden bit.

    The bytes are the fraction's lowest eight bits, the exponent, the sign with the top seven
    bits, and the middle eight.
    """
    low, exponent, top, middle = words.astype(np.int32).T
    size = np.ldexp(((top & 0x7F) << 16 | middle << 8 | low).astype(np.float32), exponent - 151)
    return np.where(top & 0x80, -size, size)


def to_rds(values: np.ndarray) -> np.ndarray:
    """The inverse of `from_rds`, rounded to the nearest; what is too small becomes zero."""
    fraction, exponent = np.frexp(abs(values.astype(float)))
    bits = np.rint(fraction * 2**23).astype(np.int32)
    carried = bits >> 23
    bits, exponent = bits >> carried, exponent + carried + 128
    words = np.stack([bits & 0xFF, exponent, bits >> 16 | (values < 0) << 7, bits >> 8 & 0xFF], -1)
    words[(bits == 0) | (exponent < 0)] = 0
    return words.astype(np.uint8)


def _header_length(path: Path, head: bytes, layout: struct.Struct) -> int:
    """What is left of the file after its values, or 0 if it does not begin with two counts."""
    nx, ny = layout.unpack_from(head.ljust(4, b"\0"))
    return path.stat().st_size - 4 * nx * ny if min(nx, ny) > 0 else 0


def _is_tape(path: Path, head: bytes) -> bool:
    start = _header_length(path, head, _TAPE)
    if not 4 <= start <= 4 + _COMMENT:
        return False
    words = np.frombuffer(head[start:], np.uint8, (len(head) - start) // 4 * 4).reshape(-1, 4)
    if _is_pc(path, head):
        # Counts such as 257 read alike both ways. The true exponent is the byte that varies less.
        return len(set(words[:, 1])) <= len(set(words[:, 3])) and bool(_normal(words).all())
    return bool(_normal(words).mean() > 0.9)


def _normal(words: np.ndarray) -> np.ndarray:
    """Which words could be RDS-704 floats, whose fraction is at least a half unless it is zero."""
    return (words[:, 2] & 0x40 > 0) | ~words.any(axis=1)


def _is_pc(path: Path, head: bytes) -> bool:
    return _header_length(path, head, _PC) in (4, 12)


def _sizes(path: Path, layout: struct.Struct, longest: int) -> tuple[int, int, int]:
    """NX, NY and the length of the header."""
    nx, ny = read_struct(path, layout)
    check_size(path, nx, ny)
    check_length(path, 4 + 4 * nx * ny)
    start = path.stat().st_size - 4 * nx * ny
    if start > longest:
        raise FileError(path, f"is too long for its {nx}×{ny} nodes. Check its format.")
    return nx, ny, start


def _read_tape(path: Path, hints: Hints) -> Grid:
    nx, ny, start = _sizes(path, _TAPE, 4 + _COMMENT)
    place = hints.unplaced(path, nx, ny)
    with path.open("rb") as file:
        comment = glimpse(file.read(start)[4:].strip(b"\0 ") + b"    ").strip()

        def fetch(rows: slice) -> np.ndarray:
            words = np.fromfile(file, np.uint8, 4 * nx * (rows.stop - rows.start))
            return from_rds(words.reshape(-1, 4)).reshape(-1, nx)

        values = gather(path, place, SOUTH_FIRST, Coding(np.dtype("f4"), [_NULL]), fetch)
    return place.grid(values, facts={"title": comment} if comment else {})


def _read_pc(path: Path, hints: Hints) -> Grid:
    nx, ny, start = _sizes(path, _PC, 12)
    if start not in (4, 12):
        raise FileError(path, f"is cut short for its {nx}×{ny} nodes. Copy it again.")
    place = hints.unplaced(path, nx, ny)
    return place.grid(read_raw(path, start, place, SOUTH_FIRST, Coding(np.dtype("<f4"), [_NULL])))


def _prepare(grid: Grid, path: Path) -> None:
    check_fits(path, grid.values, "a KIER grid")
    if nulls := grid.statistics.nulls:
        progress.warn(
            f"{path.name}: KIER grids have no nulls, so {nulls:,} are written as {_NULL:g}. "
            "Isogam reads those as null, and other programs will not."
        )


def _write_tape(grid: Grid, path: Path) -> None:
    _prepare(grid, path)
    comment = grid.facts.get("title", grid.name).encode("cp949", "replace")[:_COMMENT]
    comment = comment.decode("cp949", "ignore").encode("cp949")  # No half of a character.
    with path.open("wb") as file:
        file.write(_TAPE.pack(grid.nx, grid.ny) + comment.ljust(_COMMENT))
        for _, strip in strips_to_write(path, grid.values):
            file.write(to_rds(with_null_marker(strip, float, _NULL).ravel()).data)


def _write_pc(grid: Grid, path: Path) -> None:
    _prepare(grid, path)
    with path.open("wb") as file:
        file.write(struct.pack("<2h2f", grid.nx, grid.ny, grid.statistics.max, grid.statistics.min))
        write_raw(file, grid.values, "<f4", _NULL)


KIER_TAPE = Format(
    "kier-tape", "KIER tape", Grid, (".tap",), _is_tape, _read_tape, _write_tape, lacks=_LACKS
)
KIER_PC = Format(
    "kier-binary", "KIER PC binary", Grid, (".bin",), _is_pc, _read_pc, _write_pc, lacks=_LACKS
)
