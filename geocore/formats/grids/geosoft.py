"""Geosoft GRD: a 512-byte header, then vectors of values, plain or in zlib blocks."""

import struct
import zlib
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from geocore.core.errors import FileError
from geocore.core.executors import thread_map
from geocore.core.grid import Grid
from geocore.formats.format import Format, Hints
from geocore.formats.grids import geosoft_xml
from geocore.formats.placement import ArrayOrder, Footprint
from geocore.formats.storage import (
    Coding,
    allocate,
    check_length,
    read_raw,
    read_struct,
    strips_to_write,
    with_null_marker,
    write_raw,
)

_HEADER = struct.Struct("<5i7d48s16x")
_STATISTICS = struct.Struct("<5i4fdi")
_BLOCKS = struct.Struct("<I3i")
_SIGNATURE = 0xF8E7D8C7
_BLOCK_HEADER = bytes.fromhex("0f0efffe123456780200000001000000")
_START, _COMPRESSED, _COLOUR, _NULL = 512, 1024, 3, -1e32
_WHOLE_NULLS = {"i1": -127, "u1": 255, "i2": -32767, "u2": 65535, "i4": 1 - 2**31, "u4": 2**32 - 1}


class _GeosoftHeader(NamedTuple):
    size: int
    kind: int
    elements: int
    vectors: int
    sense: int
    element_spacing: float
    vector_spacing: float
    x0: float
    y0: float
    rotation: float
    base: float
    multiplier: float
    label: bytes

    @property
    def place(self) -> Footprint:
        counts = (self.elements, self.vectors)[:: self.sense]
        spacings = (self.element_spacing, self.vector_spacing)[:: self.sense]
        return Footprint(
            counts[0], counts[1], self.x0, self.y0, spacings[0], spacings[1], self.rotation
        )


def _recognise(_: Path, head: bytes) -> bool:
    if len(head) < 20:
        return False
    size, kind, _elements, _vectors, sense = struct.unpack_from("<5i", head)
    return size & ~_COMPRESSED in (1, 2, 4, 8) and 0 <= kind <= _COLOUR and abs(sense) == 1


def _header(path: Path) -> _GeosoftHeader:
    check_length(path, _START)
    header = _GeosoftHeader(*read_struct(path, _HEADER))
    if not _recognise(path, _HEADER.pack(*header)):
        raise FileError(path, "does not begin as a Geosoft grid does. Check its format.")
    if header.kind == _COLOUR:
        problem = "is a Geosoft colour grid, which holds no values. Ask for the data grid."
        raise FileError(path, problem)
    header.place.checked(path)
    return header


def _coding(path: Path, header: _GeosoftHeader) -> Coding:
    code = f"{'uif'[header.kind]}{header.size & ~_COMPRESSED}"
    if code not in (*_WHOLE_NULLS, "f4", "f8"):
        raise FileError(path, "is damaged: its header gives no known type of value.")
    if not (1e-300 < abs(header.multiplier) < 1e300 and abs(header.base) < 1e300):
        raise FileError(path, "is damaged: its header's base or multiplier is impossible.")
    nulls = [_WHOLE_NULLS.get(code, _NULL)]
    return Coding(np.dtype("<" + code), nulls, 1 / header.multiplier, header.base)


def _read(path: Path, _: Hints) -> Grid:
    header = _header(path)
    coding, order = _coding(path, header), ArrayOrder(transposed=header.sense < 0)
    if header.size & _COMPRESSED:
        values = _unpacked(path, header, order, coding)
    else:
        values = read_raw(path, _START, header.place, order, coding)
    place, labels = geosoft_xml.read(path, header.place)
    return place.grid(values, **labels)


def _block_table(
    path: Path, header: _GeosoftHeader, itemsize: int
) -> tuple[int, list[tuple[int, int]]]:
    """The number of vectors in a block, and each block's offset and size."""
    signature, _, count, vectors = read_struct(path, _BLOCKS, _START)
    if signature != _SIGNATURE or vectors < 1 or count != -(-header.vectors // vectors):
        raise FileError(path, "is damaged: its blocks do not match its header. Copy it again.")
    table = _START + _BLOCKS.size
    # zlib cannot pack by more than 1,032 to 1.
    check_length(path, table + 12 * count + header.elements * header.vectors * itemsize // 1032)
    offsets = np.fromfile(path, "<i8", count, offset=table)
    sizes = np.fromfile(path, "<i4", count, offset=table + 8 * count)
    if offsets.min() < _START or sizes.min() <= len(_BLOCK_HEADER):
        raise FileError(path, "is damaged: its table of blocks is impossible. Copy it again.")
    blocks = list(zip(offsets.tolist(), sizes.tolist(), strict=True))
    check_length(path, max(map(sum, blocks)))
    return vectors, blocks


def _unpacked(path: Path, header: _GeosoftHeader, order: ArrayOrder, coding: Coding) -> np.ndarray:
    vectors, blocks = _block_table(path, header, coding.dtype.itemsize)
    values = allocate(path, header.place, coding.result)

    def inflate(numbers: range) -> None:
        with path.open("rb") as file:
            for number in numbers:
                rows = order.stored(values)[number * vectors : (number + 1) * vectors]
                content = _block(path, file, *blocks[number], rows.size * coding.dtype.itemsize)
                coding.decode(np.frombuffer(content, coding.dtype).reshape(rows.shape), rows)

    run = max(1, 2**19 // (vectors * header.elements))
    runs = [range(len(blocks))[start : start + run] for start in range(0, len(blocks), run)]
    thread_map(inflate, runs, f"Reading {path.name}")
    return values


def _block(path: Path, file: BinaryIO, offset: int, size: int, length: int) -> bytes:
    file.seek(offset + len(_BLOCK_HEADER))
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(file.read(size - len(_BLOCK_HEADER)), length + 1)
    except zlib.error:
        content = b""
    # A last block may be padded to the length of the others.
    if len(content) < length or (len(content) == length and not stream.eof):
        raise FileError(
            path,
            f"is damaged: the block at byte {offset:,} cannot be unpacked. Copy it again, or "
            "save it from Oasis montaj without compression.",
        )
    return content[:length]


def _write(grid: Grid, path: Path, compress: bool = False) -> None:
    dtype = grid.values.dtype.newbyteorder("<")
    size = dtype.itemsize + _COMPRESSED * compress
    place = (grid.dx, grid.dy, grid.x0, grid.y0, grid.rotation)
    label = grid.name.encode("ascii", "replace")[:47]
    header = _HEADER.pack(size, 2, grid.nx, grid.ny, 1, *place, 0, 1, label)
    # These marks tell Oasis montaj to count the statistics itself.
    header += _STATISTICS.pack(0, 0, 0, 0, -1, _NULL, _NULL, _NULL, _NULL, 0, 0)
    with path.open("wb") as file:
        file.write(header + struct.pack("<f", _NULL) * ((_START - len(header)) // 4))
        if compress:
            _write_blocks(file, grid, dtype)
        else:
            write_raw(file, grid.values, dtype, _NULL)
    geosoft_xml.write(grid, path)


def _write_blocks(file: BinaryIO, grid: Grid, dtype: np.dtype) -> None:
    vectors = max(1, 65536 // (grid.nx * dtype.itemsize))
    count = -(-grid.ny // vectors)
    file.write(_BLOCKS.pack(_SIGNATURE, 2, count, vectors))
    table = file.tell()
    file.seek(table + 12 * count)
    offsets, sizes = [], []
    for _, strip in strips_to_write(Path(file.name), grid.values, vectors):
        for start in range(0, len(strip), vectors):
            block = with_null_marker(strip[start : start + vectors], dtype, _NULL)
            offsets.append(file.tell())
            sizes.append(file.write(_BLOCK_HEADER + zlib.compress(block.data, 1)))
    file.seek(table)
    file.write(struct.pack(f"<{count}q{count}i", *offsets, *sizes))


GEOSOFT = Format(
    "geosoft",
    "Geosoft GRD",
    Grid,
    (".grd",),
    _recognise,
    _read,
    _write,
    write_compressed=partial(_write, compress=True),
    footprint=lambda path, _: geosoft_xml.read(path, _header(path).place)[0],
    companions=("{name}.xml",),
)
