"""The project's page layouts while the composer is open. They are committed as one change."""

from dataclasses import replace
from typing import Any

from app.state.session import Session
from geocore.render.look import Style
from geocore.render.pages.request import PageRequest, VolumeCut
from geocore.workflow.page_layout import PageLayout
from geocore.workflow.project import Project
from geocore.workflow.project_pages import new_layout, page_request, volume_cuts, with_maps


class Pages:
    """The `layouts`, of which the one at `index` is being composed.

    It begins with the last page of a layer, or else a new one in `style`, which is kept only if it
    is changed or printed. `cell` is where the volume view has been turned to, if it is shown.
    """

    def __init__(
        self, session: Session, layer: int, style: Style, cell: tuple[int, int, int] | None = None
    ) -> None:
        self._session, self._layer, self._cell = session, layer, cell
        self.layouts = list(session.project.layouts)
        self.in_sight = (session.camera.region(), session.camera.crs) if cell is None else None
        self._first = replace(new_layout(session.project, layer), style=style)
        slices = [
            cut for cut, _ in volume_cuts(session.project, self._first) if cut.depth is not None
        ]
        if cell and slices:
            self._first = replace(self._first, cut=slices[cell[0]])
        own = [at for at, layout in enumerate(self.layouts) if layout.layers[:1] == (layer,)]
        self._untouched = None if own else self._first
        self.layouts += [self._first] * (not own)
        self.index = own[-1] if own else len(self.layouts) - 1

    @property
    def project(self) -> Project:
        """The project, with the layouts as they now are."""
        return replace(self._session.project, layouts=tuple(self.layouts))

    @property
    def layout(self) -> PageLayout:
        """The one that is being composed."""
        return self.layouts[self.index]

    def request(self) -> PageRequest:
        """The request that prints it."""
        return page_request(self.project, self.layout, self._session.view.drawing)

    def cuts(self) -> list[tuple[VolumeCut, str]]:
        """The cuts on offer, if it is a page of a volume."""
        cell = self._cell if self.layout.layers[:1] == (self._layer,) else None
        return list(volume_cuts(self.project, self.layout, cell))

    def change(self, **changes: Any) -> None:
        """Change some of its fields."""
        self.layouts[self.index] = replace(self.layout, **changes)

    def change_setup(self, **changes: Any) -> None:
        """Change some of its set-up."""
        self.change(setup=replace(self.layout.setup, **changes))

    def change_maps(self, layers: tuple[int, ...]) -> None:
        """Tick other maps. A page that would lose its words is left as it is, for a new one."""
        before, after = self.layout, with_maps(self.project, self.layout, layers)
        words = ("title", "remarks", "credit")
        if any(getattr(before, name) not in ("", getattr(after, name)) for name in words):
            self._add(replace(after, name=""))
            return
        self.layouts[self.index] = after
        # Ticking the same maps again leads back to the page that was left.
        left = [x for x in self.layouts[: self.index] if x.layers == layers and x.title]
        if left and not before.layers:
            del self.layouts[self.index]
            self.index = self.layouts.index(left[-1])

    def add(self) -> None:
        """Begin another page of the same maps."""
        self.keep()
        self._add(replace(self.layout, name="", title="", remarks=""))

    def _add(self, layout: PageLayout) -> None:
        self.layouts.append(layout)
        self.index = len(self.layouts) - 1

    def remove(self) -> None:
        """Remove the page. If it was the only one, a fresh one takes its place."""
        del self.layouts[self.index]
        self.index = max(self.index - 1, 0)
        if not self.layouts:
            self._untouched = self._first
            self._add(self._first)

    def keep(self) -> None:
        """Keep the page even though it is as it began."""
        if self.layout == self._untouched:
            self._untouched = None

    def commit(self) -> None:
        """Put the layouts in the project, as one change that can be undone."""
        project = self._session.project
        kept = (x for x in self.layouts if x.layers and x != self._untouched)
        layouts = tuple(x for x in kept if all(map(project.get, x.layers)))
        if layouts != project.layouts:
            self._session.change("Change the pages", replace(project, layouts=layouts))
