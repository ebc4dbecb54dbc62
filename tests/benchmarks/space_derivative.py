"""The space-domain derivative against its paper, and the main field against a contractor's."""

import datetime

import numpy as np
import ppigrf

import geocore
from geocore.forward.main_field import main_field_of
from tests.benchmarks.measure import best_time, show
from tests.conftest import DATA
from tests.geocore.filters.paper import BY_INCLINATION, BY_WIDTH, share_of_fft_error


def space_domain():
    for width, paper in BY_WIDTH.items():
        share = share_of_fft_error(width=width)
        what = f"Space domain, share of a plain FFT's error: {width} m prism at 60°"
        show(what, f"{share:.2f}", f"at most {paper}", share <= paper)
    for inclination, paper in BY_INCLINATION.items():
        share = share_of_fft_error(inclination=inclination)
        what = f"Space domain, share of a plain FFT's error: 12 m prism at {inclination}°"
        show(what, f"{share:.2f}", f"the paper has {paper}, for a size that it does not state")


def wisconsin():
    survey = geocore.read(DATA / "lines" / "wisconsin_magnetics.csv")
    excess = (
        geocore.remove_igrf(survey, value="TMI", date="2021-01-30")["main_field"] - survey["igrf"]
    )
    what = f"IGRF less the contractor's, over {len(survey):,} Wisconsin readings"
    show(what, f"{excess.mean():.1f} nT, with a scatter of {excess.std():.1f} nT")
    angles = []
    for row in range(0, len(survey), 250):
        place = geocore.Grid([[0]], survey["Lon"][row], survey["Lat"][row], crs="EPSG:4326")
        field = main_field_of(place, datetime.date(2021, 1, 30))
        angles.append(np.subtract(field[1:], (survey["inc"][row], survey["dec"][row])))
    show("The same, in inclination and declination", "{:.2f}°, {:.2f}°".format(*np.mean(angles, 0)))


def million_readings(count=1_000_000, sampled=5000):
    places = np.random.default_rng(0).uniform((138, -24, 300), (142, -20, 900), (count, 3)).T
    columns = dict(zip(("longitude", "latitude", "height"), places, strict=True))
    table = geocore.Table(columns | {"value": np.full(count, 52_000.0)})
    day = datetime.datetime(1990, 7, 1)

    def ours():
        return geocore.remove_igrf(table, date=day)["main_field"]

    def direct():
        longitude, latitude, height = places[:, :sampled]
        return np.linalg.norm(ppigrf.igrf(longitude, latitude, height / 1000, day), axis=0)[0]

    seconds = best_time(ours)
    ratio = best_time(direct) / sampled * count / seconds
    show("IGRF removal from a million readings", f"{seconds:.2f} s, {ratio:.0f}× ppigrf a reading")
    show("Its largest difference from ppigrf", f"{abs(ours()[:sampled] - direct()).max():.3f} nT")


if __name__ == "__main__":
    space_domain()
    million_readings()
    if DATA.is_dir():
        wisconsin()
