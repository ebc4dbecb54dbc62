"""Live thumbnails of the usual filters. One click makes the layer."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt, QTimer
from PySide6.QtGui import (
    QHideEvent,
    QImage,
    QPainter,
    QPaintEvent,
    QPalette,
    QPen,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractButton, QGridLayout, QSizePolicy, QWidget

from app.state.computing import Computing
from app.state.jobs import JobQueue
from app.state.session import Session
from app.views.map.painting import image_of
from app.views.widgets import Chooser, column, label, named, row, tooltip
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import caption_of, find_operation
from geocore.core.step import Step
from geocore.render.look import Look, StyledGrid, Sun
from geocore.render.scene import Viewport, prepare
from geocore.workflow.gallery import gallery_steps, thumbnail_grid, try_step
from geocore.workflow.lineage import look_of

# Full relief would be only noise at this size.
_LIGHT = Sun(blend=0.3)
# The grid's own maps come first.
_DELAY_MS = 250
_LONGEST_CAPTION = 18


def thumbnail(grid: Grid, look: Look, sun: Sun, room: QSize) -> QImage:
    """The whole grid, shaded, at equal scale both ways."""
    region, (east, north) = grid.region, grid.metres_per_unit
    size = [(region.east - region.west) * east, (region.north - region.south) * north]
    pixels = QSizeF(*size).scaled(room.toSizeF(), Qt.AspectRatioMode.KeepAspectRatio).toSize()
    viewport = Viewport(region, max(pixels.width(), 1), max(pixels.height(), 1))
    return image_of(prepare(StyledGrid(grid, look), viewport).lit(sun))


def fitted_box(image: QImage, room: QRectF) -> QRectF:
    """The largest box of an image's shape in the middle of some room."""
    box = QRectF()
    box.setSize(image.size().toSizeF().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
    box.moveCenter(room.center())
    return box


class _TileContents(NamedTuple):
    step: Step | None = None
    image: QImage | None = None
    caption: str = ""
    note: str = "…"
    problem: str = ""


class Tile(QAbstractButton):
    """The button of one filter, which shows its thumbnail or a `note` of why there is none."""

    def __init__(self, title: str) -> None:
        super().__init__()
        named(self, title)
        self.setText(title)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.step: Step | None = None
        self.image: QImage | None = None
        self.note = ""

    def sizeHint(self) -> QSize:
        return QSize(110, 110)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        foot = (
            Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
        )
        caption = self.fontMetrics().boundingRect(self.rect(), foot, self.text())
        room = QRectF(self.rect()).adjusted(3, 3, -3, -caption.height() - 2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(self.rect(), palette.color(QPalette.ColorRole.Base))
            painter.setPen(palette.color(QPalette.ColorRole.Text))
            if self.image:
                painter.drawImage(fitted_box(self.image, room), self.image)
            else:
                painter.drawText(
                    room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.note
                )
            painter.drawText(self.rect().adjusted(0, 0, 0, -1), foot, self.text())
            if self.underMouse() or self.hasFocus():
                painter.setPen(QPen(palette.color(QPalette.ColorRole.Highlight), 2))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))


class Gallery(QWidget):
    """The tiles of the usual filters. They stay on one layer while results are clicked through."""

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing = session, computing
        self._shown: tuple[Grid | None, Look] | None = None
        self._queue = JobQueue(self, "queue")
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._draw_tiles)
        self.source = Chooser("Layer to filter", "The filters act on this layer", self._follow)
        self._steps: dict[str, Step] = {}
        self.tiles: dict[str, Tile] = {}
        self._grid = QGridLayout()
        self._grid.setSpacing(3)
        heading = row(label(" Click a filter for"), (self.source, 1))
        self.setLayout(column(heading, (self._grid, 1), spacing=2))
        session.layers_changed.connect(self._follow)

    def add_tiles(self, columns: int | None = None) -> None:
        """Add a tile for each filter, by default in one row. This loads every operation."""
        self._steps = gallery_steps()
        for index, title in enumerate(self._steps):
            tile = self.tiles[title] = Tile(title)
            self._grid.addWidget(tile, *divmod(index, columns or len(self._steps)))
            tile.clicked.connect(partial(self._make, title))
        self._timer.start()

    def _follow(self, *_: object) -> None:
        if not self.isVisible():
            return
        project, source = self._session.project, self._session.source_grid
        family = [source, *project.tree(source.id)] if source else []
        options = [
            (x.id, project.full_title(x.id))
            for x in family
            if project.grid(x.id) and not x.green_blue
        ]
        self.source.offer(options, self.source.value)
        layer = project.get(self.source.value)
        look = Look(layer.look.colormap, colours=layer.look.colours) if layer else Look()
        shown = project.grid(self.source.value), look
        if shown != self._shown:
            self._shown = shown
            self._queue.cancel()
            for title in self.tiles:
                self._fill(title, _TileContents())
            self._timer.start()

    def _draw_tiles(self) -> None:
        self._queue.cancel()
        if self._shown and (grid := self._shown[0]):
            for title, step in self._steps.items():
                room = self.tiles[title].size() * self.devicePixelRatioF()
                work = partial(_tile_contents, grid, step, self._shown[1], room)
                self._queue.run(work, partial(self._fill, title))

    def _fill(self, title: str, contents: _TileContents) -> None:
        tile, caption = self.tiles[title], contents.caption or title
        tile.step, tile.image, tile.note = contents.step, contents.image, contents.note
        summary = find_operation(self._steps[title].operation).summary
        tile.setText(caption if len(caption) <= _LONGEST_CAPTION else title)
        tile.setToolTip(tooltip(contents.problem or f"{caption}. {summary}"))
        tile.update()

    def _make(self, title: str) -> None:
        tile, parent = self.tiles[title], self.source.value
        if parent is None:
            return
        made = (
            x for x in self._session.project.layers if (x.parent, x.step) == (parent, tile.step)
        )
        if layer := next(made, None):
            self._session.select(layer.id)
        elif tile.step and tile.image:
            self._computing.derive(parent, [tile.step])
        else:
            self._computing.form_wanted.emit(parent, self._steps[title], False)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._queue.cancel()
        self._shown = None


def _tile_contents(grid: Grid, step: Step, look: Look, room: QSize) -> _TileContents:
    if objections := find_operation(step.operation).objections(grid):
        note = f"Not for {grid.survey.title or 'these data'}"
        return _TileContents(step, note=note, problem=" ".join(objections))
    step, result = try_step(thumbnail_grid(grid), step)
    if isinstance(result, IsogamError):
        return _TileContents(step, note="No preview", problem=str(result))
    if colours := find_operation(step.operation).colours:
        look = look_of(colours)
    return _TileContents(step, thumbnail(result, look, _LIGHT, room), caption_of(result.steps[-1]))
