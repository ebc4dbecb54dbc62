import numpy as np
import pytest

import geocore
from geocore.core.errors import IsogamWarning, ParameterError
from tests.geocore.filters.known_fields import buried_prisms, wave


def gain(operation, sinusoid, **given):
    middle = tuple(slice(n // 4, -n // 4) for n in sinusoid.values.shape)
    return np.std(operation(sinusoid, **given).values[middle]) / np.std(sinusoid.values[middle])


@pytest.mark.parametrize(
    ("shape", "length", "expected"),
    [
        ("butterworth", 80, 0.5),
        ("butterworth", 40, 1 / 257),
        ("gaussian", 80, np.exp(-0.5)),
        ("gaussian", 160, np.exp(-0.125)),
        ("ideal", 80, 1),
        ("ideal", 64, 0),
    ],
)
def test_each_shape_has_its_response(shape, length, expected):
    given = {"wavelength": 80, "shape": shape, "edges": "none"}
    assert gain(geocore.lowpass, wave(length), **given) == pytest.approx(expected, abs=1e-9)
    assert gain(geocore.highpass, wave(length), **given) == pytest.approx(1 - expected, abs=1e-9)


@pytest.mark.parametrize(("length", "kept"), [(25, 0), (100, 1), (640, 0)])
def test_a_band_is_passed_or_rejected(length, kept):
    sinusoid, band = wave(length, shape=(64, 128)), {"short": 50, "long": 220}
    assert gain(geocore.bandpass, sinusoid, **band) == pytest.approx(kept, abs=0.02)
    assert gain(geocore.bandpass, sinusoid, **band, reject=True) == pytest.approx(
        1 - kept, abs=0.02
    )


@pytest.mark.parametrize(("strike", "kept"), [(30, 1), (210, 1), (52.5, 0.5), (75, 0), (-30, 0)])
def test_a_wedge_is_centred_on_the_strike(strike, kept):
    ridges = wave(50, bearing=120, shape=(96, 96))
    assert gain(geocore.directional, ridges, strike=strike) == pytest.approx(kept, abs=0.05)


def test_what_is_kept_and_what_is_removed_sum_to_the_input():
    grid = buried_prisms()
    grid = grid.with_values(grid.values + 500)
    low, high = (f(grid, wavelength=1500).values for f in (geocore.lowpass, geocore.highpass))
    kept, rest = (geocore.directional(grid, strike=20, reject=r).values for r in (False, True))
    assert np.allclose(low + high, grid.values, atol=0.01)
    assert np.allclose(kept + rest, grid.values, atol=0.01)
    assert abs(high.mean()) < 1
    assert abs(kept.mean()) < 1


@pytest.mark.parametrize(("name", "operation"), [("lp", geocore.lowpass), ("hp", geocore.highpass)])
def test_gaussian_filters_agree_with_oasis_montaj(data, name, operation):
    with pytest.warns(IsogamWarning):
        grid, theirs = (
            geocore.read(data / f"reference/filter_{n}.grd") for n in ("data", f"{name}10")
        )
    ours = operation(grid, wavelength=10, shape="gaussian", edges="none")
    assert abs(ours.values - theirs.values).max() < 1e-5


def test_impossible_bands_are_refused_with_what_to_give():
    with pytest.raises(ParameterError, match=r"short: .*two cells.*at least 20 m"):
        geocore.bandpass(wave(80), short=15, long=100)
    with pytest.raises(ParameterError, match="long: must be above"):
        geocore.bandpass(wave(80), short=100, long=50)
    with pytest.warns(IsogamWarning, match="twice the grid's length"):
        geocore.highpass(wave(80), wavelength=1e30, edges="none")
