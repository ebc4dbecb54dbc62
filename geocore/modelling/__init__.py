"""Models of the ground: inversion, equivalent sources, and a body's direction of magnetisation."""

from geocore.modelling.equivalent_sources import equivalent_sources
from geocore.modelling.inversion import invert
from geocore.modelling.magnetisation_direction import magnetisation_direction

__all__ = ["equivalent_sources", "invert", "magnetisation_direction"]
