from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import caption_of
from geocore.core.units import per_metre
from tests.geocore.filters.known_fields import buried_prisms, relative_error, wave


def differenced(axis):
    """The prisms' field a metre further along the axis, in place, and a metre back."""
    here = buried_prisms()
    if axis == "z":
        return [buried_prisms(height=-step).values for step in (1, 0, -1)]
    origin = f"{axis}0"
    return [
        buried_prisms(replace(here, **{origin: getattr(here, origin) + step})).values
        for step in (1, 0, -1)
    ]


@pytest.mark.parametrize("axis", "xyz")
def test_derivatives_match_differences_of_the_computed_field(axis):
    on, here, back = differenced(axis)
    first, second = (geocore.derivative(buried_prisms(), axis=axis, order=n) for n in (1, 2))
    assert relative_error(first, (on - back) / 2) < 0.003
    assert relative_error(second, on + back - 2 * here) < 0.003
    assert (first.unit, second.unit) == ("nT/m", "nT/m²")


def test_the_space_domain_gives_the_same_derivative_and_records_its_infinity():
    on, _, back = differenced("z")
    result = geocore.derivative(buried_prisms(), method="space")
    assert relative_error(result, (on - back) / 2) < 0.02
    assert result.steps[0].parameters["infinity"] > 0


def test_a_fractional_order_scales_a_sinusoid_by_that_power():
    result = geocore.derivative(wave(160), order=0.5, edges="none")
    assert np.allclose(result.values, wave(160).values * (2 * np.pi / 160) ** 0.5)
    assert (result.unit, caption_of(result.steps[0])) == ("nT/m^0.5", "Order 0.5 vertical")


def test_east_and_north_are_treated_alike_up_to_the_shortest_wave():
    noise = np.random.default_rng(0).normal(size=(16, 16))
    north = geocore.derivative(Grid(noise), axis="y", edges="none")
    east = geocore.derivative(Grid(noise.T), axis="x", edges="none")
    assert np.allclose(north.values, east.values.T)


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"axis": "x", "order": 1.5}, "order"),
        ({"order": 0}, "order"),
        ({"method": "space", "order": 2}, "method"),
        ({"infinity": 500}, "infinity"),
    ],
)
def test_impossible_derivatives_are_refused(given, name):
    with pytest.raises(ParameterError) as raised:
        geocore.derivative(wave(160), **given)
    assert raised.value.parameter == name


@pytest.mark.parametrize(
    ("unit", "order", "derived"),
    [
        ("nT/m", 1, "nT/m²"),
        ("nT/m²", 2, "nT/m^4"),
        ("nT/m", -1, "nT"),
        ("mGal", -1, "mGal·m"),
        ("nT/m^0.5", 0.5, "nT/m"),
        ("", 1, ""),
    ],
)
def test_units_are_derived(unit, order, derived):
    assert per_metre(unit, order) == derived
