"""The arrangement of the panels. It is saved with the project, but is no change to undo."""

from dataclasses import dataclass
from typing import Literal

from geocore.core.grid import Region
from geocore.render.crests import Crest
from geocore.render.look import Style

Arrangement = Literal["one", "two", "four", "swipe"]


@dataclass(frozen=True)
class Pane:
    """What a panel shows: a layer by its id, the selected layer, or the grid that it came from."""

    shows: int | Literal["source", "selection"]
    style: Style


USUAL_PANES = (
    Pane("source", "raw"),
    Pane("source", "colour"),
    Pane("source", "shaded"),
    Pane("selection", "shaded"),
)


@dataclass(frozen=True)
class Drawing:
    """The set, class and confidence of the next feature drawn, and what its vertices snap to.

    The rose shows that set, but for the classes that it `omits`.
    """

    set_name: str = ""
    category: str = ""
    confidence: str = ""
    snaps_to_features: bool = True
    snaps_to_crest: Crest | None = None
    omits: tuple[str, ...] = ()


@dataclass(frozen=True)
class View:
    """The four panes, how many are shown, which stands alone, and the part of the map in sight.

    `stack_row` is the index of the chosen row of the stack. `line` is that of the line which is
    plotted, `along` its distance or its time, or whichever suits.
    """

    panes: tuple[Pane, ...] = USUAL_PANES
    arrangement: Arrangement = "four"
    enlarged: int = 3
    selected: int | None = None
    region: Region | None = None
    stack_row: int = 0
    drawing: Drawing = Drawing()
    line: int = 0
    along: Literal["", "distance", "time"] = ""
