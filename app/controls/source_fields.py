"""The widgets for an operation's further inputs: other layers, or files."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.controls.fields import Field, FormContext
from app.controls.file_choice import ask_for_files, ask_for_folder, ask_to_open
from app.views.widgets import Chooser, button, column, icon_button, named, row, tooltip
from geocore.core.parameter import Parameter
from geocore.workflow.project import Link


def _options(field: Field, given: list[Any]) -> dict[Any, str]:
    context = field.context
    project = context.session.project
    options: dict[Any, str] = {
        Link(layer.id): project.full_title(layer.id)
        for layer in sorted(project.tree(), key=lambda layer: layer.parent is not None)
        if layer.id not in context.barred
        and layer.data is not context.data
        and not layer.green_blue
        and isinstance(layer.data, field.parameter.admits)
    }
    return options | {path: Path(path).name for path in given if isinstance(path, str)}


class SourceField(Field):
    """A field for one layer or file."""

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__(parameter, context)
        self.chooser = Chooser(parameter.label, parameter.info.help, lambda _: self.edited.emit())
        self.setFocusProxy(self.chooser)
        self.setLayout(row((self.chooser, 1), icon_button("open", "Choose a file", self._browse)))

    def value(self) -> Any:
        return self.chooser.value

    def show_value(self, value: Any) -> None:
        self.chooser.offer([(None, "none"), *_options(self, [value]).items()], value)

    def _browse(self) -> None:
        def take(path: Path) -> None:
            self.show_value(str(path))
            self.edited.emit()

        ask_to_open(self, self.parameter.label, "", take)


class SourcesField(Field):
    """A field for any number of layers, files and folders, each with a tick box."""

    def __init__(self, parameter: Parameter, context: FormContext) -> None:
        super().__init__(parameter, context)
        self._sources: list[Any] = []
        self.list = named(QListWidget(), parameter.label, parameter.info.help)
        self.list.setFixedHeight(5 * self.fontMetrics().height() + 12)
        self.list.setMinimumWidth(90)
        self.list.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemChanged.connect(self.edited)
        self.setFocusProxy(self.list)
        title = parameter.label
        files = button(
            "Files…",
            "Add files",
            lambda: ask_for_files(self, title, "", lambda paths: self._add(*paths)),
        )
        folder = button("Folder…", "Add a folder", lambda: ask_for_folder(self, title, self._add))
        for narrow in (files, folder):
            narrow.setMinimumWidth(50)
        self.setLayout(column(self.list, row(files, folder), spacing=2))

    def value(self) -> Any:
        ticks = (self.list.item(at).checkState() for at in range(self.list.count()))
        pairs = zip(self._sources, ticks, strict=True)
        return [source for source, tick in pairs if tick == Qt.CheckState.Checked] or None

    def show_value(self, value: Any) -> None:
        given = list(value or ())
        options = _options(self, given)
        with QSignalBlocker(self.list):
            if list(options) != self._sources:
                self._sources = list(options)
                self.list.clear()
                for source, title in options.items():
                    item = QListWidgetItem(title, self.list)
                    item.setToolTip(tooltip(source if isinstance(source, str) else title))
            for at, source in enumerate(options):
                tick = Qt.CheckState.Checked if source in given else Qt.CheckState.Unchecked
                self.list.item(at).setCheckState(tick)

    def _add(self, *paths: Path) -> None:
        self.show_value([*(self.value() or ()), *map(str, paths)])
        self.edited.emit()
