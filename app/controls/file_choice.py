"""Asking for files without stopping the window."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from app.state import settings


def _opened(
    parent: QWidget, title: str, mode: QFileDialog.FileMode, done: Callable[[QFileDialog], object]
) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(settings.last_folder()))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)

    def accepted() -> None:
        settings.stored().setValue("folder", str(Path(dialog.selectedFiles()[0]).parent))
        done(dialog)

    dialog.accepted.connect(accepted)
    return dialog


def ask_to_open(
    parent: QWidget,
    title: str,
    kinds: str,
    done: Callable[[Path], object],
    *,
    several: bool = False,
) -> None:
    """Call `done` with each chosen file. `kinds` is a filter such as "Recipes (*.toml)"."""
    mode = QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
    dialog = _opened(parent, title, mode, lambda d: [done(Path(p)) for p in d.selectedFiles()])
    dialog.setNameFilters([*filter(None, kinds.split(";;")), "All files (*)"])
    dialog.open()


def ask_for_folder(parent: QWidget, title: str, done: Callable[[Path], object]) -> None:
    """Call `done` with the chosen folder."""
    mode = QFileDialog.FileMode.Directory
    _opened(parent, title, mode, lambda dialog: done(Path(dialog.selectedFiles()[0]))).open()


def ask_to_save(
    parent: QWidget,
    title: str,
    stem: str,
    kinds: Mapping[str, str],
    done: Callable[[Path, str], object],
) -> None:
    """Call `done` with the path and the chosen one of `kinds`, which maps titles to extensions."""
    filters = {f"{kind} (*{extension})": kind for kind, extension in kinds.items()}

    def chosen(dialog: QFileDialog) -> None:
        done(Path(dialog.selectedFiles()[0]), filters[dialog.selectedNameFilter()])

    dialog = _opened(parent, title, QFileDialog.FileMode.AnyFile, chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(filters))
    first = next(iter(kinds.values()))
    dialog.setDefaultSuffix(first)
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(kinds[filters[name]]))
    safe = "".join(c if c.isalnum() or c in "-_" else " " for c in stem.replace(",", ""))
    dialog.selectFile("_".join(safe.split()) + first)
    dialog.open()
