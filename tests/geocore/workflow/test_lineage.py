import numpy as np
import pytest

from geocore import Grid, IsogamError
from geocore.core.step import Step
from geocore.workflow import lineage
from geocore.workflow.preview import ChainPreview, middle_part
from geocore.workflow.project import Layer, Link, Project
from geocore.workflow.search import find_steps


def level(value):
    return Grid(np.full((4, 4), float(value)))


def adding(**operand):
    return Step("arithmetic", {"operator": "add", **operand})


@pytest.fixture
def project():
    """Layer 2 is 1 + 3, and 3, though made later, is 1 + 10."""
    return Project(
        (
            Layer(1, level(1), origin="one.tif"),
            Layer(2, level(12), 1, adding(other=Link(3))),
            Layer(3, level(11), 1, adding(constant=10)),
            Layer(4, level(0), relief=3),
        )
    )


def test_each_dependant_is_recomputed_after_its_own_inputs(project):
    layers = lineage.changed_layers(project, lineage.recomputed(project, 1, level(5)))
    assert {layer.id: layer.data.values[0, 0] for layer in layers} == {1: 5, 3: 15, 2: 20}


def test_a_dependant_that_cannot_follow_is_marked_until_it_can(project):
    broken = lineage.recomputed(project, 1, level(np.nan))
    assert "null" in broken[3].problem
    assert broken[3].data.values is project[3].data.values
    assert [broken.held_up_by(id) for id in (1, 2, 3)] == [None, broken[3], broken[3]]
    mended = lineage.recomputed(broken, 1, level(5))
    assert [(x.problem, x.data.values[0, 0]) for x in mended.layers[1:3]] == [("", 20), ("", 15)]


def test_removing_a_layer_takes_what_needs_it_and_frees_what_only_wore_it(project):
    assert [(layer.id, layer.relief) for layer in project.without(3).layers] == [
        (1, None),
        (4, None),
    ]


def test_a_recipe_names_a_layer_by_its_file(project):
    assert lineage.portable(project, [adding(other=Link(1))]) == [adding(other="one.tif")]
    with pytest.raises(IsogamError, match="in no file"):
        lineage.portable(project, [adding(other=Link(3))])


def test_a_trial_of_a_large_grid_is_a_part_with_values_at_its_true_place():
    values = np.full((1500, 3000), np.nan, np.float32)
    values[:, 2000:] = np.arange(2000, 3000)
    part, remarks = ChainPreview(Grid(values), middle_part).result(Project(), [adding(constant=1)])
    assert part.values.shape == (1024, 1024)
    assert part.sample(2500, 750) == 2501
    assert "middle" in remarks[0]


@pytest.mark.parametrize(
    ("query", "name"),
    [("low pass", "lowpass"), ("upwrad", "upward"), ("AGC", "automatic_gain"), ("boug", "bouguer")],
)
def test_the_best_match_comes_first(query, name):
    assert next(iter(find_steps(query).values())).operation == name
