"""Synthetic examples to model: two magnetic bodies, a basin, and a profile with its section."""

from dataclasses import replace

import numpy as np

from geocore.core.body import Body, MagneticVector
from geocore.core.grid import Grid
from geocore.core.section import Borehole, Observed, Section
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.forward.basin_field import BasinField, Fill
from geocore.forward.section_field import SectionField
from geocore.forward.slabs import Slab, slab_field
from geocore.modelling.sections.editing import with_new_layer, with_vertices_moved

_FIELD = MagneticVector(50_000, 55, -7)


def _grid(values: np.ndarray, cell: float, unit: str, name: str, survey: Survey) -> Grid:
    return Grid(
        values,
        400_000,
        4_080_000,
        cell,
        cell,
        crs="EPSG:32652",
        unit=unit,
        name=name,
        survey=survey,
    )


def sample_bodies() -> Grid:
    """The anomaly 80 m over a slab that dips east and a block, with 1 nT of noise."""
    north, east = np.indices((48, 48)) * 50.0
    slabs = []
    for depth in range(100, 500, 50):
        dipping = (abs(east - 550 - 0.7 * depth) < 110) & (abs(north - 1400) < 500)
        block = (abs(east - 1700) < 180) & (abs(north - 750) < 180) & (150 <= depth < 400)
        slabs.append(Slab(depth + 80, depth + 130, 2.0 * (dipping | block)))
    values = slab_field(slabs, 50, _FIELD.inclination, _FIELD.declination, period=256)
    values += np.random.RandomState(1).normal(0, 1, values.shape)
    survey = Survey(quantity="magnetic anomaly", sensor_height=80, **vars(_FIELD))
    return _grid(values, 50, "nT", "synthetic_bodies", survey)


def sample_basin() -> Grid:
    """The gravity of a basin 2 km deep, whose contrast of −400 kg/m³ decays over 3 km."""
    north, east = np.indices((90, 120)) * 250.0
    trough = np.exp(-(((north - 5000 - 0.45 * east) / 3800) ** 2))
    depth = trough * (
        1300 * np.exp(-(((east - 9000) / 5000) ** 2))
        + 2000 * np.exp(-(((east - 21_000) / 5000) ** 2))
    )
    fill = Fill(-400, 3000)
    values = fill.gradient * BasinField(depth.shape, (250, 250), 2000, 0)(
        fill.thickness(depth), fill
    )
    values += np.random.RandomState(2).normal(0, 0.05, values.shape)
    return _grid(values, 250, "mGal", "synthetic_basin", Survey(sensor_height=0))


def _true_section() -> Section:
    along = np.linspace(0, 6000, 121)
    ground = np.column_stack([along, 40 + 30 * np.sin(along / 700)]).round(1)[::5]
    bare = Section(azimuth=90, field=_FIELD, ground=tuple(map(tuple, ground.tolist())))
    (cover,) = with_new_layer(bare, [(1200, -40), (3000, -120), (4800, -330)]).bodies
    corners = (2850, -120), (3050, -120), (3900, -1700), (3700, -1700)
    granite = (700, -350), (1300, -200), (1900, -450), (2100, -1300), (400, -1300)
    bodies = (
        replace(cover, name="Sandstone", density=-300, colour="#f2cc6b"),
        Body("Granite", granite, strike=(-1500, 1500), density=-120, colour="#e8998d"),
        Body("Dyke", corners, density=250, susceptibility=0.03, colour="#5b9c7b"),
    )
    section, random, observed = bare.changed(bodies=bodies), np.random.RandomState(3), {}
    for kind, clearance, noise in (("gravity", 0, 0.02), ("magnetic", 80, 1.0)):
        height = section.ground_at(along) + clearance
        values = getattr(SectionField(along, height), kind)(section) + random.normal(0, noise, 121)
        observed[kind] = Observed(along, height, values.round(3), f"synthetic {kind}")
    hole = Borehole(
        "BH1",
        1300,
        float(section.ground_at(1300)),
        450,
        (("Granite", 200 + float(section.ground_at(1300))),),
    )
    return section.changed(observed=observed, boreholes=(hole,), name="synthetic_section")


def sample_section() -> Section:
    """A section whose dyke is drawn wrongly, with the values freed that a fit would mend."""
    true = _true_section()
    rough = (2700, -220), (3000, -220), (3200, -1700), (2900, -1700)
    *others, dyke = with_vertices_moved(
        true, dict(zip(true.bodies[-1].vertices, rough, strict=True))
    ).bodies
    return true.changed(bodies=(*others, replace(dyke, free=("position", "top", "width", "dip"))))


def sample_profile() -> Table:
    """The magnetic readings of that section."""
    flown = _true_section().observed["magnetic"]
    columns = {"distance": flown.distance, "height": flown.height.round(1), "tmi": flown.values}
    return Table(columns, units={"tmi": "nT"}, name="synthetic_profile")
