"""What the name of a table's column says: its role, such as height, and its unit.

A name is a stem, such as `lat`, among words that do not change its meaning, such as `GDA94` or
`deg`. Any other word does: `lat_correction` is no latitude, and `Normal_Grav` no reading.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from geocore.core.units import (
    METRES_IN,
    MGAL_IN,
    NANOTESLA_IN,
    UNIT_OF_WORD,
    Unit,
    known_unit,
    looks_like_unit,
)

# For each role, groups of equally good stems, the best first.
USUAL_NAMES = {
    "x": ("x easting eastings east rechtswert este", "e"),
    "y": ("y northing northings north hochwert norte", "n"),
    "longitude": ("longitude long lon lng longitud laenge länge 경도",),
    "latitude": ("latitude lat latitud breite 위도",),
    "height": (
        "height hgt ht elevation elev altitude alt altura altitud elevación elevacion cota quota "
        "höhe hoehe rl 표고 고도 높이 해발고도",
        "h z",
    ),
    "gravity": (
        "gravity grav og gobs obsg graobs gabs schwere gravedad gravité pesanteur 중력 중력값 "
        "관측중력 절대중력",
        "g",
    ),
    "line": ("line flightline fltline lineno linenumber linenum lineid linename 측선", "profile"),
    "value": (
        "value",
        "completebouguer completebougueranomaly cba",
        "simplebouguer bouguer bougueranomaly sba ba",
        "freeairanomaly faa",
        "totalfieldanomaly magneticanomaly maganomaly anomaly maglev 자력이상",
        "tmi totalfield totalmagneticintensity magtot totalmag 총자력",
        "rmi rmf mag magnetic magnetics 자력",
        "magneticfield magfield nt",
        "terraincorrection",
    ),
}
ROLES = tuple(USUAL_NAMES)
UNITS_OF_ROLE = {
    "x": (*METRES_IN, "°"),
    "y": (*METRES_IN, "°"),
    "longitude": ("°",),
    "latitude": ("°",),
    "height": tuple(METRES_IN),
    "gravity": tuple(MGAL_IN),
    "line": (),
    "value": tuple(UNIT_OF_WORD.values()),
}

_WORD_OF_UNIT = {unit: word for word, unit in reversed(UNIT_OF_WORD.items())}
# A unit after a number, as in (1000 ft) or (0.1 mGal), is not that unit.
_SCALED = re.compile(r"[(\[] *[x×]?[\d.]+ *[^\W\d]")

# Isogam's own results, which get a number when their name is taken.
_RESULT = re.compile(
    r"(free_air_anomaly|simple_bouguer|complete_bouguer|terrain_correction|magnetic_anomaly)"
    r"(?:_(\d{1,3}))?"
)
# The results of work along lines, which keep the unit of the column that they were made from.
_LINE_RESULT = re.compile(
    r"((diurnal|lag|heading)_corrected|(micro)?levelled|despiked|smoothed|on_lines|kept_readings"
    r"|mistie)(_\d{1,3})?(_[pµu]T|_microtesla|_uGal|_ums2)?"
)
_DATUM = re.compile(
    r"(wgs|gda|nad|agd|etrs|itrf|grs|sad|osgb|sirgas|[jk]gd|nzgd|igsn|aagd|isogal|epsg)[ _-]?\d+"
    r"|(utm|mga(?!ls?(?![a-z]))|amg|zone)([ _-]?z?\d+[ns]?(?![a-z]))?",
    re.IGNORECASE,
)
_SEA_LEVEL = (
    r"(?:above)?(?:(?:mean)?sealevel|msl)|abovegeoid|orthometric|ortho|amsl|m?asl|m?ahd|a?od|odn"
    r"|(?:ü|ue?|über)?nh?n"
    r"|(?:navd|ngvd|cgvd|nzvd|egm)\d*"
)
_ELLIPSOID = r"(?:above|over)?(?:ellipsoidal|ellipsoid|ellips|ellip|ell)|geometric|hae"
_GROUND = r"ground|gnd|grnd|surface"
_NEUTRAL = (
    r"d?gps|gnss|rtk|station|stn|sta|site|point|obs|observed|abs|absolute|measured|final|dec"
    r"|decimal|dms|coord|coordinate|pos|geodetic|geographic|wgs|tm|좌표"
)
_SENSOR = r"sensor1?|mag1?|magnetometer|fish|towfish|bird|layback"
_PLATFORM = r"ship|boat|vessel|antenna|aircraft|heli"
_SIDES = {"longitude": "e|east|w|west", "latitude": "n|north|s|south"}
# Inside a name these are as often something else: a gravity meter, a point, a date's format.
_DOUBTFUL_UNITS = {"m", "s", "sec", "seconds", "meter", "pt", "gamma", "gu", "gal", "dd", "mm"}
_DOUBTFUL_UNITS |= {"dm", "mi", "mile", "gauss"}
_LABEL = re.compile(
    r"(^| )(station|stn|sta|site|id|name|code|label|sample|point|no|측점|측점명|측점번호|이름)$"
    r"|^(station|stn|site|sample|point)(id|no|name|num|number| num| number)$"
)
_COMPASS = {"east", "easting", "north", "northing"}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_LONGEST_NAME, _CACHED_NAMES = 80, 20_000


class ParsedName(NamedTuple):
    """A name that suits a role: its stem's group, its unit, and what its other words say.

    `marks` may hold "sea", "ellipsoid", "ground", "sensor", "platform", "stemless" and "negative",
    which is a latitude counted south or a longitude counted west. A `bare` name is the stem alone.
    """

    group: int
    bare: bool
    unit: str
    marks: frozenset[str]


def candidate_columns(role: str, names: Iterable[str]) -> list[str]:
    """All the columns whose names suit `role`, the best first."""
    ranks = _ranks(role, list(names))
    return sorted(ranks, key=ranks.__getitem__)


def usual_columns(role: str, names: Iterable[str]) -> list[str]:
    """The columns whose names suit `role` best. Several are equally good."""
    names = list(names)
    if role == "value" and (latest := _latest_result(names)):
        return [latest]
    ranks = _ranks(role, names)
    best = min(ranks.values(), default=None)
    return [name for name, rank in ranks.items() if rank == best]


def usual_column(role: str, names: Iterable[str]) -> str | None:
    """The one column that plays `role`, going by its name in any letter case."""
    best = usual_columns(role, names)
    return best[0] if len(best) == 1 else None


def usual_role(name: str) -> str | None:
    """The role that a column of this name could play."""
    return next((role for role in ROLES if parsed_name(role, name)), None)


def is_label(name: str) -> bool:
    """Whether a column of this name tells stations or lines apart, and measures nothing."""
    role = usual_role(name)
    return role == "line" or (role is None and bool(_LABEL.search(" ".join(words(name)))))


def usual_unit(name: str) -> str:
    """The unit that a column's name states anywhere, as `elev_ft_NAVD88` and `TMI (nT)` do."""
    if result := _RESULT.fullmatch(name):
        return "nT" if result[1] == "magnetic_anomaly" else "mGal"
    for written in re.findall(r"[(\[]([^()\[\]]+)[)\]]|[ _]([^ _(\[]+/[^ _]+)", name):
        text = "".join(written)
        if Unit.parsed(text).order and Unit.parsed(text).dimension and not known_unit(text):
            return text
    if (role := usual_role(name)) and (parsed := parsed_name(role, name)):
        return parsed.unit
    parts = _words_and_units(name)
    units = [
        UNIT_OF_WORD[word]
        for place, word in enumerate(parts)
        if word in UNIT_OF_WORD and (word not in _DOUBTFUL_UNITS or 0 < place == len(parts) - 1)
    ]
    units += [UNIT_OF_WORD[word[-4:]] for word in parts if word[1:].endswith(("mgal", "ugal"))]
    if len(units) == 2 and "per" in parts and units[1] in ("m", "km", "ft"):
        return "/".join(units)
    # After an angle, m and s are its minutes and seconds.
    if not units or re.match("lon|lat", name.lower()) or re.search("[ _][sS]$", name):
        return "°" * (units == ["°"])
    return next((unit for unit in units if unit in NANOTESLA_IN | MGAL_IN), units[-1])


def strange_unit(name: str) -> str:
    """What a column's name gives as its unit, if that is not understood."""
    if usual_role(name) or usual_unit(name):
        return ""
    scaled = [found[1] for found in _BRACKETED.finditer(name) if _SCALED.match(found[0])]
    return next(iter(scaled + list(filter(looks_like_unit, words(name)))), "")


def is_ellipsoidal(name: str) -> bool:
    """Whether the name of a column of heights says that they are above the ellipsoid."""
    if parsed := parsed_name("height", name):
        return "ellipsoid" in parsed.marks
    return bool(re.search(r"ellip|wgs|grs ?80|\bhae\b", " ".join(words(name))))


def words(name: str) -> list[str]:
    """A name's words in lower case, parted at punctuation and at capitals."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.lower())


@lru_cache(maxsize=_CACHED_NAMES)
def _words_and_units(name: str) -> tuple[str, ...]:
    """A name's words, among which a unit such as `m/s²` or `US survey feet` stays whole."""
    parts: list[str] = []
    pieces = r"([(\[][^()\[\]]*[)\]]|[^\W_]+(?:/s(?:\^?[2²]|/s)))"
    # These are units only in this letter case, and ' only for a height.
    name = re.sub(r"(?<=[_ ])(uT|mT|mG)$", r"(\1)", name)
    name = name if re.match("lon|lat", name, re.IGNORECASE) else name.replace("(')", "(ft)")
    for piece in re.split(pieces, name):
        unit = known_unit(piece) if piece[:1] in ("(", "[") or "/" in piece else None
        # A datum beside a unit, as in (ft MSL), still says what the height is above.
        if unit and (len(words(piece)) < 2 or unit not in METRES_IN):
            parts.append(_WORD_OF_UNIT[unit])
        elif not _SCALED.match(piece):
            parts += words(piece)
        else:
            parts.append("".join(words(piece)))
    joined = re.sub(r"\b(us survey|us|survey|intl?) (?=f(ee|oo)?t\b)", "", " ".join(parts))
    joined = re.sub(r"\b(milli|micro|nano|pico|kilo|centi|[mu](?= gal)) ", r"\1", joined)
    return tuple(re.sub(r"\b(f(?:ee|oo)?t) us\b|\bin (?=\w)", r"\1", joined).split())


def _latest_result(names: list[str]) -> str | None:
    """The newest of Isogam's own results, where the usual names would not show it."""
    own = [name for name in names if _LINE_RESULT.fullmatch(name) or _RESULT.fullmatch(name)]
    if any(map(_LINE_RESULT.fullmatch, own)):
        return own[-1]
    results = [found for name in names if (found := _RESULT.match(name)) and usual_role(name)]
    if not any(found[2] for found in results):
        return None
    namesakes = [found for found in results if found[1] == results[-1][1]]
    return max(namesakes, key=lambda found: int(found[2] or 1)).string


def _ranks(role: str, names: list[str]) -> dict[str, tuple[int, ...]]:
    """How well each name suits a role. Lower is better."""
    parsed = {name: found for name in names if (found := parsed_name(role, name))}
    order = {"sea": -1, "sensor": -1, "platform": 1, "ellipsoid": 1}
    # A gravity station stands on the ground, and a magnetometer is carried above it.
    if role == "height":
        order["ground"] = 0 if any(parsed_name("gravity", name) for name in names) else 2
    ranks: dict[str, tuple[int, ...]] = {}
    for name, found in parsed.items():
        standing = max((order[mark] for mark in found.marks & order.keys()), default=0)
        if found.marks >= {"sea", "ground"} and not order["ground"]:
            standing = -1
        plainness = 2 if found.marks & {"ground", "stemless"} else not found.bare and standing >= 0
        ranks[name] = standing, found.group * (standing >= 0), plainness
    return ranks


@lru_cache(maxsize=len(ROLES) * _CACHED_NAMES)
def parsed_name(role: str, name: str) -> ParsedName | None:
    """What a name says of a column in this role, or None if it does not suit the role."""
    if role not in USUAL_NAMES or len(name) > _LONGEST_NAME or not any(map(str.isalpha, name)):
        return None
    if result := _RESULT.match(name):
        name = result[1] + name[result.end() :]
    undated = _DATUM.sub(" ", name)
    parts = _words_and_units(undated)
    if role in ("x", "y") and _COMPASS & {*parts}:  # As in "X (north)".
        parts = tuple(word for word in parts if word not in ("x", "y"))
    apart = [
        word
        for place, word in enumerate(parts)
        if UNIT_OF_WORD.get(word) in UNITS_OF_ROLE[role] and (place or word not in _DOUBTFUL_UNITS)
    ]
    joined = "".join([word for word in parts if word not in apart] or parts)
    for group, stems in enumerate(USUAL_NAMES[role]):
        # Short stems hide in other words, so they must stand apart.
        glued = [joined[0]] if re.fullmatch("[xyzh](ft|km)", joined) else []
        usable = "|".join(s for s in stems.split() if len(s) > 1 or s in (*parts, *glued))
        if usable and any(stem in joined for stem in usable.split("|")):
            found = _pattern(role, usable).fullmatch(joined)
        else:
            found = _pattern(role, "").fullmatch(joined) if role == "height" and not group else None
        said = (
            {k.rstrip("2"): word for k, word in found.groupdict().items() if word} if found else {}
        )
        # MSL and HAE are heights without a stem.
        if not ("stem" in said or len(said.get("sea", "")) > 2 or said.get("ellipsoid") == "hae"):
            continue
        marks = said.keys() - {"stem", "unit", "side"}
        if "stem" not in said:
            marks.add("stemless")
        if said.get("side", "n")[0] in "sw":
            marks.add("negative")
        if role == "height" and "sea" not in marks and re.search("wgs|grs", name.lower()):
            marks.add("ellipsoid")
        unit = UNIT_OF_WORD.get(next(iter(apart), said.get("unit", "")), "")
        bare = joined in stems.split() and undated == name
        return ParsedName(group, bare, unit, frozenset(marks))
    return None


@cache
def _pattern(role: str, stems: str) -> re.Pattern[str]:
    """The pattern of a name with its punctuation gone: a stem among qualifying words."""
    qualifiers = {}
    if role == "height":
        qualifiers = {"sea": _SEA_LEVEL, "ellipsoid": _ELLIPSOID, "ground": _GROUND}
    elif role in ("x", "y", *_SIDES):
        # Mag_X is a component of the field, and Mag_Easting a position.
        beside = "(?:mag|sensor)(?=(?:east|north)ing)|(?<=ting|hing)(?:mag|sensor)"
        sensor = _SENSOR if role in _SIDES else f"towfish|fish|bird|layback|{beside}"
        qualifiers = {"sensor": sensor, "platform": _PLATFORM}
    before, after = (
        "|".join([*(f"(?P<{key}{n}>{text})" for key, text in qualifiers.items()), _NEUTRAL])
        for n in ("", "2")
    )
    # A unit may be run together with the rest, as in ELEVFT.
    units = [word for word, unit in UNIT_OF_WORD.items() if unit in UNITS_OF_ROLE[role]]
    glued = [w for w in units if w.isalnum() and (role != "value" or w not in _DOUBTFUL_UNITS)]
    if glued:
        after += f"|(?P<unit>{'|'.join(glued)})"
    if role in _SIDES:
        before += f"|(?P<side2>{'|'.join(_SIDES[role].split('|')[1::2])})"
        after += f"|(?P<side>{_SIDES[role]})"
    return re.compile(f"(?:{before}){{0,5}}(?P<stem>{stems})(?:{after}){{0,5}}")
