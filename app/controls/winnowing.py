"""Sliders that leave only some of a layer on the maps: the better solutions, the stronger lines."""

from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from app.controls.slider import Slider
from app.state.session import Session
from app.views.kinds import views_of
from app.views.widgets import button, label
from geocore.core.feature import Feature
from geocore.core.numerals import significant, with_unit
from geocore.render.look import ColumnRange, within
from geocore.render.stretch import sample
from geocore.workflow.interpretation import copied, with_features
from geocore.workflow.project import Layer

_LIMITS = {
    ("depth", "low"): "Shallowest",
    ("depth", "high"): "Deepest",
    ("depth_error", "high"): "Largest error",
    ("strength", "low"): "Weakest",
    ("length", "low"): "Shortest",
}
_OPEN = {"low": 0, "high": 100}


class Winnowing(QWidget):
    """A slider for each limit. It moves by percentiles, and at its far end sets none."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sliders = {
            limit: Slider(title, 0, 100, 1, "Draw only the points within this limit")
            for limit, title in _LIMITS.items()
        }
        self._texts = {limit: label() for limit in _LIMITS}
        self.count = label()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("Largest error 0,000 m"))
        for at, (limit, slider) in enumerate(self.sliders.items()):
            slider.setMinimumWidth(50)
            slider.report_to(session.gestures)
            slider.slid.connect(partial(self._slide, *limit))
            grid.addWidget(self._texts[limit], at, 0)
            grid.addWidget(slider, at, 1)
        tip = "Add the lines that are drawn to the chosen set, to be edited there"
        self.copy = button("Copy to the interpretation", tip, self._copy)
        grid.addWidget(self.count, len(_LIMITS), 0, 1, 2)
        grid.addWidget(self.copy, len(_LIMITS) + 1, 0, 1, 2)
        for signal in (session.layers_changed, session.features_changed, session.view_changed):
            signal.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        self.setVisible(self._show_layer(self._session.selected))

    def _show_layer(self, layer: Layer | None) -> bool:
        """Show a layer's limits. Returns whether it can have any."""
        columns = (
            views_of(layer.data).winnowed_by(layer.data) if layer and layer.data.extent else {}
        )
        if not (layer and columns):
            return False
        units, kept = getattr(layer.data, "units", {}), within(columns, layer.ranges)
        has_features = views_of(layer.data).features is not None
        for (column, end), slider in self.sliders.items():
            text = self._texts[column, end]
            for part in (slider, text):
                part.setVisible(column in columns)
            if column in columns:
                limit, ordered = getattr(_range_of(layer, column), end), sample(columns[column])
                share = (
                    _OPEN[end]
                    if limit is None
                    else np.searchsorted(ordered, limit) / len(ordered) * 100
                )
                slider.show_value(round(share))
                told = "" if limit is None else with_unit(limit, units.get(column, ""))
                text.setText(f"{_LIMITS[column, end]} {told}".strip())
        noun = "lines" if has_features else "points"
        self.count.setText(f"{kept.sum():,} of {kept.size:,} {noun} drawn")
        self.copy.setVisible(has_features)
        self.copy.setEnabled(has_features and bool(self._to_copy(layer)))
        return True

    def _to_copy(self, layer: Layer) -> list[Feature]:
        """The lines that are drawn, as they would join the chosen set, unless it has them."""
        project, drawing = self._session.project, self._session.view.drawing
        views = views_of(layer.data)
        assert views.features
        kept = within(views.winnowed_by(layer.data), layer.ranges)
        return copied(project, compress(views.features(layer.data), kept), drawing)

    def _copy(self) -> None:
        self._session.commit()
        if (layer := self._session.selected) and (lines := self._to_copy(layer)):
            project = with_features(self._session.project, lines)
            self._session.change(f"Copy {layer.title}", project)

    def _slide(self, column: str, end: str, percent: float) -> None:
        if layer := self._session.selected:
            values = sample(views_of(layer.data).winnowed_by(layer.data)[column])
            limit = (
                None if percent == _OPEN[end] else significant(np.percentile(values, percent), 4)
            )
            narrowed = replace(_range_of(layer, column), **{end: limit})  # type: ignore[arg-type]
            ranges = [each for each in layer.ranges if each.column != column]
            ranges += [narrowed] * (narrowed != ColumnRange(column))
            self._session.change_layer("Winnow", layer.id, live=True, ranges=tuple(ranges))


def _range_of(layer: Layer, column: str) -> ColumnRange:
    return next((each for each in layer.ranges if each.column == column), ColumnRange(column))
