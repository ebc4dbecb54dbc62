"""Placing the names of features, and the levels of contours, where they hide nothing."""

from collections.abc import Iterator, Sequence

import numpy as np

from geocore.core import progress
from geocore.core.feature import Feature
from geocore.render.pages.marks import WHITE, Box, Line, Mark, Text, point

_SPACING = 0.8  # Of the marks along a line that a name must keep clear of, in millimetres.
_MOST_MARKS = 2000
_CLEARANCE = 0.6
_SHARES = (0.5, 0.35, 0.65, 0.2, 0.8, 0.0, 1.0)
_MOST_NAMED = 300
_MOST_LISTED = 5


def labels_that_fit(
    features: Sequence[tuple[Feature, np.ndarray]], levels: Sequence[Text], box: Box
) -> list[Mark]:
    """Each text on a pale background, within the frame and clear of the others.

    A name also keeps off every feature. One that finds no room is left out, with a warning.
    """
    marks: list[Mark] = []
    taken: list[Box] = []

    def place(text: Text, obstacles: np.ndarray) -> bool:
        background = text.outline(0.3)
        room = Box.around(background)
        if not box.holds(background).all() or any(map(room.meets, taken)):
            return False
        if room.grown(_CLEARANCE).holds(obstacles).any():
            return False
        taken.append(room)
        marks.extend([Line(background, 0, closed=True, fill=WHITE + "c8"), text])
        return True

    traces = [_trace(feature, places, box) for feature, places in features]
    nothing = np.empty((0, 2))
    obstacles = np.concatenate([nothing, *traces])
    named = [(f.name, t) for (f, _), t in zip(features, traces, strict=True) if f.name.strip()]
    # A point's name has the fewest places to go.
    named.sort(key=lambda pair: len(pair[1]) > 1)
    left_out = []
    for number, (name, trace) in enumerate(named):
        progress.checkpoint()
        tried = _positions(name, trace) if number < _MOST_NAMED else ()
        if len(trace) and not any(place(text, obstacles) for text in tried):
            left_out.append(f"“{name}”")
    for level in levels:
        progress.checkpoint()
        place(level, nothing)
    if left_out:
        more = f" and {len(left_out) - _MOST_LISTED} more" * (len(left_out) > _MOST_LISTED)
        progress.warn(
            f"There is no room to name {', '.join(left_out[:_MOST_LISTED])}{more}. "
            "Choose a larger scale or paper."
        )
    return marks


def _trace(feature: Feature, places: np.ndarray, box: Box) -> np.ndarray:
    """Close marks along the part of a feature that is on the map."""
    places = places[np.isfinite(places).all(axis=1)]
    if len(places) > 1:
        path = np.vstack([places, places[: int(feature.shape == "outline")]])
        along = np.append(0, np.cumsum(np.hypot(*np.diff(path, axis=0).T)))
        steps = np.linspace(0, along[-1], min(int(along[-1] / _SPACING) + 2, _MOST_MARKS))
        places = np.column_stack([np.interp(steps, along, axis) for axis in path.T])
    return places[box.holds(places)]


def _positions(name: str, trace: np.ndarray) -> Iterator[Text]:
    """Where a name could stand, the best first: beside the middle, and then towards the ends."""
    for at in dict.fromkeys(round(share * (len(trace) - 1)) for share in _SHARES):
        x, y = trace[at]
        for across, down in ((1.8, 0), (1.4, -2.6), (1.4, 2.6)):
            yield Text(point(x + across, y + down), name)
            yield Text(point(x - across, y + down), name, align="right")
        for down in (-3.0, 3.0):
            yield Text(point(x, y + down), name, align="centre")
