"""Columns that flag readings as bad."""

import re

import numpy as np

from geocore.core.columns import words
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

# Whether a true value under this name marks a good reading. The others do not say which way.
_MEANS_GOOD = {"valid": True, "validity": True, "ok": True, "good": True, "accepted": True}
_MEANS_GOOD |= {"invalid": False, "bad": False, "reject": False, "rejected": False}
_FLAG = re.compile(
    rf"(?:is)?(.*?)(?:is)?({'|'.join(_MEANS_GOOD)}|flags?|qc|qa|quality|qualco|status|lock|use"
    r"|exclude|excluded)(?:flag)?"
)
_TRUE, _FALSE = {"1", "true", "t", "yes", "y"}, {"0", "false", "f", "no", "n"}


def without_flagged_readings(table: Table, source: TableSource) -> Table:
    """The table with readings that are plainly flagged as bad made null. Other flags are named."""
    from pandas import factorize

    for name in list(table.columns):
        parts = words(name)
        found = _FLAG.fullmatch("".join(parts))
        # A short word ends many others, as ok does book.
        if not found or (len(found[2]) < 5 and found[2] not in parts):
            continue
        codes, distinct = factorize(table.columns[name], use_na_sentinel=False)
        if not 1 <= len(distinct) <= 10:
            continue
        states = [str(state).strip().casefold().removesuffix(".0") for state in distinct]
        target = _flagged_column(table, found[1])
        if target and found[2] in _MEANS_GOOD and {*states} <= _TRUE | _FALSE | {"", "nan"}:
            marks = _FALSE if _MEANS_GOOD[found[2]] else _TRUE
            bad = np.array([state in marks for state in states])[codes]
            table = _blanked(table, target, name, bad & ~np.isnan(table.columns[target]), source)
        elif (
            0
            < len(unusual := np.flatnonzero(codes != np.bincount(codes).argmax()))
            < len(codes) / 3
        ):
            source.warn(
                f"{name!r} flags {source.lines_of(unusual)} as {states[codes[unusual[0]]]!r}, "
                "unlike the rest. They are kept: remove them if that marks a bad reading."
            )
    return table


def _flagged_column(table: Table, stem: str) -> str | None:
    """The column that a flag's name begins with, or else the readings if it names none."""
    if stem in ("", "data", "reading"):
        name = table.find("gravity") or table.main_column
        return name if name in table.numeric else None
    return next((name for name in table.numeric if "".join(words(name)) == stem), None)


def _blanked(table: Table, target: str, flag: str, bad: np.ndarray, source: TableSource) -> Table:
    if not bad.any():
        return table
    values = table.columns[target]
    if np.isnan(values[~bad]).all():
        source.warn(f"{flag!r} flags every reading of {target!r} as bad. They are kept.")
        return table
    kept = table.free_name(f"{target}_flagged")
    source.warn(
        f"{flag!r} flags {source.lines_of(np.flatnonzero(bad))} as bad, so {target!r} is taken "
        f"as null there. The readings are kept in {kept!r}."
    )
    columns = {target: np.where(bad, np.nan, values), kept: np.where(bad, values, np.nan)}
    return table.with_columns(columns, table.units.get(target, ""))
