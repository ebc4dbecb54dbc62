"""Printing maps from plain options, the same in Python, in recipes and as `isogam map`."""

import inspect
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid, Region
from geocore.core.help_text import numpydoc, parameter_entry
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.core.table import Table
from geocore.formats.colormap_files import read_colormap
from geocore.formats.files import as_data, as_grid, read_features
from geocore.render.colormaps import COLORMAPS
from geocore.render.look import Look, Stretch, Style, StyledGrid, Sun
from geocore.render.pages.request import Map, Orientation, PageRequest, Paper, Points
from geocore.render.shading import Azimuth, Elevation


def print_map(
    grids: Source | Sequence[Source],
    path: str | PathLike[str],
    *,
    title: Annotated[
        str, ParameterInfo("The page's title. By default it says what the data are.")
    ] = "",
    paper: Annotated[
        Paper | None,
        ParameterInfo(
            "The paper's size. By default it is A4, or the smallest that holds the scale."
        ),
    ] = None,
    orientation: Annotated[
        Orientation | None,
        ParameterInfo("The way that the paper lies. By default it is the one with more room."),
    ] = None,
    scale: Annotated[
        float | None,
        Number(
            "The scale's denominator: 50000 for 1:50,000. "
            "By default it is the largest round scale that fits.",
            above=0,
        ),
    ] = None,
    dpi: Annotated[
        int, Number("The resolution, in pixels per inch.", at_least=20, at_most=1200)
    ] = 300,
    region: Annotated[
        Region | None, ParameterInfo("The part to show, as west, east, south and north.")
    ] = None,
    style: Annotated[
        Style,
        ParameterInfo(
            "Whether to draw shaded colour, colour alone, grey relief, or the raw nodes."
        ),
    ] = "shaded",
    table: Annotated[
        str, ParameterInfo(f"The colormap: {', '.join(COLORMAPS)}, or a .tbl or .cpt file.")
    ] = "geophysics",
    stretch: Annotated[
        Stretch, ParameterInfo("How values are spread over the colours.")
    ] = "equalised",
    low: Annotated[
        float | None, Number("The lowest value on the colour bar, in the grid's unit.")
    ] = None,
    high: Annotated[
        float | None, Number("The highest value on the colour bar, in the grid's unit.")
    ] = None,
    azimuth: Azimuth = 45.0,
    elevation: Elevation = 45.0,
    suns: Annotated[
        int, Number("The number of suns. Several leave no strike hidden.", at_least=1, at_most=8)
    ] = 1,
    drape: Annotated[
        Source | None, ParameterInfo("Another grid, whose relief is shaded under the colours.")
    ] = None,
    ternary: Annotated[
        bool, ParameterInfo("Show three grids as the red, green and blue of one map: K, Th and U.")
    ] = False,
    contours: Annotated[bool, ParameterInfo("Draw labelled contours.")] = False,
    interval: Annotated[
        float | None, Number("Draw contours at this interval, in the grid's unit.", above=0)
    ] = None,
    stations: Annotated[
        Sequence[Source], ParameterInfo("Tables whose points are drawn as dots.")
    ] = (),
    features: Annotated[
        Sequence[Source], ParameterInfo("GeoJSON, GeoPackage or shapefiles to lay over the map.")
    ] = (),
) -> None:
    """Print a page of one to four maps at true scale, as PDF, SVG, PNG or TIFF.

    It has a coordinate frame, a colour bar, a scale bar, a north arrow and a title block. A map
    that cannot fit its paper is refused, with the scale that would.
    """
    given = locals()
    options = {name: parameter.checked(given[name]) for name, parameter in PARAMETERS.items()}
    sources = [grids] if isinstance(grids, Grid | Table | str | PathLike) else grids
    _print([as_grid(source) for source in sources], path, options)


PARAMETERS = {
    p.name: Parameter.declared(p.name, p.annotation, p.default)
    for p in inspect.signature(print_map).parameters.values()
    if p.kind is p.KEYWORD_ONLY
}
print_map.__doc__ = numpydoc(
    inspect.getdoc(print_map) or "",
    {
        "Parameters": [
            ("grids : Grid, path, or a sequence of them", "One to four grids, each for one map."),
            ("path : str or path", "The file to write, ending in .pdf, .svg, .png or .tif."),
            *map(parameter_entry, PARAMETERS.values()),
        ],
        "Returns": [("None", "The page is written to `path`.")],
    },
)


def _print(grids: list[Grid], path: str | PathLike[str], options: dict[str, Any]) -> None:
    from geocore.render.pages.output import write_page

    points = tuple(Points(_as_table(source)) for source in options["stations"])
    features = tuple(f for source in options["features"] for f in read_features(_as_path(source)))
    contours = options["contours"] or options["interval"] is not None
    maps = tuple(
        Map(styled, "", contours, options["interval"], points, features, options["region"])
        for styled in _styled_grids(grids, options)
    )
    sun = Sun(options["azimuth"], options["elevation"], suns=options["suns"])
    page_setup = {name: options[name] for name in ("title", "paper", "orientation", "scale", "dpi")}
    page = write_page(PageRequest(maps, sun=sun, **page_setup), path)
    progress.inform(f"The page is {page.summary}.")


def _styled_grids(grids: list[Grid], options: dict[str, Any]) -> list[StyledGrid]:
    colormap, low, high = options["table"], options["low"], options["high"]
    if low is not None and high is not None and low >= high:
        raise ParameterError("high", f"must be above the low limit, {low:g}.")
    if colormap.lower() in COLORMAPS:
        look = Look(colormap.lower(), options["stretch"], low, high)
    elif Path(colormap).suffix:
        look = Look(stretch=options["stretch"], low=low, high=high, colours=read_colormap(colormap))
    else:
        problem = (
            f"must be one of {', '.join(COLORMAPS)}, or a .tbl or .cpt file, not {colormap!r}."
        )
        raise ParameterError("table", problem, list(COLORMAPS))
    style, relief = options["style"], options["drape"] and as_grid(options["drape"])
    if not options["ternary"]:
        return [StyledGrid(grid, look, style, relief) for grid in grids]
    if len(grids) != 3:
        problem = f"needs three grids, for red, green and blue, not {len(grids)}."
        raise ParameterError("ternary", problem)
    # Light on the red channel alone would falsify the mixture.
    return [StyledGrid(grids[0], look, style if relief else "colour", relief, (grids[1], grids[2]))]


def _as_table(source: Source) -> Table:
    data = as_data(source)
    if not isinstance(data, Table):
        raise ParameterError("stations", f"{data.name} is not a table of points.")
    return data


def _as_path(source: Source) -> Path:
    if isinstance(source, Grid | Table):
        raise ParameterError("features", "must be GeoJSON, GeoPackage or shapefiles.")
    return Path(source)
