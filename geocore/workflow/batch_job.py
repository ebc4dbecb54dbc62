"""All that a batch does to each file, as one value that can be sent to a worker."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import find_operation
from geocore.core.step import Step
from geocore.core.volume import Volume
from geocore.formats.catalogue import writers_for
from geocore.formats.files import read_for, write
from geocore.render import printing as map_printing
from geocore.render.pages.template import read_template
from geocore.workflow.recipe import checked_steps, repathed, run_recipe, with_paths


@dataclass(frozen=True)
class BatchJob:
    """The work that a batch does on each file.

    It reads, runs the steps, writes, and perhaps prints. The mappings hold those functions'
    keywords.

    `extensions` has one for each kind of result, and `needs` the files that every file reads.
    """

    steps: tuple[Step, ...]
    reading: Mapping[str, Any]
    writing: Mapping[str, Any]
    printing: Mapping[str, Any]
    maps: str | None
    extensions: Mapping[type, str]
    needs: tuple[Path, ...]

    @classmethod
    def plan(
        cls,
        steps: Iterable[Step],
        reading: Mapping[str, Any],
        writing: Mapping[str, Any],
        printing: Mapping[str, Any],
        maps: str | None,
    ) -> "BatchJob":
        """Refuse what would fail every file, and make paths whole for workers elsewhere."""
        needs = []

        def needed(name: str) -> str:
            if not os.path.lexists(name):
                raise FileError(name, "does not exist, and every file needs it. Check its name.")
            needs.append(Path(name).absolute())
            return str(needs[-1])

        whole = tuple(with_paths(step, needed) for step in checked_steps(steps))
        if not whole:
            raise IsogamError("The recipe has no steps. Add at least one.")
        kinds = find_operation(whole[-1].operation).gives
        if maps and not {Grid, Volume} & set(kinds):
            raise ParameterError("map", "needs a recipe that ends in a grid or a volume.")
        reading, printing = dict(reading), repathed(printing, map_printing.PARAMETERS, needed)
        if reading.get("description"):
            reading["description"] = needed(reading["description"])
        if Path(printing.get("table", "")).suffix:
            printing["table"] = needed(printing["table"])
        if printing.get("template"):
            read_template(printing["template"], map_printing.PARAMETERS)
        extensions: dict[type, str] = {
            kind: kind.extension for kind in kinds if issubclass(kind, Data)
        }
        if writing.get("format"):
            writers = writers_for(kinds, Path(), writing["format"])
            extensions |= {kind: writer.extensions[0] for kind, writer in writers.items()}
        return cls(whole, reading, writing, printing, maps, extensions, tuple(needs))

    @property
    def takes(self) -> tuple[type, ...]:
        """The kinds of input that its first step works on."""
        return find_operation(self.steps[0].operation).takes

    @property
    def endings(self) -> set[str]:
        """The extensions of all that it may write."""
        return {*self.extensions.values(), *([f".{self.maps}"] if self.maps else [])}

    @property
    def traceable(self) -> bool:
        """Whether all its inputs are files. No later run could tell that a layer had changed."""
        values = [value for step in self.steps for value in step.parameters.values()]
        values += [item for value in values if isinstance(value, list) for item in value]
        return not any(isinstance(value, Data) for value in values)

    def __call__(self, paths: tuple[Path, Path]) -> tuple[Path, ...]:
        """Process a file, given with its results' path less the extension. Return their paths."""
        source, base = paths
        monitor = progress.current_monitor()

        def named(notice: progress.Notice) -> None:
            monitor.on_notice(replace(notice, message=naming_file(source, notice.message)))

        with progress.watching(replace(monitor, on_notice=named)):
            result = run_recipe(read_for(self.takes, source, **self.reading), self.steps)
            written = [Path(f"{base}{self.extensions[type(result)]}")]
            write(result, written[0], **self.writing)
            if self.maps and isinstance(result, Grid | Volume):
                written.append(Path(f"{base}.{self.maps}"))
                map_printing.print_map(result, written[1], **self.printing)
        return tuple(written)


def naming_file(source: Path, message: str) -> str:
    """The message, made to name its file if it does not."""
    return message if source.name in message else f"{source}: {message}"
