"""The settings that last between starts: recent files, the last folder and the layout."""

from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

_MOST_RECENT = 10


def stored() -> QSettings:
    """The interpreter's settings, in an INI file on every system."""
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Isogam", "Isogam")


def recent_files() -> list[Path]:
    """The files last opened or saved, the newest first."""
    paths = stored().value("recent") or []
    # Qt reads a list of one back as its item.
    return [Path(str(path)) for path in (paths if isinstance(paths, list) else [paths])]


def remember(path: Path) -> None:
    """Put a file at the head of the recent ones."""
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    stored().setValue("recent", [str(path) for path in paths][:_MOST_RECENT])


def last_folder() -> Path:
    """Where a file dialog should open."""
    recent = recent_files()
    return Path(str(stored().value("folder") or (recent[0].parent if recent else Path.cwd())))


def autosave_folder() -> Path:
    """The folder in which unsaved work is kept in case of a crash."""
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(data, "Isogam", "autosave")
