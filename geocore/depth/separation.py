"""Separating the fields of layers of sources with matched or band filters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    POTENTIAL_FIELD,
    Preset,
)
from geocore.core.effects import Change, narrowed, unchanged
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Number, ParameterInfo
from geocore.core.survey import Survey
from geocore.depth.region import RegionOption
from geocore.depth.spectral_depth import Breaks, Fractal, Spectrum, fit_spectrum
from geocore.filters.bands import low_response
from geocore.filters.transform import Edges, Wavenumbers, transform

Method = Annotated[
    Literal["matched", "band"],
    ParameterInfo(
        "Matched keeps the layer's share of the power; band keeps all between its cut-offs."
    ),
]


class Parts(dict[str, Grid]):
    """The grids that `split` gives, by name. They sum to its input.

    `layer1` is the deepest, then come `layer2` and so on, and last any `noise`.
    """


def _caption(parameters: Mapping[str, Any]) -> str:
    part = "noise" if parameters["noise"] else f"layer {parameters['layer']}"
    if not parameters["noise"] and parameters["breaks"]:
        part += f" of {len(parameters['breaks'])}"
    return f"Without {part}" if parameters["reject"] else part.capitalize()


def _effect(survey: Survey, change: Change) -> Survey:
    """The band between a part's breaks is kept, or else all that lies to one side of it."""
    ends = [None, *sorted(change["breaks"], reverse=True), None]
    number = len(ends) - 1 if change["noise"] else change["layer"]
    long, short = ends[number - 1 : number + 1]
    if not change["reject"]:
        return narrowed(survey, short, long)
    if long is None:
        return narrowed(survey, longest=short)
    if number >= len(change["breaks"]):  # No source lies beyond the shallowest layer.
        return narrowed(survey, shortest=long)
    return replace(survey, filtered_by="the removal of a layer of sources")


@operation(
    "Depth",
    "Separate a layer",
    suits=POTENTIAL_FIELD,
    effect=_effect,
    source="Spector and Grant (1970); Korean patent 10-1447709 (2014)",
    presets=(Preset("spectrum", "Make layer"),),
    synonyms=("matched filter", "depth slicing", "regional", "residual", "Wiener"),
    caption=_caption,
)
def separate(
    grid: Grid,
    *,
    layer: Annotated[
        int | None,
        Number("The layer's number, where 1 is the deepest.", at_least=1, suggest=lambda _: 1),
    ] = None,
    noise: Annotated[bool, ParameterInfo("Take the noise floor in place of a layer.")] = False,
    reject: Annotated[bool, ParameterInfo("Remove it, and keep all the rest.")] = False,
    method: Method = "matched",
    region: RegionOption = None,
    fractal: Fractal = 0,
    breaks: Breaks = None,
    edges: Edges = "predict",
) -> Grid:
    """Keep or remove the field of the sources at one depth.

    The layers are those that `spectrum` finds in the region, and the filter acts on the whole
    grid. The matched filter multiplies the spectrum by the layer's share of the fitted power, the
    band filter by a Butterworth band between its cut-offs. The mean level goes with the deepest.
    """
    if layer is None and not noise:
        raise ParameterError("layer", "is needed. Give its number, where 1 is the deepest.")
    fit = _fit_with_layers(grid, region=region, fractal=fractal, breaks=breaks)
    index = _noise_index(fit) if noise or layer is None else _layer_index(fit, layer)
    record_chosen(breaks=fit.breaks)

    def kernel(k: Wavenumbers) -> np.ndarray:
        kept = response(fit, index, method, k)
        return 1 - kept if reject else kept

    return transform(grid, kernel, edges)


@operation(
    "Depth",
    "Split into all layers",
    suits=POTENTIAL_FIELD,
    effect=unchanged,
    source="Spector and Grant (1970); Korean patent 10-1447709 (2014)",
    view="spectrum",
    synonyms=("matched filter", "depth slicing"),
)
def split(
    grid: Grid,
    *,
    method: Method = "matched",
    region: RegionOption = None,
    fractal: Fractal = 0,
    breaks: Breaks = None,
    edges: Edges = "predict",
) -> Parts:
    """Give the field of every layer of sources, and the noise, as grids that sum to the grid.

    Each is what `separate` gives for that layer.
    """
    fit = _fit_with_layers(grid, region=region, fractal=fractal, breaks=breaks)
    shared: dict[str, Any] = {
        "method": method,
        "region": region,
        "fractal": fractal,
        "edges": edges,
    }
    choices, parts = part_parameters(fit), Parts()
    for done, (name, choice) in enumerate(choices.items()):
        with progress.part(done / len(choices), (done + 1) / len(choices)):
            parts[name] = separate(grid, **choice, **shared)
    return parts


def part_parameters(fit: Spectrum) -> dict[str, dict[str, Any]]:
    """For each part of the grid, the parameters with which `separate` picks it."""
    parts: dict[str, dict[str, Any]] = {
        f"layer{number}": {"layer": number} for number in range(1, len(fit.layers) + 1)
    }
    if fit.layers and fit.noise:
        parts["noise"] = {"noise": True}
    return {name: {**choice, "breaks": list(fit.breaks)} for name, choice in parts.items()}


def response(fit: Spectrum, index: int, method: str, k: Wavenumbers) -> np.ndarray:
    """The share of each wavenumber that goes to a part: the deepest is 0, the noise last."""
    if method == "band":
        cuts = fit.breaks if fit.noise else fit.breaks[:-1]
        longer = low_response(k, cuts[index]) if index < len(cuts) else np.ones_like(k.radial)
        return longer - low_response(k, cuts[index - 1]) if index else longer
    knots = np.geomspace(fit.fitted.wavenumbers[0], 4 * fit.rings.wavenumbers[-1], 2048)
    shares = np.exp(fit.lines.terms(knots)[index] - fit.lines.total(knots))
    return np.interp(k.radial, [0, *knots], [index == 0, *shares]).astype(k.radial.dtype)


def _fit_with_layers(grid: Grid, **parameters: Any) -> Spectrum:
    fit = fit_spectrum(grid, **parameters)
    if not fit.layers:
        raise IsogamError(
            f"{grid.name or 'The grid'} has no layers to separate: its spectrum is flat, like "
            "that of white noise."
        )
    return fit


def _layer_index(fit: Spectrum, layer: int) -> int:
    if layer > len(fit.layers):
        raise ParameterError(
            "layer",
            f"must be at most {len(fit.layers)}, not {layer}: the spectrum shows no more layers. "
            "Give breaks to part it more finely.",
        )
    depth = with_unit(significant(fit.layers[layer - 1].depth), "m")
    progress.inform(f"Layer {layer} of {len(fit.layers)} lies about {depth} below the sensor.")
    return layer - 1


def _noise_index(fit: Spectrum) -> int:
    if not fit.noise:
        raise ParameterError("noise", "the spectrum shows no noise floor. Choose a layer.")
    return len(fit.layers)
