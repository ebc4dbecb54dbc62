"""Choosing the three layers of a ternary image."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from app.state.session import Session
from app.views.widgets import Chooser, run_or_cancel
from geocore.workflow.project import Layer

_CHANNELS = {
    "Red (potassium)": ("k", "potassium", "pot"),
    "Green (thorium)": ("th", "eth", "thorium", "tho"),
    "Blue (uranium)": ("u", "eu", "uranium", "ura"),
}


class TernaryDialog(QDialog):
    """The dialog that makes a ternary image, as a layer. It finds the channels by their names."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Ternary image")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        rows, project = QFormLayout(self), session.project
        grids = project.grids()
        self.channels = []
        for index, (title, names) in enumerate(_CHANNELS.items()):
            chooser = Chooser(title, title, lambda _: None)
            chooser.setMinimumContentsLength(24)
            usual = next((x for x in grids if _words(x) & set(names)), grids[index % len(grids)])
            chooser.offer([(x.id, project.full_title(x.id)) for x in grids], usual.id)
            rows.addRow(title, chooser)
            self.channels.append(chooser)
        rows.addRow(run_or_cancel("Make", self.accept, self.reject))
        self.accepted.connect(self._make)

    def _make(self) -> None:
        project = self._session.project
        red, green, blue = (project[chooser.value] for chooser in self.channels)
        layer = Layer(
            self._session.new_id(),
            red.data,
            name="Ternary",
            red=red.id,
            green_blue=(green.id, blue.id),
        )
        self._session.change("Ternary image", project.adding(layer), select=layer.id)
        self._session.arrange(arrangement="one", enlarged=3)


def _words(layer: Layer) -> set[str]:
    return set("".join(c if c.isalpha() else " " for c in layer.title.lower()).split())
