"""What a file's coordinate system says of heights. Isogam's own systems are only horizontal."""

import re

from geocore.core import crs as systems
from geocore.core.errors import ParameterError

# The keys among a grid's facts.
DATUM, UNIT, POSITIVE = "vertical_datum", "vertical_unit", "positive"
ELLIPSOID = "ellipsoid"


def vertical_facts(*spellings: str | None) -> dict[str, str]:
    """The datum, unit and direction of the third axis, in the first spelling that has one."""
    for spelling in spellings:
        # A PROJ string gains a third axis from any vertical option, which says nothing of a datum.
        if not spelling or not re.match(r"\s*\w+\s*[:\[]", spelling):
            continue
        if systems.has_file_option(spelling):
            continue
        try:
            system = systems.definition(spelling)
        except ParameterError:
            continue
        if len(system.axis_info) == 3:
            axis, parts = system.axis_info[2], system.sub_crs_list
            datum = parts[-1].name if parts else axis.name
            return {
                DATUM: ELLIPSOID if "ellipsoid" in datum.lower() else datum,
                UNIT: axis.unit_name,
                POSITIVE: axis.direction,
            }
    return {}
