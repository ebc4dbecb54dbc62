"""Headers that come again among a table's rows, as when files have been joined end to end."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.formats.tables import spelling
from geocore.formats.tables.cells import CellRows, Cells
from geocore.formats.tables.layout import is_unit_row, usual_count
from geocore.formats.tables.stated_units import declared_unit


class LaterHeaders:
    """The orders in which later headers put the columns of the first."""

    def __init__(self, names: Sequence[str], units: Sequence[str], path: Path) -> None:
        self._names = _spelled(names)
        self._units = {*map(declared_unit, units)} - {""}
        self._path = path
        self._orders: dict[int, list[int]] = {}

    def take(self, cells: Sequence[str], line: int, prose_width: int | None = None) -> bool:
        """Whether a line is a header or a row of units. One that cannot be followed is refused.

        A line that may be any remark counts only if it has as many words as the rows below it have
        cells, which is `prose_width`, and most of them are usual names.
        """
        names = _spelled(cells)
        if names and names[1:] == self._names[1:] and len(names) > 1:
            self._orders[line] = list(range(len(names)))
        elif names and sorted(names) == sorted(self._names):
            self._orders[line] = [names.index(name) for name in self._names]
        elif any(map(spelling.is_figure, names)) or prose_width not in (None, len(names)):
            return False
        elif len(names) > 1 and is_unit_row(list(cells)):
            if self._units and {*map(declared_unit, cells)} - {""} != self._units:
                raise self._refusal(line, "states other units")
        elif usual_count(list(cells)) > max(1, (prose_width or 0) // 2):
            raise self._refusal(line, "names other columns")
        else:
            return False
        return True

    def _refusal(self, line: int, what: str) -> FileError:
        return FileError(self._path, f"line {line} {what} than the header. Split the file there.")

    def followed(self, rows: CellRows) -> CellRows:
        """The rows with their cells in the order of the first header."""
        changed = [line for line, order in self._orders.items() if order != sorted(order)]
        if not changed:
            return rows
        progress.inform(
            f"{self._path.name}: line {changed[0]} puts the columns in another order, which is "
            "followed."
        )
        firsts = [0, *np.searchsorted(rows.lines, [*self._orders, np.inf])]
        runs = list(zip([[], *self._orders.values()], firsts, firsts[1:], strict=False))
        columns = [
            Cells.joined(
                [rows.columns[order[n] if n < len(order) else n][a:b] for order, a, b in runs]
            )
            for n in range(len(rows.columns))
        ]
        return replace(rows, columns=columns)


def _spelled(names: Sequence[str]) -> list[str]:
    spelled = ["".join(name.split()).casefold() for name in names]
    while spelled and not spelled[-1]:
        spelled.pop()
    return spelled
