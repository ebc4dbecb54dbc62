"""Numbers, angles and nulls as people write them."""

import re
import unicodedata

_NULLS = frozenset(
    {"", "nan", "-nan", "na", "n/a", "n.a.", "nd", "n.d.", "null", "none", "nodata", "no data"}
    | {"dummy", "missing", "-", "--", "---", ".", "?", "—", "\\n", "<na>", "inf", "-inf"}
    | {"#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "1.#qnan", "-1.#ind"}
)
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "’": "'", "‘": "'", "´": "'", "º": "°", "˚": "°"}
)
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_IN_THOUSANDS = re.compile(
    r"([+-]?[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?"
)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?: ?(?:DEG|[°D도:-]) ?| |(?=[NSEW]?$))"
    rf"(?:{_PART}(?: ?(?:MIN|['′M분:-]) ?| |(?=[NSEW]?$))"
    rf"(?:{_PART} ?(?:SEC|''|′′|[\"”“초])? ?)?)?([NSEW]?)",
    re.ASCII,
)
_KOREAN_SIDES = {"북위": "N", "남위": "S", "동경": "E", "서경": "W"}
_LONGEST = 64


def is_null(text: str) -> bool:
    """Whether a cell among numbers says that there is none."""
    return text.strip().strip("*").casefold() in _NULLS


def _tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.translate(_SIGNS)).split())


def number(text: str) -> tuple[float, str] | None:
    """A number with any grouping, sign or width of digits, and the decimal mark that it shows."""
    if len(text) > _LONGEST:
        return None
    if not _NUMBER.fullmatch(text):
        text = _tidied(text).removeprefix("'")
    if text.endswith("-") and text[0] not in "+-":
        text = "-" + text[:-1]
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", ".")), ""
    if grouped := _IN_THOUSANDS.fullmatch(text):
        whole, group, mark, decimals = grouped.groups()
        shown = mark or {",": ".", ".": ","}.get(group, "")
        return float(f"{whole.replace(group, '')}.{decimals or 0}"), shown
    return None


def angle(text: str, sides: str = "NSEW") -> float | None:
    """Degrees, from such as 36°45'30"N, S33 12.5 or 127:45:00, on one of the given `sides`."""
    if len(text) > _LONGEST:
        return None
    text = _tidied(text).upper()
    for word, side in _KOREAN_SIDES.items():
        text = text.replace(word, side)
    # After minutes marked M, an S marks the seconds and not the south.
    text = re.sub(r"(M ?[\d.,]+ ?)S(?!EC)", r'\1"', text)
    if not (found := _ANGLE.fullmatch(text)):
        return None
    before, sign, *parts, after = found.groups()
    side = before + after
    numbers = [float(part.replace(",", ".")) for part in parts if part]
    if len(side) > 1 or side not in sides or (sign == "-" and side in ("N", "E")):
        return None
    if any(part > 60 for part in numbers[1:]) or any(part % 1 for part in numbers[:-1]):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(numbers))
    return round(-degrees if sign == "-" or side in ("S", "W") else degrees, 10)


def is_figure(text: str) -> bool:
    """Whether a cell holds a number or an angle."""
    if _NUMBER.fullmatch(text):
        return True
    if text[:1].isalpha() and text[1:].isdigit():  # N12 is a station or a heading.
        return False
    return any(map(str.isdigit, text)) and (number(text) or angle(text)) is not None
