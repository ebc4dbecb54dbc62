"""All that a window shows of its project, as values that can be compared."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QScrollBar,
    QTreeWidgetItemIterator,
    QWidget,
)

from app.views.map.frames import render_map


def appearance(desk):
    window, docks = desk.window, desk.window.bottom_docks
    form = window.parameters.form
    history = ("Undo", "Redo")
    parts = {
        "tree": _tree(window.tree),
        "description": _controls(window.parameters.description),
        "colour": _controls(window.colour, but=[window.colour.problem]),
        "sun": _controls(window.sun),
        "drawing": _drawing(window.drawing),
        "stack": _controls(window.stack, but=[window.stack.problem]),
        "messages": [message.text for message in window.messages.of_layers],
        "menus": {t: a.isEnabled() for t, a in window.entries.items() if t not in history},
        "profile's line": [at.toTuple() for at in window.toolbox.profile.ends],
    }
    # A value that waits for its partner is an edit under way.
    if form and not any(name and form.fields[name].value() is None for name in form.marked):
        parts["form"] = {name: _controls(field) for name, field in form.fields.items()}
    for number, panel in enumerate(window.panels.shown):
        parts[f"panel {number}"] = _controls(panel)
        parts[f"map {number}"] = [_map(image, panel.canvas) for image in panel.canvas.images]
    if docks.is_shown("Profile"):
        view = docks.view("Profile")
        curves = {name: _digest(curve.getData()[1]) for name, curve in view.curves.items()}
        parts["profile"] = _controls(view), curves
    if docks.is_shown("Spectrum"):
        parts["spectrum"] = _controls(view := docks.view("Spectrum")), view.step
    return parts


def _tree(tree):
    rows, items = [], QTreeWidgetItemIterator(tree)
    while item := items.value():
        roles = Qt.DisplayRole, Qt.CheckStateRole, Qt.ToolTipRole, Qt.AccessibleDescriptionRole
        above = item.parent() and item.parent().text(0)
        rows.append((above, item.isSelected(), *(item.data(0, role) for role in roles)))
        items += 1
    return rows


def _drawing(dock):
    # Which features are chosen is no part of a project.
    parts = dock.sets, dock.list, dock.snap, dock.crest
    return [_controls(part) for part in parts], list(dock.rose.lengths)


def _controls(parent, but=()):
    widgets = [parent, *parent.findChildren(QWidget)]
    shown = (each for each in widgets if each.isVisibleTo(parent) and each not in but)
    return [(each.isEnabled(), *state) for each in shown if (state := _state(each))]


def _state(widget):
    match widget:
        case QLineEdit():
            return widget.text(), widget.placeholderText()
        case QComboBox():
            return widget.currentText(), [widget.itemText(at) for at in range(widget.count())]
        case QAbstractSlider() if not isinstance(widget, QScrollBar):
            return widget.value(), widget.maximum()
        case QAbstractButton():
            return widget.text(), widget.isChecked()
        case QLabel():
            return (widget.text(),)
        case QListWidget():
            items = map(widget.item, range(widget.count()))
            return ([(item.text(), item.checkState()) for item in items],)
    return None


def _map(image, canvas):
    """What a map is of. Its pixels must be those that drawing it afresh gives."""
    if (frame := image.frame) is None:
        return image.problem
    request, afresh = frame.request, render_map(frame.request, None)
    assert request.viewport == canvas.viewport()
    assert frame.overlays == afresh.overlays
    if frame.image or afresh.image:
        # Pixels kept through a pan were interpolated with other rounding.
        kept, drawn = (np.array(each.image.constBits(), int) for each in (frame, afresh))
        assert np.mean(abs(kept - drawn) > 2) < 1e-3
    return request.rows, request.values, request.sun, request.crs, canvas.note


def _digest(values):
    return None if values is None else np.asarray(values).tobytes()
