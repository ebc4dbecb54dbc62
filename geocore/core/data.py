"""What every kind of data has in common, and the list of the kinds."""

import html
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import ParameterError
from geocore.core.step import Step
from geocore.core.survey import HEADER_FACTS, Survey, stated_in

KINDS: dict[str, type["Data"]] = {}
"""Each kind of data, by the name under which a project stores it."""

Rows = list[tuple[str, str]]
"""Labels, each with its text."""


class Region(NamedTuple):
    """A box in map coordinates.

    Parameters
    ----------
    west, east, south, north : float
        Its sides, in the units of the data's coordinate system.
    """

    west: float
    east: float
    south: float
    north: float


def region_around(x: np.ndarray, y: np.ndarray) -> Region:
    """The least box that holds these places."""
    return Region(float(x.min()), float(x.max()), float(y.min()), float(y.max()))


class Extent(NamedTuple):
    """Where data lie: a box, and the coordinate system that it is in."""

    region: Region
    crs: str | None


class Data:
    """The base of `Grid`, `Table`, `Volume`, `FeatureSet`, `Section` and `Picture`.

    A kind is a frozen dataclass with the fields `name`, `steps`, `survey`, `crs` and `facts`,
    declared as in `class Grid(Data, kind="grid", extension=".tif")`. A project stores
    its fields by their types.
    """

    kind: ClassVar[str]
    extension: ClassVar[str]
    """The ending of the file that it is written to, unless another is asked for."""

    name: str
    steps: tuple[Step, ...]
    survey: Survey
    crs: str | None
    facts: Mapping[str, str]

    def __init_subclass__(cls, *, kind: str = "", extension: str = "") -> None:
        if kind:
            cls.kind, cls.extension, KINDS[kind] = kind, extension, cls

    def changed(self, **changes: Any) -> Any:
        """A copy with some fields changed. The arrays are shared."""
        assert is_dataclass(self)
        return replace(self, **changes)

    def arrays(self) -> Iterator[np.ndarray]:
        """Every array that it holds."""
        return _arrays_in(self)

    @cached_property
    def extent(self) -> Extent | None:
        """Where it lies, or None if it has no place on a map."""
        return None

    def as_json(self) -> dict[str, Any]:
        """What `isogam info --json` prints. A kind adds its own keys."""
        steps = [{"operation": s.operation, "parameters": dict(s.parameters)} for s in self.steps]
        labels = {"kind": self.kind, "name": self.name, "crs": self.crs, "facts": dict(self.facts)}
        return labels | {"survey": self.survey.as_json(), "steps": steps}

    def describe(self) -> Rows:
        """Its size, range and coordinate system in a few words, for a panel or a notebook."""
        return [("System", systems.title(self.crs) if self.crs else "not stated")]

    def listing(self) -> Rows:
        """Its size, position and range in full, as `isogam info` prints them."""
        return [(self.kind, self.name), ("crs", systems.title(self.crs))]

    def _repr_html_(self) -> str:
        rows = [*self.describe(), *self.survey.describe()]
        rows += [("Made by", ", ".join(step.operation for step in self.steps))] * bool(self.steps)
        title = html.escape(f"{type(self).__name__} {self.name}".strip())
        return f"<div><b>{title}</b>{html_table(rows)}{self._preview_html()}</div>"

    def _preview_html(self) -> str:
        """A glimpse of the values themselves, for a notebook."""
        return ""

    def check_has_values(self) -> None:
        """Refuse to be worked on while there is nothing to work on."""

    def labelled(self, crs: str | None, unit: str | None) -> Any:
        """A copy with whichever of the coordinate system and the unit is given. Nothing moves."""
        changes = {"crs": crs, "unit": unit and unit.strip()}
        return self.changed(**{name: text for name, text in changes.items() if text})


def noun_of(kind: type) -> str:
    """A class in a message's words, such as "grid" or "feature set"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind.__name__).lower()


def numbers_row(stated: Mapping[str, Any], *keys: str, digits: int = 12) -> tuple[str, str]:
    """A row of a listing: some keys of `as_json`, and their numbers."""
    return " ".join(keys), "  ".join(f"{stated[key]:.{digits}g}" for key in keys)


def html_table(rows: Iterable[Iterable[object]], headings: Iterable[str] = ()) -> str:
    """Cells as an HTML table, in which their text stays text."""

    def line(tag: str, cells: Iterable[object]) -> str:
        return "".join(
            f'<{tag} style="text-align:left">{html.escape(str(c))}</{tag}>' for c in cells
        )

    lines = [line("th", headings), *(line("td", row) for row in rows)]
    return "<table>" + "".join(f"<tr>{text}</tr>" for text in lines if text) + "</table>"


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _arrays_in(item)
    elif is_dataclass(value) and not isinstance(value, Survey | Step):
        for each in fields(value):
            yield from _arrays_in(getattr(value, each.name))


Header = tuple[str, ...]


def with_facts_heeded(
    survey: Survey, facts: Mapping[str, str], seen: Header
) -> tuple[Survey, Header]:
    """The record after any change to the facts since they were last `seen`, and the facts now.

    A program may state a date by replacing the facts, so the record must follow them.
    """
    if not isinstance(survey, Survey):
        raise ParameterError("survey", f"must be a Survey, not {survey!r}.")
    header = tuple(str(facts.get(name, "")) for name in HEADER_FACTS)
    if header == seen:
        return survey, header
    stated = stated_in(facts)
    parts: dict[str, Any]
    if seen:
        changed = (
            name for name, now, then in zip(HEADER_FACTS, header, seen, strict=True) if now != then
        )
        parts = {name: stated.get(name) for name in changed}
    else:
        parts = stated if survey == Survey() else {}
    if survey.reduced:
        parts = {name: value for name, value in parts.items() if not name.endswith("clination")}
    if parts.get("sensor_height") is not None:
        parts["sensor_height"] += survey.continued
    return replace(survey, **parts), header


def typical_value(values: np.ndarray) -> float:
    """The median of a few hundred values spread through an array; NaN if those are all null."""
    some = values[tuple(slice(None, None, 1 + count // 17) for count in values.shape)]
    known = np.sort(some[np.isfinite(some)])
    return float(known[known.size // 2]) if known.size else math.nan
