"""The usual names of the columns in a table of stations or flight lines.

A name is a stem, such as `lat`, among words that do not change its meaning, such as `GDA94` or
`deg`. Any other word does: `lat_correction` is no latitude, and `Normal_Grav` no reading.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from geocore.core.units import UNIT_OF_WORD, known_unit

# For each role, groups of equally good stems, the best first.
USUAL_NAMES = {
    "x": ("x easting eastings east rechtswert", "e"),
    "y": ("y northing northings north hochwert", "n"),
    "longitude": ("longitude long lon lng longitud laenge länge 경도",),
    "latitude": ("latitude lat latitud breite 위도",),
    "height": (
        "height hgt ht elevation elev altitude alt altura höhe hoehe rl 표고 고도 높이 해발고도",
        "h z",
    ),
    "gravity": ("gravity grav og gobs obsg gabs schwere 중력 중력값 관측중력 절대중력", "g"),
    "line": ("line flightline fltline lineno linenumber linenum lineid linename 측선", "profile"),
    "value": (
        "value",
        "completebouguer completebougueranomaly cba",
        "simplebouguer bouguer bougueranomaly sba ba",
        "freeairanomaly faa",
        "totalfieldanomaly magneticanomaly maganomaly anomaly maglev 자력이상",
        "tmi totalfield totalmagneticintensity 총자력",
        "rmi rmf mag magnetic magnetics 자력",
    ),
}
ROLES = tuple(USUAL_NAMES)
_REDUCTIONS = {"free_air_anomaly", "simple_bouguer", "complete_bouguer", "terrain_correction"}
_DATUM = re.compile(
    r"(wgs|gda|nad|agd|etrs|itrf|grs|sad|osgb|sirgas|[jk]gd|nzgd|igsn|aagd|isogal|epsg)[ _-]?\d+"
    r"|(utm|mga(?!ls?\b)|amg|zone)([ _-]?z?\d+[ns]?(?![a-z]))?",
    re.IGNORECASE,
)
_SEA_LEVEL = r"(?:above)?(?:mean)?sealevel|orthometric|ortho|a?msl|asl|ahd|(?:navd|ngvd|egm)\d*"
_NEUTRAL = (
    r"d?gps|gnss|station|stn|site|point|obs|observed|abs|absolute|measured|final|dec|decimal|dms"
    r"|coord|coordinate|pos|geodetic|geographic|ell|ellipsoid|ellipsoidal|geometric|wgs|tm|좌표"
)
_HEMISPHERE = {"longitude": "|e|east", "latitude": "|n|north"}
_LABEL = re.compile(
    r"(^| )(station|stn|sta|site|id|name|code|label|sample|point|no|측점|측점명|측점번호|이름)$"
    r"|^(station|stn|site|sample|point)(id|no|name|num|number| num| number)$"
)


def usual_columns(role: str, names: Iterable[str]) -> list[str]:
    """The columns whose names suit `role` best. Several are equally good."""
    ranks = {name: rank for name in names if (rank := _rank(role, name)) is not None}
    best = min(ranks.values(), default=None)
    return [name for name, rank in ranks.items() if rank == best]


def usual_column(role: str, names: Iterable[str]) -> str | None:
    """The one column that plays `role`, going by its name in any letter case."""
    best = usual_columns(role, names)
    return best[0] if len(best) == 1 else None


def usual_role(name: str) -> str | None:
    """The role that a column of this name could play."""
    return next((role for role in ROLES if _rank(role, name) is not None), None)


def is_label(name: str) -> bool:
    """Whether a column of this name tells stations or lines apart, and measures nothing."""
    role = usual_role(name)
    return role == "line" or (role is None and bool(_LABEL.search(" ".join(words(name)))))


def usual_unit(name: str) -> str:
    """The unit that a column's name states, as `gravity_mgal` and `TMI (nT)` do."""
    if name in _REDUCTIONS:
        return "mGal"
    ending = re.search(r"[(\[]([^()\[\]]+)[)\]]$|[ _]([^ _]+)$", name)
    unit = known_unit(ending[1] or ending[2]) if ending and ending[2] not in ("s", "S") else None
    # After an angle, m and s are its minutes and seconds.
    return unit if unit and (unit == "°" or not re.match("lon|lat", name.lower())) else ""


def words(name: str) -> list[str]:
    """A name's words in lower case, parted at punctuation and at capitals."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.lower())


@lru_cache(maxsize=4096)
def _rank(role: str, name: str) -> tuple[int, int] | None:
    """Lower is better: the stem's group, then sea level before bare before qualified."""
    if role not in USUAL_NAMES or len(name) > 80:
        return None
    unitless = re.sub(r"[(\[](.*?)[)\]]", lambda m: " " if known_unit(m[1]) else m[0], name)
    undated = _DATUM.sub(" ", unitless)
    parts = words(undated)
    parts = parts[:1] + [word for word in parts[1:] if word == "s" or word not in UNIT_OF_WORD]
    joined = "".join(parts)
    for group, stems in enumerate(USUAL_NAMES[role]):
        # Short stems hide in other words, so they must stand apart.
        usable = "|".join(s for s in stems.split() if len(s) > 1 or s in parts)
        extra = f"(?:{_SEA_LEVEL}|{_NEUTRAL}{_HEMISPHERE.get(role, '')})*"
        if usable and re.fullmatch(f"(?:{_SEA_LEVEL}|{_NEUTRAL})*(?:{usable}){extra}", joined):
            if role == "height" and re.search(_SEA_LEVEL, joined):
                return 0, 0
            return group, 1 if joined in stems.split() and undated == unitless else 2
    return None
