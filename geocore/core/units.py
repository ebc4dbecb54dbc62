"""Units of measurement: their spellings and sizes, and what derivatives make of them."""

import math
import re
import unicodedata
from difflib import get_close_matches
from typing import Literal, NamedTuple

Dimension = Literal["magnetic", "gravity", "length"]

METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "cm": 0.01, "mm": 0.001, "yd": 0.9144}
METRES_IN |= {"dm": 0.1, "fathom": 1.8288, "mi": 1609.344}
NANOTESLA_IN = {"nT": 1.0, "pT": 1e-3, "µT": 1e3, "T": 1e9, "mT": 1e6, "gauss": 1e5, "mG": 100.0}
MGAL_IN = {"mGal": 1.0, "µGal": 1e-3, "µm/s²": 0.1, "m/s²": 1e5, "Gal": 1e3, "nm/s²": 1e-4}
G_MGAL = 6.6743e-11 * 1e5
"""The gravitational constant, in mGal for each kg/m³ and metre."""
AMPERES_PER_NANOTESLA = 1e-9 / (4e-7 * math.pi)
SIZES: dict[Dimension, dict[str, float]] = {
    "magnetic": NANOTESLA_IN,
    "gravity": MGAL_IN,
    "length": METRES_IN,
}

_SPELLINGS = {
    "m": "m metre metres meter meters mtr mtrs metros mètres masl mamsl msnm",
    "km": "km kms kilometre kilometres kilometer kilometers",
    "cm": "cm centimetre centimetres centimeter centimeters",
    "mm": "mm millimetre millimetres millimeter millimeters",
    "yd": "yd yds yard yards",
    "ft": "ft feet foot usft ftus sft ift usfeet fasl famsl ftmsl ftamsl pies pieds fuss",
    "dm": "dm decimetre decimetres decimeter decimeters",
    "fathom": "fathom fathoms",
    "mi": "mi mile miles",
    "°": "° deg degs degree degrees dd",
    "nT": "nt gamma gammas nanotesla nanoteslas nanot ntesla γ",
    "pT": "pt picotesla picoteslas",
    "µT": "μt microtesla microteslas",
    "T": "tesla teslas",
    "mT": "millitesla",
    "gauss": "gauss",
    "mG": "milligauss",
    "mGal": "mgal mgals milligal milligals",
    "µGal": "ugal ugals μgal μgals microgal microgals",
    "Gal": "gal gals cm/s2 cm/s^2",
    "nm/s²": "nm/s2 nm/s^2 nms2",
    "µm/s²": "gu ums2 um/s2 um/s/s um/s^2 μm/s2 μm/s^2 μms2",
    "m/s²": "m/s2 m/s^2 m/s/s ms2",
    "s": "s sec seconds",
}
UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

# In a column's name these mean other things, such as a time.
_WHOLE_SPELLINGS = {"T": "T", "uT": "µT", "mT": "mT", "mG": "mG"}
_POWER_OF_TEN = re.compile(r"(?:1e|10\^?)[-−]0?([5689]) ?\*? ?m[ /.]?s\^?[-−]?2")
_GRAVITY_POWERS = {"5": "mGal", "6": "µm/s²", "8": "µGal", "9": "nm/s²"}
# Units that Isogam does not convert.
_OTHER_UNITS = (
    "inch inches furlong furlongs chain chains links rod rods vara varas toise hm dam nmi oersted "
    "kgal dyne dynes count counts volt volts mv hz khz"
)
# Words that leave a unit what it is, as in "US survey feet", "m a.s.l." and "degrees_east".
_BESIDE_UNIT = re.compile(
    r"^(in|us|u\.s\.|survey|international|decimal|dec|[ _.-])+(?<=[ _.-])"
    r"|[ _]+(us|east|north|a\.?s\.?l|a?msl|ahd|navd ?88|above (mean )?sea level)$|(?<=milli)[ -]"
)
_EOTVOS = ("e", "eo", "eö", "eotvos", "eötvös")
_POWERS = {"": 1.0, "²": 2.0, "³": 3.0}
_PER_LENGTH = re.compile(
    r"(?P<base>.+?) ?(?P<sign>[/·]) ?(?P<length>k?m|ft)"
    r"(?:(?P<raised>[²³]?)|\^?(?P<power>\d+(\.\d+)?))"
)


def known_unit(text: str) -> str | None:
    """Isogam's spelling of a unit that is written in any usual way, or None if it is unknown."""
    plain = unicodedata.normalize("NFKC", text).strip(" ()[].").casefold()
    if inverse := re.fullmatch(r"([uμnc]?m)[ .·]?s\^?[-−]2", plain):
        plain = f"{inverse[1]}/s2"
    if power := _POWER_OF_TEN.fullmatch(plain):
        return _GRAVITY_POWERS[power[1]]
    usual = UNIT_OF_WORD.get(plain) or UNIT_OF_WORD.get(_BESIDE_UNIT.sub("", plain))
    return usual or _WHOLE_SPELLINGS.get(text.strip(" ()[]."))


def looks_like_unit(word: str) -> bool:
    """Whether a word is a unit that Isogam does not convert, or a known one misspelt."""
    word = word.casefold()
    if known_unit(word) or not word.isalpha():
        return False
    long_names = [name for name in UNIT_OF_WORD if len(name) > 3 and name[0] == word[0]]
    is_misspelt = len(word) > 3 and get_close_matches(word, long_names, 1, 0.87)
    return bool(is_misspelt or word in _OTHER_UNITS.split())


class Unit(NamedTuple):
    """A unit taken apart: nT/km² is the base nT, per the length km, to the order 2."""

    base: str
    length: str = "m"
    order: float = 0

    @classmethod
    def parsed(cls, text: str) -> "Unit":
        """The parts of any text. What is not understood stays in the base."""
        if found := _PER_LENGTH.fullmatch(text.strip()):
            power = float(found["power"]) if found["power"] else _POWERS[found["raised"]]
            return cls(found["base"], found["length"], power if found["sign"] == "/" else -power)
        return cls(text)

    def __str__(self) -> str:
        if not self.base or abs(self.order) < 1e-9:
            return self.base
        marks = {power: mark for mark, power in _POWERS.items()}
        power = marks.get(abs(self.order), f"^{abs(self.order):g}")
        return f"{self.base}{'/' if self.order > 0 else '·'}{self.length}{power}"

    @property
    def _known_base(self) -> str | None:
        return known_unit(self.base)

    @property
    def dimension(self) -> Dimension | None:
        """What the base measures, if it is a unit that Isogam knows."""
        return next((name for name, sizes in SIZES.items() if self._known_base in sizes), None)

    @property
    def base_size(self) -> float:
        """The base in nT, mGal or metres; 1 if it is not known."""
        return SIZES[self.dimension][self._known_base or ""] if self.dimension else 1.0

    @property
    def length_size(self) -> float:
        """The factor that makes the values per metre."""
        return float(METRES_IN[self.length] ** -self.order)


def measured_in(text: str) -> tuple[Dimension | None, float]:
    """What a unit measures, and the order of the derivative that it implies."""
    unit = Unit.parsed(text)
    if unit.base.strip().casefold() in _EOTVOS:
        return "gravity", unit.order + 1
    return unit.dimension, unit.order


def per_metre(text: str, order: float = 1) -> str:
    """The unit after `order` derivatives, or integrals if negative: nT, nT/m, nT/m², nT·m.

    Values per kilometre or foot must be multiplied by `Unit.length_size` to match it.
    """
    unit = Unit.parsed(text)
    return str(Unit(unit.base, "m", unit.order + order))


def rescaled(text: str, factor: float) -> str:
    """The unit of values multiplied by `factor`, or none if no usual unit has that size."""
    unit, factor = Unit.parsed(text), abs(factor)
    if factor == 1:
        return text
    candidates = [unit._replace(length=length) for length in ("m", "km", "ft") if unit.order]
    candidates += (
        [unit._replace(base=base) for base in SIZES[unit.dimension]] if unit.dimension else []
    )
    size = unit.base_size * unit.length_size
    fitting = (
        other
        for other in candidates
        if math.isclose(other.base_size * other.length_size * factor, size, rel_tol=1e-4)
    )
    return str(next(fitting, ""))
