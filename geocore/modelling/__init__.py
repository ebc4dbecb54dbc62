"""Models of the ground: inversions, equivalent sources, sections, and the floors of basins."""

from geocore.modelling.basement import basement
from geocore.modelling.equivalent_sources import equivalent_sources
from geocore.modelling.inversion import invert
from geocore.modelling.magnetisation_direction import magnetisation_direction
from geocore.modelling.sections.fitting import fit_section
from geocore.modelling.sections.new_section import new_section
from geocore.modelling.sections.response import section_response

__all__ = [
    "basement",
    "equivalent_sources",
    "fit_section",
    "invert",
    "magnetisation_direction",
    "new_section",
    "section_response",
]
