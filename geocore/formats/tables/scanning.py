"""The hot loops of reading a table: finding the cells in its bytes, and the numbers in those."""

import numpy as np
from numba import njit

from geocore.formats.tables.cell_flags import (
    BLANK,
    COMMA,
    GROUPED,
    INTEGER,
    LONG,
    OTHER,
    PADDED,
    POINT,
)

_TAB, _NEWLINE, _SPACE, _QUOTE, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE = b'\t\n "+,-.09'
_EQUALS, _LOWER_CASE, _D, _E = ord("="), 0x20, ord("d"), ord("e")
_POWERS = np.array([float(f"1e{power}") for power in range(23)])

# Nothing here allocates, and counting references would take longer than the work itself.
_kernel = njit(nogil=True, cache=True, _nrt=False, error_model="numpy")
_inlined = njit(inline="always")


@_inlined
def _byte(content: np.ndarray, at: int) -> int:
    """An unsigned index spares the test for a negative one."""
    return np.int64(content[np.uint64(at)])  # type: ignore[return-value]


@_kernel
def count_lines(content: np.ndarray) -> int:
    """The number of newlines."""
    count = 0
    for at in range(len(content)):
        count += content[at] == _NEWLINE
    return count


@_inlined
def _is_padding(byte: int, separator: int) -> bool:
    return byte == _SPACE or (byte == _TAB and separator != _TAB)


@_inlined
def _ends_cell(byte: int, separator: int) -> bool:
    return (byte == separator) | (byte == _NEWLINE) | ((byte == _TAB) & (separator == _SPACE))


@_kernel
def _quoted(content: np.ndarray, at: int, separator: int) -> tuple[int, int]:
    """The closing quote and the cell's end, or -1 if the opening quote is only a character."""
    while at < len(content) - 1:
        if _byte(content, at) == _QUOTE and _byte(content, at + 1) != _QUOTE:
            end = at + 1
            while separator != _SPACE and _is_padding(_byte(content, end), separator):
                end += 1
            return (at, end) if _ends_cell(_byte(content, end), separator) else (-1, -1)
        at += 2 if _byte(content, at) == _QUOTE else 1
    return -1, -1


@_kernel
def split(
    content: np.ndarray,
    at: int,
    line: int,
    separator: int,
    starts: np.ndarray,
    ends: np.ndarray,
    rows: np.ndarray,
) -> int:
    """Find the cells from `at` to the closing newline, and return the count of rows not blank.

    `starts` and `ends` are indexed by column, then row. `rows` gets each row's line, its count
    of cells, and its count up to the last that is filled. The first `line`, counted from 1, says
    where in them to begin. A space stands for any run of spaces and tabs.
    """
    first_row = row = line - 1
    while at < len(content):
        rows[0, row] = line
        count = filled = 0
        while True:
            while _is_padding(_byte(content, at), separator):
                at += 1
            start, end = at, -1
            # Spreadsheets are told to keep leading zeros by ="007".
            opening = at + 1 if _byte(content, at) == _EQUALS else at
            if _byte(content, opening) == _QUOTE:
                end, after = _quoted(content, opening + 1, separator)
                if end >= 0:
                    start, at = opening + 1, after
                    for inside in range(start, end):
                        line += _byte(content, inside) == _NEWLINE
            if end < 0:
                while not _ends_cell(_byte(content, at), separator):
                    at += 1
                end = at
                while end > start and _is_padding(_byte(content, end - 1), separator):
                    end -= 1
            if count < len(starts):
                starts[count, row], ends[count, row] = start, end
            count += 1
            if end > start:
                filled = count
            at += 1
            if _byte(content, at - 1) == _NEWLINE:
                break
        line += 1
        if filled:
            for column in range(count, len(starts)):
                starts[column, row] = ends[column, row] = at - 1
            rows[1, row], rows[2, row] = count, filled
            row += 1
    return row - first_row


@_inlined
def _trimmed(content: np.ndarray, start: int, end: int) -> tuple[int, int]:
    while start < end and _byte(content, start) == _SPACE:
        start += 1
    while end > start and _byte(content, end - 1) == _SPACE:
        end -= 1
    return start, end


@_kernel
def trim(content: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> None:
    """Move each cell's bounds in past its padding."""
    for row in range(len(starts)):
        starts[row], ends[row] = _trimmed(content, np.int64(starts[row]), np.int64(ends[row]))


@_inlined
def _exponent(content: np.ndarray, at: int, end: int) -> tuple[int, bool]:
    negative = at < end and _byte(content, at) == _MINUS
    if negative or (at < end and _byte(content, at) == _PLUS):
        at += 1
    power, sound = 0, 0 < end - at <= 3
    while sound and at < end:
        sound = _ZERO <= _byte(content, at) <= _NINE
        power = 10 * power + _byte(content, at) - _ZERO
        at += 1
    return -power if negative else power, sound


@_inlined
def _number(content: np.ndarray, at: int, end: int) -> tuple[float, int]:
    """Up to 2⁵³ times or over a power of ten up to 10²² rounds exactly. The rest are LONG."""
    negative = _byte(content, at) == _MINUS
    if negative or _byte(content, at) == _PLUS:
        at += 1
    first, mark, mantissa, kind = at, -1, 0, INTEGER
    while at < end:
        byte = _byte(content, at)
        if _ZERO <= byte <= _NINE:
            mantissa = 10 * mantissa + (byte - _ZERO)
        elif mark < 0 and (byte == _POINT or byte == _COMMA):  # noqa: SIM109
            mark, kind = at, POINT if byte == _POINT else COMMA
        else:
            break
        at += 1
    if at - first <= (mark >= 0) or end - first > 64:
        return np.nan, OTHER
    power = mark + 1 - at if mark >= 0 else 0
    overflowed = at - first > 18
    if at < end:
        letter = _byte(content, at) | _LOWER_CASE
        exponent, sound = _exponent(content, at + 1, end)
        if not (sound and (letter == _E or (letter == _D and mark >= 0))):
            return np.nan, OTHER
        power += exponent
        kind = POINT if mark < 0 else kind
    elif mark < 0 and _byte(content, first) == _ZERO and at - first > 1:
        kind = PADDED
    elif power == -3 and 0 < mark - first <= 3 and _byte(content, first) != _ZERO:
        kind |= GROUPED
    if overflowed or mantissa > 2**53 or abs(power) > 22:
        return np.nan, kind | LONG
    value = mantissa * _POWERS[power] if power >= 0 else mantissa / _POWERS[-power]
    return -value if negative else value, kind


@_kernel
def parse(
    content: np.ndarray, starts: np.ndarray, ends: np.ndarray, values: np.ndarray, kinds: np.ndarray
) -> None:
    """Give each cell its value, taking a point or a comma as the decimal mark, and its kind."""
    for row in range(len(starts)):
        start, end = _trimmed(content, np.int64(starts[row]), np.int64(ends[row]))
        if start == end:
            values[row], kinds[row] = np.nan, BLANK
        else:
            values[row], kinds[row] = _number(content, start, end)


@_kernel
def mark_changes(
    content: np.ndarray, starts: np.ndarray, ends: np.ndarray, changed: np.ndarray
) -> None:
    """Say of each cell but the first whether it differs from the one above."""
    for row in range(1, len(starts)):
        length = ends[row] - starts[row]
        same, at = length == ends[row - 1] - starts[row - 1], 0
        while same and at < length:
            same = _byte(content, starts[row] + at) == _byte(content, starts[row - 1] + at)
            at += 1
        changed[row] = not same
