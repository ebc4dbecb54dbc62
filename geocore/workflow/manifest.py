"""A project's frozen values as JSON and back, led by their type annotations.

Only the annotations decide what is built, never the file, so loading executes nothing from it.
A field that the file lacks takes its default: that is how an older project opens.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from geocore.core.data import KINDS, Data
from geocore.core.grid import Region
from geocore.core.parameter import plain
from geocore.core.survey import Survey
from geocore.workflow.project import Link


@cache
def _arguments(kind: type) -> dict[str, Any]:
    """The types of what a class is built from, which may include what older projects stored."""
    hints = get_type_hints(kind.__init__)  # type: ignore[misc]
    return {name: hint for name, hint in hints.items() if name != "return" and name[0] != "_"}


def encoded(value: Any, store: Callable[[np.ndarray], str]) -> Any:
    """A value as JSON. Each array is handed to `store`, and stands as the name that it returns."""
    if isinstance(value, np.ndarray):
        return store(value)
    if isinstance(value, Survey):
        return value.as_json()
    if is_dataclass(value):
        names = (each.name for each in fields(value) if each.name[0] != "_")
        entries = {name: encoded(getattr(value, name), store) for name in names}
        return {"kind": value.kind, **entries} if isinstance(value, Data) else entries
    if isinstance(value, Mapping):
        return {key: encoded(item, store) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encoded(item, store) for item in value]
    return plain(value)


def decoded(kind: Any, entry: Any, fetch: Callable[[str], np.ndarray]) -> Any:
    """The value of type `kind` that `entry` stands for. One that does not fit is a ValueError."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any:
        return _parameter(entry)
    if kind is np.ndarray:
        return fetch(_plain(str, entry))
    if kind is Survey:
        return Survey.from_json(_plain(dict, entry))
    if kind is Data:
        return decoded(_kind_named(_plain(dict, entry).get("kind")), entry, fetch)
    if origin in (Union, UnionType):
        return _either(arguments, entry, fetch)
    if origin is Literal:
        if entry not in arguments:
            raise ValueError(f"{entry!r:.40} is none of {arguments}")
        return entry
    if kind is Region:
        return Region(*decoded(tuple[float, float, float, float], entry, fetch))
    if origin is tuple:
        items = _plain(list, entry)
        kinds = arguments[:1] * len(items) if arguments[-1] is ... else arguments
        return tuple(decoded(k, item, fetch) for k, item in zip(kinds, items, strict=True))
    if origin is not None:
        return {k: decoded(arguments[1], item, fetch) for k, item in _plain(dict, entry).items()}
    if isinstance(kind, type) and is_dataclass(kind):
        given, hints = _plain(dict, entry), _arguments(kind)
        names = hints.keys() & given.keys()
        return kind(**{name: decoded(hints[name], given[name], fetch) for name in names})
    return _plain(kind, entry)


def _kind_named(name: object) -> type[Data]:
    if name not in KINDS:
        raise ValueError(f"{name!r:.40} is of no known kind")
    return KINDS[str(name)]


def _either(kinds: tuple[Any, ...], entry: Any, fetch: Callable[[str], np.ndarray]) -> Any:
    if entry is None and NoneType in kinds:
        return None
    for kind in kinds:
        if kind is not NoneType and (kind is not int or isinstance(entry, int)):
            return decoded(kind, entry, fetch)
    raise ValueError(f"{entry!r:.40} is of no known kind")


def _plain(kind: type, entry: Any) -> Any:
    if kind is float and isinstance(entry, int | float) and math.isfinite(entry):
        return float(entry)
    if kind is float or not isinstance(entry, kind):
        raise ValueError(f"{entry!r:.40} is not of the type {kind.__name__}")
    return entry


def _parameter(entry: Any) -> Any:
    if isinstance(entry, list):
        return [_parameter(item) for item in entry]
    if isinstance(entry, dict) and entry.keys() == {"layer"}:
        return Link(_plain(int, entry["layer"]))
    return entry
