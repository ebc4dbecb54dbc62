"""Numbers, dates and names as people choose and write them."""

import datetime
import math
from contextlib import suppress

import numpy as np

from geocore.core.errors import ParameterError


def round_number(value: float, steps: tuple[float, ...] = (1, 2, 2.5, 5, 10)) -> float:
    """The nearest round number to a positive value, by ratio."""
    power = 10.0 ** math.floor(math.log10(value))
    step = min(steps, key=lambda step: abs(math.log(step * power / value)))
    return significant(step * power, 6)


def significant(value: float, digits: int = 3) -> float:
    """The value rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


def format_number(value: float, digits: int = 6) -> str:
    """A number for a label: 1,250 or 0.035, with an exponent only for the tiny and the huge."""
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    whole, _, decimals = np.format_float_positional(
        value, max(0, digits - 1 - math.floor(math.log10(abs(value)))), trim="-"
    ).partition(".")
    sign = "-" if value < 0 else ""
    return f"{sign}{abs(int(whole)):,}" + (f".{decimals}" if decimals else "")


def with_unit(value: float, unit: str, digits: int = 6) -> str:
    """A number and its unit: 1,250 m or 52°."""
    return f"{format_number(value, digits)}{'' if unit in ('°', '%', '') else ' '}{unit}"


def as_date(value: object, parameter: str = "date") -> datetime.date:
    """A date, or one written year first. A year or a month stands for its middle."""
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    text = str(value).strip().replace("/", "-")
    for middle in ("", "-15", "-07-01"):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text + middle)
    raise ParameterError(parameter, f"must be a date such as 1986-04-15, not {value!r}.")


def capitalised(text: str) -> str:
    """The text with a capital first letter. Unlike `str.capitalize`, it leaves nT as it is."""
    return text[:1].upper() + text[1:]


def listed(names: list[str], most: int = 12) -> str:
    """The first few names for a message."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
