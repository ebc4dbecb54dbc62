"""The marks that a page is made of. Lengths are millimetres on A4, with y down from the top.

Larger paper magnifies them all, so that lettering keeps its proportion to the page.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.grid import Region
from geocore.render.pages import fonts
from geocore.render.pages.request import Orientation, Paper, scale_text
from geocore.render.vector_rows import runs
from geocore.render.viewport import Viewport

Align = Literal["left", "centre", "right"]

BLACK, FAINT, WHITE = "#000000", "#555555", "#ffffff"
SMALL, BODY = 2.1, 2.4
HAIRLINE, RULE = 0.12, 0.25
LEADING = 1.35
_SHARE_BEFORE = {"left": 0, "centre": 0.5, "right": 1}
_UNIT_SQUARE = Region(0, 1, 0, 1)


class Box(NamedTuple):
    """An upright rectangle on the page."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        """The distance from left to right."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """The distance from top to bottom."""
        return self.bottom - self.top

    @property
    def corners(self) -> np.ndarray:
        """The corners, clockwise from the top left."""
        left, top, right, bottom = self
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])

    @classmethod
    def around(cls, points: np.ndarray) -> "Box":
        """The least box that holds the points."""
        return cls(*np.fmin.reduce(points).tolist(), *np.fmax.reduce(points).tolist())

    def grown(self, margin: float) -> "Box":
        """The box with a margin added on every side."""
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def meets(self, other: "Box") -> bool:
        """Whether the two overlap."""
        beside = self.right <= other.left or other.right <= self.left
        return not (beside or self.bottom <= other.top or other.bottom <= self.top)

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Which of the points lie within."""
        return np.asarray(((points >= self[:2]) & (points <= self[2:])).all(axis=-1))


@dataclass(frozen=True, eq=False)
class Text:
    """A line of text whose mid-height is at its one point, turned `angle` anticlockwise."""

    points: np.ndarray
    text: str
    size: float = BODY
    align: Align = "left"
    angle: float = 0.0
    bold: bool = False
    colour: str = BLACK

    def at(self, along: ArrayLike, down: ArrayLike) -> np.ndarray:
        """Places on the page, measured along and down the text from its point."""
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        return self.points + np.column_stack([along, down]) @ [[cos, -sin], [sin, cos]]

    @property
    def span(self) -> tuple[float, float]:
        """Where it starts and ends, measured along it from its point."""
        width = fonts.width(self.text, self.size, self.bold)
        start = -width * _SHARE_BEFORE[self.align]
        return start, start + width

    def outline(self, margin: float = 0.0) -> np.ndarray:
        """The corners of the room that it takes."""
        (start, end), half = self.span, 0.55 * self.size
        return self.at(*Box(start - margin, -half, end + margin, half).corners.T)

    @property
    def box(self) -> Box:
        """The upright box that holds it."""
        return Box.around(self.outline())


@dataclass(frozen=True, eq=False)
class Line:
    """A line that breaks at rows of NaN or, if `closed`, rings. Colours may carry an opacity.

    `dashes` are the lengths of a dash and of a gap.
    """

    points: np.ndarray
    width: float = HAIRLINE
    colour: str = BLACK
    closed: bool = False
    fill: str | None = None
    dashes: tuple[float, ...] = ()
    clip: Box | None = None

    @property
    def runs(self) -> list[np.ndarray]:
        """Its unbroken parts. A ring ends where it began."""
        return runs(self.points, self.closed)


@dataclass(frozen=True, eq=False)
class Dots:
    """Discs of one size and colour."""

    points: np.ndarray
    diameter: float
    fill: str = BLACK
    rim: str | None = None
    clip: Box | None = None


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels between two corners, made on demand for any part of `region` at any resolution.

    `detail` is the size below which finer pixels would show nothing more.
    """

    points: np.ndarray
    draw: Callable[[Viewport], np.ndarray]
    region: Region = _UNIT_SQUARE
    detail: float = 0.0


Mark = Text | Line | Dots | Image


def point(x: float, y: float) -> np.ndarray:
    """The points of a mark that has only one."""
    return np.array([[x, y]], float)


def segments(*ends: tuple[float, float, float, float]) -> np.ndarray:
    """The points of separate straight lines, each given as x and y at one end and at the other."""
    return np.array([(*end, math.nan, math.nan) for end in ends], float).reshape(-1, 2)


@dataclass(frozen=True)
class Block:
    """Marks that belong together, measured from their own top left."""

    marks: tuple[Mark, ...] = ()
    height: float = 0.0

    def moved(self, x: float, y: float) -> tuple[Mark, ...]:
        """The marks, with the block's top left put at a place."""
        return tuple(_moved(mark, x, y) for mark in self.marks)


def _moved(mark: Mark, x: float, y: float) -> Mark:
    if isinstance(mark, Line | Dots) and mark.clip:
        mark = replace(mark, clip=Box.around(mark.clip.corners + point(x, y)))
    return replace(mark, points=mark.points + point(x, y))


def stacked(blocks: Iterable[Block], gap: float = 0.0) -> Block:
    """Blocks one under another. Empty ones take no room."""
    marks: list[Mark] = []
    top = 0.0
    for block in blocks:
        if block.marks:
            marks += block.moved(0, top)
            top += block.height + gap
    return Block(tuple(marks), max(0.0, top - gap))


def beside(*placed: tuple[float, Block]) -> Block:
    """Blocks side by side, each at its own distance from the left."""
    marks = tuple(mark for left, block in placed for mark in block.moved(left, 0))
    return Block(marks, max(block.height for _, block in placed))


def paragraph(
    text: str,
    width: float,
    size: float = BODY,
    bold: bool = False,
    colour: str = BLACK,
    align: Align = "left",
) -> Block:
    """Text wrapped to a width."""
    lines = fonts.wrapped(text, size, width, bold)
    x = width * _SHARE_BEFORE[align]
    marks = (
        Text(point(x, (index + 0.5) * LEADING * size), line, size, align, bold=bold, colour=colour)
        for index, line in enumerate(lines)
        if line
    )
    return Block(tuple(marks), len(lines) * LEADING * size)


@dataclass(frozen=True)
class Page:
    """A page that is laid out: what was chosen for it, and its marks from the back to the front.

    `size` is the paper's width and height in true millimetres, of which a mark's unit is `zoom`.
    """

    title: str
    paper: Paper
    orientation: Orientation
    scale: float
    size: tuple[float, float]
    zoom: float
    marks: tuple[Mark, ...]

    @property
    def summary(self) -> str:
        """Its paper and scale in a few words."""
        return f"{self.paper} {self.orientation} at {scale_text(self.scale)}"

    def pixels(self, dpi: float) -> tuple[int, int]:
        """Its width and height at a resolution."""
        return round(self.size[0] / 25.4 * dpi), round(self.size[1] / 25.4 * dpi)
