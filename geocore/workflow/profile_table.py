"""The values of a project's layers along its profile."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geocore.core.grid import Grid
from geocore.core.table import Table
from geocore.gridding.measuring import distance_and_bearing, profile
from geocore.workflow.project import Profile


def vertex_distances(line: Profile) -> np.ndarray:
    """The metres along the line from its start to each vertex."""
    legs = (distance_and_bearing(*ends, line.crs)[0] for ends in pairwise(line.vertices))
    return np.cumsum([0, *legs])


def profile_table(grids: Sequence[tuple[str, Grid]], line: Profile) -> Table:
    """Each named grid's values along every leg of a line, after the distance, x and y."""
    legs = [profile(grids, *ends, line.crs) for ends in pairwise(line.vertices)]
    parts = {name: [leg[name] for leg in legs] for name in legs[0].columns}
    parts["distance_m"] = list(map(np.add, parts["distance_m"], vertex_distances(line)))
    columns = {
        name: np.concatenate([first, *(later[1:] for later in rest)])
        for name, (first, *rest) in parts.items()
    }
    return legs[0].changed(columns=columns)
