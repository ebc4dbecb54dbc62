"""Derivatives of the field, down, east and north."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

from geocore.core import progress
from geocore.core.declarations import (
    ABOUT_ZERO,
    POTENTIAL_FIELD,
    Preset,
)
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.ground import axes_at
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number, ParameterInfo
from geocore.core.step import Step
from geocore.core.survey import Survey
from geocore.core.units import per_metre
from geocore.filters.gradients import per_metre_values
from geocore.filters.space_domain import default_infinity, space_derivative
from geocore.filters.transform import Edges, transform

_DIRECTIONS = {"z": "vertical", "x": "east", "y": "north"}
_ORDINALS = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 5: "5th", 6: "6th"}


def _caption(parameters: Mapping[str, Any]) -> str:
    order, direction = parameters["order"], _DIRECTIONS[parameters["axis"]]
    name = f"{_ORDINALS.get(order, f'Order {order:g}')} {direction}"
    return f"{name} (space)" if parameters["method"] == "space" else name


def _effect(survey: Survey, change: Change) -> Survey:
    along_ground = change["order"] * (change["axis"] != "z")
    return replace(
        survey,
        order=survey.order + change["order"],
        horizontal_order=survey.horizontal_order + along_ground,
    )


@operation(
    "Filters/Derivatives",
    "Derivative",
    suits=replace(POTENTIAL_FIELD, when=lambda given: given["axis"] == "z"),
    effect=_effect,
    linear=True,
    source="Blakely (1995), chapter 12; in the space domain, Choe and Pak (2016)",
    presets=(
        Preset("gallery", "1st vertical", rank=2),
        Preset("gallery", "2nd vertical", {"order": 2}, rank=3),
        Preset("search", "Second vertical derivative", {"order": 2}, synonyms=("2VD", "SVD")),
    ),
    synonyms=("1VD", "2VD", "FVD", "SVD", "vertical derivative", "vertical gradient", "dx", "dy"),
    caption=_caption,
    colours=ABOUT_ZERO,
)
def derivative(
    grid: Grid,
    *,
    axis: Annotated[
        Literal["z", "x", "y"],
        ParameterInfo("The direction: z is down, x map east and y map north."),
    ] = "z",
    order: Annotated[
        float,
        Number("The order of the derivative. Along z it may be a fraction.", above=0, at_most=6),
    ] = 1,
    method: Annotated[
        Literal["fourier", "space"],
        ParameterInfo("`space` avoids the FFT's wrap-around at the edges.", advanced=True),
    ] = "fourier",
    infinity: Annotated[
        float | None,
        Metres(
            "In the space domain, how far beyond the edge the anomaly has died away.",
            above=0,
            advanced=True,
        ),
    ] = None,
    edges: Edges = "predict",
) -> Grid:
    """Sharpen shallow sources and their edges by the field's rate of change.

    Multiplies the spectrum by |k|ⁿ down, (i·kx)ⁿ east or (i·ky)ⁿ north, and the unit by 1/mⁿ. The
    vertical derivative is positive over a dense or pole-reduced body.
    """
    grid = per_metre_values(grid)
    if method == "space":
        return _in_space(grid, axis, order, infinity)
    if infinity is not None:
        raise ParameterError("infinity", "is for the method space. Choose that, or leave it empty.")
    unit = per_metre(grid.unit, order)
    if axis == "z":
        return transform(grid, lambda k: k.radial**order, edges, unit=unit)
    if order % 1:
        raise ParameterError("order", f"must be a whole number along {axis}, not {order:g}.")
    _check_axis(grid, axis)
    times, direction = int(order), _DIRECTIONS[axis]
    return transform(grid, lambda k: 1j**times * getattr(k, direction) ** times, edges, unit=unit)


def _check_axis(grid: Grid, axis: str) -> None:
    """Warn where x is not even roughly east, or y north, as with westings and southings."""
    axes = axes_at(grid.crs, *grid.centre)
    bearing, nominal = (axes.x_bearing, 90) if axis == "x" else (axes.y_bearing, 0)
    if abs((bearing - nominal + 180) % 360 - 180) > 45:
        progress.warn(
            f"On this map {axis} runs towards {bearing % 360:.0f}° from true north, and the "
            f"derivative was taken that way. For one towards the {_DIRECTIONS[axis]}, reproject.",
            offer=Step("reproject"),
        )


def _in_space(grid: Grid, axis: str, order: float, infinity: float | None) -> Grid:
    if (axis, order) != ("z", 1):
        raise ParameterError(
            "method", "space gives only the first vertical derivative. Use fourier for others."
        )
    infinity = infinity or default_infinity(grid)
    record_chosen(infinity=infinity)
    return space_derivative(grid, infinity)
