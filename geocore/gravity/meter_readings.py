"""A gravimeter's readings, with the tide and the instrument's height taken off."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import words
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.instants import HOUR, instants_of, zone_text
from geocore.core.table import Table
from geocore.core.units import METRES_IN, MGAL_IN
from geocore.gravity.stations import measured
from geocore.gravity.tides import tide_correction

if TYPE_CHECKING:
    from pandas import DataFrame

PLACE = ("longitude", "latitude", "height")

_STATION = re.compile(
    r"(station|stn|sta|site|point|estaci[oó]n|측점)(id|no|number|name|code)?|name|id"
)
_HEIGHT = re.compile(r"(instr(ument)?|inst|meter)(height|hgt|ht|h)(m|cm|mm|ft)?")
_TIDES_AGREE = 0.01  # mGal.
_TALLEST = 3.0  # Metres.


def station_key(label: object) -> str:
    """What a station is known by: `1.0000000` is `1`, and letter case makes no difference."""
    text = " ".join(str(label).split())
    if re.fullmatch(r"[-+]?\d+(\.\d*)?", text):
        return f"{float(text):.15g}"
    return "" if text == "nan" else text.casefold()


def _column_like(table: Table, pattern: re.Pattern[str]) -> str | None:
    found = [name for name in table.columns if pattern.fullmatch("".join(words(name)))]
    return min(found, key=lambda name: name.casefold() in ("name", "id"), default=None)


def stations_of(table: Table, parameter: str) -> list[str]:
    """Each row's station as it is written."""
    if (name := _column_like(table, _STATION)) is None:
        problem = f"{table.name or 'the table'} has no column named station. Its columns: "
        raise ParameterError(parameter, problem + ", ".join(table.columns))
    labels = table.columns[name].tolist()
    return [x.strip() if isinstance(x, str) else station_key(x) for x in labels]


def places_of(table: Table) -> dict[str, np.ndarray]:
    """Each row's longitude, latitude and height in metres; NaN where the table does not tell."""
    places = {name: np.full(len(table), np.nan) for name in PLACE}
    with suppress(ParameterError):
        x, y, crs = table.positions()
        if systems.is_on_earth(crs):
            places["longitude"], places["latitude"] = systems.convert(x, y, crs, systems.WGS84)
    if table.find("height"):
        places["height"] = measured(table, "height", METRES_IN)
    return places


def corrected_readings(
    tables: Iterable[Table],
    listed: "DataFrame | None",
    tide: bool,
    gradient: float,
    utc_offset: float | None,
) -> "DataFrame":
    """Every reading with its station, meter, instant in UTC and place, as `reading` in mGal.

    `listed` has the places of some stations by their keys, which outweigh those logged.
    """
    import pandas as pd

    frames = []
    for table in tables:
        frame = pd.DataFrame({"station": stations_of(table, "table"), **places_of(table)})
        frame["key"] = frame["station"].map(station_key)
        if listed is not None:
            frame.update(listed.reindex(frame["key"]).reset_index(drop=True))
        meter = table.find("meter")
        frame["meter"] = [station_key(x).upper() for x in table[meter].tolist()] if meter else ""
        frame["meter"] = frame["meter"].replace("", "1")
        role = "gravity" if table.find("gravity") else table.find("reading") or "value"
        frame["reading"] = measured(table, role, MGAL_IN) + gradient * _instrument_heights(table)
        frame["seconds"], change = _instants_and_tide(table, frame, tide, utc_offset)
        frame["reading"] += change
        usable = np.isfinite(frame["reading"] + frame["seconds"]) & (frame["key"] != "")
        if not usable.all():
            progress.warn(
                f"{(~usable).sum():,} rows of {table.name or 'the table'} lack a station, a time "
                "or a reading, and are left out."
            )
        frames.append(frame[usable])
    readings = pd.concat(frames).drop_duplicates(["meter", "seconds", "key", "reading"])
    if readings.empty:
        raise IsogamError("No row has a station, a time and a reading.")
    return readings.sort_values(["meter", "seconds"], kind="stable", ignore_index=True)


def _instrument_heights(table: Table) -> np.ndarray | float:
    name = table.find("instrument_height") or _column_like(table, _HEIGHT)
    if name is None:
        return 0.0
    heights = np.nan_to_num(measured(table, name, METRES_IN))
    if abs(heights).max() > _TALLEST:
        raise IsogamError(
            f"{name!r} reaches {abs(heights).max():g} m, which is no instrument's height. If it is "
            "in centimetres, add _cm to the column's name."
        )
    return heights


def _instants_and_tide(
    table: Table, frame: "DataFrame", tide: bool, utc_offset: float | None
) -> tuple[np.ndarray, np.ndarray | float]:
    """The instants in UTC, and what replaces the meter's own tide by that at the station."""
    instants, title = instants_of(table), table.name or "the table"
    offset = instants.utc_offset if utc_offset is None else utc_offset
    if not tide:
        return instants.seconds - HOUR * (offset or 0), 0.0
    longitude, latitude = (_for_the_tide(table, frame, name) for name in PLACE[:2])
    if not instants.is_dated or np.isnan(longitude + latitude).any():
        raise ParameterError(
            "tide",
            f"needs the dates and positions of {title}. Give a table of stations, or turn it off.",
        )
    own = table.find("tide_applied")
    applied = np.nan_to_num(table.numbers(own)) if own else np.zeros(len(table))
    if not own and (rival := next((n for n in table.columns if "tide" in n.lower()), None)):
        progress.warn(
            f"The readings are taken to hold no tide correction. If {rival!r} is in them already, "
            "name that column 'tide_applied'."
        )

    def tide_at(hours: float) -> np.ndarray:
        seconds = instants.seconds - HOUR * hours
        return tide_correction(seconds, longitude, latitude, frame["height"].fillna(0).to_numpy())

    def misfit(hours: float) -> float:
        return float(np.sqrt(np.nanmean((tide_at(hours) - applied)[applied != 0] ** 2)))

    if offset is None:
        offset = min(np.arange(-24, 29) / 2, key=misfit) if applied.any() else 0.0
        if applied.any() and misfit(offset) < _TIDES_AGREE:
            progress.inform(f"The meter's own tide shows that {title} keeps {zone_text(offset)}.")
        else:
            offset = 0.0
            progress.warn(f"The times of {title} are taken as UTC. If not, give the UTC offset.")
    elif applied.any() and misfit(offset) > _TIDES_AGREE:
        progress.warn(
            f"The tide that the meter applied in {title} is {misfit(offset):.3f} mGal from that at "
            "the stations, which replaces it. Either another place was typed into the meter, or "
            "its clock is wrong: check the UTC offset."
        )
    return instants.seconds - HOUR * offset, tide_at(offset) - applied


def _for_the_tide(table: Table, frame: "DataFrame", name: str) -> np.ndarray:
    """A station with no position takes the one typed into the meter, or else another's."""
    known = frame[name].to_numpy()
    if typed := table.find(f"tide_{name}"):
        known = np.where(np.isnan(known), table.numbers(typed), known)
    return np.where(np.isnan(known), next(iter(known[np.isfinite(known)]), np.nan), known)
