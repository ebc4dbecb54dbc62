"""The section view: curves over bodies, with the tools that draw them and the panel of values."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QWidget

from app.state.jobs import JobQueue
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.legend import Legend
from app.views.section.body_panel import BodyPanel
from app.views.section.drawing import Marked
from app.views.section.editor import SectionEditor
from app.views.section.plots import SectionPlots
from app.views.section.pointer import HINTS, Mode, SectionPointer
from app.views.section.tables import ask_for_boreholes, ask_for_bounds
from app.views.section.value_rows import ValueRows, typed_number
from app.views.widgets import button, column, heading, holding, label, row
from geocore.core.body import Vertex
from geocore.core.errors import IsogamError
from geocore.core.numerals import format_number, with_unit
from geocore.core.section import FIELD_UNITS, Section
from geocore.forward.section_field import Curve, curves
from geocore.modelling.sections.doubts import doubts, empty_stations
from geocore.modelling.sections.editing import with_bodies
from geocore.render.sections import volume_colours

_TOOLS: dict[Mode, str] = {"edit": "Edit", "body": "Draw a body", "layer": "Draw a layer"}


def _computed(section: Section, is_dragged: bool) -> tuple[list[Curve], list[str] | None]:
    fields = curves(section)
    if is_dragged:
        return fields, None
    empty = (doubt for curve in fields for doubt in empty_stations(curve.computed))
    return fields, list(dict.fromkeys([*section.fit_warnings, *doubts(section), *empty]))


class SectionView(QWidget):
    """Shows the selected section. Its curves are computed in the background, and follow a drag."""

    def __init__(self, plots: SectionPlots, session: Session, tasks: Tasks) -> None:
        super().__init__()
        self._session, self.plots = session, plots
        editor = self.editor = SectionEditor(self, session, tasks)
        self.pointer, self.panel = SectionPointer(plots, editor), BodyPanel(editor)
        self._queue = JobQueue(self, "live")
        self._framed: object = None
        self._asked: tuple[Section, bool] | None = None
        self.curves: list[Curve] = []
        self.tools = {
            mode: button(text, HINTS[mode], partial(self._take, mode))
            for mode, text in _TOOLS.items()
        }
        self.fit = button("Fit", "Adjust the ticked values until the curves fit", editor.fit)
        self.bounds = button(
            "Bounds…", "Limit the ticked values", partial(self._ask, ask_for_bounds)
        )
        self.settings = ValueRows(self._type_setting, lambda *_: None)
        self.hint, self.readout, self.legend = label(), label(), Legend()
        self.refusal, self.doubts, self.estimates = (
            label(warning=True),
            label(warning=True),
            label(wrap=True),
        )
        self._lay_out()
        editor.chosen.connect(self._show_choice)
        editor.refused.connect(partial(_say, self.refusal))
        self.pointer.changed.connect(self._show_tool)
        self.pointer.pointed.connect(self._read_out)
        self._queue.failed.connect(self._fail)
        session.gestures.ended.connect(self._compute)
        tasks.changed.connect(self._enable)

    def _lay_out(self) -> None:
        for tool in self.tools.values():
            tool.setCheckable(True)
        for kind, unit in FIELD_UNITS.items():
            tip = "The background level. If it is empty, the one that fits best is used."
            self.settings.add(kind, f"{kind.capitalize()} level", unit, tip, fitted=False)
        tip = "The density from which the contrasts of common rocks are measured"
        self.settings.add("host_density", "Host density", "kg/m³", tip, fitted=False)
        holes = button(
            "Boreholes…", "Type boreholes and their tops", partial(self._ask, ask_for_boreholes)
        )
        whole = button(
            "Show all",
            "Show the whole section",
            lambda: self.plots.show_frame(self.editor.section.frame),
        )
        bar = row(*self.tools.values(), holes, whole, None, self.readout, margin=2)
        self.hint.setMinimumWidth(1)
        self.estimates.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        parts = self.panel, heading("Background"), self.settings, row(self.fit, self.bounds)
        side = QScrollArea(widgetResizable=True)
        side.setAccessibleName("Bodies")
        side.setWidget(
            holding(column(self.refusal, *parts, self.doubts, self.estimates, None, margin=6))
        )
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setFixedWidth(
            self.fontMetrics().horizontalAdvance("Susceptibility -0.0123456 kg/m³ fit") + 75
        )
        self.setLayout(
            row(
                (column(bar, (self.plots, 1), self.legend, self.hint, spacing=2), 1), side, margin=2
            )
        )
        for quiet in (self.refusal, self.doubts):
            quiet.hide()

    def follow(self) -> None:
        """Show the selected layer's section."""
        section = self.editor.section
        behind = section.volume, section.picture, section.span if section.observed else None
        if (subject := (self._session.view.selected, *behind)) != self._framed:
            self._framed, colours = subject, volume_colours(section)
            self.plots.show_frame(section.frame)
            self.legend.show_key([colours] if colours else [], ())
            self.legend.setVisible(colours is not None)
            self.pointer.take("edit")
        levels: dict[str, float | None] = {
            kind: section.levels.get(kind) for kind in section.observed
        }
        self.settings.show_values(levels | {"host_density": section.host_density})
        _say(self.estimates, "\n".join(map(str, section.estimates)))
        self._show_choice()
        self._enable()
        self._compute()

    def _compute(self) -> None:
        asked = self.editor.section, self._session.gestures.held
        if (
            asked != self._asked
            and self._session.selected
            and self._session.selected.data is asked[0]
        ):
            self._asked = asked
            self._queue.run(partial(_computed, *asked), self._show_curves)

    def _show_curves(self, computed: tuple[list[Curve], list[str] | None]) -> None:
        self.curves, doubted = computed
        self.plots.show_curves(self.curves, rescale=doubted is not None)
        if doubted is not None:
            _say(self.doubts, "\n".join(doubted))
            for curve in self.curves:
                self.settings.entries[curve.kind].setPlaceholderText(
                    f"auto: {format_number(curve.level, 3)}"
                )

    def _fail(self, error: IsogamError) -> None:
        self._show_curves(([], [str(error)]))

    def _show_choice(self) -> None:
        self.panel.refresh()
        self._show_tool()

    def _show_tool(self) -> None:
        editor, pointer = self.editor, self.pointer
        self.plots.drawing.show_section(
            editor.section, Marked(editor.index, editor.vertex, pointer.sketch)
        )
        for mode, tool in self.tools.items():
            tool.setChecked(mode == pointer.mode)
        is_bare = pointer.mode == "edit" and not editor.section.bodies
        self.hint.setText("Draw a body or a layer to begin." if is_bare else HINTS[pointer.mode])

    def _enable(self) -> None:
        section = self.editor.section
        self.fit.setEnabled(
            bool(section.bodies and section.observed) and not self.editor.is_fitting
        )
        self.bounds.setEnabled(any(body.free for body in section.bodies))

    def _take(self, mode: Mode) -> None:
        self._session.commit()
        self.pointer.take(mode)
        self.plots.setFocus()

    def _ask(self, ask: Callable[[QWidget, SectionEditor], None]) -> None:
        self._session.commit()
        ask(self, self.editor)

    def _read_out(self, at: Vertex | None) -> None:
        across, up = self.plots.pixel
        told = (
            [f"{with_unit(round(at[0]), 'm')} along, at {with_unit(round(at[1]), 'm')}"]
            if at
            else []
        )
        self.readout.setText(" · ".join([*told, f"exaggeration ×{across / up:.2g}"]))

    def _type_setting(self, name: str, text: str) -> None:
        section = self.editor.section

        def changed() -> Section:
            number = typed_number(text, name)
            if name not in FIELD_UNITS:
                return section.changed(
                    host_density=Section.host_density if number is None else number
                )
            levels = {**section.levels, name: number}
            return with_bodies(section, section.bodies).changed(
                levels={k: v for k, v in levels.items() if v is not None}
            )

        self.editor.change("Change the background", changed)
        self.follow()


def _say(place: QLabel, text: str) -> None:
    place.setText(text)
    place.setVisible(bool(text))
