"""Writing a file and its companions so that a failure, or a slip in the name, loses nothing."""

import errno
import io
import os
import secrets
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.windows_paths import name_problem, resolved

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


class OtherData(NamedTuple):
    """Data that a new file of another kind would replace: their kind, and all their files."""

    kind: str
    files: list[Path]


OVERWRITE_CHECKS: list[Callable[[Path, Path], OtherData | None]] = []
"""Each is given an old file and its draft. The package that knows the formats adds one."""


@contextmanager
def replacing(path: str | os.PathLike[str], obsolete: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a draft of the same name in a hidden folder beside `path`, and move it in on success.

    Companion files written beside the draft, such as a header, move in with it, and the
    `obsolete` files go. Data of another kind at `path` are first set aside, with a warning.
    After a failure every file is as it was.
    """
    try:
        if os.name == "nt" and (problem := name_problem(Path(path).name)):
            raise FileError(path, f"cannot be written: {problem}. Choose another name.")
        target = resolved(Path(path))
        if target.is_dir():
            raise FileError(path, "is a folder. Give the name of a file in it.")
        if not target.parent.is_dir():
            raise FileError(path, "cannot be written: its folder does not exist. Make it first.")
        if target.exists() and not target.is_file():
            raise FileError(path, "is a pipe or a device. Give the name of a file.")
        # On Windows, `tempfile` would give the files rights for their owner alone.
        folder = target.with_name(f".isogam-{secrets.token_hex(6)}")
        folder.mkdir()
        try:
            yield folder / target.name
            progress.checkpoint()
            if drafts := sorted(folder.iterdir(), key=lambda file: file.name == target.name):
                for draft in drafts:
                    _flush(draft)
                _move_in(drafts, target, obsolete)
        except OSError as error:
            for draft in () if error.errno else folder.iterdir():
                _check_room(draft)  # A library's own message seldom names the cause.
            raise
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error).rstrip(".")
        remedy = "Make room, or choose" if error.errno in _NO_ROOM else "Choose"
        raise FileError(path, f"cannot be written: {cause}. {remedy} another folder.") from error


def is_half_replaced(path: Path) -> bool:
    """Whether a program was killed between moving in this file and moving in its companions."""
    return _marker(resolved(path)).exists()


def _marker(target: Path) -> Path:
    return target.with_name(f".isogam-{zlib.crc32(os.fsencode(target.name)):08x}.unfinished")


@contextmanager
def open_for_library(path: Path, mode: str = "w+") -> Iterator[io.FileIO]:
    """Open a draft for a library to write. The error of a failed write is raised at the end.

    When a write fails under them, HDF5 crashes the program and GDAL may only log it.
    """
    with _DeferredErrorFile(path, mode) as file:
        try:
            yield file
        finally:
            if file.failure:
                raise file.failure


class _DeferredErrorFile(io.FileIO):
    failure: OSError | None = None

    def write(self, content: Any, /) -> int:
        view = memoryview(content).cast("B")
        done = 0
        try:
            while done < len(view) and not self.failure:
                done += super().write(view[done:])
        except OSError as error:
            self.failure = error
        return len(view)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


def _check_room(file: Path) -> None:
    """Raise the system's own error if the file cannot grow."""
    with file.open("ab") as stream:
        stream.write(bytes(2**16))


def _flush(file: Path) -> None:
    # Otherwise a power cut can leave the new name on an empty file.
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())


def _move_in(drafts: list[Path], target: Path, obsolete: Iterable[Path]) -> None:
    """Rename the drafts into place, the main one last, or else leave everything as it was."""
    places = [target.with_name(draft.name) for draft in drafts]
    moves: dict[Path, Path] = {}
    notes = []
    for draft, place in zip(drafts, places, strict=True):
        if place.is_dir():
            raise FileError(target, f"needs the name {place.name}, which a folder has. Rename it.")
        if not place.exists():
            continue
        shutil.copymode(place, draft)
        is_companion = place.name.startswith(target.name + ".")
        checks = () if is_companion else (check(place, draft) for check in OVERWRITE_CHECKS)
        if other := next(filter(None, checks), None):
            moves |= _free_names(other.files, place)
            notes.append(
                f"{place.name} held {other.kind}, which was set aside as {moves[place].name}. "
                "Delete that if you meant to replace it."
            )
    backup = drafts[0].parent.with_name(drafts[0].parent.name + "-earlier")
    replaced = [file for file in (*places[:-1], *obsolete) if file != places[-1] and file.exists()]
    moves |= {file: backup / file.name for file in replaced if file not in moves}
    moves |= dict(zip(drafts, places, strict=True))
    _rename_all(moves, target, backup)
    for note in notes:
        progress.warn(note)


def _free_names(files: list[Path], main: Path) -> dict[Path, Path]:
    """Unused names for a file and its companions, which all begin with its stem."""
    taken = {name.casefold() for name in os.listdir(main.parent)}  # noqa: PTH208
    for number in count(1):
        stem = f"{main.stem}_old{number if number > 1 else ''}"
        names = {file: stem + file.name[len(main.stem) :] for file in files}
        if taken.isdisjoint(name.casefold() for name in names.values()):
            return {file: file.with_name(name) for file, name in names.items()}
    raise AssertionError


def _rename_all(moves: dict[Path, Path], target: Path, backup: Path) -> None:
    marker, done = _marker(target), []
    was_marked = marker.exists()
    try:
        if len(moves) > 1:
            backup.mkdir()
            marker.touch()
        for source, destination in moves.items():
            source.replace(destination)
            done.append((source, destination))
    except BaseException as error:
        if len(done) == len(moves):
            raise
        _undo(done, target, backup)
        with suppress(OSError):
            backup.rmdir()
            if not was_marked:
                marker.unlink()
        if isinstance(error, PermissionError):
            problem = "cannot be written: it is protected, or open in another program. Close it"
            raise FileError(target, f"{problem} there, or choose another name.") from error
        raise
    with suppress(OSError):
        marker.unlink(missing_ok=True)
    shutil.rmtree(backup, ignore_errors=True)


def _undo(done: list[tuple[Path, Path]], target: Path, backup: Path) -> None:
    try:
        for source, destination in reversed(done):
            try:
                destination.replace(source)
            except OSError:
                shutil.copy2(destination, source)
                destination.unlink()
    except OSError as error:
        problem = f"could be neither replaced nor put back. Its earlier files are in {backup}."
        raise FileError(target, problem) from error
