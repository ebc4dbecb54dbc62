"""The synthetic examples, one for each kind of work."""

from collections.abc import Callable
from typing import NamedTuple

from geocore.core.data import Data
from geocore.forward.synthetic import sample
from geocore.gravity.samples import sample_dem, sample_meter_readings, sample_stations
from geocore.lines.samples import sample_base_station, sample_lines
from geocore.modelling.inversion import invert
from geocore.modelling.samples import sample_basin, sample_bodies, sample_profile, sample_section


class Sample(NamedTuple):
    """An example: what makes each of its layers, of which the last is shown, and what to try."""

    title: str
    makers: tuple[Callable[[], Data], ...]
    hint: str


SAMPLES = (
    Sample("A grid", (sample,), "Press G for the usual filters, or drag the sun."),
    Sample(
        "Flight lines",
        (sample_base_station, sample_lines),
        "Try Lines ▸ Diurnal correction, and then Level to the ties.",
    ),
    Sample(
        "Gravity stations",
        (sample_dem, sample_stations),
        "Try Gravity ▸ Bouguer anomaly, with the DEM.",
    ),
    Sample(
        "A gravimeter's day",
        (sample_meter_readings,),
        "Try Gravity ▸ Adjust a meter's readings, with the base S001=979800.",
    ),
    Sample(
        "An inversion",
        (
            sample_bodies,
            lambda: invert(sample_bodies(), noise=1.2).changed(name="synthetic_inversion"),
        ),
        "Drag the body to turn it, or select the grid and invert it yourself.",
    ),
    Sample("A section", (sample_section,), "Drag the dyke's vertices, or press Fit."),
    Sample(
        "A basin",
        (sample_basin,),
        "Try Model ▸ Depth to basement, with -400 kg/m³ and a decay of 3000 m.",
    ),
)

PRACTICE_FILES: dict[str, Callable[[], Data]] = {
    "survey.grd": sample,
    "lines.csv": sample_lines,
    "base.csv": sample_base_station,
    "stations.csv": sample_stations,
    "dem.tif": sample_dem,
    "meter.csv": sample_meter_readings,
    "bodies.tif": sample_bodies,
    "basin.tif": sample_basin,
    "profile.csv": sample_profile,
    "section.toml": sample_section,
}
"""The same data by the names under which the manual's commands use them."""
