"""Warning where an earlier step took away wavelengths that a depth depends on."""

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit


def check_filters(grid: Grid) -> None:
    """Warn if a filter reshaped the grid's anomalies in a way that no band describes."""
    if grid.survey.filtered_by:
        _warn(grid, f"has been through {grid.survey.filtered_by}")


def check_band(grid: Grid, distance: float, needed: tuple[float, float]) -> None:
    """Warn if the grid's filters bias sources that were found `distance` metres below it.

    With the `needed` band, in multiples of that distance, the method errs by under a tenth.
    """
    shortest, longest = grid.survey.finest_wavelength, grid.survey.longest
    check_filters(grid)
    if shortest > needed[0] * distance:
        _warn(grid, f"has lost its wavelengths under {with_unit(shortest, 'm', 3)}")
    elif longest and longest < needed[1] * distance:
        _warn(grid, f"has lost its wavelengths over {with_unit(longest, 'm', 3)}")


def _warn(grid: Grid, cause: str) -> None:
    progress.warn(
        f"{grid.name or 'The grid'} {cause}, which changes the anomalies' shapes and so biases "
        "these depths. Use the grid from before that step."
    )


def band_for_index(index: float) -> tuple[float, float]:
    """The band that a source of this structural index needs. A contact's field reaches furthest."""
    return max(1.6 - 0.2 * index, 0.8), 25 / (1 + index / 2)
