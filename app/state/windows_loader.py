"""Avoiding a deadlock between Windows' loader and Python's lock.

Matplotlib's `ft2font` asks for Python's lock while Windows is still loading it, and so holds the
loader's. If another thread has Python's lock and wants the loader's, as Qt often does, both wait
for ever. So that library is loaded before there is another thread.
"""

import ctypes
import os
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path


def load_font_library() -> None:
    """Load it on Windows. That takes a moment, where importing matplotlib would delay the start."""
    if sys.platform != "win32":
        return
    found = find_spec("matplotlib")
    for folder in map(Path, (found and found.submodule_search_locations) or ()):
        with suppress(OSError):
            os.add_dll_directory(str(folder.with_name("matplotlib.libs")))
        for library in folder.glob("ft2font*.pyd"):
            with suppress(OSError):  # Importing it will then say what is wrong.
                ctypes.CDLL(str(library))
