"""The diurnal correction: spikes, pulsations, gaps and clocks."""

import numpy as np
import pandas as pd
import pytest

import geocore
from geocore import IsogamError, IsogamWarning, Table
from geocore.core import progress
from geocore.core.instants import instants_of, iso_texts

MIDNIGHT = 1_600_041_600.0
DAY = np.arange(86_400.0)
WANDER = np.random.default_rng(0).normal(0, 0.05, len(DAY)).cumsum()


def variation(seconds):
    return (
        20 * np.sin(seconds / 9000)
        + 2 * np.sin(seconds * 2 * np.pi / 12)
        + np.interp(seconds, DAY, WANDER)
    )


def log(seconds, values, ahead=0, zone=None):
    return Table({"datetime": iso_texts(MIDNIGHT + seconds + 3600 * ahead, zone), "tmi": values})


FLOWN = np.arange(36_000, 43_000, 2.5)
GEOLOGY = 50_100 + 30 * np.sin(FLOWN / 200)


def survey(**clock):
    return log(FLOWN, GEOLOGY + variation(FLOWN), **clock)


def base(seconds=DAY[34_000:45_000], errors=0, **clock):
    return log(seconds, 50_000 + variation(seconds) + errors, **clock)


def test_spikes_of_the_base_are_taken_out_and_its_pulsations_kept():
    spikes = np.bincount([2500, 3000, 3001, 5000, 6000], [40, -30, -35, -50_000, 25], 11_000)
    result = geocore.diurnal(survey(), base=base(errors=spikes), datum=50_000)
    errors = abs(result["diurnal_corrected"] - GEOLOGY)
    assert (np.median(errors) < 0.05, errors.max() < 0.7) == (True, True)


def test_readings_outside_the_base_or_in_a_gap_are_empty_and_counted():
    broken = base(np.r_[DAY[37_000:39_001], DAY[40_000:45_000]])
    with pytest.warns(IsogamWarning, match="799 of 2,800 .* 400 lie outside .* 399 lie in gaps"):
        result = geocore.diurnal(survey(), base=broken)
    assert np.isnan(result["diurnal_corrected"]).sum() == 799


@pytest.mark.parametrize(
    ("own", "bases", "given"),
    [
        ({"ahead": -6}, {"zone": 0}, -6),
        ({"ahead": -6}, {}, -6),
        ({"zone": 0}, {"ahead": 9}, 9),
        ({"ahead": 5.5, "zone": 5.5}, {"zone": 0}, None),
    ],
)
def test_clocks_are_brought_together(own, bases, given):
    result = geocore.diurnal(survey(**own), base=base(**bases), utc_offset=given, datum=50_000)
    assert result["diurnal_corrected"] == pytest.approx(GEOLOGY, abs=0.2)


def test_clocks_that_seem_hours_apart_are_named():
    with pytest.raises(IsogamError, match="6 hours behind"):
        geocore.diurnal(survey(ahead=-6), base=base())
    with pytest.warns(IsogamWarning, match="3 hours ahead"):
        geocore.diurnal(survey(ahead=3), base=base(DAY))
    with pytest.warns(IsogamWarning, match="base's times are in UTC"):
        geocore.diurnal(survey(), base=base(zone=0))


def test_cerritos_agrees_with_the_published_correction_where_the_base_is_quiet(data):
    folder = data / "lines/cerritos"
    readings = geocore.read(folder / "cerritos_datos_estaciones.csv")
    result = geocore.diurnal(readings, base=folder / "cerritos_estaciones_base.csv")
    published = pd.read_csv(folder / "cerritos_output.csv")
    departure = (published["base_nT"] - result.steps[-1].parameters["datum"]).to_numpy()
    assert np.median(abs(result["diurnal"] - departure)) < 0.1
    assert result["diurnal"][2] - departure[2] == pytest.approx(45, abs=2)


@pytest.mark.parametrize(
    ("columns", "seconds"),
    [
        ({"time": ["1:05:20 PM", "13:05:21"]}, [47120, 47121]),
        ({"time": [130520.0, 130521.5]}, [47120, 47121.5]),
        ({"time_s": [47120.0, 47121]}, [47120, 47121]),
        ({"time": [13.5, 13.75]}, [48600, 49500]),
        ({"time": ["23:59:59", "00:00:01"]}, [86399, 86401]),
    ],
)
def test_times_are_read_as_people_write_them(columns, seconds):
    with progress.silenced():
        found = instants_of(Table({"date": ["2020-09-14"] * 2, **columns}))
    assert found.seconds - MIDNIGHT == pytest.approx(seconds)
