"""Columns that flag readings as bad."""

import re

import numpy as np

from geocore.core.columns import words
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

# As a column's name, these say what a true value means. As its values, they need no name.
_GOOD = {"valid", "validity", "ok", "good", "accept", "accepted", "use", "keep"}
_BAD = {"invalid", "bad", "reject", "rejected", "fail", "failed", "exclude", "excluded"}
_BAD |= {"delete", "deleted", "discard", "ignore", "omit"}
_DOUBTFUL = {"flag", "flags", "qc", "qa", "quality", "qual", "qualco", "status", "lock", "mask"}
_DOUBTFUL |= {"outlier", "spike", "suspect", "deadzone", "dropout"}
_FLAGS = _GOOD | _BAD | _DOUBTFUL
_FILLERS = {"is", "data", "reading", "row", "sample", "flag", "qc", "qa"}
_TRUE, _FALSE = {"1", "true", "t", "yes", "y", "x"}, {"0", "false", "f", "no", "n"}
_FIX = re.compile(r"(gps|gnss)?fix(quality|type|status|valid)?|(gps|gnss)(quality|status|valid)")
_NO_FIX = {"0", "v", "no", "none", "nofix", "no fix", "false", "invalid"}


def without_flagged_readings(table: Table, source: TableSource) -> Table:
    """The table with readings that are plainly flagged as bad made null. Other flags are named."""
    for name in list(table.columns):
        parts = _parts(name)
        is_fix = _FIX.fullmatch("".join(parts))
        # As in land_use and water_mask, some of the words flag nothing unless they stand alone.
        flags = _FLAGS if {*parts} <= _FLAGS | _FILLERS else _FLAGS - {"use", "mask"}
        if not (is_fix or flags & {*parts}) or not (found := _states(table.columns[name])):
            continue
        codes, states = found
        bad = {*states} & _NO_FIX if is_fix else _bad_states({*parts}, {*states})
        target = None if is_fix else _flagged_column(table, name, parts)
        flagged = np.array([state in (bad or ()) for state in states])[codes]
        if bad is not None and target:
            table = _blanked(table, target, name, flagged, source)
            continue
        # A logger leaves its flags empty or 0 in the rows that have no position.
        placed = _has_position(table)
        if bad is None and placed.any():
            flagged = codes != np.bincount(codes[placed]).argmax()
            flagged &= 2 * (flagged & placed).sum() < placed.sum()
        if len(rows := np.flatnonzero(flagged & placed)):
            source.warn(
                f"{name!r} flags {source.lines_of(rows)} as {states[codes[rows[0]]]!r}. They are "
                f"kept: remove them if that marks a bad {'position' if is_fix else 'reading'}."
            )
    return table


def _parts(name: str) -> list[str]:
    """A name's words, with a long flag parted from what is run together with it, as in magvalid."""
    parts = " ".join(words(name)).replace("dead zone", "deadzone").split()
    endings = [flag for flag in _FLAGS if len(flag) > 4 and "".join(parts[-1:]).endswith(flag)]
    if not endings or parts[-1] in _FLAGS:
        return parts
    flag = max(endings, key=len)
    return [*parts[:-1], parts[-1].removesuffix(flag), flag]


def _states(column: np.ndarray) -> tuple[np.ndarray, list[str]] | None:
    """Each row's index among the column's few distinct values, and those in lower case."""
    from pandas import factorize

    codes, distinct = factorize(column, use_na_sentinel=False)
    if len(distinct) > 10 or any(isinstance(state, float) and state % 1 > 0 for state in distinct):
        return None
    texts = (str(state).strip().casefold().removesuffix(".0") for state in distinct)
    return codes, ["" if text == "nan" else text for text in texts]


def _bad_states(parts: set[str], states: set[str]) -> set[str] | None:
    """The values that mark a bad reading, or None if neither they nor the name tell."""
    if states & _BAD:
        return states & _BAD
    if states <= _TRUE | _FALSE | {""} and bool(parts & _GOOD) != bool(parts & _BAD):
        return _FALSE if parts & _GOOD else _TRUE
    return None


def _has_position(table: Table) -> np.ndarray:
    name = table.find("latitude") or table.find("y") or ""
    return ~np.isnan(table.columns[name]) if name in table.numeric else np.ones(len(table), bool)


def _flagged_column(table: Table, flag: str, parts: list[str]) -> str | None:
    """The column that a flag's name speaks of, or else the readings if it names none."""
    others = [name for name in table.numeric if name != flag]
    if stem := "".join(part for part in parts if part not in _FLAGS | _FILLERS):
        return next((name for name in others if "".join(words(name)) == stem), None)
    name = table.find("gravity") or table.main_column
    return name if name in others else None


def _blanked(table: Table, target: str, flag: str, bad: np.ndarray, source: TableSource) -> Table:
    values = table.columns[target]
    bad = bad & ~np.isnan(values)
    if not bad.any():
        return table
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
