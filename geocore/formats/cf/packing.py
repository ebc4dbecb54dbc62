"""How a variable's numbers are stored: their sign, packing, fill values and valid range."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.formats.cf.variable import Variable
from geocore.formats.storage import Coding

# What the library leaves in unwritten values. Bytes have none: each of their values may be data.
_DEFAULT_FILL = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
_COUNTS = {"scale_factor": 1, "add_offset": 1, "valid_min": 1, "valid_max": 1, "valid_range": 2}
# More kinds of value than this outside the valid range are data, and not marks for null.
_MOST_MARKS = 3


@dataclass(frozen=True)
class Packing:
    """A coding, with the lowest and highest stored numbers that are valid."""

    coding: Coding
    low: float = -math.inf
    high: float = math.inf

    def unpack(self, stored: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Turn stored numbers into `values`. Returns those that only the valid range made null."""
        stored = np.asarray(stored)
        if stored.dtype.kind != self.coding.dtype.kind:
            stored = stored.astype(self.coding.dtype)
        self.coding.decode(stored, values)
        if (self.low, self.high) == (-math.inf, math.inf):
            return np.empty(0)
        with np.errstate(all="ignore"):
            # Limits in double precision must not cut off the single-precision values at them.
            low, high = np.array([self.low, self.high], self.coding.result)
            invalid = ((stored < low) | (stored > high)) & ~np.isnan(values)
        rejected = values[invalid]
        values[invalid] = np.nan
        return rejected


def packing_of(path: Path, name: str, variable: Variable) -> Packing:
    """What a variable's attributes say of its stored numbers."""
    _warn_of_unreadable(path, name, variable)
    scale, offset = _one(variable, "scale_factor", 1), _one(variable, "add_offset", 0)
    if not (scale and math.isfinite(scale + offset)):
        problem = f"{name!r} has a scale_factor of {scale:g} and an add_offset of {offset:g}"
        raise FileError(path, f"is damaged: {problem}. Export it again.")
    dtype = _true_type(variable)
    marks = [
        _in_true_type(mark, variable, dtype)
        for key in ("_FillValue", "missing_value")
        for mark in {*variable.numbers(key), *variable.decimals(key)}
    ]
    # The default fill of a signed type lies in the middle of the unsigned one's range.
    if not variable.numbers("_FillValue") and dtype == variable.data.dtype:
        marks += [float(_DEFAULT_FILL.get(dtype.str[1:], math.nan))]
    coding = Coding(dtype, marks, scale, offset)
    packing = Packing(coding, *_valid_range(variable, coding))
    if packing.low >= packing.high:
        progress.warn(f"{path.name}: the valid range of {name!r} is empty, and was not applied.")
        return replace(packing, low=-math.inf, high=math.inf)
    return packing


def report_invalid(path: Path, count: int, examples: set[float]) -> None:
    """Say how many values lay outside the valid range: with a warning, if they look like data."""
    said = f"{path.name}: values outside its valid range ({count:,}) were read as null."
    if len(examples) > _MOST_MARKS:
        progress.warn(f"{said} If they are data, remove valid_range, valid_min and valid_max.")
    elif count:
        progress.inform(said)


def _warn_of_unreadable(path: Path, name: str, variable: Variable) -> None:
    for key in (*_COUNTS, "_FillValue", "missing_value"):
        count = len(variable.numbers(key))
        if key in variable.attrs and count != _COUNTS.get(key, count or 1):
            progress.warn(
                f"{path.name}: the {key} of {name!r}, {variable.text(key)[:40]!r}, is not "
                "understood, and was not applied."
            )


def _one(variable: Variable, key: str, default: float) -> float:
    numbers = variable.decimals(key)
    return numbers[0] if len(numbers) == 1 else default


def _true_type(variable: Variable) -> np.dtype:
    """Classic files have no unsigned types, so an attribute marks the signed ones that are."""
    dtype = np.dtype(variable.data.dtype)
    said = variable.text("_Unsigned").lower()
    if dtype.kind == "u" and said == "false":
        return np.dtype(f"i{dtype.itemsize}")
    low, high = _stated_range(variable)
    wide_byte = dtype.itemsize == 1 and low >= 0 and 127 < high <= 255 and not said
    wide_byte = wide_byte and not _range_is_in_floats(variable)
    unsigned = said == "true" or variable.text("signedness").lower() == "unsigned" or wide_byte
    return np.dtype(f"u{dtype.itemsize}") if dtype.kind == "i" and unsigned else dtype


def _in_true_type(number: float, variable: Variable, dtype: np.dtype) -> float:
    """An attribute's number, which is stored with the same wrong sign as the values."""
    span = 2.0 ** (8 * dtype.itemsize)
    kinds = variable.data.dtype.kind + dtype.kind
    if kinds == "iu" and -span / 2 <= number < 0:
        return number + span
    return number - span if kinds == "ui" and span / 2 <= number < span else number


def _stated_range(variable: Variable) -> tuple[float, float]:
    both = variable.numbers("valid_range")
    low, high = both if len(both) == 2 else (-math.inf, math.inf)
    return (variable.numbers("valid_min") or [low])[0], (variable.numbers("valid_max") or [high])[0]


def _range_is_in_floats(variable: Variable) -> bool:
    limits = (variable.array(key) for key in ("valid_range", "valid_min", "valid_max"))
    return any(each.size and each.dtype.kind == "f" for each in limits)


def _valid_range(variable: Variable, coding: Coding) -> tuple[float, float]:
    """The valid range in stored numbers.

    CF asks for it in those, but many files give a packed variable's in its true values, as floats.
    """
    low, high = _stated_range(variable)
    if not _range_is_in_floats(variable):
        low, high = (_in_true_type(end, variable, coding.dtype) for end in (low, high))
        return low, high
    if not coding.scaled or coding.dtype.kind not in "iu":
        return low, high
    ends = (np.array([low, high]) - coding.offset) / coding.scale
    most = np.iinfo(coding.dtype)
    could_be_stored = all(
        end % 1 == 0 and most.min <= end <= most.max for end in (low, high) if math.isfinite(end)
    )
    # Stored numbers, if they were taken for true values, would lie far beyond what the type holds.
    if could_be_stored and (abs(ends[np.isfinite(ends)]) > 4.0 * most.max).any():
        return low, high
    return float(np.floor(ends.min() + 0.5)), float(np.ceil(ends.max() - 0.5))
