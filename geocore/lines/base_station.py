"""A base station's record: cleaned, interpolated, and set on one clock with the survey."""

from dataclasses import dataclass

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.instants import DAY, HOUR, Instants, instants_of, zone_text
from geocore.core.robust import spread
from geocore.core.table import Table
from geocore.core.units import NANOTESLA_IN
from geocore.lines.channels import unit_of
from geocore.lines.spikes import spikes_in

_WIDEST_SPIKES = 1, 3, 6
_WILDEST = 5000  # No storm moves the field by so many nT.
_SHIFTS = np.arange(-28, 29) / 2  # Hours.


@dataclass(frozen=True)
class BaseRecord:
    """The field in nT at rising `seconds`, by a clock that is as `clock` says."""

    seconds: np.ndarray
    values: np.ndarray
    longest_gap: float
    clock: Instants

    def at(self, seconds: np.ndarray) -> np.ndarray:
        """The field at some instants; NaN outside the record and in its long gaps."""
        after = np.searchsorted(self.seconds, seconds).clip(1, len(self.seconds) - 1)
        one, other = self.seconds[after - 1], self.seconds[after]
        is_known = (other - one <= self.longest_gap) | (seconds == one) | (seconds == other)
        field = np.interp(seconds, self.seconds, self.values, np.nan, np.nan)
        return np.where(is_known, field, np.nan)


def base_record(
    table: Table, column: str | None, despike: bool, longest_gap: float | None
) -> BaseRecord:
    """The readings of a base station that have a time and can be trusted, in order."""
    title = table.name or "the base's record"
    name = (
        table.named_by("base_value", column)
        if column
        else table.find("value") or _total_field(table)
    )
    if name is None:
        problem = f"is needed for {title}. Choose one of: {', '.join(table.numeric)}."
        raise ParameterError("base_value", problem, table.numeric)
    try:
        clock = instants_of(table)
    except ParameterError as error:
        raise ParameterError("base", error.problem) from error
    values = table.numbers(name) * NANOTESLA_IN.get(unit_of(table, name), 1)
    rows = np.flatnonzero(np.isfinite(clock.seconds + values))
    seconds, first = np.unique(clock.seconds[rows], return_index=True)
    values = values[rows[first]]
    if len(seconds) < 2:
        raise IsogamError(f"{title} has fewer than two readings with a time.")
    longest_gap = longest_gap or max(300.0, 3 * float(np.median(np.diff(seconds))))
    kept = abs(values - np.sort(values)[len(values) // 2]) < _WILDEST
    for width in _WIDEST_SPIKES if despike else ():
        rows = np.flatnonzero(kept)
        for part in np.split(rows, np.flatnonzero(np.diff(seconds[rows]) > longest_gap) + 1):
            kept[part] = ~spikes_in(values[part], width)
    if kept.sum() < 2:
        raise IsogamError(f"{title} has fewer than two readings that agree.")
    if not kept.all():
        progress.inform(
            f"{(~kept).sum():,} of the {len(kept):,} readings of {title} are left out as spikes."
        )
    return BaseRecord(seconds[kept], values[kept], longest_gap, clock)


def _total_field(table: Table) -> str | None:
    """The one column at the level of the Earth's field, whatever its name."""
    levels = {name: np.median(np.nan_to_num(table.numbers(name))) for name in table.numeric}
    found = [
        name
        for name, level in levels.items()
        if 20_000 < level < 70_000 and "time" not in name.lower()
    ]
    if len(found) == 1:
        progress.inform(f"The base's column {found[0]!r} is taken as the field.")
    return found[0] if len(found) == 1 else None


def on_one_clock(survey: Instants, record: BaseRecord, utc_offset: float | None) -> np.ndarray:
    """The survey's instants by the base's clock.

    `utc_offset` is that of the clock which states none. If neither does, it is the survey's.
    """
    own, base = survey.utc_offset, record.clock.utc_offset
    if utc_offset is None and (own is None) != (base is None):
        stating, other = ("survey", "base") if base is None else ("base", "survey")
        progress.warn(
            f"The {stating}'s times are in {zone_text(own or base or 0)}, and the {other}'s are "
            f"taken to be so too. Give the UTC offset of its clock to settle that."
        )
        own = base = 0
    elif own is not None and base is None:
        base = utc_offset
    elif utc_offset is not None:
        if own not in (None, utc_offset):
            progress.warn(f"The survey states {zone_text(own or 0)}, but was taken as you said.")
        own = utc_offset
    seconds = survey.seconds + HOUR * ((base or 0) - (own or 0))
    if survey.is_dated and record.clock.is_dated:
        return seconds
    # The day that puts the middles of the two nearest.
    days = round((np.median(record.seconds) - np.nanmedian(seconds)) / DAY)
    if max(np.ptp(record.seconds), np.nanmax(seconds) - np.nanmin(seconds)) > 1.01 * DAY:
        raise IsogamError(
            "The survey or the base has no dates, and they span several days. Add them."
        )
    progress.warn("The survey or the base has no dates, so both are taken to be of one day.")
    return seconds + days * DAY


def hours_apart(record: BaseRecord, seconds: np.ndarray, values: np.ndarray) -> float:
    """The hours by which the survey's clock seems to be ahead of the base's, or 0.

    Either the same quick variations show in both, or the base would then cover the whole survey.
    """
    some = np.flatnonzero(np.isfinite(seconds))
    some = some[np.argsort(seconds[some], kind="stable")]
    if not len(some):
        return 0.0
    some = some[np.unique(seconds[some] // 20, return_index=True)[1]][:5000]
    fields = np.array([record.at(seconds[some] - HOUR * hours) for hours in _SHIFTS])
    alike, sigmas = np.transpose(
        [_likeness(np.diff(values[some], 2), np.diff(f, 2)) for f in fields]
    )
    best, unshifted = (alike * (sigmas > 6)).argmax(), len(_SHIFTS) // 2
    if sigmas[best] > 6:
        is_better = alike[best] > 2 * alike[unshifted] or 1 - alike[unshifted] > 2 * (
            1 - alike[best]
        )
        return float(_SHIFTS[best]) if is_better else 0.0
    covered = np.isfinite(fields).mean(axis=1)
    enough = _SHIFTS[(covered >= 0.98 * covered.max()) & (_SHIFTS % 1 == 0)]
    if covered[unshifted] > 0.6 * covered.max() or covered.max() < 0.8 or not len(enough):
        return 0.0
    return float(np.round(np.median(enough)))


def _likeness(one: np.ndarray, other: np.ndarray) -> tuple[float, float]:
    """The correlation of two series of steps, and the same in standard deviations of chance."""
    known = np.isfinite(other)
    if known.sum() < max(30, len(known) / 2):
        return 0, 0
    one, other = (each[known] - np.median(each[known]) for each in (one, other))
    one, other = (each.clip(-3 * spread(each), 3 * spread(each)) for each in (one, other))
    # Neighbouring steps go together, so chance is judged from the sums over long stretches.
    parts = np.array_split(one * other, min(len(one) // 4, 100))
    sums = np.array([part.sum() for part in parts])
    if not sums.std():
        return 0, 0
    return sums.sum() / np.sqrt((one @ one) * (other @ other)), sums.mean() / sums.std() * np.sqrt(
        len(sums)
    )
