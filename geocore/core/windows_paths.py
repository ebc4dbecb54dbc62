"""The names that Windows forbids, and the paths that are too long for it as they stand."""

import os
import re
from pathlib import Path, PureWindowsPath

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\..*)?", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
# Windows stops at 260 letters, and a draft's folder and a companion's ending need some of them.
_LONGEST_PLAIN = 200
_EXTENDED = "\\\\?\\"


def name_problem(name: str) -> str | None:
    """Why Windows would refuse a file's name, or would write somewhere else in its place."""
    if device := _DEVICE.fullmatch(name):
        return f"Windows keeps the name {device[1].upper()} for a device"
    if mark := _FORBIDDEN.search(name):
        return f"a name cannot hold {mark[0]!r} on Windows"
    return "Windows would drop the dot or space at its end" if name.endswith((".", " ")) else None


def extended(absolute: PureWindowsPath) -> str:
    """An absolute path, marked if it is long so that Windows takes it whatever its settings."""
    text = str(absolute)
    if len(text) <= _LONGEST_PLAIN or text.startswith(_EXTENDED):
        return text
    return _EXTENDED + ("UNC" + text[1:] if text.startswith("\\\\") else text)


def usable(path: Path) -> Path:
    """The path as it is, unless this is Windows and it needs that mark."""
    if os.name != "nt":
        return path
    whole = extended(PureWindowsPath(os.path.abspath(path)))  # noqa: PTH100 (no ".." may be left)
    return Path(whole) if whole.startswith(_EXTENDED) else path


def resolved(path: Path) -> Path:
    """The path that its links lead to or, on a drive that cannot tell, its absolute form."""
    try:
        return usable(path.resolve())
    except OSError:
        return usable(path.absolute())
