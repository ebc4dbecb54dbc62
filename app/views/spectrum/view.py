"""The spectrum view: how many layers of sources there are, and which of them the map shows."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.state.jobs import JobQueue
from app.views.entries import SpinEntry
from app.views.image_plot import ImagePlot
from app.views.legend import Legend
from app.views.spectrum.plot import PER_KM, SpectrumPlot
from app.views.widgets import Chooser, button, column, holding, label, named, row, tooltip
from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid, Region
from geocore.core.operation import find_operation, presets_in
from geocore.core.step import Step
from geocore.depth.radial_spectrum import power_spectrum_2d
from geocore.depth.region import within
from geocore.depth.separation import part_parameters
from geocore.depth.spectral_depth import MOST_BREAKS, Spectrum, spectrum
from geocore.render.look import Look
from geocore.render.stretch import Colouring, colouring

_NO_GRID = "Choose a grid to see its spectrum."


def _plane(grid: Grid, region: Region | None) -> tuple[Grid, Colouring, np.ndarray]:
    plane = power_spectrum_2d(within(grid, region))
    key = colouring(plane, Look(stretch="clipped", clip=0.5))
    place = np.multiply((plane.x0, plane.y0, plane.dx, plane.dy), PER_KM)
    return Grid(plane.values, *place, rotation=plane.rotation), key, key.rgba(plane.values)


class SpectrumView(QWidget):
    """A grid's spectrum and its fit. The signals carry steps that separate parts of that grid.

    `separation_changed` follows only the interpreter's own changes.
    """

    separation_changed = Signal(object)
    layer_requested = Signal(object)
    split_requested = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.operation = find_operation(presets_in("spectrum")[0][1].operation)
        self.fit: Spectrum | None = None
        self._source: tuple[Grid, Region | None] | None = None
        self._fitted: object = None
        self._wanted_part: str | None = None
        self.leading = False
        """Whether a change that was made here is still being fitted."""
        self._fitting, self._imaging = JobQueue(self, "live"), JobQueue(self)
        self._make_controls()
        self.plot = SpectrumPlot()
        self.plot.breaks_changed.connect(self._change)
        self.plane = ImagePlot(
            "2-D spectrum",
            "ln power below its peak, against the wavenumbers east and north in rad/km. "
            "Features of one strike make a ray at right angles to it.",
        )
        self.plane.setAspectLocked()
        self.legend = Legend()
        self.message = label()
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        side = holding(
            column(label("2-D: ln power by rad/km"), (self.plane, 1), self.legend, spacing=1)
        )
        side.setFixedWidth(200)
        choices = self.keep, self.part, self.method, label(" Fractal β"), self.fractal
        self.setLayout(
            column(
                row(*choices, None, self.add, self.remove, self.unaided),
                (row((self.plot, 1), side), 1),
                row((self.message, 1), self.make, self.split),
                margin=4,
            )
        )
        self._show(None, _NO_GRID)

    def _make_controls(self) -> None:
        def chooser(name: str, tip: str, options: dict[Any, str], letters: int) -> Chooser:
            made = Chooser(name, tip, lambda _: self._emit_separation())
            made.setMinimumContentsLength(letters)
            made.offer(options.items(), None)
            return made

        helps = {name: p.info.help for name, p in self.operation.parameters.items()}
        self.keep = chooser(
            "Pass or reject", "Show this part, or all but it.", {False: "Pass", True: "Reject"}, 5
        )
        self.part = chooser("Layer", "The part of the field, deepest first.", {}, 8)
        self.method = chooser(
            "Filter", helps["method"], {"matched": "Matched filter", "band": "Band filter"}, 11
        )
        self.fractal = named(SpinEntry(-4, 5, 2), "Fractal exponent", helps["fractal"])
        self.fractal.setSingleStep(0.1)
        self.fractal.valueChanged.connect(lambda: self._change(None))
        self.add = button(
            "Add break", "Part the widest layer in two.", lambda: self.plot.add_break()
        )
        self.remove = button(
            "Remove break", "Remove the bold break.", lambda: self.plot.remove_break()
        )
        self.unaided = button(
            "Fit unaided", "Let the fit place the breaks.", lambda: self._change(None)
        )
        self.make = button(
            "Make layer",
            "Add this separation to the project.",
            lambda: self.layer_requested.emit(self.step),
        )
        self.split = button(
            "Split into all layers",
            "Add every layer and the noise, which sum to the grid.",
            lambda: self.split_requested.emit([self._step(part) for part in self._parts.values()]),
        )

    @property
    def busy(self) -> bool:
        """Whether a fit or the 2-D spectrum is on its way."""
        return self._fitting.busy or self._imaging.busy

    @property
    def step(self) -> Step | None:
        """The chosen separation, or None while there is no layer."""
        part = self._parts.get(self.part.value)
        return self._step({**part, "reject": self.keep.value}) if part else None

    @property
    def _parts(self) -> dict[str, dict[str, Any]]:
        return part_parameters(self.fit) if self.fit else {}

    def _step(self, part: dict[str, Any]) -> Step:
        assert self.fit
        region = {"region": list(self._source[1])} if self._source and self._source[1] else {}
        fitting = {"method": self.method.value, "fractal": self.fit.lines.fractal, **region}
        return Step(self.operation.name, part | fitting)

    def show_grid(
        self, grid: Grid | None, region: Region | None = None, step: Step | None = None
    ) -> None:
        """Fit the spectrum of a grid, or of a box on it, with a separation's breaks or unaided."""
        asked = {**self.operation.defaults, **(step.parameters if step else {})}
        self._wanted_part = "noise" if asked["noise"] else f"layer{asked['layer'] or 1}"
        for chooser, value in (
            (self.keep, asked["reject"]),
            (self.method, asked["method"]),
            (self.part, self._wanted_part),
        ):
            chooser.show_value(value)
        self.fractal.show_value(asked["fractal"])
        self._take_source(grid, region)
        breaks = asked["breaks"] and list(asked["breaks"])
        if self._fitted != (self._source, breaks, asked["fractal"]):
            self._refit(breaks, asked["fractal"], place_breaks=True, leading=False)

    def move_to(self, region: Region | None) -> None:
        """Fit another box of the same grid, with the breaks where they are."""
        if self._source:
            breaks = list(self.fit.breaks) if self.fit else None
            self._take_source(self._source[0], region)
            self._refit(breaks, self.fractal.value(), place_breaks=True, leading=True)

    def _take_source(self, grid: Grid | None, region: Region | None) -> None:
        source = (grid, region and Region(*map(float, region))) if grid else None
        if source == self._source:
            return
        self._source, self.leading = source, False
        self._fitting.cancel()
        self._imaging.cancel()
        self._show(None, "Computing the spectrum…" if source else _NO_GRID)
        self.plane.image.clear()
        self.legend.show_key((), ())
        if source:
            # The fit says what is wrong with a grid.
            self._imaging.run(partial(_plane, *source), self._show_plane, lambda _: None)

    def _show_plane(self, made: tuple[Grid, Colouring, np.ndarray]) -> None:
        plane, key, pixels = made
        self.plane.show_image(pixels, plane)
        self.plane.fit()
        self.legend.show_key([key], ())

    def _change(self, breaks: list[float] | None) -> None:
        self._refit(breaks, self.fractal.value(), place_breaks=breaks is None, leading=True)

    def _refit(
        self, breaks: list[float] | None, fractal: float, *, place_breaks: bool, leading: bool
    ) -> None:
        request = self._fitted = self._source, breaks, fractal
        if self._source is None:
            return
        self.leading = leading
        grid, region = self._source
        work = partial(spectrum, grid, region=region, fractal=fractal, breaks=breaks)

        def done(outcome: tuple[Spectrum, list[progress.Notice]]) -> None:
            fit, notices = outcome
            text = notices[0].message if notices else self._summary(fit)
            self._show(fit, text, place_breaks=place_breaks)
            if leading:
                self._emit_separation()
            self.leading &= request is not self._fitted

        self._fitting.run(partial(progress.with_notices, work), done, self._fail)

    def _fail(self, error: IsogamError) -> None:
        self.leading = False
        self._show(None, str(error))

    def _summary(self, fit: Spectrum) -> str:
        if not fit.layers:
            return str(fit).splitlines()[0]
        where = "in the box" if self._source and self._source[1] else "on the grid"
        count = f"{len(fit.layers)} layers" if len(fit.layers) > 1 else "One layer"
        return f"{count} {where}, with depths below the sensor. Drag a break to refit."

    def _show(self, fit: Spectrum | None, text: str, *, place_breaks: bool = True) -> None:
        self.fit = fit
        self.plot.show_fit(fit, place_breaks=place_breaks)
        self.plot.setAccessibleDescription(str(fit) if fit else text)
        self.message.setText(text)
        self.message.setToolTip(tooltip(text))
        titles = {
            name: f"Layer {part['layer']}" if "layer" in part else "Noise floor"
            for name, part in self._parts.items()
        }
        self.part.offer(titles.items(), self._wanted_part)
        for control in (self.keep, self.part, self.method, self.make, self.split):
            control.setEnabled(bool(titles))
        self.add.setEnabled(fit is not None and len(fit.layers) < MOST_BREAKS)
        self.remove.setEnabled(fit is not None and len(fit.layers) > 1)
        self.unaided.setEnabled(self._source is not None)

    def _emit_separation(self) -> None:
        self._wanted_part = self.part.value
        if step := self.step:
            self.separation_changed.emit(step)
