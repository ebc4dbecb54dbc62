"""The `.isogam.json` beside a file whose format has no room for the record and the history.

It holds a fingerprint of the file, so that it is set aside once another program has changed that.
"""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.crs import names_a_file
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.formats.companions import companion_bytes, find_companion, fingerprint
from geocore.formats.metadata import metadata_of, restored
from geocore.formats.projections import parse_crs

ENDING = ".isogam.json"
PATTERN = "{name}" + ENDING


def write_companion(data: Data, path: Path, files: Iterable[Path]) -> None:
    """Describe the data beside `path`, unless the `files` just written tell as much."""
    kept = metadata_of(data) | (_table_labels(data) if isinstance(data, Table) else {})
    if isinstance(data, Volume) and _pair(path) != path:
        kept |= _volume_labels(data)
    if any(kept[key] for key in kept.keys() - {"survey"}) or _says_more(data):
        # A format with a header of its own keeps the values in a file named by the stem.
        own = (file for file in files if file.name in (path.name, path.stem, _pair(path).name))
        prints = {_role(file, path): fingerprint(file) for file in own}
        text = json.dumps(
            {"kind": data.kind, "fingerprints": prints, **kept}, indent=1, default=str
        )
        path.with_name(path.name + ENDING).write_text(text + "\n", "ascii")


def _says_more(data: Data) -> bool:
    """Whether the record holds more than the unit and the level of the values would show."""
    if isinstance(data, Grid):
        return data.survey != data.changed(survey=Survey(), _seen=()).survey
    return data.survey != Survey()


def _role(file: Path, path: Path) -> str:
    return {path.stem: "values", _pair(path).name: "pair", path.name: "file"}[file.name]


def _pair(path: Path) -> Path:
    """The other half of a UBC mesh and model. Any other file is its own."""
    return path.with_suffix({".msh": ".mod", ".mod": ".msh"}.get(path.suffix.lower(), path.suffix))


def _volume_labels(volume: Volume) -> dict[str, Any]:
    """The coordinate system is kept only if the cells were written in their places."""
    in_place = volume.metres_per_unit == (1, 1) and not volume.mesh.rotation
    labels = {"property": volume.property, "unit": volume.unit, "datum": volume.mesh.datum}
    return {"model": labels | {"crs": volume.crs if in_place else None}}


def _restored_volume(volume: Volume, kept: dict[str, Any]) -> dict[str, Any]:
    return {
        "property": str(kept["property"]),
        "unit": str(kept["unit"]),
        "mesh": replace(volume.mesh, datum=kept["datum"]),
        "crs": kept["crs"] and _safe_crs(str(kept["crs"])),
    }


def _table_labels(table: Table) -> dict[str, Any]:
    from geocore.formats.tables.export import headings_of

    renamed = {new: old for old, new in headings_of(table).items() if new != old}
    return {
        "crs": table.crs,
        "roles": {**table.roles},
        "units": {**table.units},
        "renamed": renamed,
    }


def with_companion(data: Data, path: Path) -> Any:
    """The data with all that their companion adds, if they have one that still matches."""
    if isinstance(data, Volume) and not find_companion(path, PATTERN):
        path = _pair(path)
    companion = find_companion(path, PATTERN)
    if companion is None:
        return data
    try:
        kept = json.loads(companion_bytes(companion))
        files = {"file": path, "values": path.with_name(path.stem), "pair": _pair(path)}
        prints = {"file": None, **kept["fingerprints"]}
        if all(fingerprint(files[role]) == stated for role, stated in prints.items()):
            return _described(data, kept)
        problem = f"describes {path.name} as it was before something changed it"
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        IsogamError,
    ):
        problem = "is damaged"
    progress.inform(
        f"{companion.name} {problem}, so it was set aside. The survey's date, height and angles "
        "and its processing are not known. Give them again, and delete that file."
    )
    # A format's own companion may hold a copy of the same history.
    return data.changed(steps=(), survey=Survey(), _seen=()) if data.steps else data


def _described(data: Data, kept: dict[str, Any]) -> Any:
    labels = restored(kept)
    if isinstance(data, Table) and kept["kind"] == Table.kind:
        labels |= _restored_table(data, kept)
    elif kept["kind"] != data.kind:
        return data
    elif isinstance(data, Volume) and "model" in kept:
        if data.property != "model":  # Another program's result on our mesh.
            return data
        labels |= _restored_volume(data, kept["model"])
    return data.changed(**labels, _seen=())


def _safe_crs(text: str) -> str:
    if parse_crs(text) is None or names_a_file(text):
        raise ValueError(text)
    return text


def _restored_table(table: Table, kept: dict[str, Any]) -> dict[str, Any]:
    """The columns' own names, roles and units. Roles that were chosen on opening come first."""

    def own(name: str) -> str:
        return str(kept["renamed"].get(name, name))

    columns = {own(name): column for name, column in table.columns.items()}
    roles = {role: name for role, name in kept["roles"].items() if name in columns or name == ""}
    units = {name: str(unit) for name, unit in kept["units"].items() if name in columns}
    return {
        "columns": columns,
        "roles": roles | {role: own(name) for role, name in table.roles.items()},
        "units": {own(name): unit for name, unit in table.units.items()} | units,
        "crs": (kept["crs"] and _safe_crs(str(kept["crs"]))) or table.crs,
    }
