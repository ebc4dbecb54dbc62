"""Which page of the manual explains what is on screen."""

from typing import cast

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QDialog, QDockWidget, QWidget

from app.views.kinds import views_of
from app.window.workspace import Workspace
from geocore.core.operation import OPERATIONS, Operation

FIRST_PAGE = "first-survey.md"
# By the title of a dock or a dialog, and by the menu of an operation.
_OF_TITLES = {
    "Colour": "colour.md",
    "Thinning": "lineaments.md",
    "Sun": "colour.md",
    "Stack": "interpretation.md",
    "Drawing": "interpretation.md",
    "Gallery": "filters.md",
    "Spectrum": "depth.md",
    "Lines": "lines.md",
    "Drift": "gravimeters.md",
    "Profile": "window.md",
    "Print composer": "printing.md",
    "Pipeline": "recipes.md",
    "Import": "tables.md",
}
_OF_MENUS = {
    "Lines": "lines.md",
    "Grid": "gridding.md",
    "Filters": "filters.md",
    "Depth": "depth.md",
    "Model/Section": "sections.md",
    "Model": "modelling.md",
    "Gravity": "gravity.md",
    "Map": "colour.md",
}


class InModalDialogs(QObject):
    """Lends an action to each modal dialog, which would otherwise block its shortcut."""

    def __init__(self, action: QAction) -> None:
        super().__init__(action)
        self._action = action
        cast(QApplication, QApplication.instance()).focusWindowChanged.connect(self._lend)

    def _lend(self) -> None:
        if dialog := QApplication.activeModalWidget():
            dialog.addAction(self._action)


def page_for(window: Workspace) -> str:
    """The page for the open dialog, the dock in use, the view that is open, or the layer."""
    widget: QWidget | None = QApplication.focusWidget()
    while widget is not None:
        if isinstance(widget, QDialog | QDockWidget):
            title = widget.windowTitle()
            asked = next((each for each in OPERATIONS.values() if each.title == title), None)
            if page := _of_operation(asked) or next(
                (p for t, p in _OF_TITLES.items() if title.startswith(t)), None
            ):
                return page
        widget = widget.parentWidget()
    if shown := next(filter(window.bottom_docks.is_shown, _OF_TITLES), None):
        return _OF_TITLES[shown]
    layer = window.session.selected
    made_by = OPERATIONS.get(layer.step.operation) if layer and layer.step else None
    return (
        _of_operation(made_by) or views_of(layer.data if layer else None).manual_page or FIRST_PAGE
    )


def _of_operation(operation: Operation | None) -> str | None:
    if operation is None:
        return None
    pages = (page for menu, page in _OF_MENUS.items() if operation.menu.startswith(menu))
    return operation.manual_page or next(pages, None)
