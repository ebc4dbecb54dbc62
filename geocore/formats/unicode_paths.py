"""Paths that GDAL can take. It needs UTF-8, which a name in an old code page is not."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def unicode_path(path: Path) -> Iterator[Path]:
    """Yield the absolute path, or if that is not Unicode, a link to the file beside its companions.

    The file need not exist yet.
    """
    path = path.absolute()
    if os.name == "nt" or not any("\ud800" <= letter <= "\udfff" for letter in str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        for file in {path, *path.parent.iterdir()}:
            if file.stem == path.stem:
                Path(folder, "data" + file.suffix).symlink_to(file)
        yield Path(folder, "data" + path.suffix)
