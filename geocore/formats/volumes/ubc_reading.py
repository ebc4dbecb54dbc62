"""Opening a UBC-GIF tensor mesh with its model, given the name of either."""

import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.mesh import Mesh
from geocore.core.numerals import listed
from geocore.core.volume import Volume
from geocore.formats.format import Hints, head_of
from geocore.formats.text import glimpse, read_text

_PROPERTIES = {
    ".sus": ("susceptibility", "SI"),
    ".den": ("density", "g/cm³"),
    ".con": ("conductivity", "S/m"),
    ".mod": ("model", ""),
}
_AIR = {"susceptibility": (-100.0, -1.0), "conductivity": (-100.0, 1e-8)}
_COUNTS = re.compile(r"\s*\d+[ \t,]+\d+[ \t,]+\d+[ \t,]*[\r\n]")
_MOST_CELLS = 100_000  # Along one axis.


def _words(text: str) -> list[str]:
    """The numbers as Fortran lists them: `!` begins a remark, and D may mark an exponent."""
    return re.sub(r"!.*", "", text).translate(str.maketrans(",Dd\x1a", " ee ")).split()


def _is_mesh(path: Path, head: bytes) -> bool:
    named = path.suffix.lower() in (".msh", ".mesh") or "mesh" in path.stem.lower()
    if not (named and _COUNTS.match(text := re.sub(r"!.*", "", glimpse(head)))):
        return False
    # A table of numbers that is called a mesh has no line of widths for each axis.
    words = _words(text)
    return (
        path.suffix.lower() == ".msh" or "*" in text or len(words) == 6 + sum(map(int, words[:3]))
    )


def recognise(path: Path, head: bytes) -> bool:
    """Whether it is a mesh, or a list of numbers that is named as a model is."""
    if path.suffix.lower() not in _PROPERTIES:
        return _is_mesh(path, head)
    try:
        return len(np.array(_words(glimpse(head[:2000]))[:-1], float)) > 0
    except ValueError:
        return False


def _numbers(path: Path, hints: Hints) -> np.ndarray:
    """The file's numbers, where `40*100.0` stands for forty of them."""
    text = read_text(path, hints.encoding)
    words = _words(text)
    try:
        if "*" not in text:
            return np.array(words, float)
        parts = [word.rpartition("*") for word in words]
        counts = [int(count or 1) for count, _, _ in parts]
        if max(counts) > _MOST_CELLS:
            raise FileError(path, f"repeats a number {max(counts):,} times. It may be damaged.")
        return np.repeat(np.array([value for _, _, value in parts], float), counts)
    except ValueError as error:
        word = str(error).rpartition(": ")[2][:40]
        raise FileError(path, f"has {word} where a number should be. Mend that.") from None


def _mesh(path: Path, hints: Hints) -> Mesh:
    numbers = _numbers(path, hints)
    counts, widths = numbers[:3], numbers[6:]
    if len(numbers) < 9 or not np.isfinite(numbers).all() or (counts % 1).any() or min(counts) < 1:
        raise FileError(path, "does not begin with three counts of cells and a corner's position.")
    if len(widths) != counts.sum() or widths.min() <= 0:
        found = f"{(widths > 0).sum():,} widths above 0"
        raise FileError(path, f"has {found}, and needs {counts.sum():,.0f}. It may be cut off.")
    dx, dy, dz = (tuple(each) for each in np.split(widths, counts[:2].cumsum().astype(int)))
    west, south, top = numbers[3:6]
    return Mesh(west + dx[0] / 2, south + dy[0] / 2, dx, dy, dz, top=top, datum="sea level")


def _beside(path: Path, models: bool) -> list[Path]:
    """The models or the meshes in its folder: those of its own name, if there are any."""
    found = []
    for other in sorted(path.parent.iterdir()):
        is_model = other.suffix.lower() in _PROPERTIES
        if is_model == models and other.is_file() and (is_model or "sh" in other.name.lower()):
            with suppress(OSError):
                found += [other] * recognise(other, head_of(other))
    return [other for other in found if other.stem == path.stem] or found


def _mesh_of(model: Path, count: int, hints: Hints) -> Mesh:
    meshes = {path: _mesh(path, hints) for path in _beside(model, models=False)}
    if not meshes:
        raise FileError(model, f"is a UBC model with no mesh. Put {model.stem}.msh beside it.")
    fitting = [each for each in meshes.values() if math.prod(each.shape) == count]
    if any(vars(each) != vars(fitting[0]) for each in fitting):
        names = listed([path.name for path in meshes])
        raise FileError(model, f"fits several meshes among {names}. Open the right mesh instead.")
    return (fitting or list(meshes.values()))[0]


def _without_air(values: np.ndarray, path: Path, property: str) -> np.ndarray:
    """Null the cells that bear a mark for air. Under rock, a small mark may be a value."""
    values[(values == -99999) | (abs(values) >= 1e30)] = np.nan
    for mark in _AIR.get(property, (-100,)):
        marked = values == mark
        others = values[~marked & ~np.isnan(values)]
        if not (marked.any() and others.size) or others.min() < mark / 2:
            continue
        cells = f"{path.name} has {marked.sum():,} cells of {mark:g}"
        if (marked[1:] > marked[:-1]).any() and property != "susceptibility":
            progress.warn(f"{cells}, UBC's mark for air. Some lie under rock, so all are kept.")
            continue
        could_be_a_body = others.min() == others.max()
        (progress.warn if could_be_a_body else progress.inform)(f"{cells}, which are taken as air.")
        values[marked] = np.nan
    return values


def read(path: Path, hints: Hints) -> Volume:
    """The model on its mesh. Of several models beside a mesh, `band` chooses one."""
    mesh = None
    if path.suffix.lower() not in _PROPERTIES:
        mesh, models = _mesh(path, hints), _beside(path, models=True)
        if not models:
            ends = ", ".join(_PROPERTIES)
            raise FileError(path, f"is a UBC mesh with no model. Put one beside it ({ends}).")
        path = models[hints.chosen(path, [model.name for model in models])]
    values = _numbers(path, hints)
    mesh = mesh or _mesh_of(path, len(values), hints)
    nz, ny, nx = mesh.shape
    if len(values) != nz * ny * nx:
        counts = f"has {len(values):,} values, and its mesh {nz * ny * nx:,} cells"
        raise FileError(path, f"{counts}. It may be cut off, hold vectors, or be another mesh's.")
    property, unit = _PROPERTIES[path.suffix.lower()]
    values = _without_air(values.reshape(ny, nx, nz).transpose(2, 0, 1).copy(), path, property)
    return Volume(values, mesh=mesh, property=property, unit=unit)
