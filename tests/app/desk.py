"""An interpreter's hands and eyes, for the tests of the window."""

import time

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
)

from app.state import jobs
from app.state.jobs import JobQueue
from app.views.map.map_image import MapImage
from app.window.main_window import MainWindow


def wait_until(holds, seconds=60):
    deadline = time.monotonic() + seconds
    while True:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.DeferredDelete)
        if holds():
            return
        assert time.monotonic() < deadline, "what was awaited never came"
        time.sleep(0.002)


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]


def click(widget, at=None):
    QTest.mouseClick(widget, Qt.LeftButton, pos=at or widget.rect().center())


def double_click(widget, at):
    click(widget, at)
    QTest.mouseDClick(widget, Qt.LeftButton, pos=at)
    QTest.mouseRelease(widget, Qt.LeftButton, pos=at)


def drag(widget, start, *path, release=True):
    QTest.mousePress(widget, Qt.LeftButton, pos=start)
    for at in path:
        QTest.mouseMove(widget, at)
    if release:
        QTest.mouseRelease(widget, Qt.LeftButton, pos=path[-1])


def type_in(entry, text, then=Qt.Key_Return):
    entry.setFocus()
    entry.selectAll()
    QTest.keyClick(entry, Qt.Key_Delete)
    QTest.keyClicks(entry, str(text))
    QTest.keyClick(entry, then)


def begin_typing(entry, text):
    """Type over what is there, and press nothing after it."""
    entry.setFocus()
    entry.selectAll()
    QTest.keyClicks(entry, str(text))


def handle_of(slider):
    return QPoint(round(slider.value() / slider.maximum() * (slider.width() - 14) + 7), 7)


def choose(combo, text):
    combo.showPopup()
    view = combo.view()
    index = view.model().index(combo.findText(text, Qt.MatchContains), 0)
    assert index.isValid(), f"{text!r} is not offered"
    view.setCurrentIndex(index)
    QTest.keyClick(view, Qt.Key_Return)


def click_item(view, item, *, twice=False):
    view.scrollToItem(item)
    (double_click if twice else click)(view.viewport(), view.visualItemRect(item).center())


def pick(button, *titles):
    """Open a button's menu, and click down through its entries."""
    menu, above = button.menu(), []
    for title in titles:
        menu.popup(QPoint(0, 0))
        alike = (each for each in menu.actions() if each.text().startswith(title))
        action = min(alike, key=lambda each: len(each.text()))
        assert action.isEnabled(), f"{title} is greyed out"
        if action.menu():
            menu = action.menu()
            above.append(action)  # PySide 6.7 forgets a submenu's entries along with its action.
        else:
            click(menu, menu.actionGeometry(action).center())
    button.menu().hide()


def tick(view, item):
    """Click the box of a list's item."""
    box = view.visualItemRect(item)
    click(view.viewport(), QPoint(box.left() + 9, box.center().y()))


def press(parent, text):
    buttons = [b for b in parent.findChildren(QAbstractButton) if b.isVisible()]
    titles = {b.text().replace("&", ""): b for b in buttons}
    click(titles[min((title for title in titles if title.startswith(text)), key=len)])


class Desk:
    def __init__(self, files=()):
        self.window = window = MainWindow()
        self.session = window.session
        window.resize(1366, 740)
        window.start(files)
        window.show()
        self.activate()
        self.settle()

    def activate(self):
        self.window.activateWindow()
        wait_until(lambda: QApplication.focusWindow() is self.window.windowHandle())

    def close(self):
        self.window.close_anyway()
        for dialog in self.window.findChildren(QDialog):
            dialog.hide()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.DeferredDelete)
        assert jobs.stop_all(60)

    def settle(self):
        """Wait for every job, apart from the gallery's, which nobody need wait for."""
        galleries = self.window.panels.gallery.findChildren(JobQueue)

        def quiet():
            # Between a draft and its sharp frame, a map is busy with no job running.
            queues = self.window.findChildren(JobQueue) + self.window.findChildren(MapImage)
            QApplication.processEvents()  # What a job's end has put in the queue may start another.
            parts = self.window.central_view, self.window.bottom_docks, *queues
            return not any(part.busy for part in parts if part not in galleries)

        wait_until(quiet)
        wait_until(quiet)

    @property
    def project(self):
        return self.session.project

    @property
    def selected(self):
        return self.session.selected

    @property
    def titles(self):
        return [layer.title for layer in self.project.tree()]

    @property
    def messages(self):
        return [message.text for message in self.window.messages.shown]

    @property
    def canvas(self):
        return self.window.panels.shown[-1].canvas

    def entry(self, parameter):
        """The field of one of the selected layer's parameters."""
        return self.window.parameters.form.fields[parameter].entry

    def save(self, path):
        self.menu("Save project as")
        self.name_file(path)

    def at(self, x, y, canvas=None):
        """The pixel of a place on the map."""
        return (canvas or self.canvas).to_pixels.map(QPointF(x, y)).toPoint()

    def key(self, key, modifiers=Qt.NoModifier):
        self.activate()
        QTest.keyClick(self.window.focusWidget() or self.window, key, modifiers)
        self.settle()

    def undo(self):
        self.window.panels.setFocus()
        self.key(Qt.Key_Z, Qt.ControlModifier)

    def menu(self, title):
        """Click a menu's entry."""
        action = self.window.entries[title]
        menu = next(each for each in action.associatedObjects() if isinstance(each, QMenu))
        assert action.isEnabled(), f"{title} is greyed out"
        menu.popup(QPoint(0, 0))
        click(menu, menu.actionGeometry(action).center())
        self.settle()

    def dialog(self, kind=QDialog):
        wait_until(lambda: any(each.isVisible() for each in self.window.findChildren(kind)))
        return [each for each in self.window.findChildren(kind) if each.isVisible()][-1]

    def run(self, title, **values):
        """Choose an operation, fill in its form and run it."""
        self.menu(title)
        if any(each.isVisible() for each in self.window.findChildren(QDialog)):
            dialog = self.dialog()
            for name, value in values.items():
                field = dialog.form.fields[name]
                if hasattr(field, "chooser"):
                    choose(field.chooser, value)
                else:
                    type_in(field.entry, value, Qt.Key_Tab)
            press(dialog, "Run")
            self.settle()
        return self.selected

    def name_file(self, path, kind=None, wait=True):
        """Answer the file dialog."""
        dialog = self.dialog(QFileDialog)
        if kind:
            dialog.selectNameFilter(next(f for f in dialog.nameFilters() if f.startswith(kind)))
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        if wait:
            self.settle()

    def drop(self, *paths):
        mime = QMimeData()
        mime.setUrls([QUrl.fromLocalFile(path) for path in paths])
        for kind, at in ((QDragEnterEvent, QPoint(600, 300)), (QDropEvent, QPointF(600, 300))):
            event = kind(at, Qt.CopyAction, mime, Qt.LeftButton, Qt.NoModifier)
            QApplication.sendEvent(self.window, event)
        self.settle()

    def select(self, title):
        layer = next(layer for layer in self.project.layers if layer.title == title)
        click_item(self.window.tree, self.window.tree.items[layer.id])
        self.settle()
