"""Write maps of the synthetic sample to a folder, for a machine with no display."""

import sys
from pathlib import Path

import geocore


def write_maps(folder: Path) -> None:
    """The sample as a grid to try the commands on, and three views of it."""
    folder.mkdir(exist_ok=True)
    survey = geocore.sample()
    pole = geocore.rtp(survey, inclination=52, declination=-7)
    geocore.write(survey, folder / "sample.tif")
    maps = {
        "total-field": ("total field", survey),
        "pole": ("reduced to the pole", pole),
        "second-derivative": ("second vertical derivative", geocore.derivative(pole, order=2)),
    }
    for stem, (what, grid) in maps.items():
        title = f"Synthetic sample: {what}"
        geocore.print_map(grid, folder / f"{stem}.pdf", title=title)
        geocore.print_map(grid, folder / f"{stem}.png", title=title, dpi=150)
    print(f"The sample's maps are in {folder}")


if __name__ == "__main__":
    try:
        write_maps(Path(sys.argv[1]))
    except (geocore.IsogamError, OSError) as error:
        sys.exit(f"The sample's maps could not be written: {error}")
