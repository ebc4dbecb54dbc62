"""Numbers that stand for null: those that a remark declares, and those that a column shows."""

import re
from collections.abc import Iterable

import numpy as np

_DECLARED = re.compile(
    r"\b(?:nulls?|dummy|dummies|no[ _-]?data|missing|fill|undefined|gap(?=[ _]?value))"
    r"(?:[ _]?(?:data|values?|code))*\s*(?:[=:]|\bis\b|\bare\b|\s)\s*(-?\d[\d.]*(?:e[+-]?\d+)?)\.?"
    r"\s*(?:$|[,;)])|(?<![\w.])(-?\d[\d.]*)\s*(?:=|means|marks|denotes|indicates|is)\s*"
    r"(?:an? )?(?:null|dummy|no[ _-]?data|missing)",
    re.IGNORECASE,
)
_NINES = re.compile(r"9+\.(0|9+|25)")
_OTHER_CODES = re.compile(r"(8{4,}|7{4,})\.(0|8+)|(32767|32768|65535|214748364[78])\.0")
# No total field or absolute gravity is smaller than this, in nT or mGal.
_LEAST_ABSOLUTE = 15_000


def declared_codes(notes: Iterable[str]) -> list[float]:
    """The nulls that remarks such as "Null value: -888" declare."""
    found = ((a or b).rstrip(".") for note in notes for a, b in _DECLARED.findall(note[:300]))
    codes = [float(text) for text in found if text.count(".") < 2]
    # "Missing: 3" is more likely a count.
    return [code for code in codes if code < 0 or code >= 999]


def null_codes(values: np.ndarray, is_reading: bool = False) -> list[float]:
    """The values that stand for null: 10³⁰ and more, rows of nines, and their like.

    A survey can measure -999 nT too, so such a code must stand clear of the column's other values.
    Among readings of a total field or of absolute gravity, 0 is a code too.
    """
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    codes = np.unique(values[abs(values) >= 1e30]).tolist() if max(-low, high) >= 1e30 else []
    if low <= -999:
        codes += _negative_nines(values)
    rest = values[~np.isin(values, codes)] if codes else values
    for extreme in (np.fmax, np.fmax, np.fmin):
        code = float(extreme.reduce(rest, initial=0))
        if _is_code(code) and _stands_clear(code, others := rest[rest != code], len(rest)):
            codes.append(code)
            rest = others
    if is_reading and low <= 0 and high > _LEAST_ABSOLUTE and (rest == 0).any():
        others = rest[(rest != 0) & ~np.isnan(rest)]
        if len(others) > 1 and others.min() > max(_LEAST_ABSOLUTE, 0.7 * others.max()):
            codes.append(0.0)
    return codes


def _is_code(code: float) -> bool:
    text = repr(abs(code))
    return bool((code >= 999 and _NINES.fullmatch(text)) or _OTHER_CODES.fullmatch(text))


def _stands_clear(code: float, others: np.ndarray, rows: int) -> bool:
    repeats = rows - len(others)
    others = others[~np.isnan(others)]
    # IAGA's 88888 lies beside its 99999.
    others = others[others != 88888]
    if len(others) < 2:
        return False
    gap, spread = abs(others - code).min(), np.ptp(others)
    if code == 999:  # A station can be 999 m high.
        return bool(repeats > 1 and gap > max(5 * spread, 800))
    return bool(gap > 2 * spread and (abs(code) > 9e4 or gap > abs(code) / 5))


def _negative_nines(values: np.ndarray) -> list[float]:
    codes = []
    negative = values[(values < -499) & (values > -1e30)]
    digits = np.log10(1 - np.ceil(negative))
    for code in np.unique(negative[(digits >= 3) & (digits == np.rint(digits))]).tolist():
        if not _NINES.fullmatch(repr(-code)):
            continue
        others = negative[negative != code]
        near = np.count_nonzero(abs(others / code - 1) < (0.5 if code > -1000 else 0.1))
        repeats = len(negative) - len(others)
        if not near or (code <= -9999 and (repeats > near or repr(code).endswith(".99"))):
            codes.append(code)
    return codes
