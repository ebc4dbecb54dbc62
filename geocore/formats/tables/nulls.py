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
_ROUND_CODES = re.compile(r"(0|1|10{6,}|888|777)\.0|1e\+\d\d")
_MEASURED = ("value", "gravity", "height")
# No total field or absolute gravity is smaller than this, in nT or mGal.
_LEAST_ABSOLUTE = 15_000


def declared_codes(notes: Iterable[str]) -> list[float]:
    """The nulls that remarks such as "Null value: -888" declare."""
    found = ((a or b).rstrip(".") for note in notes for a, b in _DECLARED.findall(note[:300]))
    codes = [float(text) for text in found if text.count(".") < 2]
    # "Missing: 3" is more likely a count.
    return [code for code in codes if code < 0 or code >= 999]


def null_codes(values: np.ndarray, role: str | None) -> list[float]:
    """The values that stand for null: 10³⁰ and more, rows of nines, and their like.

    A survey can measure -999 nT too, so such a code must stand clear of the column's other values.
    Among readings of a total field or of absolute gravity, 0 and -1 are codes too.
    """
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    codes = np.unique(values[abs(values) >= 1e30]).tolist() if max(-low, high) >= 1e30 else []
    if low <= -999:
        codes += _negative_nines(values)
    rest = values[~np.isin(values, codes)] if codes else values
    for extreme, first in ((np.fmax, high), (np.fmin, low)):
        for _ in range(3):
            code = float(
                first if rest is values else extreme.reduce(rest, dtype=float, initial=np.nan)
            )
            if not _could_be_code(code, role):
                break
            others = rest[(rest != code) & ~np.isnan(rest)]
            if not _stands_clear(code, others, int((rest == code).sum()), role):
                break
            codes.append(code)
            rest = others
    return codes


def _could_be_code(code: float, role: str | None) -> bool:
    text = repr(abs(code))
    if _NINES.fullmatch(text):
        return code >= 999 or code <= -99 or (code >= 99 and role == "latitude")
    if role in _MEASURED and _ROUND_CODES.fullmatch(text):
        return code <= 0 or code >= 1e6
    return bool(_OTHER_CODES.fullmatch(text))


def _stands_clear(code: float, others: np.ndarray, repeats: int, role: str | None) -> bool:
    # IAGA's 88888 lies beside its 99999.
    others = others[others != 88888]
    if len(others) < 2:
        return False
    low, high = others.min(), others.max()
    if role in ("value", "gravity") and low > max(_LEAST_ABSOLUTE, 0.7 * high, 2 * code):
        return True
    if role == "latitude" and abs(code) > 90 >= max(-low, high):
        return True
    gap, spread = abs(others - code).min(), high - low
    if code in (0, -1):
        return False
    if 0 < code < 1000:  # A station can be 999 m high.
        return bool((repeats > 1 or code % 1) and gap > max(2 * spread, 500))
    if -999 < code < 0:
        is_evident = repeats > 1 or (role in _MEASURED and gap > 5 * spread and len(others) > 4)
        return bool(is_evident and gap > max(2 * spread, -code / 2))
    # No survey measures a row of nines twice, far above all else.
    if _NINES.fullmatch(repr(code)) and (repeats > 1 or code % 1 or role == "height"):
        return bool(gap > code / 5 or (code > 9e4 and gap > 2 * spread))
    return bool(gap > 2 * spread and (abs(code) > 9e4 or gap > abs(code) / 5))


def _negative_nines(values: np.ndarray) -> list[float]:
    codes = []
    negative = values[values < -499].astype(float)
    negative = negative[negative > -1e30]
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
