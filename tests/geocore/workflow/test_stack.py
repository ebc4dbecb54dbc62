import numpy as np

from geocore import Feature, Grid, Picture, Step, Table
from geocore.workflow import stack
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import read_project, write_project
from geocore.workflow.stack_row import Overlay, StackRow
from geocore.workflow.view import View

FIELD, DEM, DEPTHS, SCAN = 1, 2, 3, 4
LINE = Feature("line", ((0, 0), (1, 1)))


def example():
    layers = (
        Layer(FIELD, Grid(np.eye(3), name="field"), contours=2),
        Layer(DEM, Grid(np.eye(3), name="dem")),
        Layer(DEPTHS, Table({"x": [1.0], "y": [1.0], "depth": [5.0]}), FIELD, Step("euler")),
        Layer(SCAN, Picture(np.zeros((2, 2, 4), np.uint8), (1, 0, 0, 0, -1, 2), name="scan")),
    )
    project = stack.with_row(
        Project(layers, features=(LINE,)), StackRow(overlay=Overlay("roads", (LINE,)))
    )
    for layer, style in ((DEM, "contours"), (SCAN, "shaded"), (DEM, "relief")):
        project = stack.with_row(project, stack.first_row(project, layer, style))
    return project


def summary(project, shown):
    return [(type(row.content).__name__, row.name) for row in stack.drawn_rows(project, shown)]


def test_new_rows_go_where_they_hide_nothing():
    assert summary(example(), FIELD) == [
        ("StyledGrid", "field"),
        ("Contours", "field"),
        ("Picture", "scan"),
        ("StyledGrid", "dem"),
        ("Contours", "dem"),
        ("Features", "roads"),
        ("Features", "Interpretation"),
    ]


def test_shown_points_lie_on_faint_relief_beneath_the_interpretation():
    ground, *_, points, drawn = stack.drawn_rows(example(), DEPTHS)
    assert (ground.layer, ground.content.style, ground.faint) == (FIELD, "relief", True)
    assert (points.is_shown, points.content.column, drawn.name) == (True, "depth", "Interpretation")


def test_a_shown_picture_is_drawn_once_and_whole():
    rows = stack.drawn_rows(example(), SCAN)
    assert [row.opacity for row in rows if row.layer == SCAN] == [1]


def test_rows_go_with_their_layer_and_a_set_with_its_row():
    project = example().without(DEM)
    assert project.stacked == {SCAN}
    assert stack.without_row(project, len(project.stack) - 1).features == ()


def test_the_stack_is_saved(tmp_path):
    project = stack.with_row_changed(example(), 0, opacity=0.25, blend="screen")
    project = stack.with_layer_ticked(stack.with_row_moved(project, 0, 2), SCAN, False)
    write_project(project, View(), tmp_path / "a.isogam")
    again, _ = read_project(tmp_path / "a.isogam")
    assert again.stack[:4] == project.stack[:4]
    assert summary(again, FIELD) == summary(project, FIELD)
    assert again[SCAN].data.transform == (1, 0, 0, 0, -1, 2)
