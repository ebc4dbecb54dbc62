"""The depth of a basin's floor, from its gravity anomaly."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import Colours, Suits
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import operation
from geocore.core.parameter_info import Metres, Number, ParameterInfo, Source
from geocore.core.survey import Survey
from geocore.depth.sensor_height import SensorHeight, choose_height
from geocore.filters.map_scale import check_map_scale
from geocore.formats.files import as_table
from geocore.forward.basin_field import BasinField, Fill
from geocore.gridding.nearest import nearest_known
from geocore.modelling.floor_correction import FloorCorrection, white_noise
from geocore.modelling.known_depths import KnownDepths
from geocore.modelling.sections.profile_columns import in_field_unit

_DEEPEST = 25_000.0
# Below so many times the decay, the fill has too little contrast left for gravity to see it.
_DECAYS_SEEN = 4
_MOST_STEPS, _SETTLED = 40, 1e-3
_UNEXPLAINED = 0.1
# A floor so many times as deep as the anomaly's slab is doubtful, or is refused.
_LOOSE, _RUNAWAY = 2, 3


@operation(
    "Model",
    "Depth to basement",
    suits=Suits(("gravity",), "is valid only for gravity", orders=(0,)),
    effect=lambda survey, _: Survey(
        quantity="other", attribute="depth to basement", date=survey.date
    ),
    source="Bott (1960); Cordell (1973)",
    synonyms=("basin", "sediment thickness", "Bott", "Parker-Oldenburg", "bedrock"),
    caption=lambda _: "Depth to basement",
    colours=Colours("geophysics", "linear"),
    manual_page="sections.md",
)
def basement(
    grid: Grid,
    *,
    contrast: Annotated[
        float,
        Number(
            "The fill's density less the basement's, at the surface: -400.",
            unit="kg/m³",
            at_least=-3500,
            at_most=3500,
        ),
    ],
    decay: Annotated[
        float | None,
        Metres(
            "The depth over which the contrast falls to 37%. If empty, it is constant.", above=0
        ),
    ] = None,
    level: Annotated[
        float, Number("The anomaly where there is no fill.", unit="mGal", label="Zero level")
    ] = 0.0,
    boreholes: Annotated[
        Source | None, ParameterInfo("A table of places with the known `depth` of the basement.")
    ] = None,
    sensor_height: SensorHeight = None,
) -> Grid:
    """Map the floor of a basin, in metres below the ground, from its residual gravity anomaly.

    Each node's depth is corrected by its residual over the gradient of a slab, until the fill's
    field fits. The basin is taken to run on past the grid's edges. Boreholes set the regional
    field, so that the floor passes through them.
    """
    if abs(contrast) < 10:
        problem = f"must be in kg/m³, such as -400, not {contrast:g}. That is 1,000 times g/cm³."
        raise ParameterError("contrast", problem)
    check_map_scale(grid)
    fill = Fill(contrast, decay)
    anomaly = in_field_unit(grid.values.astype(float), grid.unit, "gravity", "grid") - level
    holes = None if boreholes is None else KnownDepths(as_table(boreholes), grid)
    floor = _Floor(
        grid, anomaly / fill.gradient, fill, holes, max(choose_height(grid, sensor_height), 0)
    )
    floor.check_anomaly()
    floor.fit()
    floor.check_fit()
    depth = np.where(floor.known, fill.depth(floor.thickness), np.nan)
    return grid.with_values(depth.astype(grid.values.dtype), unit="m")


class _Floor:
    """A basin being fitted. Its field and its depths are all in metres of `Fill.thickness`."""

    def __init__(
        self, grid: Grid, slab: np.ndarray, fill: Fill, holes: KnownDepths | None, height: float
    ) -> None:
        self._cell, self._fill, self._holes, self._height = grid.cell_metres, fill, holes, height
        self.known = np.isfinite(slab)
        self._nearest = ... if self.known.all() else nearest_known(~self.known)
        self._deepest = min(_DEEPEST, _DECAYS_SEEN * (fill.decay or np.inf))
        self._most = float(fill.thickness(self._deepest))
        self._slab, self._noise = slab[self._nearest], white_noise(slab)
        self._correction = FloorCorrection(self._slab, self._noise, self._cell, fill, height)
        self._wanted = self._correction.denoised
        self._regional = np.zeros_like(self._wanted)
        if holes:
            if holes.depths.max() > self._deepest:
                deepest = with_unit(self._deepest, "m")
                raise ParameterError(
                    "boreholes", f"one is below {deepest}, the most that gravity can see here."
                )
            self._regional += holes.surface(
                holes.sampled(self._wanted) - fill.thickness(holes.depths)
            )
        self.thickness = (self._wanted - self._regional).clip(0, self._most)
        self._missed = np.zeros_like(self._wanted)

    def _in_mgal(self, thickness: float) -> str:
        return with_unit(thickness * self._fill.gradient, "mGal", 3)

    def check_anomaly(self) -> None:
        """Refuse an anomaly of the wrong sign, or one that not even an endless basin would give."""
        wanted = (self._wanted - self._regional)[self.known]
        strongest, opposite = float(wanted.max()), float(wanted.min())
        if -opposite > max(strongest, 0) and -opposite > 4 * self._noise:
            raise ParameterError(
                "contrast",
                f"has the wrong sign for an anomaly that reaches {self._in_mgal(opposite)}. Light "
                "fill has a negative contrast. If the sign is right, remove the regional field.",
            )
        if strongest >= self._most:
            raise ParameterError(
                "contrast",
                f"cannot explain an anomaly of {self._in_mgal(strongest)}: an endless basin "
                f"{with_unit(self._deepest, 'm')} deep gives {self._in_mgal(self._most)}. "
                f"{self._remedy}",
            )
        if -opposite > max(_UNEXPLAINED * strongest, 4 * self._noise):
            progress.warn(
                f"The anomaly reaches {self._in_mgal(opposite)}, which this contrast cannot give, "
                "so the depth is 0 there. The rest may be too shallow: check the zero level."
            )
        elif opposite > strongest / 2 and not self._holes:
            progress.inform(
                "The basement is deep everywhere. Check that no regional field is left."
            )

    @property
    def _remedy(self) -> str:
        longer = ", a longer decay" * bool(self._fill.decay)
        return f"Give a stronger contrast{longer} or another zero level, or remove the regional."

    def fit(self) -> None:
        """Correct the floor until it stops moving."""
        deepest = float(self._fill.depth(self.thickness.max()))
        field = BasinField(self.thickness.shape, self._cell, deepest + self._height, self._height)
        for step in range(_MOST_STEPS):
            progress.report(step / _MOST_STEPS, "Mapping the basement")
            computed = self._regional + field(self.thickness, self._fill)
            self._missed = self._wanted - computed
            # Where there is no fill left to take away, more than noise cannot be mended.
            least = np.where(self.thickness > 0, -np.inf, -2 * self._noise)
            missed = np.maximum(self._slab - computed, least) * self.known
            change = self._correction(self.thickness, missed)
            before, self.thickness = self.thickness, self._held(self.thickness + change)
            if abs(self.thickness - before).max() < _SETTLED * before.max():
                break

    def _held(self, thickness: np.ndarray) -> np.ndarray:
        """The floor within its limits and through the boreholes, whose misfit is the regional's."""
        if self._holes:
            excess = self._holes.sampled(thickness) - self._fill.thickness(self._holes.depths)
            shift = self._holes.surface(excess)
            self._regional += 0.3 * shift
            thickness = thickness - shift
        return thickness.clip(0, self._most)[self._nearest].astype(np.float32)

    def check_fit(self) -> None:
        """Refuse a floor that has run away, and say what the fit leaves."""
        strongest = float((self._wanted - self._regional).max())
        worst = float(self._missed[self.known].max())
        is_short = worst > max(_UNEXPLAINED * strongest, 4 * self._noise)
        deepest = float(self._fill.depth(self.thickness.max()))
        excess = float(self.thickness.max()) / max(strongest, 4 * self._noise, 1e-9)
        if deepest > 0.99 * self._deepest or excess > (_LOOSE if is_short else _RUNAWAY):
            raise ParameterError(
                "contrast",
                f"cannot explain this anomaly: the floor runs away past "
                f"{with_unit(deepest, 'm', 2)}. {self._remedy}",
            )
        if is_short:
            progress.warn(
                f"Up to {self._in_mgal(worst)} of the anomaly is too sharp to come from the floor, "
                "so the depths there are doubtful. The contrast may be too weak."
            )
        elif excess > _LOOSE or deepest > _LOOSE * (self._fill.decay or np.inf):
            progress.warn(
                f"At {with_unit(deepest, 'm', 3)} the deepest fill adds little to the anomaly, so "
                "gravity hardly holds its floor. The contrast may be too weak."
            )
        if self._holes:
            low, high = (float(f(self._regional[self.known])) for f in (np.min, np.max))
            told = f"The regional is {self._in_mgal(low)} to {self._in_mgal(high)}."
            if high - low > 2 * _UNEXPLAINED * strongest:
                progress.warn(f"{told} That is a large part of the anomaly: check the contrast.")
            else:
                progress.inform(told)
        left = (self._missed + self._slab - self._wanted)[self.known]
        rms = abs(self._fill.gradient) * float(np.sqrt(np.mean(left**2)))
        progress.inform(f"The residuals have an RMS of {with_unit(rms, 'mGal', 2)}.")
