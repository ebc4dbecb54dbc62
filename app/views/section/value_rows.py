"""Rows of numbers that a section's panel shows: a label, an entry, a unit and a box to free it."""

import math
from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from app.views.entries import NumberEntry
from app.views.widgets import label, named
from geocore.core.errors import ParameterError


def typed_number(text: str, name: str) -> float | None:
    """The number in an entry, or None if it is empty."""
    try:
        number = float(text.replace("−", "-")) if text.strip() else None
    except ValueError:
        number = math.nan
    if number is not None and not math.isfinite(number):
        raise ParameterError(name, f"must be a number such as 12.5, not {text!r}.")
    return number


def number_text(number: float | None) -> str:
    """A number as it would be typed."""
    return "" if number is None else f"{float(f'{number:.6g}') + 0:.10g}"


class ValueRows(QWidget):
    """Calls `typed` with a row's name and text, and `freed` with its name and its tick."""

    def __init__(
        self, typed: Callable[[str, str], object], freed: Callable[[str, bool], object]
    ) -> None:
        super().__init__()
        self._typed, self._freed = typed, freed
        self.entries: dict[str, NumberEntry] = {}
        self.ticks: dict[str, QCheckBox] = {}
        self._rows: dict[str, list[QWidget]] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._grid.setColumnStretch(1, 1)
        metrics = self.fontMetrics()
        for column, widest in ((0, "Susceptibility"), (2, "kg/m³")):
            self._grid.setColumnMinimumWidth(column, metrics.horizontalAdvance(widest))
        self._grid.setColumnMinimumWidth(3, QCheckBox("fit").sizeHint().width())

    def add(self, name: str, title: str, unit: str, tip: str, *, fitted: bool = True) -> None:
        """Add a row. One that can be `fitted` has a tick box."""
        entry = self.entries[name] = named(NumberEntry(), title, tip)
        entry.setMinimumWidth(50)
        entry.committed.connect(lambda: self._typed(name, entry.text()))
        parts: list[QWidget] = [label(title), entry, label(unit)]
        if fitted:
            tick = self.ticks[name] = named(
                QCheckBox("fit"), f"Fit {title.lower()}", "Let Fit change this value"
            )
            tick.clicked.connect(lambda: self._freed(name, tick.isChecked()))
            parts.append(tick)
        for column, part in enumerate(parts):
            self._grid.addWidget(part, len(self._rows), column)
        self._rows[name] = parts

    def show_values(self, values: dict[str, float | None], free: set[str] | None = None) -> None:
        """Show these rows, and hide the others."""
        for name, parts in self._rows.items():
            for part in parts:
                if part.isHidden() == (name in values):
                    part.setVisible(name in values)
            if name in values:
                self.entries[name].show_text(number_text(values[name]))
            if name in self.ticks:
                self.ticks[name].setChecked(name in (free or ()))
