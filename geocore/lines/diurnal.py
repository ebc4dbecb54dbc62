"""The diurnal correction, from a base station or an observatory."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.instants import instant_text, instants_of
from geocore.core.numerals import with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import ColumnName, Number, ParameterInfo, Source
from geocore.core.table import Table
from geocore.core.units import NANOTESLA_IN
from geocore.formats.files import as_table
from geocore.lines.base_station import BaseRecord, base_record, hours_apart, on_one_clock
from geocore.lines.channels import MENU, Value, channel, same_quantity, unit_of, with_channels


@operation(
    MENU,
    "Diurnal correction",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("base station", "observatory", "temporal variation", "daily variation"),
    caption=lambda _: "Diurnal corrected",
)
def diurnal(
    table: Table,
    *,
    base: Annotated[Source, ParameterInfo("The base station's or the observatory's record.")],
    value: Value = None,
    datum: Annotated[
        float | None,
        Number("The base's undisturbed level. If empty, the mean of its record.", unit="nT"),
    ] = None,
    utc_offset: Annotated[
        float | None,
        Number(
            "The hours by which the field's clock is ahead of UTC, if the other keeps UTC.",
            label="UTC offset",
            unit="h",
            at_least=-14,
            at_most=14,
        ),
    ] = None,
    longest_gap: Annotated[
        float | None,
        Number(
            "The longest gap in the base's record to bridge. If empty, five minutes, or three of "
            "its usual steps.",
            unit="s",
            above=0,
            advanced=True,
        ),
    ] = None,
    despike: Annotated[
        bool, ParameterInfo("Take the spikes out of the base's record first.", advanced=True)
    ] = True,
    time: Annotated[
        str | None,
        ColumnName("The column of times, if its name does not show it.", advanced=True),
    ] = None,
    base_value: Annotated[
        str | None,
        ParameterInfo(
            "The base's column of the field, if its name does not show it.", advanced=True
        ),
    ] = None,
) -> Table:
    """Subtract the base station's departure from its datum, interpolated to each reading's time.

    Spikes are taken out of the base, and nothing else is smoothed. Readings outside its span, or
    in a long gap, are left empty. The table gains that as `diurnal`, and `diurnal_corrected`.
    """
    name, values = channel(table, value)
    record = base_record(as_table(base), base_value, despike, longest_gap)
    seconds = on_one_clock(instants_of(table, time), record, utc_offset)
    unit = unit_of(table, name)
    if unit and unit not in NANOTESLA_IN:
        raise ParameterError("value", f"the column {name!r} is in {unit}. Choose a magnetic field.")
    size = NANOTESLA_IN.get(unit, 1)
    datum = round(float(record.values.mean()), 3) if datum is None else datum
    record_chosen(datum=datum, longest_gap=record.longest_gap)
    if abs(datum - record.values.mean()) > 1000:
        progress.warn(
            f"The datum is far from the base's mean, {with_unit(record.values.mean(), 'nT', 6)}."
        )
    departure = (record.at(seconds) - datum) / size
    _report(record, seconds[np.isfinite(values)], values[np.isfinite(values)] * size)
    return with_channels(
        table, name, {"diurnal": departure, "diurnal_corrected": values - departure}
    )


def _report(record: BaseRecord, seconds: np.ndarray, values: np.ndarray) -> None:
    empty, timed = np.isnan(record.at(seconds)), seconds[np.isfinite(seconds)]
    clocks = ""
    if hours := hours_apart(record, seconds, values):
        way = "ahead of" if hours > 0 else "behind"
        clocks = f" The survey's clock seems about {abs(hours):g} hours {way} the base's."
        clocks += " Give or check the UTC offset."
    span = f"{instant_text(record.seconds[0])} to {instant_text(record.seconds[-1])}"
    if empty.all():
        flown = (
            f"{instant_text(timed.min())} to {instant_text(timed.max())}"
            if len(timed)
            else "no known time"
        )
        raise IsogamError(f"The base's record, {span}, covers none of the survey, {flown}.{clocks}")
    outside = np.count_nonzero((timed < record.seconds[0]) | (timed > record.seconds[-1]))
    counts = {
        f"lie outside the base's record, {span}": outside,
        f"lie in gaps of over {record.longest_gap:g} s in it": empty.sum()
        - outside
        - (len(seconds) - len(timed)),
        "have no time": len(seconds) - len(timed),
    }
    if empty.any():
        causes = "; ".join(f"{count:,} {cause}" for cause, count in counts.items() if count)
        progress.warn(
            f"{empty.sum():,} of {len(empty):,} readings are left empty: {causes}.{clocks}"
        )
    elif clocks:
        progress.warn(clocks.strip())
