"""Tracing lineaments: the ridges, troughs or edges of a map, as lines to edit."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.feature import Feature, FeatureSet
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number, ParameterInfo
from geocore.core.survey import Survey
from geocore.core.units import per_metre
from geocore.depth.line_tracing import Trace, trace_ridges
from geocore.depth.region import require_size
from geocore.filters.gradients import per_metre_values
from geocore.filters.regional import without_plane
from geocore.filters.transform import Edges, Wavenumbers, transform

_LEAST_SIDE = 8
_SCALES = (1.0, 1.4, 1.9, 2.5, 3.2)
_STRAIGHTENING = 0.4  # In cells. Vertices that bend a line by less are dropped.

# A slider that thins the lines asks for the same ones at every frame.
_recent: WeakKeyDictionary[Grid, tuple[object, float, list[Feature]]] = WeakKeyDictionary()


def _caption(parameters: Mapping[str, Any]) -> str:
    best = f", best {parameters['keep']:.3g}%" if parameters["keep"] < 100 else ""
    return f"Traced {parameters['follow']}{best}"


@operation(
    "Depth",
    "Trace lineaments",
    suits=ANYTHING,
    effect=lambda survey, _: Survey(date=survey.date),
    synonyms=("dykes", "faults", "ridges", "troughs", "edges", "structural interpretation"),
    caption=_caption,
    manual_page="lineaments.md",
)
def lineaments(
    grid: Grid,
    *,
    follow: Annotated[
        Literal["ridges", "troughs", "edges"],
        ParameterInfo("What to trace: highs such as dykes, lows, or steps such as contacts."),
    ] = "ridges",
    keep: Annotated[
        float,
        Number(
            "The share of the lines to keep. Long weak ones outlast short strong ones.",
            unit="%",
            at_least=1,
            at_most=100,
        ),
    ] = 100,
    min_length: Annotated[
        float | None, Metres("Shorter lines are left out.", label="Least length", above=0)
    ] = None,
    smoothing: Annotated[
        float | None,
        Metres(
            "The deviation of a Gaussian smoothing. If empty, the least that overcomes the noise.",
            above=0,
            advanced=True,
        ),
    ] = None,
    edges: Edges = "predict",
) -> FeatureSet:
    """Trace a map's ridges, troughs or edges as lines, each with a strike, length and strength.

    A crest is where the smoothed map bends down most sharply, by its Hessian. Edges are the crests
    of the horizontal gradient. Crests are linked across crossings and short gaps, and lines that
    noise could have made are dropped. The strike is in degrees from map north and the length in
    metres. The strength is the mean curvature across the line, or an edge's mean gradient. Reduce a
    magnetic field to the pole first, so that the lines lie over their sources.
    """
    require_size(grid, _LEAST_SIDE, "a line")
    asked = follow, smoothing, edges
    if (recent := _recent.get(grid)) is None or recent[0] != asked:
        recent = _recent[grid] = asked, *_traced(per_metre_values(grid), *asked)
    record_chosen(smoothing=significant(recent[1]))
    lines = [line for line in recent[2] if line.attributes["length"] >= (min_length or 0)]
    lines = lines[: math.ceil(len(lines) * keep / 100)]
    if lines:
        total = significant(sum(line.attributes["length"] for line in lines) / 1000)
        progress.inform(f"Lines traced: {len(lines):,}, with a length of {with_unit(total, 'km')}.")
    else:
        cause = "are that long" if recent[2] else "stand out from the noise"
        progress.warn(
            f"No lineaments were found in {grid.name or 'the grid'}: no {follow} {cause}."
        )
    strength = per_metre(grid.unit, 1 if follow == "edges" else 2)
    units = {"strike": "°", "length": "m"} | ({"strength": strength} if strength else {})
    return FeatureSet(tuple(lines), crs=grid.crs, units=units)


def _traced(
    grid: Grid, follow: str, smoothing: float | None, edges: Edges
) -> tuple[float, list[Feature]]:
    """The smoothing in metres, and every line, the most telling first."""
    dx, dy = grid.cell_metres
    metres = math.sqrt(dx * dy)
    cell, sign = (dx / metres, dy / metres), -1 if follow == "troughs" else 1
    anomaly, plane = without_plane(grid)

    def smoothed(scale: float) -> np.ndarray:
        def kernel(k: Wavenumbers) -> np.ndarray:
            return np.exp(np.square(k.radial * (scale * metres)) * -0.5) * sign

        with progress.part(0, 0.4):
            values = transform(anomaly, kernel, edges).values
        return np.hypot(*np.gradient(values + plane, *cell[::-1])) if follow == "edges" else values

    _, low, high, _ = grid.statistics
    rounding = float(np.spacing(grid.values.dtype.type(max(-low, high)))) / 4 + 1e-6 * (high - low)
    scales = [max(smoothing / metres, 0.5)] if smoothing else _scales(grid, metres)
    trace = trace_ridges(smoothed, cell, scales, rounding)
    return trace.scale * metres, _features(grid, trace, is_edge=follow == "edges")


def _scales(grid: Grid, cell: float) -> list[float]:
    """The smoothings to try, in cells. The least hides the ripples between known flight lines."""
    least = 1.0
    with suppress(ValueError):
        least = max(least, 0.4 * float(grid.facts.get("line_spacing", "")) / cell)
    return [min(least, _SCALES[-1]), *(scale for scale in _SCALES if scale > 1.1 * least)]


def _features(grid: Grid, trace: Trace, *, is_edge: bool) -> list[Feature]:
    import shapely

    chains, (dx, dy) = trace.lines, grid.cell_metres
    metres, places = math.sqrt(dx * dy), chains.points.places
    if not places.size:
        return []
    if is_edge:
        sizes = trace.values.ravel()[chains.points.nodes] / metres
    else:
        sizes = chains.points.curvatures / metres**2
    strengths = chains.totals(sizes) / np.diff(chains.starts)
    lines = shapely.linestrings(places.real, places.imag, indices=chains.line_of)
    lines = shapely.simplify(lines, _STRAIGHTENING, preserve_topology=False)
    lengths = shapely.length(lines) * metres
    corners, line_of = shapely.get_coordinates(lines, return_index=True)
    starts = np.searchsorted(line_of, np.arange(len(lines) + 1))
    # Doubling each leg's angle lets legs that run opposite ways add up.
    legs = np.diff(corners @ (1, 1j), append=0)
    legs[starts[1:] - 1] = 0
    turns = np.add.reduceat(abs(legs) * np.exp(2j * np.angle(legs)), starts[:-1])
    strikes = np.round(90 - np.degrees(np.angle(turns)) / 2 - grid.rotation, 1) % 180
    x, y = grid.position(corners[:, 0] * metres / dx, corners[:, 1] * metres / dy)
    vertices = list(zip(x.tolist(), y.tolist(), strict=True))
    return [
        Feature(
            "line",
            tuple(vertices[starts[line] : starts[line + 1]]),
            crs=grid.crs,
            survey=grid.name,
            attributes={
                "strike": round(float(strikes[line]), 1),
                "length": round(float(lengths[line]), 1),
                "strength": significant(float(strengths[line]), 4),
            },
        )
        for line in np.argsort(-lengths * strengths ** (1 / 3), kind="stable")
    ]
