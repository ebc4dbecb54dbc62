"""The built-in colormaps, and the colours that a look asks for."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.grid import frozen
from geocore.render.look import Look

COLORMAPS = {
    "geophysics": "Geophysics",
    "steps": "14 steps (KIER)",
    "rainbow": "Rainbow (KIER)",
    "grey": "Greys (KIER)",
    "viridis": "Viridis, uniform",
    "magma": "Magma, uniform",
    "cividis": "Cividis, uniform",
    "batlow": "Batlow, uniform",
    "polarity": "Blue to red, diverging",
    "vik": "Vik, diverging",
    "roma": "Roma, diverging",
    "broc": "Broc, diverging",
}

# The number of colours, and the evenly spaced ones that they run through.
_RAMPS = {
    "geophysics": (
        1024,
        "#1e28ff #0078ff #00beff #00f0e6 #00f078 #3cf000 #b4fa00 #fff500 #ffc300 #ff8c00 #ff4b00 "
        "#ff0a14 #ff0082 #ff28dc #ff9bff",
    ),
    "steps": (14, "#0a1eb4 #1e82f0 #a0dcf0 #ffff50 #ffb41e #f55a14 #be0a0a"),
    "rainbow": (128, "#6400c8 #0000ff #00ffff #00ff00 #ffff00 #ff8000 #ff0000"),
    # Its ends stay bright, so that strong highs and lows can be told apart under shading.
    "polarity": (255, "#1446d2 #3c8cf0 #9bcdf8 #fbfaf2 #fcc38c #f57341 #d2141e"),
    "grey": (256, "#000000 #ffffff"),
}
_MATPLOTLIB = ("viridis", "magma", "cividis")


def palette(look: Look) -> np.ndarray:
    """The look's colours from low to high, as rows of red, green and blue bytes."""
    colours = _from_hex(look.colours) if look.colours else _built_in(look.colormap)
    return colours[::-1] if look.reverse else colours


@lru_cache(maxsize=16)
def _from_hex(colours: tuple[str, ...]) -> np.ndarray:
    try:
        channels = bytes.fromhex("".join(colours).replace("#", ""))
        return np.frombuffer(channels, np.uint8).reshape(len(colours), 3)
    except ValueError as error:
        raise ParameterError("colours", "must each be written as #rrggbb.") from error


@lru_cache(maxsize=len(COLORMAPS))
def _built_in(name: str) -> np.ndarray:
    if name not in COLORMAPS:
        problem = f"must be one of {', '.join(COLORMAPS)}, not {name!r}."
        raise ParameterError("table", problem, list(COLORMAPS))
    if name in _RAMPS:
        count, text = _RAMPS[name]
        stops = _from_hex(tuple(text.split()))
        along = np.linspace(0, len(stops) - 1, count)
        colours = np.transpose([np.interp(along, np.arange(len(stops)), c) for c in stops.T])
    elif name in _MATPLOTLIB:
        from matplotlib import colormaps

        colours = 255 * colormaps[name](np.arange(256))[:, :3]
    else:
        colours = 255 * _crameri(name)
    return frozen(np.ascontiguousarray(np.rint(colours), np.uint8))


def _crameri(name: str) -> np.ndarray:
    # Importing the package would load pyplot and every one of its colormaps.
    package = find_spec("cmcrameri")
    if package is None or package.origin is None:
        raise ParameterError("table", f"{name} needs the package cmcrameri. Install it.")
    colours = np.loadtxt(Path(package.origin).with_name("cmaps") / f"{name}.txt")
    # Roma is published from red to blue, and here red is always high.
    return colours[::-1] if name == "roma" else colours
