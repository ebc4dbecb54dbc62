"""Add Isogam to this user's desktop menu: `desktop_entry.py [PROGRAM]`.

The program is the `isogam` beside this Python, unless another is given, such as a bundle's.
"""

import os
import re
import shutil
import sys
from pathlib import Path

RESOURCES = Path(__file__).resolve().parent.parent / "resources"


def quoted(program: Path) -> str:
    """A path as an Exec key takes it: escaped as an argument, and then again as a value."""
    argument = re.sub(r'(["`$\\])', r"\\\1", str(program)).replace("%", "%%")
    return '"' + argument.replace("\\", "\\\\") + '"'


def install(program: Path) -> Path:
    """Write the entry and its icon, and return the entry's path."""
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    icon = share / "icons" / "hicolor" / "scalable" / "apps" / "isogam.svg"
    entry = share / "applications" / "isogam.desktop"
    for file in (icon, entry):
        file.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(RESOURCES / "icons" / icon.name, icon)
    text = (RESOURCES / entry.name).read_text(encoding="utf-8")
    entry.write_text(text.replace("Exec=isogam", f"Exec={quoted(program)}"), encoding="utf-8")
    return entry


if __name__ == "__main__":
    if sys.platform in ("win32", "darwin"):
        sys.exit("Desktop entries are for Linux. Build the bundle, and install that.")
    given = Path(sys.argv[1]).absolute() if sys.argv[1:] else Path(sys.executable).parent / "isogam"
    if not given.is_file():
        sys.exit(f"{given} does not exist. Give the path of the program isogam.")
    print(f"Isogam is now in the desktop's menu, through {install(given)}")
