"""How much of a filter's result is owed to what was assumed beyond the edge."""

from typing import Annotated

import numpy as np

from geocore.core.declarations import About
from geocore.core.grid import Grid
from geocore.core.operation import apply, operation
from geocore.core.step import Step


@operation("Filters", "Edge uncertainty")
def edge_uncertainty(
    grid: Grid, *, of: Annotated[str, About("The filter to assess.")] = "derivative"
) -> Grid:
    """Show how much a filter's result changes under another extension of the sheet."""
    one, other = (apply(Step(of, {"edges": edges}), grid) for edges in ("predict", "mirror"))
    return one.with_values(np.abs(one.values - other.values))
