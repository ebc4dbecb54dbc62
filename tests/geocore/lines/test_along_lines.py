"""Work along each line: splitting, leaving out, despiking, smoothing, lag, heading and formulas."""

import numpy as np
import pytest

import geocore
from geocore import ParameterError, Table
from geocore.core.row_ranges import rows_in, rows_text
from tests.geocore.lines.surveys import CRS, flown, spoilt


def straight(values, step=5.0):
    along = np.arange(len(values)) * step
    columns = {"x": 5e5 + along, "y": np.full(len(values), 5e6), "seconds": along / 50 + 0.001}
    return Table(columns | {"tmi": values}, crs=CRS, units={"tmi": "nT"})


@pytest.mark.parametrize("bearing", [0, 65])
def test_a_log_with_jitter_and_a_hover_is_split_and_its_turns_dropped(bearing):
    run, bend = np.arange(0, 400, 0.2), 10 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 150))
    parts, numbers = [np.zeros(3000)], [np.zeros(3000)]
    for line in range(8):
        end = 400 + bend if line % 2 == 0 else -bend.conj()
        parts += [run[:: (-1) ** line] + 20j * line, end + 20j * line + 10j]
        numbers += [np.full(len(run), line + 1), np.zeros(len(bend))]
    path, numbers = np.concatenate(parts), np.concatenate(numbers)
    path = (path + np.random.default_rng(0).normal(0, 0.2, (len(path), 2)) @ (1, 1j)) * np.exp(
        1j * np.radians(90 - bearing)
    )
    result = geocore.split_lines(
        Table({"x": 5e5 + path.real, "y": 5e6 + path.imag, "tmi": numbers}, crs=CRS)
    )
    assert list(dict.fromkeys(result["line"][result["line"] != ""])) == [
        f"L{n}" for n in range(1, 9)
    ]
    assert np.mean(result["on_lines"][numbers > 0] == numbers[numbers > 0]) > 0.97
    assert np.isnan(result["on_lines"][3000:][numbers[3000:] == 0]).mean() > 0.6


def test_rows_lines_and_a_box_are_left_out_and_nothing_is_changed():
    survey = flown()
    x, y = survey["x"][700], survey["y"][700]
    result = geocore.leave_out(
        survey, rows="1, 4-5", lines="9000", region=(x - 1, x + 1, y - 1, y + 1)
    )
    assert {*np.flatnonzero(np.isnan(result["value"]))} == {
        0,
        3,
        4,
        700,
        *np.flatnonzero(survey["line"] == 9000),
    }
    assert result["tmi"] is survey["tmi"]
    assert rows_text(rows_in("7 3 – 5,1", 9, "rows")) == "1, 3-5, 7"
    for wrong in ({"rows": "0"}, {"rows": "9-2"}, {"rows": "a"}, {"lines": "L7"}, {}):
        with pytest.raises(ParameterError):
            geocore.leave_out(survey, **wrong)


def test_spikes_go_and_a_sharp_anomaly_stays():
    along = np.arange(600.0)
    true = 500 / (1 + ((along - 300) / 3) ** 2) + np.random.default_rng(0).normal(0, 0.1, 600)
    spiked = true + np.bincount([0, 50, 120, 121, 450], [30, 40, -9, -12, 3000], 600)
    result = geocore.line_despike(straight(spiked))["despiked"]
    assert np.flatnonzero(result != spiked).tolist() == [0, 50, 120, 121, 450]
    assert result == pytest.approx(true, abs=0.5)


@pytest.mark.parametrize(("wavelength", "gain"), [(1000, 1), (200, 0.5), (60, 0)])
def test_the_low_pass_halves_its_wavelength_and_shifts_nothing(wavelength, gain):
    wave = np.sin(2 * np.pi * np.arange(2000) * 5 / wavelength)
    result = geocore.line_lowpass(straight(50_000 + wave), wavelength=200)["smoothed"]
    assert result[200:-200] == pytest.approx(50_000 + gain * wave[200:-200], abs=0.01)


@pytest.mark.parametrize("lag", [{"distance": 25}, {"seconds": 0.5}])
def test_a_lag_moves_an_anomaly_back_to_its_place(lag):
    logged = 1 / (1 + ((np.arange(200) * 5.0 - 525) / 50) ** 2)
    result = geocore.lag_correct(straight(logged), **lag)["lag_corrected"]
    assert (np.nanargmax(result) * 5, np.isnan(result[-4:]).all()) == (500, True)


def test_a_heading_error_is_given_or_measured():
    survey = flown()
    errors = np.where(survey["line"] % 20, -4.0, 4.0) * (survey["line"] < 9000)
    for given, within in (({"east": 4}, 0.05), ({}, 0.3)):
        result = geocore.heading_correct(spoilt(survey, errors), **given)
        assert result["heading_corrected"] == pytest.approx(survey["tmi"], abs=within)


def test_a_formula_keeps_a_unit_and_is_nothing_but_arithmetic():
    table = Table({"top": [5.0, 1], "low one": [1.0, 1]}, units={"top": "nT", "low one": "nT"})
    result = geocore.calculate(table, formula='top - "low one" + 2^2', name="rise")
    assert (result["value"].tolist(), result.units["rise"]) == ([8, 4], "nT")
    assert np.isnan(geocore.calculate(table, formula='1 / (top - "low one")')["value"][1])
    for wrong in ("top +", "other", "top.real", "open('x')", "9^9^9", "(" * 400):
        with pytest.raises(ParameterError, match="formula"):
            geocore.calculate(table, formula=wrong)
