"""Undo and redo: earlier projects, kept within a bound on memory."""

from collections.abc import Iterable
from dataclasses import dataclass

from geocore.workflow.project import Project

MOST_BYTES = 2**30
MOST_CHANGES = 200


@dataclass(frozen=True)
class UndoEntry:
    """The project and its selection on one side of a change, and that change's name."""

    label: str
    project: Project
    selected: int | None


class UndoHistory:
    """The projects to go back and forward to. They share the arrays that did not change."""

    def __init__(self) -> None:
        self.past: list[UndoEntry] = []
        self.future: list[UndoEntry] = []
        self._gesture: object = None

    def record(self, before: UndoEntry, now: Project, gesture: object = None) -> None:
        """Note a change. Changes of one gesture, such as a drag, are undone as one."""
        last, self._gesture = self._gesture, gesture
        self.future.clear()
        if gesture is not None and gesture is last:
            return
        self.past.append(before)
        del self.past[:-MOST_CHANGES]
        in_use = _arrays([now])
        # The last change can always be undone, however large.
        while len(self.past) > 1:
            held = _arrays(entry.project for entry in self.past)
            if sum(size for key, size in held.items() if key not in in_use) <= MOST_BYTES:
                break
            del self.past[0]

    def step(self, project: Project, selected: int | None, *, back: bool) -> UndoEntry:
        """Leave the present project for the one before it, or after it."""
        source, target = (self.past, self.future) if back else (self.future, self.past)
        self._gesture = None
        entry = source.pop()
        target.append(UndoEntry(entry.label, project, selected))
        return entry


def _arrays(projects: Iterable[Project]) -> dict[int, int]:
    return {
        id(array): array.nbytes
        for data in {layer.data for project in projects for layer in project.layers}
        for array in data.arrays()
    }
