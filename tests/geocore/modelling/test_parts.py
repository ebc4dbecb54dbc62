"""The parts of an inversion: fields against Harmonica's prisms, and each adjoint."""

import numpy as np
import pytest

from geocore import Table
from geocore.forward.cell_lattice import CellLattice
from geocore.forward.prism_kernels import gravity_form, magnetic_form
from geocore.modelling.misfit import Misfit
from geocore.modelling.observations import observations_of
from geocore.modelling.regularisation import Regularisation
from geocore.modelling.source_layer import SourceLayer
from tests.geocore.modelling.bodies import prisms_field, surveyed, unit_vector

SHAPE, CELL, FIELD = (6, 15, 18), 50.0, (-35, 20)
FORMS = {
    "gravity": gravity_form,
    "induced": magnetic_form(unit_vector(*FIELD), unit_vector(*FIELD)[None]),
    "vector": magnetic_form(unit_vector(*FIELD), np.eye(3)),
}


def lattice_case(form, where):
    """Cells under stepped ground, with readings on nodes, well above it, or a metre above it."""
    random = np.random.default_rng(3)
    tops = random.integers(2, 6, SHAPE[1:])
    solid = np.arange(SHAPE[0])[:, None, None] <= tops
    y, x = random.uniform(3, 11, (2, 40))
    z = tops[np.rint(y).astype(int), np.rint(x).astype(int)] + 0.52
    places = np.array(
        {"nodes": (0 * z + 7.3, y.round(), x.round()), "flown": (z + 5, y, x), "ground": (z, y, x)}[
            where
        ]
    )
    model = (random.random((3 if form == "vector" else 1, *SHAPE)) * solid).astype(np.float32)
    return CellLattice(FORMS[form], (CELL,) * 3, solid, places), model, places


def assert_transposed(operator, model):
    image = operator.forward(model)
    values = np.random.default_rng(1).normal(size=image.shape).astype(np.float32)
    scale = np.linalg.norm(image) * np.linalg.norm(values)
    assert abs(np.vdot(image, values) - np.vdot(model, operator.adjoint(values))) < 1e-5 * scale


@pytest.mark.parametrize("where", ["nodes", "flown", "ground"])
@pytest.mark.parametrize("form", ["gravity", "induced"])
def test_the_lattice_gives_the_field_of_prisms(form, where):
    lattice, model, places = lattice_case(form, where)
    centres = [axis * CELL for axis in np.nonzero(lattice.solid)[::-1]]
    field = FIELD if form == "induced" else None
    true = prisms_field(tuple(places[::-1] * CELL), centres, CELL, model[0][lattice.solid], field)
    assert abs(lattice.forward(model) - true).max() < 2e-3 * abs(true).max()


@pytest.mark.parametrize("where", ["nodes", "flown", "ground"])
@pytest.mark.parametrize("form", FORMS)
def test_the_lattice_and_the_misfit_have_true_adjoints(form, where):
    lattice, model, _ = lattice_case(form, where)
    assert_transposed(lattice, model)
    assert_transposed(Misfit(lattice, np.arange(40.0), np.linspace(1, 3, 40)), model)


def test_the_sources_have_a_true_adjoint():
    readings = observations_of(surveyed(count=16).table, "value")
    layer = SourceLayer(readings, 100, 300)
    operator = layer.operator(readings.east, readings.north, readings.up)
    assert_transposed(operator, operator.adjoint(readings.values.astype(np.float32)))


def test_the_regularisation_is_its_own_adjoint_and_knows_its_diagonal():
    lattice, model, _ = lattice_case("vector", "nodes")
    regularisation = Regularisation(1 + model[0], lattice.solid, 0.3)
    regularisation.focus_on(model, 0.2)
    other, one_cell = model[::-1] ** 2, np.zeros_like(model)
    assert np.vdot(other, regularisation.apply(model)) == pytest.approx(
        np.vdot(model, regularisation.apply(other)), rel=1e-4
    )
    one_cell[0, 1, 4, 5] = 1
    found = regularisation.apply(one_cell)[0, 1, 4, 5]
    assert found == pytest.approx(regularisation.diagonal()[1, 4, 5])


@pytest.mark.parametrize(
    ("unit", "expected"), [("", 20), ("mGal", 20), ("µGal", 0.02), ("m", None)]
)
def test_a_tables_errors_are_taken_in_their_own_unit(unit, expected):
    x, y, anomaly = np.random.default_rng(0).uniform(0, 100, (3, 30))
    columns = {"x": x, "y": y, "anomaly": anomaly, "error": np.full(30, 20.0)}
    table = Table(columns, units={"anomaly": "mGal", "error": unit})
    errors = observations_of(table, "anomaly").errors
    assert errors is None if expected is None else errors == pytest.approx(expected)
