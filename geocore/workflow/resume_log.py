"""What a batch has made in a folder and from what, so that the next run does only the rest."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from geocore.core.atomic_write import replacing
from geocore.core.errors import FileError

NAME = ".isogam-run.jsonl"


@dataclass(frozen=True)
class Entry:
    """An input's claim to a stem and, once it is done, digests of what went in and came out."""

    source: str
    stem: str
    written: tuple[str, ...] = ()
    made_from: str = ""
    made: str = ""


def digest(files: Iterable[Path], settings: object = None) -> str:
    """A short text that changes with the settings, and with any file's size or time of writing."""
    stamps: list[object] = [settings]
    for file in files:
        with suppress(OSError):
            status = file.stat()
            stamps.append((file.name, status.st_size, status.st_mtime_ns))
    return hashlib.sha256(json.dumps(stamps, sort_keys=True, default=str).encode()).hexdigest()[:32]


class ResumeLog:
    """A hidden file with a line for each input. A later line overrules an earlier one."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries: dict[Path, Entry] = {}
        with suppress(OSError):
            for line in (folder / NAME).read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # A killed run may leave half a line.
                    self._admit(Entry(**json.loads(line)))

    def _admit(self, entry: Entry) -> None:
        plain = all(Path(name).name == name for name in (entry.stem, *entry.written))
        if plain and entry.stem and os.path.exists(entry.source):  # noqa: PTH110 (never raises)
            self._entries[Path(entry.source)] = entry

    @property
    def stems(self) -> dict[Path, str]:
        """The stems that files have claimed."""
        return {source: entry.stem for source, entry in self._entries.items()}

    def claim(self, stems: Mapping[Path, str]) -> None:
        """Record these stems before anything is written under them."""
        for source, stem in stems.items():
            if source not in self._entries or self._entries[source].stem != stem:
                self._entries[source] = Entry(str(source), stem)
        with replacing(self._folder / NAME) as draft:
            draft.write_text("".join(map(_line, self._entries.values())), encoding="ascii")

    def intact(self, source: Path) -> tuple[Path, ...]:
        """The file's results, if they are as they were left."""
        entry = self._entries.get(source, Entry("", ""))
        written = tuple(self._folder / name for name in entry.written)
        return written if entry.made == digest(written) else ()

    def current(self, source: Path, made_from: str) -> tuple[Path, ...]:
        """As `intact`, if they were also made from just this."""
        return self.intact(source) if self._entries[source].made_from == made_from else ()

    def record(self, source: Path, made_from: str, written: tuple[Path, ...]) -> None:
        """Note that a file is done."""
        names = tuple(file.name for file in written)
        entry = Entry(str(source), self._entries[source].stem, names, made_from, digest(written))
        try:
            with (self._folder / NAME).open("a", encoding="ascii") as file:
                file.write(_line(entry))
        except OSError as error:
            raise FileError(self._folder, f"cannot be written: {error.strerror}.") from error


def _line(entry: Entry) -> str:
    return json.dumps(asdict(entry)) + "\n"
