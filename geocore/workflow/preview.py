"""Trying a chain of steps quickly, for a preview."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.grid import Grid
from geocore.core.progress import Notice
from geocore.core.step import Step
from geocore.depth.radial_spectrum import radial_spectrum
from geocore.workflow.lineage import computed_in_chain
from geocore.workflow.project import Project, links_of

_SIDE = 1024


class Spectra(NamedTuple):
    """Radians per km, ln(power) before and after, and the ratio of the two amplitudes."""

    wavenumbers: np.ndarray
    before: np.ndarray
    after: np.ndarray
    response: np.ndarray


def middle_part(grid: Grid) -> Grid:
    """The grid itself, or the middle of a large one at its full resolution."""
    if grid.values.size <= _SIDE**2:
        return grid
    stride = 1 + max(grid.values.shape) // 200
    known = stride * np.argwhere(np.isfinite(grid.values[::stride, ::stride]))
    middle = known[np.hypot(*(known - known.mean(axis=0)).T).argmin()] if len(known) else (0, 0)
    row, column = (
        max(min(at - _SIDE // 2, count - _SIDE), 0)
        for at, count in zip(middle, grid.values.shape, strict=True)
    )
    x0, y0 = map(float, grid.position(column, row))
    return replace(grid, values=grid.values[row:, column:][:_SIDE, :_SIDE], x0=x0, y0=y0)


class ChainPreview:
    """A trial of steps on a `part` of some data.

    Each result is kept for the next trial to reuse.
    """

    def __init__(self, data: Data, part: Callable[[Any], Data]) -> None:
        self._data, self._part = data, part
        self._done: list[tuple[object, Data, list[Notice]]] = []

    @cached_property
    def input(self) -> Data:
        """The part of the data that the steps are run on."""
        return self._part(self._data)

    def result(self, project: Project, steps: Sequence[Step]) -> tuple[Data, list[str]]:
        """What the steps make of the input, and the warnings that they give."""
        data, remarks = self.input, []
        if data is not self._data:
            remarks.append(f"The preview is of the middle {_SIDE:,} nodes each way.")
        for index, step in enumerate(steps):
            asked = step, [x.data for x in project.layers if x.id in links_of(step)]
            if index >= len(self._done) or self._done[index][0] != asked:
                work = partial(computed_in_chain, project, data, step, index)
                self._done[index:] = [(asked, *progress.with_notices(work))]
            _, data, notices = self._done[index]
            remarks += [notice.message for notice in notices if notice.is_warning]
        return data, remarks


def spectra(before: Grid, after: Grid) -> Spectra | None:
    """Two grids' ring spectra, if they have any. The response is measured, so any chain has one."""
    try:
        old, new = radial_spectrum(before), radial_spectrum(after)
    except Cancelled:
        raise
    except IsogamError:
        return None
    if not (old.power.size and new.power.size):
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        first = np.log(old.power)
        second = np.interp(old.wavenumbers, new.wavenumbers, np.log(new.power), right=np.nan)
        return Spectra(1000 * old.wavenumbers, first, second, np.exp((second - first) / 2))
