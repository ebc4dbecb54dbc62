"""From gravimeters' readings to a value and an error for each station."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING, Preset
from geocore.core.effects import Change
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.instants import HOUR, INSTANTS, iso_texts
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.core.row_ranges import rows_in
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table
from geocore.formats.files import as_table
from geocore.gravity import adjustment_report
from geocore.gravity.meter_readings import (
    PLACE,
    corrected_readings,
    places_of,
    station_key,
    stations_of,
)
from geocore.gravity.network import Network, Solution, solve
from geocore.gravity.network_checks import with_suitable_drift
from geocore.gravity.occupations import occupations_of
from geocore.gravity.stations import is_absolute

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_OCCUPATIONS = 6000
_UNITS = dict.fromkeys(("gravity", "gravity_error", "reading", "drift", "residual"), "mGal")
_UNITS |= {"longitude": "°", "latitude": "°", "height": "m", "hours": "h"}


def _effect(survey: Survey, change: Change) -> Survey:
    records = {"gravity": ColumnRecord(quantity="gravity")} if change["keep"] == "stations" else {}
    return Survey(date=survey.date, columns=records)


@operation(
    "Gravity",
    "Adjust a meter's readings",
    suits=ANYTHING,
    effect=_effect,
    source="Longman (1959)",
    synonyms=(
        "drift",
        "tide",
        "network adjustment",
        "gravimeter",
        "CG-5",
        "CG-6",
        "Burris",
        "loop",
    ),
    caption=lambda chosen: f"Adjusted {chosen['keep']}",
    presets=(Preset("drift", "Drift and residuals", {"keep": "occupations"}),),
    manual_page="gravimeters.md",
)
def adjust(
    table: Table,
    *,
    base: Annotated[
        Mapping[str, float],
        ParameterInfo("Each base station and its gravity in mGal, as P1=979691.473."),
    ],
    others: Annotated[
        Sequence[Source], ParameterInfo("The files of other meters or days.", label="Other files")
    ] = (),
    stations: Annotated[
        Source | None, ParameterInfo("A table of the stations' positions and heights, by name.")
    ] = None,
    tide: Annotated[
        bool,
        ParameterInfo("Replace the meter's tide by Longman's. If off, readings stay as logged."),
    ] = True,
    omit: Annotated[
        str | None,
        ParameterInfo(
            "The occupations to leave out, by their numbers, as 7, 12-13.", label="Leave out"
        ),
    ] = None,
    tares: Annotated[
        str | None, ParameterInfo("The occupations just before which a meter jumped.")
    ] = None,
    drift: Annotated[
        int | None,
        Number(
            "The degree of each day's drift. If empty, 1 unless a curve fits far better.",
            at_least=0,
            at_most=5,
            advanced=True,
        ),
    ] = None,
    scale: Annotated[
        Mapping[str, float] | None,
        Number(
            "Meters and the factors that their readings need, as B44=1.0002.",
            above=0.5,
            at_most=2,
            advanced=True,
        ),
    ] = None,
    gradient: Annotated[
        float,
        Number(
            "The fall of gravity up the instrument's height.",
            unit="mGal/m",
            at_least=0,
            at_most=1,
            advanced=True,
        ),
    ] = 0.3086,
    utc_offset: Annotated[
        float | None,
        Number(
            "The hours by which the meters' clocks are ahead of UTC, if the files do not show it.",
            label="UTC offset",
            unit="h",
            at_least=-14,
            at_most=14,
            advanced=True,
        ),
    ] = None,
    keep: Annotated[
        Literal["stations", "occupations"],
        ParameterInfo(
            "A row for each station, or for each occupation with its residual.", advanced=True
        ),
    ] = "stations",
) -> Table:
    """Turn gravimeters' readings into each station's gravity and its error, with the bases held.

    All occupations are solved at once, with an offset and a drift for each meter and day. A meter's
    scale factor is solved where two bases or another meter fix it, and is otherwise 1. A station
    that is not connected to a base gets no value.
    """
    listed = _listed_places(as_table(stations)) if stations is not None else None
    tables = [table, *map(as_table, others)]
    visits = occupations_of(corrected_readings(tables, listed, tide, gradient, utc_offset))
    if len(visits) > _MOST_OCCUPATIONS:
        raise IsogamError(
            f"There are over {_MOST_OCCUPATIONS:,} occupations. Adjust them in parts."
        )
    bases = _bases(base, visits)
    visits["left_out"] = rows_in(omit or "", len(visits), "omit")
    jumps = rows_in(tares or "", len(visits), "tares")
    visits["setup"] = ((visits["day"].diff() != 0) | jumps).cumsum()
    used = visits[_connected(visits, bases)]
    network = _network(used, bases, scale or {})
    solution, drift = (
        with_suitable_drift(network) if drift is None else (solve(network, drift), drift)
    )
    record_chosen(drift=drift)
    flags = adjustment_report.report(solution, used, visits, listed)
    if keep == "occupations":
        return _table(_occupations(visits, used, solution, flags), {"value": "residual"})
    return _table(_stations(visits, used, solution), {"gravity": "gravity", "value": "gravity"})


def _listed_places(table: Table) -> "DataFrame":
    import pandas as pd

    keys = list(map(station_key, stations_of(table, "stations")))
    places = pd.DataFrame(places_of(table), index=keys)
    if places.isna().all(axis=None):
        raise ParameterError(
            "stations", f"{table.name} has no heights, and no positions in a known system."
        )
    if table.extent and places["latitude"].isna().all():
        progress.warn(f"{table.name} names no coordinate system, so only its heights are used.")
    places = places.reset_index().drop_duplicates().set_index("index").drop("", errors="ignore")
    if len(twice := places.index[places.index.duplicated()]):
        raise ParameterError("stations", f"{table.name} puts {twice[0]!r} in two places. Keep one.")
    return places


def _bases(given: Mapping[str, float], visits: "DataFrame") -> dict[str, float]:
    """The bases that were occupied, by their keys."""
    bases = {}
    for name, value in given.items():
        if is_absolute(np.array(value / 1000)):
            progress.warn(f"The gravity of {name}, {value:.0f}, is taken to be in µGal.")
            value /= 1000
        bases[station_key(name)] = value
    absent = [name for name in given if station_key(name) not in set(visits["key"])]
    if len(absent) == len(given):
        names = list(dict.fromkeys(visits["station"]))
        problem = f"no station is named {absent[0]!r}. They include: {', '.join(names[:12])}."
        raise ParameterError("base", problem)
    if absent:
        progress.warn(f"These bases were never occupied, and hold nothing: {', '.join(absent)}.")
    return bases


def _connected(visits: "DataFrame", bases: Mapping[str, float]) -> np.ndarray:
    """The occupations that a chain of shared stations ties to a base."""
    kept = ~visits["left_out"].to_numpy()
    reached, more = np.zeros(len(visits), bool), kept & visits["key"].isin(bases).to_numpy()
    while (more != reached).any():
        reached = more
        keys = visits["key"][kept & visits["setup"].isin(visits["setup"][reached])]
        more = kept & visits["key"].isin(keys).to_numpy()
    if not reached.any():
        raise ParameterError("omit", "leaves no occupation of a base.")
    return reached


def _network(used: "DataFrame", bases: Mapping[str, float], scales: Mapping[str, float]) -> Network:
    (station, keys), (meter, meters) = used["key"].factorize(), used["meter"].factorize()
    given = {station_key(name).upper(): factor for name, factor in scales.items()}
    for name in given.keys() - set(meters):
        raise ParameterError("scale", f"no meter is named {name!r}. They are: {', '.join(meters)}.")
    return Network(
        used["reading"].to_numpy(),
        used["error"].to_numpy(),
        used["seconds"].to_numpy(),
        station,
        meter,
        used["day"].factorize()[0],
        used["setup"].factorize()[0],
        {at: bases[key] for at, key in enumerate(keys) if key in bases},
        {at: given[name] for at, name in enumerate(meters) if name in given},
    )


def _stations(visits: "DataFrame", used: "DataFrame", solution: Solution) -> "DataFrame":
    groups, at = visits.groupby("key", sort=False), solution.network.station
    solved = used.assign(
        gravity=solution.gravity[at].round(4),
        gravity_error=(np.sqrt(solution.variance[at]) * solution.scatter).round(4),
    ).groupby("key")
    frame = groups[["station"]].first().join(groups[list(PLACE)].median().dropna(axis=1, how="all"))
    frame = frame.join(solved[["gravity", "gravity_error"]].first())
    return frame.assign(occupations=solved.size().reindex(frame.index, fill_value=0))


def _occupations(
    visits: "DataFrame", used: "DataFrame", solution: Solution, flags: Mapping[int, str]
) -> "DataFrame":
    frame = visits[["occupation", "station", "meter"]].assign(day=visits["day"] + 1)
    frame[INSTANTS] = iso_texts(visits["seconds"].to_numpy().round(), 0)
    frame["hours"] = (visits["seconds"] - visits.groupby("day")["seconds"].transform("min")) / HOUR
    frame = frame.join(visits[["readings", "reading"]])
    frame.loc[used.index, "drift"] = solution.drift.round(4)
    frame.loc[used.index, "residual"] = solution.residual.round(4)
    frame["flag"] = np.where(
        visits["left_out"], "left out", [flags.get(at, "") for at in visits.index]
    )
    return frame


def _table(frame: "DataFrame", roles: dict[str, str]) -> Table:
    columns = {
        name: np.array(cells, object if cells.dtype.kind not in "if" else None)
        for name, cells in frame.items()
    }
    table = Table(columns, roles=roles)
    return replace(table, units={name: unit for name, unit in _UNITS.items() if name in columns})
