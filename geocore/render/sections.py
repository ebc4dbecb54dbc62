"""How a modelled section looks, on screen and on paper alike."""

from collections.abc import Iterator

import numpy as np

from geocore.core.body import Body
from geocore.core.data import Region
from geocore.core.numerals import with_unit
from geocore.core.picture import Picture
from geocore.core.section import Section
from geocore.forward.section_field import Curve
from geocore.render.look import Look
from geocore.render.stretch import Colouring, colouring

COMPUTED, RESIDUAL, GROUND, SENSOR, SOLUTION = "#1c7ed6", "#e03131", "#7a5230", "#868e96", "#ae3ec9"


def drawing_order(section: Section) -> list[int]:
    """The bodies from back to front: layers lie behind what takes their place."""
    return sorted(range(len(section.bodies)), key=lambda at: not section.bodies[at].is_layer)


def fill_opacity(section: Section) -> float:
    """Bodies let a picture or a slice show through."""
    return 0.35 if section.picture or section.volume else 1.0


def outline_within(body: Body, frame: Region) -> np.ndarray:
    """A body's outline, with a layer's carried only well past the frame."""
    reach, (x, z) = 20 * (frame.east - frame.west), np.transpose(body.outline)
    return np.column_stack(
        [x.clip(frame.west - reach, frame.east + reach) if body.is_layer else x, z]
    )


def volume_colours(section: Section) -> Colouring | None:
    """The colours of the slice behind a section."""
    return colouring(section.volume, Look("viridis", "linear")) if section.volume else None


def backdrops(section: Section) -> Iterator[Picture]:
    """The picture and the slice, from back to front, placed by distance and elevation."""
    if section.picture:
        yield section.picture
    if (grid := section.volume) and (colours := volume_colours(section)):
        corner = grid.x0 - grid.dx / 2, grid.y0 - grid.dy / 2
        yield Picture(colours.rgba(grid.values), (grid.dx, 0, corner[0], 0, grid.dy, corner[1]))


def properties_text(body: Body) -> str:
    """A body's rock and its length along strike, in a few words."""
    told = [f"{body.density:+,.4g} kg/m³"] * bool(body.density)
    told += [with_unit(body.susceptibility, "SI", 3)] * bool(body.susceptibility)
    if (kept := body.remanence) and kept.intensity:
        angles = f"{kept.inclination:.0f}°, {kept.declination:.0f}°"
        told.append(f"remanence {with_unit(kept.intensity, 'A/m', 3)} at {angles}")
    if body.strike:
        near, far = (with_unit(end, "m", 4) if abs(end) < 1e8 else "no end" for end in body.strike)
        told.append(f"along strike from {near} to {far}")
    return ", ".join(told) or "no contrast"


def fit_text(curve: Curve) -> str:
    """A curve's RMS residual and its background level."""
    if curve.rms is None:
        return "Computed on the ground" * (curve.observed is None)
    return (
        f"RMS {with_unit(curve.rms, curve.unit, 3)}, level {with_unit(curve.level, curve.unit, 3)}"
    )


def distance_unit(frame: Region) -> tuple[str, float]:
    """The unit in which a profile's distances are labelled, and its metres."""
    return ("km", 1000.0) if frame.east - frame.west >= 5000 else ("m", 1.0)
