"""A variable's unit, which CF spells as the UDUNITS library does: `m s-2`, `1e-5 m s-2`."""

import math
import re

from geocore.core.units import METRES_IN, Unit, known_unit, rescaled
from geocore.formats.cf.variable import Variable
from geocore.formats.projections import US_SURVEY_FOOT

_MORE_METRES = dict.fromkeys(("nauticalmile", "nmile", "nmi"), 1852)
_DEGREES = {"rad": 180 / math.pi, "radian": 180 / math.pi, "arcmin": 1 / 60, "arcminute": 1 / 60}
_DEGREES |= {"arcsec": 1 / 3600, "arcsecond": 1 / 3600}
_FACTOR = re.compile(r"(?:10\^(-?\d{1,2})|(\d*\.?\d+(?:[eE][-+]?\d{1,2})?))\s*[*.]?\s*([^\W\d].*)")
_NO_UNIT = re.compile(r"|user_._unit|none|unknown|n/?a|-+|[xyz]", re.IGNORECASE)
_PER = re.compile(r"([^\W\d]+)[ .*]([^\W\d]+)(?:\^|\*\*)?-([123])")


def stated_unit(variable: Variable) -> str:
    """The unit as the file spells it: in `units`, or as GMT does, after the long name."""
    for name in ("units", "unit", "Units", "UNITS"):
        if not _NO_UNIT.fullmatch(text := variable.text(name)):
            return text
    bracketed = re.search(r"[(\[]([^()\[\]]+)[)\]]$", variable.text("long_name"))
    understood = bracketed and Unit.parsed(plain_unit(bracketed[1])).dimension
    return bracketed[1] if bracketed and (understood or degrees_in(bracketed[1])) else ""


def plain_unit(text: str) -> str:
    """A unit in Isogam's spelling, or as it is if Isogam has none for it."""
    if (scaled := _FACTOR.fullmatch(text)) and (factor := _factor(scaled)):
        return rescaled(plain_unit(scaled[3]), 1 / factor) or text
    if per := _PER.fullmatch(text):
        base, divisor = (known_unit(word) or word for word in per.group(1, 2))
        if divisor in ("m", "km", "ft"):
            return str(Unit(base, divisor, int(per[3])))
        return known_unit(f"{base}/{divisor}{per[3]}") or text
    return known_unit(text) or text


def _factor(scaled: re.Match[str]) -> float:
    return 10.0 ** int(scaled[1]) if scaled[1] else float(scaled[2])


def _singular(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower()).removesuffix("s")


def metres_in(text: str) -> float | None:
    """The metres in a unit, if it is one of length."""
    if scaled := _FACTOR.fullmatch(text):
        return _factor(scaled) * (metres_in(scaled[3]) or 0) or None
    letters = re.sub(r"[\W_]", "", text.lower())
    if re.fullmatch(r"(ussurvey|survey|us|s)f(oo|ee)?t|f(oo|ee)?t(us|survey)+", letters):
        return US_SURVEY_FOOT
    if re.fullmatch(r"(international|intl?)f(oo|ee)?t|f(oo|ee)?t(international|intl?)", letters):
        return METRES_IN["ft"]
    unit = known_unit(text) or known_unit(letters)
    return METRES_IN.get(unit or "") or _MORE_METRES.get(_singular(text))


def degrees_in(text: str) -> float | None:
    """The degrees in a unit, if it is one of angle."""
    if re.match(r"(decimal|arc)?[ _]?(deg|°)", text.lower()):
        return 1.0
    return _DEGREES.get(_singular(text))
