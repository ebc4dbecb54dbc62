import numpy as np
import pytest
import shapely

from geocore import IsogamError, Section
from geocore.forward.section_field import curves
from geocore.modelling.sections import editing

BARE = Section(ground=[(0, 50), (400, 120), (1000, 0)])


def shapes(section):
    return [shapely.polygons(body.vertices) for body in section.bodies]


def is_seamless(section):
    whole = shapely.union_all(shapes(section))
    no_overlap = whole.area == pytest.approx(sum(each.area for each in shapes(section)))
    return no_overlap and whole.geom_type == "Polygon" and not whole.interiors


def three_layers():
    section = editing.with_new_layer(BARE, [(200, -100), (700, -200)])
    section = editing.with_new_layer(section, [(900, -600), (100, -500)])
    return editing.with_new_layer(section, [(300, -300), (600, -400)])


def test_layers_fill_the_ground_and_share_their_horizons():
    section = three_layers()
    assert [body.extend for body in section.bodies] == ["both"] * 3
    assert is_seamless(section)
    moved = editing.with_vertices_moved(section, {(700, -200): (750, -150), (0, -300): (40, -250)})
    assert is_seamless(moved)
    assert sum((0, -250) in body.vertices for body in moved.bodies) == 2
    assert editing.fixed_vertices(section) == {*BARE.ground}


def test_a_horizon_cannot_be_dragged_through_another():
    with pytest.raises(IsogamError, match="crosses itself"):
        editing.with_vertices_moved(three_layers(), {(700, -200): (700, -500)})


def test_level_layers_have_no_edge_effect():
    section = editing.with_new_layer(Section(ground=[(0, 0), (1000, 0)]), [(500, -800)])
    (gravity,) = curves(editing.with_body_changed(section, 0, density=-300))
    assert gravity.computed == pytest.approx(-300 * 800 * 4.1936e-5, rel=1e-4)


def test_a_layer_that_pinches_out_runs_on_only_where_it_reaches_an_end():
    section = editing.with_new_layer(BARE, [(100, -50), (400, 200), (900, -80)])
    assert sorted(body.extend for body in section.bodies) == ["end", "start"]


def test_a_new_body_is_trimmed_to_its_neighbour_and_moves_with_it():
    section = editing.with_new_body(BARE, [(100, -100), (400, -100), (400, -400), (100, -400)])
    section = editing.with_new_body(section, [(300, -200), (700, 300), (700, -300), (300, -300)])
    assert is_seamless(section)
    assert all(z <= BARE.ground_at(x) + 1e-6 for x, z in section.bodies[1].vertices)
    moved = editing.with_vertices_moved(
        section, {(400, -300): (470, -280), (400, -400): (500, -400)}
    )
    assert is_seamless(moved)


def test_adding_and_removing_vertices_keeps_the_freed_ones_free():
    section = editing.with_new_body(BARE, [(100, -100), (400, -100), (400, -400), (100, -400)])
    section = editing.with_body_changed(
        section, 0, free=("vertex 3",), bounds={"elevation 3": (-900, 0)}
    )
    (body,) = (more := editing.joined(section, [(250.0, -100.0)])).bodies
    assert (body.free, [*body.bounds], len(body.vertices)) == (("vertex 4",), ["elevation 4"], 5)
    assert editing.without_vertex(more, (250, -100)).bodies == section.bodies
    assert np.shape(editing.without_vertex(more, (400, -400)).bodies[0].free) == (0,)
