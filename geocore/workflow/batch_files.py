"""Which files a batch works on, and what their results are called."""

import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, count
from pathlib import Path

from geocore.core import progress
from geocore.core.data import noun_of
from geocore.core.errors import FileError, IsogamError
from geocore.core.numerals import listed
from geocore.formats import survey_companion
from geocore.formats.catalogue import all_formats, reader
from geocore.formats.files import stem_of

# Overviews and masks are GeoTIFFs themselves.
_NEVER_INPUTS = (".ovr", ".msk", ".xml", ".gi", ".prj", ".toml", survey_companion.ENDING)
_SECOND_FILES = (".hdr", ".sgrd", "w001001.adf")  # Each grid is taken by its other file.


def input_files(inputs: Iterable[str | os.PathLike[str]], kinds: tuple[type, ...]) -> list[Path]:
    """The files named, and those of these kinds in the folders named: once each, by full path."""
    sources: dict[str, Path] = {}
    for path in map(Path, inputs):
        for source in _in_folder(path, kinds) if path.is_dir() else [path]:
            sources.setdefault(os.path.realpath(source), source.parent.resolve() / source.name)
    if not sources:
        raise IsogamError("There are no files to work on. Name files, or folders that hold some.")
    return list(sources.values())


def _in_folder(folder: Path, kinds: tuple[type, ...]) -> list[Path]:
    files = [
        file
        for file in visible_files(folder)
        if not file.name.lower().endswith(_NEVER_INPUTS + _SECOND_FILES)
    ]
    sources = [file for file in files if _is_input(file, kinds)]
    wanted = f"{noun_of(kinds[0])}s"
    if not sources:
        progress.warn(f"{folder} holds no {wanted}. Its subfolders count only if they are named.")
    stems = {stem_of(source) for source in sources}
    if others := [file.name for file in files if stem_of(file) not in stems]:
        progress.inform(f"Passed over in {folder}, as they are not {wanted}: {listed(others, 5)}.")
    return sources


def visible_files(folder: Path) -> list[Path]:
    """The files of a folder in the order of their names, without the hidden ones."""
    try:
        with os.scandir(folder) as entries:
            return sorted(folder / e.name for e in entries if e.is_file() and e.name[0] != ".")
    except OSError as error:
        raise FileError(folder, f"cannot be listed: {error.strerror}.") from error


def companions_of(sources: Sequence[Path]) -> dict[Path, list[Path]]:
    """For each file, the files beside it that are named by its stem and any extensions."""
    families = defaultdict(list)
    for folder in {source.parent for source in sources}:
        with suppress(FileError):  # Reading the file will say what is wrong.
            for file in visible_files(folder):
                for stem in accumulate(file.name.split("."), "{}.{}".format):
                    families[folder, stem].append(file)
    return {source: families[source.parent, stem_of(source)] for source in sources}


def _is_input(file: Path, kinds: tuple[type, ...]) -> bool:
    progress.checkpoint()
    # The extension alone counts, so that a damaged file is reported and not passed over.
    if any(
        each.holds in kinds and file.name.lower().endswith(each.extensions)
        for each in all_formats()
    ):
        return True
    try:
        return reader(file).holds in kinds
    except (IsogamError, OSError):
        return False


def fold_name(name: str) -> str:
    """One spelling for the names that Windows or macOS would take for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def stems_in_use(folder: Path, inputs: Iterable[Path], extensions: Collection[str]) -> set[str]:
    """The folded stems under which a result in `folder` would overwrite one of the inputs."""
    protected = {fold_name(os.path.realpath(file)) for file in inputs}
    return {
        fold_name(file.stem)
        for file in visible_files(folder)
        if file.suffix.lower() in extensions and fold_name(os.path.realpath(file)) in protected
    }


def result_stems(
    sources: Sequence[Path], earlier: Mapping[Path, str], reserved: Collection[str]
) -> dict[Path, str]:
    """A stem for each file's results that no other file has, now or in an `earlier` run.

    It is the file's own where it can be. None is one of the `reserved` stems, which are folded.
    """
    stems = {
        s: earlier[s] for s in sources if s in earlier and fold_name(earlier[s]) not in reserved
    }
    taken = {*reserved, *map(fold_name, earlier.values())}
    namesakes = defaultdict(list)
    for source in dict.fromkeys([*sources, *earlier]):
        namesakes[fold_name(stem_of(source))].append(source)
    # Files without a namesake choose first, so that no qualified stem displaces a plain one.
    for source in sorted(sources, key=lambda source: len(namesakes[fold_name(stem_of(source))])):
        if source not in stems:
            candidates = _candidates(source, namesakes[fold_name(stem_of(source))])
            stems[source] = next(stem for stem in candidates if fold_name(stem) not in taken)
            taken.add(fold_name(stems[source]))
    return stems


def _candidates(source: Path, namesakes: list[Path]) -> Iterator[str]:
    stem = stem_of(source)
    if len(namesakes) == 1:
        yield stem
        yield f"{stem}_result"
    elif Counter(other.parent.name for other in namesakes)[source.parent.name] == 1:
        yield f"{stem}_{source.parent.name}"
    elif source.suffix and Counter(other.suffix for other in namesakes)[source.suffix] == 1:
        yield f"{stem}_{source.suffix[1:]}"
    yield from (f"{stem}_{number}" for number in count(1))
