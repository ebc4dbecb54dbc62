"""The hot loops of reading a table: finding the cells in its bytes, and the numbers in those."""

import numpy as np
from numba import njit

from geocore.formats.tables.cells import BLANK, COMMA, GROUPED, INTEGER, LONG, OTHER, PADDED, POINT

_TAB, _NEWLINE, _SPACE, _QUOTE, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE = b'\t\n "+,-.09'
_EQUALS, _LOWER_CASE, _D, _E = ord("="), 0x20, ord("d"), ord("e")
_POWERS = np.array([float(f"1e{power}") for power in range(23)])


@njit(nogil=True, cache=True, inline="always")
def _is_padding(byte: int, separator: int) -> bool:
    return byte == _SPACE or (byte == _TAB and separator != _TAB)


@njit(nogil=True, cache=True, inline="always")
def _ends_cell(byte: int, separator: int) -> bool:
    return byte in (separator, _NEWLINE) or (byte == _TAB and separator == _SPACE)


@njit(nogil=True, cache=True)
def _quoted(content: np.ndarray, at: int, separator: int) -> tuple[int, int]:
    """The closing quote and the cell's end, or -1 if the opening quote is only a character."""
    while at < len(content) - 1:
        if content[at] == _QUOTE and content[at + 1] != _QUOTE:
            end = at + 1
            while separator != _SPACE and _is_padding(content[end], separator):
                end += 1
            return (at, end) if _ends_cell(content[end], separator) else (-1, -1)
        at += 2 if content[at] == _QUOTE else 1
    return -1, -1


@njit(nogil=True, cache=True)
def split(
    content: np.ndarray,
    at: int,
    separator: int,
    starts: np.ndarray,
    ends: np.ndarray,
    rows: np.ndarray,
) -> int:
    """Find the cells from `at` to the closing newline, and return the count of rows not blank.

    `starts` and `ends` are indexed by column, then row. `rows` gets each row's line from zero,
    its count of cells, and its count up to the last that is filled. A space stands for any run
    of spaces and tabs.
    """
    line = row = 0
    while at < len(content):
        rows[0, row] = line
        count = filled = 0
        while True:
            while _is_padding(content[at], separator):
                at += 1
            start, end = at, -1
            # Spreadsheets are told to keep leading zeros by ="007".
            opening = at + 1 if content[at] == _EQUALS else at
            if content[opening] == _QUOTE:
                end, after = _quoted(content, opening + 1, separator)
                if end >= 0:
                    start, at = opening + 1, after
                    for inside in range(start, end):
                        line += content[inside] == _NEWLINE
            if end < 0:
                while not _ends_cell(content[at], separator):
                    at += 1
                end = at
                while end > start and _is_padding(content[end - 1], separator):
                    end -= 1
            if count < len(starts):
                starts[count, row], ends[count, row] = start, end
            count += 1
            if end > start:
                filled = count
            at += 1
            if content[at - 1] == _NEWLINE:
                break
        line += 1
        if filled:
            for column in range(count, len(starts)):
                starts[column, row] = ends[column, row] = at - 1
            rows[1, row], rows[2, row] = count, filled
            row += 1
    return row


@njit(nogil=True, cache=True, inline="always")
def _trimmed(content: np.ndarray, start: int, end: int) -> tuple[int, int]:
    while start < end and content[start] == _SPACE:
        start += 1
    while end > start and content[end - 1] == _SPACE:
        end -= 1
    return start, end


@njit(nogil=True, cache=True)
def trim(content: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> None:
    """Move each cell's bounds in past its padding."""
    for row in range(len(starts)):
        starts[row], ends[row] = _trimmed(content, np.int64(starts[row]), np.int64(ends[row]))


@njit(nogil=True, cache=True, inline="always")
def _exponent(content: np.ndarray, at: int, end: int) -> tuple[int, bool]:
    negative = at < end and content[at] == _MINUS
    if negative or (at < end and content[at] == _PLUS):
        at += 1
    power, sound = 0, 0 < end - at <= 3
    while sound and at < end:
        sound = _ZERO <= content[at] <= _NINE
        power = 10 * power + np.int64(content[at]) - _ZERO
        at += 1
    return -power if negative else power, sound


@njit(nogil=True, cache=True, inline="always")
def _number(content: np.ndarray, at: int, end: int) -> tuple[float, int]:
    """Up to 2⁵³ times or over a power of ten up to 10²² rounds exactly. The rest are LONG."""
    negative = content[at] == _MINUS
    if negative or content[at] == _PLUS:
        at += 1
    first, mark, mantissa, kind = at, -1, 0, INTEGER
    while at < end:
        byte = content[at]
        if _ZERO <= byte <= _NINE:
            if mantissa <= 2**53:
                mantissa = 10 * mantissa + np.int64(byte) - _ZERO
        elif mark < 0 and (byte == _POINT or byte == _COMMA):  # noqa: SIM109
            mark, kind = at, POINT if byte == _POINT else COMMA
        else:
            break
        at += 1
    if at - first <= (mark >= 0) or end - first > 64:
        return np.nan, OTHER
    power = mark + 1 - at if mark >= 0 else 0
    if at < end:
        letter = content[at] | _LOWER_CASE
        exponent, sound = _exponent(content, at + 1, end)
        if not (sound and (letter == _E or (letter == _D and mark >= 0))):
            return np.nan, OTHER
        power += exponent
        kind = POINT if mark < 0 else kind
    elif mark < 0 and content[first] == _ZERO and at - first > 1:
        kind = PADDED
    elif power == -3 and 0 < mark - first <= 3 and content[first] != _ZERO:
        kind |= GROUPED
    if mantissa > 2**53 or abs(power) > 22:
        return np.nan, kind | LONG
    value = mantissa * _POWERS[power] if power >= 0 else mantissa / _POWERS[-power]
    return -value if negative else value, kind


@njit(nogil=True, cache=True)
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
