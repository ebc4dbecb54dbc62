"""The widget for each kind of parameter."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app.controls.slider import Slider
from app.state.session import Session
from app.views.entries import Entry, NumberEntry
from app.views.kinds import SliderSpan, views_of
from app.views.widgets import Chooser, column, icon_button, label, named, row
from geocore.core import crs as systems
from geocore.core.data import Data
from geocore.core.errors import ParameterError
from geocore.core.parameter import Parameter, plain
from geocore.core.parameter_info import ColumnName, Number

_EXAMPLES = {
    "date": "YYYY-MM-DD",
    "crs": "EPSG code or name",
    "region": "west east south north",
    "pairs": "name=number",
    "numbers": "numbers, with spaces between",
}


@dataclass
class FormContext:
    """A form's session and input, and the layers that it may not name since they depend on it."""

    session: Session
    data: Data
    barred: frozenset[int] = frozenset()


class Field(QWidget):
    """The base of the widgets that edit one parameter.

    `typed` follows each key, `edited` a finished change, and `slid` each move of a drag.
    """

    typed = Signal()
    edited = Signal()
    slid = Signal()

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__()
        self.parameter, self.context = parameter, context

    def value(self) -> Any:
        """What is entered, unchecked, or None if nothing is."""
        raise NotImplementedError

    def show_value(self, value: Any) -> None:
        """Enter a value. That is no edit."""
        raise NotImplementedError

    def show_automatic(self, value: Any) -> None:
        """Say what the operation chose while the field was empty."""


def _text(value: Any) -> str:
    value = plain(value)
    if isinstance(value, list):
        return " ".join(map(_text, value))
    if isinstance(value, float):
        tidy = 1e-6 < abs(value) < 1e15 or not value
        return np.format_float_positional(value, trim="-") if tidy else repr(value)
    return "" if value is None else str(value)


class TextField(Field):
    """A field for a number with its unit and slider, a date, a coordinate system or plain text."""

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__(parameter, context)
        numeric = parameter.kind in ("number", "integer")
        self.entry = named(
            NumberEntry() if numeric else Entry(), parameter.label, parameter.info.help
        )
        self.entry.setMinimumWidth(50)
        self.entry.textEdited.connect(self._type)
        self.entry.committed.connect(self.edited)
        self.setFocusProxy(self.entry)
        self.line = row((self.entry, 1), *([label(parameter.unit)] if parameter.unit else []))
        self.setLayout(layout := column(self.line, spacing=0))
        self.slider = None
        if span := _slider_span(parameter, context.data):
            self.slider = Slider(f"{parameter.label} slider", *span, parameter.info.help)
            self.slider.slid.connect(self._slide)
            self.slider.report_to(context.session.gestures)
            layout.addWidget(self.slider)
        self.show_automatic(None)

    def value(self) -> Any:
        return self.entry.text().strip() or None

    def show_value(self, value: Any) -> None:
        self.entry.show_text(_text(value))
        if self.slider and not self.entry.is_edited:
            self.slider.show_value(value if isinstance(value, int | float) else -math.inf)

    def show_automatic(self, value: Any) -> None:
        example = _EXAMPLES.get(self.parameter.kind, "" if self.parameter.required else "optional")
        shown = f"{value:.6g}" if isinstance(value, float) else _text(value)
        if value and self.parameter.kind == "crs":
            shown = systems.title(value)
        self.entry.setPlaceholderText(f"auto: {shown}" if shown else example)
        if self.slider and self.value() is None and isinstance(value, int | float):
            self.slider.show_value(value)

    def _type(self, text: str) -> None:
        if self.slider:
            with suppress(ParameterError):
                self.slider.show_value(self.parameter.checked(text))
        self.typed.emit()

    def _slide(self, value: float) -> None:
        self.entry.revert()
        self.entry.show_text(_text(value))
        self.slid.emit()


def _slider_span(parameter: Parameter, data: Data) -> SliderSpan | None:
    """The ends and step of a number's slider, where its range is known."""
    limits = parameter.info
    if parameter.kind not in ("number", "integer") or not isinstance(limits, Number):
        return None
    if limits.unit == "m" and (span := views_of(data).length_span(data)):
        return span
    low = limits.above if limits.at_least is None else limits.at_least
    if low is None or limits.at_most is None:
        return None
    low, high = (-180, 180) if (low, limits.at_most) == (-360, 360) else (low, limits.at_most)
    step = 10.0 ** math.floor(math.log10((high - low) / 40))
    step = max(step, 1) if parameter.kind == "integer" else step
    return low + step * (limits.at_least is None), high, step


class RegionField(TextField):
    """A field for four coordinates, typed or taken from a box that is drawn on the map."""

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__(parameter, context)
        self._waiting = False
        self.line.addWidget(icon_button("box", "Draw the box on the map", self._draw))
        context.session.box_changed.connect(self._follow)

    def _draw(self) -> None:
        self._waiting = True
        self.context.session.box_wanted.emit()

    def _follow(self) -> None:
        if self._waiting and self.context.session.box:
            self.show_value(self.context.session.box)
            self.edited.emit()


class SwitchField(Field):
    """A tick box for a parameter that is on or off."""

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__(parameter, context)
        self.box = named(QCheckBox(), parameter.label, parameter.info.help)
        self.box.toggled.connect(self.edited)
        self.setFocusProxy(self.box)
        self.setLayout(row(self.box))

    def value(self) -> Any:
        return self.box.isChecked()

    def show_value(self, value: Any) -> None:
        with QSignalBlocker(self.box):
            self.box.setChecked(bool(value))


class ChoiceField(Field):
    """A list for choosing one of a few words, or a table's column."""

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__(parameter, context)
        self.blank_text = "" if parameter.required else "automatic"
        self.chooser = Chooser(parameter.label, parameter.info.help, lambda _: self.edited.emit())
        self.setFocusProxy(self.chooser)
        self.setLayout(row(self.chooser))

    def value(self) -> Any:
        return self.chooser.value

    def show_value(self, value: Any) -> None:
        data, parameter = self.context.data, self.parameter
        names = parameter.choices or views_of(data).columns(data)
        zero = ["0"] * (isinstance(parameter.info, ColumnName) and parameter.info.or_number)
        options = {name: name for name in (*names, *zero, value) if name is not None}
        blank = [] if parameter.default else [(None, self.blank_text)]
        self.chooser.offer([*blank, *options.items()], value)
