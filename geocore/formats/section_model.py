"""A section's model as a TOML file, which people also write by hand."""

import difflib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import MISSING, asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.body import FAR, Body, MagneticVector
from geocore.core.errors import FileError, ParameterError
from geocore.core.section import Borehole, Estimate, Observed, Section
from geocore.formats.format import Format, Hints, head_of
from geocore.formats.text import glimpse
from geocore.formats.toml_files import check_version, read_toml, with_keys_as_names

VERSION = 1
_EXAMPLE = "Each body begins with a line [[body]], and has a name and vertices."
_MARK = re.compile(
    r"^\s*(\[\[?\s*(body|observed\.\w+|borehole)\s*]|(host_density|ground|body)\s*=)", re.I | re.M
)
_SPELLINGS = {"color": "colour"}
_PLAIN = ("azimuth", "host_density", "levels", "ground")
_WIDTH = 96


def _recognise(path: Path, head: bytes) -> bool:
    return bool(_MARK.search(glimpse(head))) and path.suffix.lower() in (".toml", ".txt", "")


def is_section_model(path: Path) -> bool:
    """Whether a TOML file is a section's model, and no recipe or template."""
    with suppress(OSError):
        return path.is_file() and _recognise(path, head_of(path))
    return False


def _read(path: Path, hints: Hints) -> Section:
    document = read_toml(path, "section's model", _EXAMPLE, 2**25)
    try:
        return _section(document)
    except ParameterError as error:
        raise FileError(path, str(error)) from error


def _section(document: dict[str, Any]) -> Section:
    check_version(with_keys_as_names(document).get("version", VERSION), VERSION)
    known = (*_PLAIN, "version", "field", "body", "borehole", "estimate", "observed")
    given = _with_known_keys(document, known, ())
    observed = _within(
        "observed", _with_known_keys, given.get("observed", {}), ("gravity", "magnetic"), ()
    )
    if not isinstance(given.get("levels", {}), Mapping):
        raise ParameterError("levels", "must be written as { gravity = -12.5 }.")
    return Section(
        _each(given, "body", _body),
        field=_within("field", _built, given["field"], MagneticVector)
        if "field" in given
        else None,
        boreholes=_each(given, "borehole", _borehole),
        estimates=_each(given, "estimate", _estimate),
        observed={
            kind: _within(f"observed.{kind}", _built, table, Observed)
            for kind, table in observed.items()
        },
        **{key: given[key] for key in _PLAIN if key in given},
    )


def _within(place: str, build: Callable[..., Any], *arguments: Any) -> Any:
    """Build a part, and say in any refusal which part it was."""
    try:
        return build(*arguments)
    except ParameterError as error:
        raise ParameterError(place, str(error).removeprefix(": ")) from error
    except (TypeError, ValueError) as error:
        raise ParameterError(place, "holds text or a list where a number is needed.") from error


def _each(given: Mapping[str, Any], key: str, build: Callable[[Any, int], Any]) -> tuple[Any, ...]:
    tables = given.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, Mapping) for table in tables):
        raise ParameterError(key, f"begin each with a line [[{key}]], in double brackets.")
    built = []
    for number, table in enumerate(tables, 1):
        name = next((text for word, text in table.items() if word.lower() == "name"), None)
        place = f"{key} “{name}”" if name else f"{key} {number}"
        built.append(_within(place, build, table, number))
    return tuple(built)


def _with_known_keys(table: Any, known: tuple[str, ...], needed: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise ParameterError("", f"must be written as {{ {' = …, '.join(needed or known)} = … }}.")
    given = {_SPELLINGS.get(key, key): value for key, value in with_keys_as_names(table).items()}
    for key in (key for key in given if key not in known):
        close = difflib.get_close_matches(key, known, 1)
        remedy = f"Did you mean {close[0]}?" if close else f"The keys are {', '.join(known)}."
        if key in (*_PLAIN, "field", "version"):
            remedy = "Put it above the first [[body]]."
        raise ParameterError(key, f"is not a key here. {remedy}")
    for key in (key for key in needed if key not in given):
        raise ParameterError(key, "is missing.")
    return given


def _arguments(table: Any, kind: type, **defaults: Any) -> dict[str, Any]:
    known = tuple(each.name for each in fields(kind))
    needed = (f.name for f in fields(kind) if f.default is MISSING is f.default_factory)
    return defaults | _with_known_keys(table, known, tuple(n for n in needed if n not in defaults))


def _built(table: Any, kind: type) -> Any:
    return kind(**_arguments(table, kind))


def _body(table: Any, number: int) -> Body:
    given = _arguments(table, Body, name=f"Body {number}")
    if "remanence" in given:
        given["remanence"] = _within("remanence", _built, given["remanence"], MagneticVector)
    return Body(**given)


def _borehole(table: Any, number: int) -> Borehole:
    given = _arguments(table, Borehole, name=f"Borehole {number}", depth=0)
    if isinstance(given.get("tops"), Mapping):
        given["tops"] = given["tops"].items()
    given["name"] = str(given["name"])
    return Borehole(**given)


def _estimate(table: Any, _: int) -> Estimate:
    given = _arguments(table, Estimate, body="", uncertainty=math.inf, unit="")
    spread = float(given["uncertainty"])
    body, name, unit = (str(given[key]) for key in ("body", "name", "unit"))
    return Estimate(body, name, float(given["value"]), spread if spread < FAR else None, unit)


def _write(section: Section, path: Path) -> None:
    if section.solutions or section.volume or section.picture:
        progress.warn(
            "A model's file cannot hold the solutions, volume or picture behind the section. "
            "A project keeps them."
        )
    path.write_text("\n".join(_lines(section)) + "\n", "utf-8")


def _lines(section: Section) -> Iterator[str]:
    plain = {key: getattr(section, key) for key in _PLAIN}
    yield from _entries(
        {"version": VERSION, "field": section.field and asdict(section.field)} | plain
    )
    for body in section.bodies:
        bounds = {
            name: (-FAR if low is None else low, FAR if high is None else high)
            for name, (low, high) in body.bounds.items()
        }
        yield "\n[[body]]"
        yield from _entries(
            asdict(body) | {"bounds": bounds, "extend": body.is_layer * body.extend}
        )
    for hole in section.boreholes:
        yield "\n[[borehole]]"
        yield from _entries(asdict(hole) | {"imported": None})
    for estimate in section.estimates:
        spread = FAR if estimate.uncertainty is None else estimate.uncertainty
        yield "\n[[estimate]]"
        yield from _entries(asdict(estimate) | {"uncertainty": spread})
    for kind, readings in section.observed.items():
        yield f"\n[observed.{kind}]"
        yield from _entries(asdict(readings))


def _entries(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if value is None or (hasattr(value, "__len__") and not len(value)):
            continue
        line = f"{key} = {_value(value)}"
        if len(line) > _WIDTH and isinstance(value, tuple | np.ndarray):
            items = [f"{_value(item)}," for item in value]
            count = max(1, _WIDTH // (max(map(len, items)) + 1))
            rows = ("  " + " ".join(items[at : at + count]) for at in range(0, len(items), count))
            line = "\n".join([f"{key} = [", *rows, "]"])
        yield line


def _value(value: Any) -> str:
    """A value on one line. The library would give each number of each vertex a line to itself."""
    import tomli_w

    if isinstance(value, str):
        return tomli_w.dumps({"text": value}).removeprefix("text = ").strip()
    if isinstance(value, Mapping):
        pairs = (f"{_value(key) if ' ' in key else key} = {_value(v)}" for key, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(_value, value))}]"
    number = math.copysign(math.inf, value) if abs(value) >= FAR else float(value)
    return repr(number).removesuffix(".0")


SECTION_MODEL = Format(
    "section", "Section model", Section, (".toml",), _recognise, _read, _write, holds_record=True
)


def as_section(source: Any) -> Section:
    """An operation's model, read from its file if it is a path."""
    if isinstance(source, Section):
        return source
    if not isinstance(source, str | Path):
        raise ParameterError("model", f"must be a section or its .toml file, not {source!r}.")
    return _read(Path(source), Hints()).changed(name=Path(source).stem)
