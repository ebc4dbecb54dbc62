"""What is picked in the window, as the values that a form opens with."""

from contextlib import suppress
from typing import Any

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.operation import Operation
from geocore.core.table import Table
from geocore.lines.line_index import line_index
from geocore.workflow.project import Profile


def picked_values(
    operation: Operation, data: Data, profile: Profile | None, line: int
) -> dict[str, Any]:
    """The name of a table's `line`th line or, for other data, the profile that lies on them."""
    names = {each.info.picked: name for name, each in operation.parameters.items()}
    with suppress(IsogamError), progress.silenced():
        if "line" in names and isinstance(data, Table) and data.find("line") and data.extent:
            lines = line_index(data).names
            return {names["line"]: lines[min(line, len(lines) - 1)]} if lines else {}
        if "profile" in names and profile and data.extent and profile.line.enters(*data.extent):
            vertices = profile.line.placed(data.extent.crs).vertices
            return {names["profile"]: [float(f"{n:.9g}") for vertex in vertices for n in vertex]}
    return {}
