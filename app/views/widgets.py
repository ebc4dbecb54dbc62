"""Ordinary widgets, made with their tooltips and accessible names."""

import html
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.views.icons import icon

Widget = TypeVar("Widget", bound=QWidget)
WARNING_COLOUR = "#d9480f"


def tooltip(*paragraphs: str) -> str:
    """Text that wraps, and that Qt will not take for markup."""
    return f"<qt>{'<p>'.join(map(html.escape, paragraphs))}</qt>" if any(paragraphs) else ""


def named(widget: Widget, name: str, tip: str = "") -> Widget:
    """Say what a widget is, to the pointer and to a screen reader."""
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(tip or name))
    return widget


def label(text: str = "", *, wrap: bool = False, warning: bool = False) -> QLabel:
    """A label whose text stays text."""
    result = QLabel(text)
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setWordWrap(wrap or warning)
    if warning:
        result.setStyleSheet(f"color: {WARNING_COLOUR}")
    return result


def heading(text: str) -> QLabel:
    """A label in bold."""
    result = label(text, wrap=True)
    result.setStyleSheet("font-weight: bold")
    return result


def warning_icon() -> QLabel:
    """The style's warning sign, to stand beside a dialog's message."""
    result = QLabel()
    sign = result.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning)
    result.setPixmap(sign.pixmap(20))
    return result


def button(text: str, tip: str, click: Callable[[], object]) -> QPushButton:
    """A push button that Enter presses only when it has the focus."""
    result = named(QPushButton(text), text.replace("&", "").rstrip("…"), tip)
    result.setAutoDefault(False)
    result.clicked.connect(lambda: click())
    return result


def icon_button(picture: str, name: str, click: Callable[[], object]) -> QToolButton:
    """A small flat button."""
    result = named(QToolButton(), name)
    result.setIcon(icon(picture))
    result.setAutoRaise(True)
    result.clicked.connect(lambda: click())
    return result


def menu_button(text: str, tip: str, fill: Callable[[QMenu], object]) -> QToolButton:
    """A small button whose menu is filled afresh each time that it opens."""
    result = named(QToolButton(), text, tip)
    result.setText(f"{text} ")  # The space is room for its arrow.
    result.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    menu = QMenu(result)
    result.setMenu(menu)

    def refill() -> None:
        for submenu in menu.findChildren(QMenu):
            submenu.deleteLater()
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)
    return result


def run_or_cancel(verb: str, run: Callable[[], object], cancel: Callable[[], object]) -> QWidget:
    """A dialog's two buttons, in the platform's order. Enter presses the first."""
    box = QDialogButtonBox()
    box.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
    box.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
    box.accepted.connect(run)
    box.rejected.connect(cancel)
    return box


class Chooser(QComboBox):
    """A combo box of Python values, which can be as narrow as its place demands."""

    def __init__(self, name: str, tip: str, chosen: Callable[[Any], object]) -> None:
        super().__init__()
        named(self, name, tip)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(20)
        self.view().setTextElideMode(Qt.TextElideMode.ElideLeft)
        self._options: list[tuple[Any, str]] = []
        self.currentIndexChanged.connect(lambda: chosen(self.value))

    def paintEvent(self, event: QPaintEvent) -> None:
        """Shorten a title that does not fit. A chain of layers keeps its end, which names it."""
        option: Any = QStyleOptionComboBox()
        self.initStyleOption(option)
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width() - 2
        text = option.currentText
        side = Qt.TextElideMode.ElideLeft if " › " in text else Qt.TextElideMode.ElideRight
        option.currentText = self.fontMetrics().elidedText(text, side, room)
        painter = QStylePainter(self)
        painter.drawComplexControl(box, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
        painter.end()

    @property
    def value(self) -> Any:
        """The chosen value."""
        return self._options[self.currentIndex()][0] if self.currentIndex() >= 0 else None

    def offer(self, options: Iterable[tuple[Any, str]], current: Any) -> None:
        """Set the values with their titles, and the one shown. That is no choice being made."""
        options = list(options)
        with QSignalBlocker(self):
            if options != self._options:
                self._options = options
                self.clear()
                self.addItems([title for _, title in options])
            values = [value for value, _ in options]
            self.setCurrentIndex(values.index(current) if current in values else 0)

    def show_value(self, value: Any) -> None:
        """Show another of the values on offer. That is no choice being made."""
        self.offer(self._options, value)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()


Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def _filled(layout: QBoxLayout, parts: tuple[Part, ...], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, stretch)
        else:
            layout.addLayout(item, stretch)
    return layout


def row(*parts: Part, margin: int = 0, spacing: int = 4) -> QBoxLayout:
    """Widgets and layouts side by side. A pair gives a part's stretch, and None is a spring."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 4) -> QBoxLayout:
    """As `row`, from top to bottom."""
    return _filled(QVBoxLayout(), parts, margin, spacing)


def holding(layout: QLayout) -> QWidget:
    """A plain widget with that layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget
