"""Asking for files without stopping the window."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from app.state import settings
from geocore.formats.catalogue import all_formats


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


def ask_for_files(
    parent: QWidget,
    title: str,
    kinds: str,
    done: Callable[[list[Path]], object],
    mode: QFileDialog.FileMode = QFileDialog.FileMode.ExistingFiles,
) -> None:
    """Call `done` with the chosen files. `kinds` is a filter such as "Recipes (*.toml)"."""
    dialog = _opened(parent, title, mode, lambda d: done([*map(Path, d.selectedFiles())]))
    dialog.setNameFilters([*filter(None, kinds.split(";;")), "All files (*)"])
    dialog.open()


def ask_to_open(parent: QWidget, title: str, kinds: str, done: Callable[[Path], object]) -> None:
    """As `ask_for_files`, for one."""
    ask_for_files(
        parent, title, kinds, lambda paths: done(*paths), QFileDialog.FileMode.ExistingFile
    )


def ask_for_folder(parent: QWidget, title: str, done: Callable[[Path], object]) -> None:
    """Call `done` with the chosen folder."""
    mode = QFileDialog.FileMode.Directory
    _opened(parent, title, mode, lambda dialog: done(Path(dialog.selectedFiles()[0]))).open()


def ask_to_save(
    parent: QWidget,
    title: str,
    name: str | Path,
    kinds: Mapping[str, str],
    done: Callable[[Path, str], object],
) -> None:
    """Call `done` with the path and the chosen one of `kinds`, which maps titles to extensions."""
    filters = {f"{kind} (*{extension})": kind for kind, extension in kinds.items()}

    known = {*kinds.values(), *(end for each in all_formats() for end in each.extensions)}

    def chosen(dialog: QFileDialog) -> None:
        path, kind = Path(dialog.selectedFiles()[0]), filters[dialog.selectedNameFilter()]
        if path.suffix.lower() in known:
            done(path, kind)
        elif (path := path.with_name(path.name + kinds[kind])).exists():
            # The dot was part of the name, and the dialog has yet to ask about this file.
            ask_to_save(parent, title, path, {kind: kinds[kind], **kinds}, done)
        else:
            done(path, kind)

    dialog = _opened(parent, title, QFileDialog.FileMode.AnyFile, chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(filters))
    first = next(iter(kinds.values()))
    dialog.setDefaultSuffix(first)
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(kinds[filters[name]]))
    dialog.selectFile(str(name) if isinstance(name, Path) else _file_name(name) + first)
    dialog.open()


def _file_name(text: str) -> str:
    safe = "".join(c if c.isalnum() or c in "-_" else " " for c in text.replace(",", ""))
    return "_".join(safe.split())[:80]
