"""Depths from the slopes of the radial power spectrum."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any
from weakref import WeakKeyDictionary

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    POTENTIAL_FIELD,
)
from geocore.core.effects import unchanged
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid, Region
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation
from geocore.core.parameter_info import Metres, Number
from geocore.core.units import per_metre
from geocore.depth.band_check import check_filters
from geocore.depth.radial_spectrum import RadialSpectrum, radial_spectrum
from geocore.depth.region import RegionOption, require_enough_nodes, within
from geocore.depth.spectrum_fit import SpectrumFit, fit_layers, fit_with_breaks, usable_rings
from geocore.filters.map_scale import check_map_scale

MOST_BREAKS = 6
_LEAST_SIDE = 24
_LEAST_RINGS = 8
_FLAT_SHARE = 0.6  # A band filter keeps 98% of all that lies this far inside its corners.

Fractal = Annotated[
    float,
    Number(
        "The sources' own power falls as k^−β. An exponent β of about 2.9 suits magnetised crust.",
        label="Fractal exponent",
        at_least=-4,
        at_most=5,
    ),
]
Breaks = Annotated[
    Sequence[float] | None,
    Metres(
        "The wavelength at which each layer ends; all beyond the last is noise. Fitted if empty.",
        above=0,
    ),
]

# A dragged break asks for the same rings at every frame.
_recent: WeakKeyDictionary[Grid, tuple[Region | None, RadialSpectrum]] = WeakKeyDictionary()


@dataclass(frozen=True)
class SourceLayer:
    """One layer of sources that a spectrum shows.

    Parameters
    ----------
    depth, uncertainty : float
        Its mean depth below the sensor and the standard error of that, in metres. A continuation
        is allowed for, so the depth is below where the sensor really was.
    long, short : float
        The band of wavelengths in which it leads, in metres. The deepest layer's `long` is None.
    """

    depth: float
    uncertainty: float
    long: float | None
    short: float


@dataclass(frozen=True)
class NoiseFloor:
    """The white noise that a spectrum shows.

    Parameters
    ----------
    deviation : float
        Its standard deviation at a node, in the spectrum's unit.
    long : float or None
        The wavelength below which it leads, in metres.
    """

    deviation: float
    long: float | None


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The layers of sources in a grid's spectrum, as `spectrum` gives them. Print it to read it.

    Parameters
    ----------
    layers : tuple of SourceLayer
        The layers, deepest first.
    noise : NoiseFloor or None
        The noise, if the spectrum levels off.
    unit : str
        The unit of the field.
    rings, fitted : RadialSpectrum
        The whole radial spectrum, and the rings of it that were fitted.
    lines : SpectrumFit
        The fitted straight lines.
    """

    layers: tuple[SourceLayer, ...]
    noise: NoiseFloor | None
    unit: str
    rings: RadialSpectrum = field(repr=False)
    fitted: RadialSpectrum = field(repr=False)
    lines: SpectrumFit = field(repr=False)

    @property
    def breaks(self) -> tuple[float, ...]:
        """The wavelength at which each layer ends."""
        return tuple(layer.short for layer in self.layers)

    def corrected(self, k: np.ndarray, level: np.ndarray) -> np.ndarray:
        """ln(P·k^β) from ln P, in which the layers are straight lines."""
        return level + self.lines.fractal * np.log(k)

    def as_json(self) -> dict[str, Any]:
        """The layers and the noise floor as plain values."""
        return {
            "layers": [asdict(layer) for layer in self.layers],
            "noise_floor": asdict(self.noise) if self.noise else None,
            "fractal": self.lines.fractal,
            "unit": self.unit,
        }

    def __str__(self) -> str:
        rows = [
            f"Layer {number}: {depth_text(layer)} below the sensor, "
            f"at wavelengths {_band_text(layer.long, layer.short)}"
            for number, layer in enumerate(self.layers, 1)
        ] or ["No layers: the spectrum is flat, like that of white noise, and gives no depth."]
        if self.noise:
            band = f", at wavelengths under {_length(self.noise.long)}" if self.noise.long else ""
            rows.append(f"Noise floor: {with_unit(self.noise.deviation, self.unit, 2)} RMS{band}")
        return "\n".join(rows)


def depth_text(layer: SourceLayer) -> str:
    """Such as 2,400 ± 110 m."""
    return f"{_length(layer.depth)[:-2]} ± {with_unit(significant(layer.uncertainty, 2), 'm')}"


def _length(metres: float) -> str:
    return with_unit(significant(metres), "m")


def _band_text(long: float | None, short: float) -> str:
    return f"from {_length(short)} to {_length(long)}" if long else f"over {_length(short)}"


@operation(
    "Depth",
    "Depth from the spectrum",
    suits=POTENTIAL_FIELD,
    effect=unchanged,
    source="Spector and Grant (1970)",
    view="spectrum",
    synonyms=("radial", "power spectrum", "Spector"),
)
def spectrum(
    grid: Grid, *, region: RegionOption = None, fractal: Fractal = 0, breaks: Breaks = None
) -> Spectrum:
    """Count the layers of sources, and find each one's mean depth below the sensor.

    Fits P(k) = k^−β·Σ exp(cⱼ − 2hⱼk) + noise to the ring-averaged power. Each term is a straight
    line in ln P whose slope gives the depth hⱼ, and neighbouring lines cross at the cut-offs.
    """
    check_filters(grid)
    return fit_spectrum(grid, region, fractal, breaks)


def fit_spectrum(
    grid: Grid, region: Region | None, fractal: float, breaks: Sequence[float] | None
) -> Spectrum:
    """As `spectrum`, for a caller that needs the layers' bands more than their depths."""
    survey = grid.survey
    check_map_scale(within(grid, region))
    rings = _rings(grid, region)
    fitted = usable_rings(_unfiltered(rings, grid, breaks), fractal)
    if breaks:
        lines = fit_with_breaks(fitted, fractal, _wavenumbers(breaks, fitted))
        ends = sorted(breaks, reverse=True)
    else:
        lines = fit_layers(fitted, fractal)
        crossings = lines.crossings(float(rings.wavenumbers[-1]))
        ends = [significant(2 * math.pi / k, 5) for k in crossings]
    starts = [None, *map(float, ends)]
    layers = tuple(
        SourceLayer(float(depth), float(error), long, float(short))
        for depth, error, long, short in zip(lines.depths, lines.errors, starts, ends, strict=False)
    )
    noise = None
    if lines.floor is not None:
        deviation = math.sqrt(math.exp(lines.floor) / math.prod(grid.cell_metres))
        noise = NoiseFloor(deviation, starts[-1])
    _check_layers(layers, 2 * math.pi / rings.wavenumbers[0])
    if survey.continued or survey.order:
        progress.inform("The depths allow for the grid's continuation or derivative.")
    layers = tuple(replace(layer, depth=layer.depth - survey.continued) for layer in layers)
    unit = per_metre(grid.unit, -survey.order) if survey.order else grid.unit
    return Spectrum(layers, noise, unit, rings, fitted, lines)


def _unfiltered(
    rings: RadialSpectrum, grid: Grid, breaks: Sequence[float] | None
) -> RadialSpectrum:
    """The rings that earlier filters have left as they were, or with a warning all of them."""
    survey, name = grid.survey, grid.name or "the grid"
    if not (survey.finest_wavelength or survey.longest):
        return rings
    shortest = survey.finest_wavelength / _FLAT_SHARE
    longest = (survey.longest or math.inf) * _FLAT_SHARE
    wavelengths = 2 * math.pi / rings.wavenumbers
    kept = rings[(wavelengths >= shortest) & (wavelengths <= longest)]
    # The last break only marks where the noise begins.
    inner = sorted(breaks or ())[1:]
    if len(kept.power) >= _LEAST_RINGS and all(shortest <= each <= longest for each in inner):
        if len(kept.power) < len(rings.power):
            band = _band_text(*2 * math.pi / kept.wavenumbers[[0, -1]])
            progress.inform(f"Only wavelengths {band} were fitted, since filters bent the rest.")
        return kept
    progress.warn(
        f"Filters have bent most of the spectrum of {name}, which biases the layers' depths. "
        "Use the grid from before them."
    )
    return rings


def _rings(grid: Grid, region: Region | None) -> RadialSpectrum:
    recent = _recent.get(grid)
    if recent and recent[0] == region:
        return recent[1]
    part = within(grid, region)
    require_enough_nodes(part, _LEAST_SIDE, "the spectrum")
    rings = radial_spectrum(part)
    if len(rings.power) < _LEAST_SIDE // 2 - 1:
        raise IsogamError(
            f"{grid.name or 'The grid'} is too small to give a depth: its values span fewer than "
            f"{_LEAST_SIDE} of its longer cell sides one way. Choose a wider area."
        )
    rounding = 1e-12 * (part.statistics.max - part.statistics.min)
    if (
        not rings.power.all()
        or rings.power.max() < rounding**2 * math.prod(part.cell_metres) < math.inf
    ):
        raise IsogamError(f"{grid.name or 'The grid'} is a plane, so there is no source to find.")
    # A derivative multiplies the power by k to twice its order.
    gain = rings.wavenumbers ** (2 * grid.survey.order)
    rings = replace(rings, power=rings.power / gain, leakage=rings.leakage / gain)
    _recent[grid] = region, rings
    return rings


def _wavenumbers(breaks: Sequence[float], rings: RadialSpectrum) -> list[float]:
    """The breaks as rising wavenumbers, if each layer keeps the two rings that a slope needs."""
    if len(breaks) > MOST_BREAKS:
        raise ParameterError("breaks", f"may be {MOST_BREAKS} at most, not {len(breaks)}.")
    wavenumbers = sorted(2 * math.pi / wavelength for wavelength in breaks)
    for index, k in enumerate(wavenumbers):
        if k < allowed_break_range(wavenumbers[:index], [], rings)[0]:
            longest, shortest = (_length(2 * math.pi / k) for k in rings.wavenumbers[[1, -1]])
            raise ParameterError(
                "breaks",
                f"leave layer {index + 1} under two rings of the spectrum, too few for a slope. "
                f"Set them further apart, between {shortest} and {longest}.",
            )
    return wavenumbers


def allowed_break_range(
    before: Sequence[float], after: Sequence[float], rings: RadialSpectrum
) -> tuple[float, float]:
    """The wavenumbers between which a break leaves two rings to the layers either side of it."""
    k = np.concatenate([[0, 0], rings.wavenumbers, [np.inf, np.inf]])
    low, high = np.searchsorted(k, [max(before, default=0), min(after, default=0)], "right")
    return float(k[low + 1]), float(k[high - 2]) if after else math.inf


def _check_layers(layers: Sequence[SourceLayer], width: float) -> None:
    for number, layer in enumerate(layers, 1):
        if layer.depth > width / 6:
            progress.warn(
                f"Layer {number} is deeper than a sixth of the grid's width, and a grid so small "
                "cannot fix its depth. Use a larger area."
            )
        elif number > 1 and layer.depth > 0.8 * layers[number - 2].depth:
            progress.warn(
                f"Layers {number - 1} and {number} have much the same slope, and may be one. "
                "Move the break between them, or remove it."
            )
        elif layer.uncertainty > layer.depth / 2:
            progress.warn(
                f"The spectrum hardly fixes the depth of layer {number}. Move its breaks."
            )
