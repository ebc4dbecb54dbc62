"""Where a table came from, so that a message can name the file and its lines."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.position_checks import numbered_list


@dataclass(frozen=True)
class TableSource:
    """A table's file, the line in it of each row, and its remarks."""

    path: Path
    lines: np.ndarray
    notes: tuple[str, ...] = ()

    def lines_of(self, rows: np.ndarray) -> str:
        """The lines of these rows in words, as "lines 3, 8 and 9"."""
        return numbered_list("line", self.lines[rows])

    def warn(self, message: str) -> None:
        """Warn of something doubtful in the file."""
        progress.warn(f"{self.path.name}: {message}")

    def inform(self, message: str) -> None:
        """Say how something in the file was understood."""
        progress.inform(f"{self.path.name}: {message}")
