"""Writing so that a failure leaves the earlier file whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geocore.core import progress
from geocore.core.errors import FileError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft of the same name in a hidden folder beside `path`, and move it in on success.

    Companion files written beside the draft, such as a header, move in with it.
    """
    target = Path(path).resolve()
    if target.is_dir():
        raise FileError(path, "is a folder. Give the name of a file in it.")
    if not target.parent.is_dir():
        raise FileError(path, "cannot be written: its folder does not exist. Make it first.")
    try:
        with tempfile.TemporaryDirectory(prefix=".isogam-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            yield draft
            progress.checkpoint()
            written = sorted(Path(folder).iterdir(), key=lambda file: file == draft)
            for file in written:
                _flush(file)
            if target.exists() and draft.exists():
                shutil.copymode(target, draft)
            for file in written:
                file.replace(target.with_name(file.name))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise FileError(path, f"cannot be written: {cause}. Choose another folder.") from error


def _flush(file: Path) -> None:
    # Otherwise a power cut can leave the new name on an empty file.
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())
