"""Warning where an earlier filter took away wavelengths that a depth depends on."""

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit

# Between these multiples of its depth lie the wavelengths that fix that depth to a tenth.
_SHORTEST, _LONGEST = 1.1, 12


def check_band(grid: Grid, shallowest: float, deepest: float | None = None) -> None:
    """Warn if the grid's filters bias sources found at these distances below it, in metres."""
    survey = grid.survey
    if survey.filtered_by:
        cause = f"has been through {survey.filtered_by}"
    elif survey.shortest and survey.shortest > _SHORTEST * shallowest:
        cause = f"has lost its wavelengths under {with_unit(survey.shortest, 'm', 3)}"
    elif survey.longest and survey.longest < _LONGEST * (deepest or shallowest):
        cause = f"has lost its wavelengths over {with_unit(survey.longest, 'm', 3)}"
    else:
        return
    progress.warn(
        f"{grid.name or 'The grid'} {cause}, which changes the anomalies' shapes and so biases "
        "these depths. Use the grid from before that filter."
    )
