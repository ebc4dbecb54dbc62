"""The volume view: a model's slice and sections, its strong cells in 3-D, and its fit."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSizePolicy, QSlider, QTabWidget, QWidget

from app.state.jobs import JobQueue
from app.views.legend import Legend
from app.views.volume.axes import axes_of, is_north_up, quantity_label
from app.views.volume.body import BodyView
from app.views.volume.fit import FitPage
from app.views.volume.profile_section import ProfileSection
from app.views.volume.sections import Cell, Cut, coloured_cuts
from app.views.widgets import button, column, holding, label, named, row
from geocore.core.feature import Feature
from geocore.core.numerals import format_number, significant, with_unit
from geocore.core.operation import presets_in
from geocore.core.step import Step
from geocore.core.volume import DETECTABLE, Volume
from geocore.render.look import Look
from geocore.render.stretch import Colouring, colouring, sample
from geocore.render.volume_rendering import volume_look

_THRESHOLDS = 100


@dataclass(frozen=True)
class _Prepared:
    """What is found once for a volume."""

    volume: Volume
    peak: Cell
    look: Look
    colours: Colouring
    threshold: float


def _prepared(volume: Volume) -> _Prepared:
    look, _ = volume_look(volume), volume.ground  # It is kept, and slow to find for a large one.
    colours = colouring(volume.values, look)
    threshold = max(float(np.percentile(abs(sample(volume.values)), 97)), 0.3 * colours.high)
    return _Prepared(volume, volume.peak, look, colours, threshold)


def _slider(name: str, tip: str) -> QSlider:
    return named(QSlider(Qt.Orientation.Horizontal), name, tip)


class VolumeView(QWidget):
    """`slice_requested` carries a `volume_slice` step, to be applied to the volume shown."""

    slice_requested = Signal(object)

    def __init__(self, cuts: Iterable[Cut]) -> None:
        super().__init__()
        self.cell: Cell = (0, 0, 0)
        self._volume: Volume | None = None
        self._shown: _Prepared | None = None
        self._queue = JobQueue(self, "live")
        # The first body loads numba, which would slow the laying out of the cuts threefold.
        self._body_due = QTimer(self, singleShot=True, interval=150)
        self._body_due.timeout.connect(self._show_body)
        self.plan, *self.sections = cuts
        self.fit_page: FitPage | None = None
        self.profile_section: ProfileSection | None = None
        self._profile: Feature | None = None
        tip = "Pale cells are those where the data would miss a small body of the strongest colour."
        self.fade = named(QCheckBox("Fade doubtful cells"), "Fade doubtful cells", tip)
        self.fade.setChecked(True)
        self.fade.toggled.connect(lambda: self._move(self.cell))
        self.readout = label()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.make = button("Make layer from this slice", "Add it to the project.", self._request)
        self.tabs = named(QTabWidget(), "Views of the volume")
        self.tabs.setToolTip("")
        self.tabs.addTab(self._model_page(), "Model")
        self._second = column()
        self.tabs.addTab(holding(self._second), "Observed and predicted")
        self._third = column()
        self.tabs.addTab(holding(self._third), "Along the profile")
        self.tabs.currentChanged.connect(self._show_fit)
        self.tabs.currentChanged.connect(self._show_profile)
        self.setLayout(
            column((self.tabs, 1), row((self.readout, 1), self.fade, self.make), margin=4)
        )
        for cut in self._cuts:
            cut.picked.connect(self._move)
        self.plan.when_moved(self._follow_plan)
        for section in self.sections:
            section.when_moved(self._caption_sections)
        self._queue.failed.connect(lambda error: self.readout.setText(str(error)))
        self._enable(False)

    def _model_page(self) -> QWidget:
        self.level = _slider("Depth", "The level of the slice. It goes down to the right.")
        self.level.setPageStep(1)
        self.level.valueChanged.connect(lambda layer: self._move((layer, *self.cell[1:])))
        self.threshold = _slider("Threshold", "Cells at least this strong make up the body.")
        self.threshold.setRange(1, _THRESHOLDS)
        self.threshold.valueChanged.connect(self._show_body)
        self.body, self.legend = BodyView(), Legend()
        self.depth_text, self.threshold_text, self.quantity = label(), label(), label()
        for text in (self.depth_text, self.threshold_text):
            text.setMinimumWidth(self.fontMetrics().horizontalAdvance("Body from 0.0000 A/m"))
        self._captions = label(), label()
        page = QGridLayout()
        page.setSpacing(4)
        page.addLayout(column(row(self.depth_text, self.level), (self.plan, 1)), 0, 0)
        page.addLayout(column(row(self.threshold_text, self.threshold), (self.body, 1)), 0, 1)
        for index, (caption, section) in enumerate(zip(self._captions, self.sections, strict=True)):
            caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            page.addLayout(column(caption, (section, 1)), 1, index)
            page.setColumnStretch(index, 1)
            page.setRowStretch(index, 3 - index)
        return holding(column((page, 1), row(self.quantity, (self.legend, 1)), margin=4))

    def _show_fit(self) -> None:
        """The second page is built, and kept up, only once it is looked at."""
        if not self._shown or self.tabs.currentIndex() != 1:
            return
        if self.fit_page is None:
            self.fit_page = FitPage()
            self.fit_page.picked.connect(lambda cell: self._move((self.cell[0], cell[1], cell[2])))
            self._second.addWidget(self.fit_page)
        self.fit_page.show_volume(self._shown.volume, self.cell)

    def follow_profile(self, line: Feature | None) -> None:
        """Take the line under which the third page cuts the volume."""
        self._profile = line
        self._show_profile()

    def _show_profile(self) -> None:
        if not self._shown or self.tabs.currentIndex() != 2:
            return
        if self.profile_section is None:
            self.profile_section = ProfileSection()
            self._third.addWidget(self.profile_section)
        volume, colours = self._shown.volume, self._shown.colours
        self.profile_section.show_section(volume, colours, self._profile, self._fades)

    @property
    def _fades(self) -> bool:
        return self.fade.isChecked() and not self.fade.isHidden()

    @property
    def _cuts(self) -> tuple[Cut, ...]:
        return self.plan, *self.sections

    @property
    def busy(self) -> bool:
        """Whether any image is on its way."""
        queues = (part.queue for part in (self.body, self.fit_page, self.profile_section) if part)
        return self._queue.busy or self._body_due.isActive() or any(each.busy for each in queues)

    def show_volume(self, volume: Volume) -> None:
        """Open a volume at its strongest cell. The same one again is left as it is."""
        if volume is self._volume:
            return
        self._volume, self._shown = volume, None
        self._enable(False)
        self._queue.cancel()
        self._queue.run(partial(_prepared, volume), self._open)

    def _enable(self, enabled: bool) -> None:
        self.tabs.setEnabled(enabled)
        self.make.setEnabled(enabled)

    def _open(self, shown: _Prepared) -> None:
        self._shown, volume = shown, shown.volume
        for cut in self._cuts:
            cut.set_axes(axes_of(volume))
            cut.colour_cross("k" if shown.colours.low < 0 else "w")  # Roma is pale at zero.
        self.legend.show_key([shown.colours], ())
        self.quantity.setText(quantity_label(volume.property, volume.unit))
        self.fade.setVisible(DETECTABLE in volume.auxiliary)
        if volume.predicted is None and self.tabs.currentIndex() == 1:
            self.tabs.setCurrentIndex(0)
        self.tabs.setTabVisible(1, volume.predicted is not None)
        with QSignalBlocker(self.level), QSignalBlocker(self.threshold):
            self.level.setRange(0, len(volume.values) - 1)
            self.threshold.setValue(round(_THRESHOLDS * shown.threshold / shown.colours.high))
        self._follow_plan()
        self._enable(True)
        self._body_due.start()
        self._move(shown.peak)

    def _move(self, cell: Cell) -> None:
        if not self._shown:
            return
        self.cell, volume = cell, self._shown.volume
        with QSignalBlocker(self.level):
            self.level.setValue(cell[0])
        for cut in self._cuts:
            cut.show_cell(cell)
        self.body.aim(cell)
        self._show_fit()
        self._show_profile()
        if volume.elevations is not None:
            levels = volume.ground[cell[1]], volume.ground[:, cell[2]]
            for section, ground in zip(self.sections, levels, strict=True):
                section.ground.show_levels(section.spans[0].edges, ground)
        measure, level = _level(volume, cell[0])
        self.depth_text.setText(f"Slice at {level}" + " elevation" * (measure == "elevation"))
        self.readout.setText(_readout(volume, cell))
        self._queue.run(
            partial(coloured_cuts, volume, self._shown.colours, cell, self._fades), self._show_cuts
        )

    def _show_cuts(self, images: list[np.ndarray]) -> None:
        for cut, pixels in zip(self._cuts, images, strict=True):
            cut.show_pixels(pixels)
        self._caption_sections()

    def _follow_plan(self) -> None:
        """The sections span what the slice shows."""
        shown = zip(self.sections, self.plan.spans, self.plan.viewRange(), strict=True)
        for section, axis, ends in shown:
            low, high = np.clip(ends, *axis.ends)
            if low < high:
                section.setXRange(low, high, padding=0)

    def _caption_sections(self) -> None:
        turned = self._volume and not is_north_up(self._volume)
        names = (
            ("Along the row", "Along the column") if turned else ("West to east", "South to north")
        )
        for caption, name, section in zip(self._captions, names, self.sections, strict=True):
            caption.setText(
                f"{name}; vertical scale ×{format_number(significant(section.exaggeration, 2))}"
            )

    def _show_body(self) -> None:
        if self._shown:
            volume, colours = self._shown.volume, self._shown.colours
            threshold = significant(colours.high * self.threshold.value() / _THRESHOLDS, 2)
            sign = "±" * (colours.low < 0)
            self.threshold_text.setText(f"Body from {sign}{with_unit(threshold, volume.unit)}")
            self.body.show_body(volume, colours, threshold)

    @property
    def look(self) -> Look:
        """The colours of the volume that is shown."""
        return self._shown.look if self._shown else Look()

    def _request(self) -> None:
        assert self._shown
        depth = float(self._shown.volume.depths[self.cell[0]])
        self.slice_requested.emit(Step(presets_in("volume")[0][1].operation, {"depth": depth}))


def _level(volume: Volume, layer: int) -> tuple[str, str]:
    """Whether a layer's middle is given as a depth or as an elevation, and its value."""
    if volume.elevations is None:
        return "depth", with_unit(volume.depths[layer], "m")
    return "elevation", with_unit(round(volume.elevations[layer], 1), "m")


def _readout(volume: Volume, cell: Cell) -> str:
    x, y = (format_number(at, 7) for at in volume.mesh.centre_of(*cell[1:]))
    place, value = f"x {x}  y {y}  {' '.join(_level(volume, cell[0]))}", float(volume.values[cell])
    if not volume.surveyed[cell[1:]]:
        return f"{place} · under a null"
    return f"{place} · {'null' if np.isnan(value) else with_unit(value, volume.unit, 3)}"
