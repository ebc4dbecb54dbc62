"""The one table from each kind of data to its views and controls.

A new kind is a subclass of `Data` in the engine and a row of `KIND_VIEWS`. The rest of the window
asks the row, and never the type.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtWidgets import QWidget

from app.state.session import Session
from app.state.tasks import Tasks
from geocore.core.data import KINDS, Data
from geocore.core.feature import Feature, FeatureSet
from geocore.core.grid import Grid
from geocore.core.picture import Picture
from geocore.core.section import Section
from geocore.core.step import Step
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.render.look import Look
from geocore.render.points import value_column
from geocore.workflow.line_channels import is_log
from geocore.workflow.preview import middle_part

Derive = Callable[[Step, Look], object]
"""Makes a layer from the selected one, in those colours."""

SliderSpan = tuple[float, float, float | None]
"""The two ends of a slider and its step. Without a step it moves by ratios."""

_MOST_PINNED_ROWS = 5000
_WINNOWED = ("depth", "depth_error", "strength", "length")


class Host(NamedTuple):
    """What the window lends to a central view."""

    session: Session
    tasks: Tasks
    derive: Derive


@dataclass(frozen=True)
class CentralPage:
    """A view that takes the place of the maps while a layer of its kind is selected.

    `build` yields the widget last. It may yield its parts first, and the window handles events
    between them. The widget's `busy`, if it has one, says whether it is still drawing.
    """

    build: Callable[[Host], Iterable[QWidget]]
    show: Callable[[Any, Any], object]
    show_profile: Callable[[Any, Feature | None], object] = lambda view, line: None


@dataclass(frozen=True)
class DockPage:
    """A view that opens below the maps. `show` gets None once another kind is selected."""

    menu_text: str
    height: int
    build: Callable[[], QWidget]
    show: Callable[[Any, Any], object]
    link: Callable[[Any, Session], object] = lambda view, session: None
    """Ties the view's selection to the session's."""

    @property
    def title(self) -> str:
        """The title of its dock."""
        return self.menu_text.replace("&", "")


@dataclass(frozen=True, kw_only=True)
class KindViews:
    """How the window shows and edits one kind of data. Each function takes the data first."""

    central: CentralPage | None = None
    dock: DockPage | None = None

    manual_page: str = ""
    """The page that F1 opens while it is selected."""

    shaded: bool = False
    """Whether the maps draw it as an image, which can have contours and another layer's relief."""
    overlaid: bool = False
    """Whether the maps can draw it over other layers. It then has a tick box in the tree."""
    opens_pinned: Callable[[Any], bool] = lambda _: False
    """Whether that box starts ticked when the data are opened over a grid."""

    has_lines: Callable[[Any], bool] = lambda _: False
    """Whether it is a run of readings, which the Lines dock plots and the maps can join up."""

    winnowed_by: Callable[[Any], Mapping[str, np.ndarray]] = lambda _: {}
    """The columns whose ranges can be narrowed, to draw only some of the points or lines."""
    features: Callable[[Any], Sequence[Feature]] | None = None
    """Its features, which can be copied into the interpretation."""

    colour_values: Callable[[Any, str], np.ndarray | None] | None = None
    """The values that are coloured, given the chosen column. Without it, Colour is disabled."""
    colour_columns: Callable[[Any, str], tuple[Sequence[str], str | None]] | None = None
    """The columns to colour by, and the one in use given the one that was chosen."""

    columns: Callable[[Any], Iterable[str]] = lambda _: ()
    """The names that a form offers for a column."""
    length_span: Callable[[Any], SliderSpan | None] = lambda _: None
    """The span of a form's slider for a length in metres."""

    correctable: bool = False
    """Whether its survey record can be corrected."""
    in_pipelines: bool = False
    """Whether a pipeline can start from it, or make it."""
    preview_part: Callable[[Any], Any] = lambda data: data
    """The part of it on which a pipeline is previewed."""
    preview_grid: Callable[[Any], Grid | None] = lambda _: None
    """The grid whose map and spectrum stand for it in that preview."""

    archives: tuple[str, ...] = ()
    """The extensions of the compressed files that it can be read from."""

    @property
    def on_map(self) -> bool:
        """Whether the map panels can show it."""
        return self.shaded or self.overlaid


def _grid_span(grid: Grid) -> SliderSpan:
    cell, side = max(grid.cell_metres), max(np.multiply(grid.cell_metres, (grid.nx, grid.ny)))
    return cell / 2, float(max(side, 10 * cell)), None


def _table_view() -> QWidget:
    from app.views.table.view import TableView

    return TableView()


def _link_rows(view: Any, session: Session) -> None:
    view.row_chosen.connect(session.choose_row)
    session.row_changed.connect(lambda: view.show_row(session.row))


def _table_values(table: Table, chosen: str) -> np.ndarray | None:
    column = value_column(table, chosen)
    return table.numbers(column) if column else None


def _winnowed(names: Iterable[str], numbers: Callable[[str], np.ndarray]) -> dict[str, np.ndarray]:
    return {name: numbers(name) for name in names if name in _WINNOWED}


def _volume_view(host: Host) -> Iterator[QWidget]:
    from app.views.volume.sections import three_cuts
    from app.views.volume.view import VolumeView

    cuts = []
    for cut in three_cuts():
        cuts.append(cut)
        yield cut
    view = VolumeView(cuts)
    view.slice_requested.connect(lambda step: host.derive(step, view.look))
    yield view


def _section_view(host: Host) -> Iterator[QWidget]:
    from app.views.section.plots import SectionPlots
    from app.views.section.view import SectionView

    yield (plots := SectionPlots())
    yield SectionView(plots, host.session, host.tasks)


def _volume_span(volume: Volume) -> SliderSpan | None:
    depths = np.sort(volume.depths)
    if len(depths) < 2:
        return None
    return float(depths[0]), float(depths[-1]), float(np.diff(depths).min())


KIND_VIEWS: dict[type[Data], KindViews] = {
    Grid: KindViews(
        shaded=True,
        colour_values=lambda grid, _: grid.values,
        length_span=_grid_span,
        correctable=True,
        in_pipelines=True,
        preview_part=middle_part,
        preview_grid=lambda grid: grid,
    ),
    Table: KindViews(
        dock=DockPage(
            "Ta&ble", 190, _table_view, lambda view, table: view.show_table(table), _link_rows
        ),
        manual_page="tables.md",
        overlaid=True,
        has_lines=is_log,
        opens_pinned=lambda table: len(table) <= _MOST_PINNED_ROWS,
        winnowed_by=lambda table: _winnowed(table.numeric, table.numbers),
        colour_values=_table_values,
        colour_columns=lambda table, chosen: (table.numeric, value_column(table, chosen)),
        columns=lambda table: table.columns,
        correctable=True,
        in_pipelines=True,
        archives=(".gz", ".xz", ".bz2", ".zip"),
    ),
    FeatureSet: KindViews(
        overlaid=True,
        winnowed_by=lambda traced: _winnowed(traced.numbers, traced.numbers.__getitem__),
        features=lambda traced: traced.features,
    ),
    Picture: KindViews(overlaid=True, opens_pinned=lambda _: True),
    Volume: KindViews(
        central=CentralPage(
            _volume_view,
            lambda view, volume: view.show_volume(volume),
            lambda view, line: view.follow_profile(line),
        ),
        length_span=_volume_span,
        manual_page="modelling.md",
    ),
    Section: KindViews(
        central=CentralPage(_section_view, lambda view, _: view.follow()), manual_page="sections.md"
    ),
}

_WITHOUT_VIEWS = KindViews()


def views_of(data: Data | None) -> KindViews:
    """The row for the kind of these data. A kind that has none is only listed and described."""
    return _WITHOUT_VIEWS if data is None else KIND_VIEWS.get(KINDS[data.kind], _WITHOUT_VIEWS)


def kinds_where(holds: Callable[[KindViews], object]) -> tuple[type[Data], ...]:
    """The kinds whose rows pass a test."""
    return tuple(kind for kind, views in KIND_VIEWS.items() if holds(views))


def pipeline_kinds() -> tuple[type[Data], ...]:
    """The kinds that a pipeline can start from, or make."""
    return kinds_where(lambda views: views.in_pipelines)
