"""A small project that uses every field. `version1.isogam` was saved from it."""

import numpy as np

from geocore import Grid, Table, Volume
from geocore.core.feature import Feature
from geocore.core.grid import Region
from geocore.core.step import Step
from geocore.render.look import Look, Sun
from geocore.workflow.project import Layer, Link, Project
from geocore.workflow.stack_row import Overlay, StackRow
from geocore.workflow.view import Pane, View

VALUES = np.array([[1, 2, 3], [4, np.nan, 6]], np.float32)
DOUBLING = Step("arithmetic", {"operator": "add", "other": Link(1)})


def example():
    place = {"x0": 500_000, "y0": 4_000_000, "dx": 50, "dy": 25, "rotation": 10}
    facts = {"date": "1986-04-15"}
    sheet = Grid(VALUES, **place, crs="EPSG:32652", unit="nT", name="충주", facts=facts)
    history = (Step("arithmetic", {"operator": "add", "other": "충주"}),)
    doubled = sheet.with_values(2 * VALUES, steps=history)
    columns = {"station": ["007", "=A1"], "x": [1.5, np.nan], "y": [2.5, 3.5], "line": [10, 20]}
    stations = Table(columns, roles={"value": "line"}, units={"x": "m"}, name="stations")
    cells = np.arange(12.0).reshape(2, 2, 3)
    volume = Volume(cells, thickness=40, observed=sheet, predicted=doubled, misfits=(0.5, 0.1))
    look = Look("own.cpt", "clipped", 1, 5, 1, True, ("#000000", "#ff0000"))
    layers = (
        Layer(1, sheet, origin="/surveys/충주.grd", look=look, contours=2, relief=2),
        Layer(2, doubled, 1, DOUBLING, name="Twice", green_blue=(1, 1)),
        Layer(3, stations, column="y"),
        Layer(4, volume, 1, Step("image3d", {"inclination": 52, "region": [0, 1, 2, 3]})),
    )
    fault = Feature("line", ((0, 0), (1, 2)), "Fault <A>", "EPSG:32652")
    towns = Overlay("towns.shp", (Feature("point", ((127.9, 36.9),), "Chungju", "EPSG:4326"),))
    stack = (StackRow(overlay=towns), StackRow(3))
    project = Project(layers, Sun(315, 30, 2, 0.5, 3, (225, 60)), (fault,), stack)
    panes = (Pane(2, "relief"), *View().panes[1:])
    return project, View(panes, "swipe", 1, 2, Region(0, 10, 20, 30))
