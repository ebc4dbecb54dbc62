"""Printing maps from plain options, the same in Python, in recipes and as `isogam map`."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, ParamSpec

from geocore.core import progress
from geocore.core.data import Data, noun_of
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import Grid, Region
from geocore.core.help_text import numpydoc, parameter_entry
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Metres, Number, ParameterInfo, Source
from geocore.core.section import Section
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.formats.colormap_files import read_colormap
from geocore.formats.files import as_data, as_grid, read_features, read_for
from geocore.render.colormaps import COLORMAPS
from geocore.render.look import Look, Stretch, Style, StyledGrid, Sun
from geocore.render.pages.request import (
    Map,
    Orientation,
    PageRequest,
    Paper,
    VolumeCut,
    scale_text,
)
from geocore.render.pages.template import read_template, setup_in
from geocore.render.points import Points
from geocore.render.shading import Azimuth, Elevation

_Options = ParamSpec("_Options")
_FOR_VOLUMES = ("depth", "section", "exaggeration")
_FOR_MAPS = ("region", "stations", "features", "drape", "contours", "interval", "depth", "section")


def _filled_from_template(function: Callable[_Options, None]) -> Callable[_Options, None]:
    """Let a template give the options that a call leaves out, which the function cannot tell."""

    @functools.wraps(function)
    def filled(*arguments: Any, **given: Any) -> None:
        if (template := PARAMETERS["template"].checked(given.get("template"))) is None:
            return function(*arguments, **given)
        options = read_template(_as_path(template, "template"), PARAMETERS)
        options |= {name: value for name, value in given.items() if value is not None}
        try:
            return function(*arguments, **options)
        except ParameterError as error:
            if error.parameter != "scale" or given.get("scale") is not None:
                raise
        progress.warn(f"The map does not fit at the template's {scale_text(options['scale'])}.")
        options["scale"] = None
        return function(*arguments, **options)

    return filled


@_filled_from_template
def print_map(
    grids: Source | Volume | Section | Sequence[Source | Volume | Section],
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
    template: Annotated[
        Source | None,
        ParameterInfo("A page template, as the composer saves. Other options outweigh its own."),
    ] = None,
    firm: Annotated[str, ParameterInfo("The name of the firm that made the page.")] = "",
    client: Annotated[str, ParameterInfo("The name of the client that it is for.")] = "",
    logo: Annotated[Source | None, ParameterInfo("The firm's logo: a PNG, JPEG or TIFF.")] = None,
    credit: Annotated[str, ParameterInfo("Whose the data are, and under what licence.")] = "",
    remarks: Annotated[str, ParameterInfo("A note to the reader, for the title block.")] = "",
    inset: Annotated[
        bool | None, ParameterInfo("Add an inset that shows where the map lies.")
    ] = None,
    rose: Annotated[
        bool | None, ParameterInfo("Add a rose diagram of the lines among the features.")
    ] = None,
    depth: Annotated[
        float | None,
        Metres("The depth of a volume's slice. By default it is that of the strongest cell."),
    ] = None,
    section: Annotated[
        Sequence[float],
        Number("Print a volume's section under the line through these places: x, y, x, y…"),
    ] = (),
    exaggeration: Annotated[
        float | None,
        Number("A section's vertical exaggeration. By default it suits the page.", above=0),
    ] = None,
) -> None:
    """Print a page of one to four maps at true scale, as PDF, SVG, PNG or TIFF.

    It has a coordinate frame, a colour bar, a scale bar, a north arrow and a title block. A map
    that cannot fit its paper is refused, with the scale that would. A volume is printed as a slice
    or a section. A modelled section is printed under its curves, on a page of its own.
    """
    given = locals()
    options = {name: parameter.checked(given[name]) for name, parameter in PARAMETERS.items()}
    sources = [grids] if isinstance(grids, Data | str | PathLike) else grids
    _print([_as_printable(source) for source in sources], path, options)


PARAMETERS = {
    p.name: Parameter.declared(p.name, p.annotation, p.default)
    for p in inspect.signature(print_map).parameters.values()
    if p.kind is p.KEYWORD_ONLY
}
print_map.__doc__ = numpydoc(
    inspect.getdoc(print_map) or "",
    {
        "Parameters": [
            (
                "grids : Grid, Volume, Section, path, or a sequence of them",
                "One to four, each for one map.",
            ),
            ("path : str or path", "The file to write, ending in .pdf, .svg, .png or .tif."),
            *map(parameter_entry, PARAMETERS.values()),
        ],
        "Returns": [("None", "The page is written to `path`.")],
    },
)


def _print(inputs: list[Any], path: str | PathLike[str], options: dict[str, Any]) -> None:
    from geocore.render.pages.logo import read_logo
    from geocore.render.pages.output import write_page

    points = tuple(Points(_as_table(source)) for source in options["stations"])
    files = [_as_path(source, "features") for source in options["features"]]
    features = tuple(feature for file in files for feature in read_features(Path(file)))
    contours = options["contours"] or options["interval"] is not None

    def finished(bare: Map) -> Map:
        over = Map.of(bare.picture, "", contours, options["interval"], points, features)
        return replace(bare, stack=over.stack, region=options["region"])

    section = next((data for data in inputs if isinstance(data, Section)), None)
    if section and len(inputs) > 1:
        raise IsogamError("A section takes a page to itself. Print the others apart.")
    for name in _FOR_MAPS if section else ():
        if options[name]:
            raise ParameterError(name, "is for a map, and cannot go on a modelled section.")
    maps = () if section else tuple(map(finished, _bare_maps(inputs, options)))
    sun = Sun(options["azimuth"], options["elevation"], suns=options["suns"])
    logo = options["logo"] and read_logo(_as_path(options["logo"], "logo"))
    setup = vars(setup_in(options | {"logo": logo}))
    request = PageRequest(
        maps,
        options["title"],
        sun,
        options["credit"],
        options["remarks"],
        section=section,
        exaggeration=options["exaggeration"],
        **setup,
    )
    page = write_page(request, path)
    progress.inform(f"The page is {page.summary}.")


def _bare_maps(inputs: list[Grid | Volume], options: dict[str, Any]) -> list[Map]:
    look = _look(options)
    style: Style = options["style"]
    relief = options["drape"] and as_grid(options["drape"])
    grids = [data for data in inputs if isinstance(data, Grid)]
    for name in _FOR_VOLUMES if grids == inputs else ():
        if options[name] not in (None, ()):
            raise ParameterError(name, "is for a volume, and only grids are given.")
    if not options["ternary"]:
        return [
            Map.of(StyledGrid(data, look, style, relief))
            if isinstance(data, Grid)
            else _volume_map(data, look, options)
            for data in inputs
        ]
    if len(grids) != 3 or grids != inputs:
        problem = f"needs three grids, for red, green and blue, not {len(inputs)}."
        raise ParameterError("ternary", problem)
    # Light on the red channel alone would falsify the mixture.
    style = style if relief else "colour"
    return [Map.of(StyledGrid(grids[0], look, style, relief, (grids[1], grids[2])))]


def _volume_map(volume: Volume, asked: Look, options: dict[str, Any]) -> Map:
    from geocore.render.pages.volume_maps import volume_map
    from geocore.render.volume_rendering import volume_look

    numbers = options["section"]
    if len(numbers) % 2 or len(numbers) == 2:
        raise ParameterError("section", "must be the x and y of two places or more.")
    for name in ("region", "stations", "features") if numbers else ():
        if options[name]:
            raise ParameterError(name, "is for a map or a slice, and cannot go on a section.")
    line = tuple(zip(numbers[::2], numbers[1::2], strict=True))
    changed = {name: value for name, value in vars(asked).items() if value != getattr(Look, name)}
    look = replace(volume_look(volume), **changed)
    return volume_map(volume, VolumeCut(options["depth"], line, options["exaggeration"]), look)


def _look(options: dict[str, Any]) -> Look:
    colormap, low, high = options["table"], options["low"], options["high"]
    if low is not None and high is not None and low >= high:
        raise ParameterError("high", f"must be above the low limit, {low:g}.")
    if colormap.lower() in COLORMAPS:
        return Look(colormap.lower(), options["stretch"], low, high)
    if Path(colormap).suffix:
        return Look(stretch=options["stretch"], low=low, high=high, colours=read_colormap(colormap))
    problem = f"must be one of {', '.join(COLORMAPS)}, or a .tbl or .cpt file, not {colormap!r}."
    raise ParameterError("table", problem, list(COLORMAPS))


def _as_printable(source: Any) -> Grid | Volume | Section:
    data = source if isinstance(source, Data) else read_for((Grid, Volume), source)
    if isinstance(data, Grid | Volume | Section):
        return data
    problem = f"is a {noun_of(type(data))}, and a grid is needed. Choose a grid."
    if isinstance(source, Data):
        raise IsogamError(f"{data.name or 'The input'} {problem}")
    raise FileError(source, problem)


def _as_table(source: Source) -> Table:
    data = as_data(source)
    if not isinstance(data, Table):
        raise ParameterError("stations", f"{data.name} is not a table of points.")
    return data


def _as_path(source: Source, parameter: str) -> str | PathLike[str]:
    if isinstance(source, Grid | Table):
        raise ParameterError(parameter, "must name a file.")
    return source
