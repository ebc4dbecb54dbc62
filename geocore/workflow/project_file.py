"""The project file: one HDF5 file that holds a JSON manifest and the arrays that it names."""

import json
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.atomic_write import open_for_library, replacing
from geocore.core.errors import Cancelled, FileError, IsogamError
from geocore.core.executors import strips
from geocore.core.grid import frozen
from geocore.formats.grids.netcdf import HDF5
from geocore.render.colormaps import palette
from geocore.workflow import migrations
from geocore.workflow.manifest import decoded, encoded
from geocore.workflow.project import Project
from geocore.workflow.view import USUAL_PANES, View

EXTENSION = ".isogam"
VERSION = 2
_FORMAT = "Isogam project"
_STRIP = 2**21


def is_project(path: Path) -> bool:
    """Whether a file is a project, or is named as one."""
    if path.suffix.lower() == EXTENSION:
        return True
    try:
        with path.open("rb") as file:
            head = file.read(8192)
    except OSError:
        return False
    return head.startswith(HDF5) and _FORMAT.encode() in head


def write_project(project: Project, view: View, path: Path) -> None:
    """Save everything, so that it opens without the files that it came from."""
    import h5py

    arrays: dict[int, np.ndarray] = {}

    def store(array: np.ndarray) -> str:
        arrays[id(array)] = array
        return str(list(arrays).index(id(array)))

    manifest = {"project": encoded(project, store), "view": encoded(view, store)}
    # Through a Python file, a full disk is an OSError and not a fault inside HDF5.
    with (
        replacing(path) as draft,
        open_for_library(draft) as stream,
        h5py.File(stream, "w") as file,
    ):
        file.attrs["format"] = np.bytes_(_FORMAT)
        file.attrs["version"] = VERSION
        file["manifest"] = _json_bytes(manifest)
        for index, array in enumerate(arrays.values()):
            with progress.part(index / len(arrays), (index + 1) / len(arrays)):
                _write_array(file, f"arrays/{index}", array)


def _json_bytes(value: Any) -> np.ndarray:
    # Piece by piece, so that a long list does not keep other threads waiting.
    return np.frombuffer("".join(json.JSONEncoder().iterencode(value)).encode(), np.uint8)


def _write_array(file: Any, name: str, array: np.ndarray) -> None:
    if array.dtype == object:
        file[name] = _json_bytes([str(text) for text in array])
        file[name].attrs["text"] = 1
        return
    dataset = file.create_dataset(name, array.shape, array.dtype)
    for rows in strips(len(array), array[:1].size, _STRIP):
        progress.report(rows.start / len(array), "Saving")
        dataset[rows] = array[rows]


def read_project(path: Path) -> tuple[Project, View]:
    """Open a saved project. Nothing is recomputed, and no other file is read."""
    import h5py

    with path.open("rb") as stream:
        if stream.read(len(HDF5)) != HDF5:
            raise FileError(path, "is not an Isogam project.")
        try:
            with h5py.File(stream, "r") as file:
                return _contents(file, path.stat().st_size, _version(file, path))
        except (FileError, Cancelled):
            raise
        except (
            IsogamError, OSError, ValueError, LookupError, TypeError, RuntimeError,
            OverflowError, AttributeError,
        ) as error:  # fmt: skip
            problem = f"is a damaged project ({error}). Open an earlier copy."
            raise FileError(path, problem) from error


def _version(file: Any, path: Path) -> int:
    if file.attrs.get("format") not in (_FORMAT, _FORMAT.encode()):
        raise FileError(path, "is not an Isogam project.")
    version = int(file.attrs["version"])
    if version > VERSION:
        raise FileError(
            path,
            f"is a version {version} project, and this Isogam reads up to version {VERSION}. "
            "Update Isogam to open it.",
        )
    return version


def _contents(file: Any, size: int, version: int) -> tuple[Project, View]:
    arrays: dict[str, np.ndarray] = {}

    def fetch(name: str) -> np.ndarray:
        if name not in arrays:
            progress.report(sum(array.nbytes for array in arrays.values()) / size, "Opening")
            arrays[name] = _read_array(file, ["arrays", name], size)
        return arrays[name]

    manifest = json.loads(_read_array(file, ["manifest"], size).tobytes())
    if version < 2:
        migrations.manifest_from_version_1(manifest)
    migrations.stack_from_version_1(manifest["project"])
    project = decoded(Project, manifest["project"], fetch)
    view = decoded(View, manifest["view"], fetch)
    _check_whole(project, view)
    if version < 2:
        project = migrations.with_ternaries_linked(migrations.with_surveys_rebuilt(project))
    return project, view


def _read_array(node: Any, names: list[str], size: int) -> np.ndarray:
    import h5py

    for name in names:
        if "/" in name or not isinstance(node.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"{name!r} is not in the file")
        node = node[name]
    if not isinstance(node, h5py.Dataset) or node.dtype.kind not in "biuf" or not node.shape:
        raise ValueError(f"{node.name} is not an array of numbers")
    if node.chunks or node.external or node.is_virtual or node.nbytes > size:
        raise ValueError(f"{node.name} is not stored whole in the file")
    array = np.empty(node.shape, node.dtype)
    for rows in strips(len(array), array[:1].size, _STRIP):
        progress.checkpoint()
        node.read_direct(array, rows, rows)
    if "text" in node.attrs:
        array = np.array([str(text) for text in json.loads(array.tobytes())], dtype=object)
    return frozen(array)


def _check_whole(project: Project, view: View) -> None:
    inputs = {layer.id: layer.inputs for layer in project.layers}
    if len(inputs) < len(project.layers) or set().union(*inputs.values()) - inputs.keys():
        raise ValueError("its layers do not fit together")
    TopologicalSorter(inputs).prepare()
    for layer in project.layers:
        if (layer.parent is None) != (layer.step is None):
            raise ValueError(f"layer {layer.id} has lost its lineage")
        palette(layer.look)
        systems.title(layer.data.crs)
    overlaid = (f for row in project.stack if row.overlay for f in row.overlay.features)
    if not all(all(feature.rings) for feature in (*project.features, *overlaid)):
        raise ValueError("a feature has no vertices")
    if not all(0 <= row.opacity <= 1 and row.interval >= 0 for row in project.stack):
        raise ValueError("a row of its stack cannot be drawn")
    for layout in project.layouts:
        if not set(layout.layers) <= inputs.keys() or not 20 <= layout.setup.dpi <= 1200:
            raise ValueError("one of its pages cannot be printed")
    if project.profile and len(project.profile.vertices) < 2:
        raise ValueError("its profile has no line")
    if len(view.panes) != len(USUAL_PANES) or view.enlarged not in range(len(USUAL_PANES)):
        raise ValueError("its panels do not fit the window")
