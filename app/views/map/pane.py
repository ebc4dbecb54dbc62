"""One pane: what it shows now, the choosers that say so, and its legend."""

from PySide6.QtCore import QObject, Qt, Signal

from app.state.computing import Computing
from app.state.session import Session
from app.views.entries import Entry
from app.views.kinds import kinds_where, views_of
from app.views.legend import Legend
from app.views.map.map_image import MapImage
from app.views.widgets import Chooser, holding, label, named, row
from geocore.core.grid import Grid
from geocore.render.look import Style
from geocore.render.points import Points
from geocore.render.stack import DrawnRow, keyed_content
from geocore.render.tracks import tracks_text
from geocore.workflow.project import Layer, Project
from geocore.workflow.stack import drawn_rows
from geocore.workflow.view import Pane

STYLES: dict[Style, str] = {
    "raw": "Raw grid",
    "colour": "Colour map",
    "shaded": "Shaded colour",
    "relief": "Grey relief",
}


def is_drawn(layer: Layer) -> bool:
    """Whether a layer is of a kind that the maps draw, and has a position."""
    return views_of(layer.data).on_map and layer.data.extent is not None


def shown_in(session: Session, pane: Pane) -> Layer | None:
    """The layer that a pane stands for now."""
    if isinstance(pane.shows, int) and (layer := session.project.get(pane.shows)):
        return layer
    source = session.source_grid if pane.shows == "source" else None
    return source or session.nearest(kinds_where(lambda views: views.on_map))


def points_over(project: Project, shown: Layer | None) -> tuple[Points, ...]:
    """The tables in a map of a layer, from back to front."""
    rows = drawn_rows(project, shown.id) if shown else ()
    return tuple(row.content for row in rows if isinstance(row.content, Points))


def points_of(project: Project, layer: Layer | None) -> Points | None:
    """A layer's own points, as a map of it draws them."""
    shown = (row.content for row in drawn_rows(project, layer.id) if row.is_shown) if layer else ()
    return next((content for content in shown if isinstance(content, Points)), None)


def pane_contents(session: Session, pane: Pane) -> tuple[tuple[DrawnRow, ...], Grid | None]:
    """The rows that a pane draws, and the grid whose values it writes out when it is zoomed in."""
    project, layer = session.project, shown_in(session, pane)
    if layer is None:
        return (), None
    values = project.grid(layer.id) if pane.style == "raw" else None
    return drawn_rows(project, layer.id, pane.style), values


class PaneControls(QObject):
    """The `header` above a pane's map and the `footer` below it."""

    entered = Signal()

    def __init__(self, session: Session, computing: Computing, index: int, image: MapImage) -> None:
        super().__init__(image)
        self._session, self._computing, self._index, self._image = session, computing, index, image
        self.layer = Chooser(
            "Layer in this panel",
            "Follow the selection or its source grid, or keep one layer here",
            lambda shows: session.set_pane(index, shows=shows),
        )
        self.style = Chooser(
            "Style of this panel",
            "How this panel draws its layer",
            lambda style: session.set_pane(index, style=style),
        )
        self.style.setMinimumContentsLength(11)
        self.legend = Legend()
        self.unit = named(Entry(), "Unit", "The unit of the values. Type it if it is missing.")
        self.unit.setPlaceholderText("unit?")
        self.unit.setFixedWidth(58)
        self.unit.setFrame(False)
        self.unit.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.unit.committed.connect(self._set_unit)
        self.unit.returnPressed.connect(self.entered)
        self._fixed_unit = label()
        self._fixed_unit.setContentsMargins(6, 0, 6, 0)
        self.header = holding(row((self.layer, 1), self.style, spacing=2))
        self.footer = holding(row((self.legend, 1), self.unit, self._fixed_unit, spacing=0))
        image.ready.connect(self._show_key)

    @property
    def pane(self) -> Pane:
        """Its setting in the session."""
        return self._session.view.panes[self._index]

    def refresh(self) -> None:
        """Bring the choosers up to date."""
        session, project = self._session, self._session.project
        following = []
        for pane, word in (
            (Pane("source", "raw"), "Source"),
            (Pane("selection", "raw"), "Selected"),
        ):
            layer = shown_in(session, pane)
            following.append((pane.shows, f"{word}: {layer.title}" if layer else word))
        drawn = filter(is_drawn, project.tree())
        fixed = [(layer.id, project.full_title(layer.id)) for layer in drawn]
        self.layer.offer([*following, *fixed], self.pane.shows)
        self.style.offer(STYLES.items(), self.pane.style)
        layer = shown_in(session, self.pane)
        self.style.setEnabled(bool(layer and project.grid(layer.id)))
        self._show_key()

    def _show_key(self) -> None:
        frame, layer = self._image.frame, shown_in(self._session, self.pane)
        project, rows = self._session.project, frame.request.rows if frame else ()
        keyed, key = keyed_content(rows), frame.key if frame else ()
        owner = next((project.get(row.layer) for row in rows if row.content is keyed), None)
        names, unit, typed = [], "", False
        if isinstance(keyed, Points):
            unit = keyed.table.units.get(keyed.column or "", "")
        elif keyed and keyed.green_blue:
            titles = [project[id].title for id in owner.channels] if owner else []
            names = titles or [grid.name for grid in (keyed.grid, *keyed.green_blue)]
        elif keyed:
            unit, typed = keyed.grid.unit, bool(layer and owner is layer and layer.parent is None)
        elif tracked := [
            r.content
            for r in rows
            if isinstance(r.content, Points) and r.is_shown and r.content.drawn_as != "dots"
        ]:
            names = [tracks_text(tracked[0])]
        elif frame and frame.request.picture:
            sun = frame.request.sun
            names = [f"Sun at azimuth {sun.azimuth:.0f}°, elevation {sun.elevation:.0f}°"]
        self.legend.show_key(key, names)
        self.unit.setVisible(typed)
        self._fixed_unit.setText("" if typed else unit)
        self.unit.show_text(unit)

    def _set_unit(self) -> None:
        layer = shown_in(self._session, self.pane)
        if layer and layer.parent is None:
            self._computing.set_unit(layer.id, self.unit.text().strip())
            self._show_key()  # It shows the new unit only once that has taken effect.
