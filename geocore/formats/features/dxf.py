"""Writing features as a DXF drawing, with a layer for each class."""

import re
from pathlib import Path

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.feature import FeatureSet
from geocore.formats.features.records import common_crs
from geocore.formats.format import Format

# AutoCAD's numbered colours. The others are drawn black or white.
_COLOURS = {"dyke": 1, "unit": 3, "fold axis": 5, "target": 6}
_NAMES_IN_WIDTH = 150


def _write(data: FeatureSet, path: Path) -> None:
    import ezdxf

    crs = common_crs(path, data.features)
    west, east, south, north = data.extent.region if data.extent else (0, 1, 0, 1)
    size = max(east - west, north - south) / _NAMES_IN_WIDTH
    in_metres = not systems.is_geographic(crs) and systems.metres_per_unit(crs, 0)[0] == 1
    # This release of the format spells any script in ASCII, which every program reads alike.
    drawing = ezdxf.new("R2000", units=6 if in_metres else 0)
    drawing.linetypes.add("DASHED", [1.5 * size, size, -0.5 * size])
    space = drawing.modelspace()
    for feature in (each.placed(crs) for each in data.features):
        layer = re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", feature.category[:200]) or "0"
        if layer not in drawing.layers:
            drawing.layers.add(layer, color=_COLOURS.get(layer, 7))
        style = {"layer": layer} | ({"linetype": "DASHED"} if feature.is_inferred else {})
        if feature.shape == "point":
            space.add_point(feature.vertices[0], dxfattribs=style)
        for ring in () if feature.shape == "point" else feature.rings:
            space.add_lwpolyline(ring, close=feature.shape == "outline", dxfattribs=style)
        if name := " ".join(feature.name.split()):
            place = {"layer": layer, "insert": feature.vertices[len(feature.vertices) // 2]}
            # %% and ^ would begin AutoCAD's control codes.
            text = name.replace("%%", "%%%%%%").replace("^", "^ ")
            space.add_text(text, height=size, dxfattribs=place)
    drawing.saveas(path)
    if crs:
        progress.inform(f"{path.name} cannot say that it is in {systems.title(crs)}.")


DXF = Format("dxf", "DXF", FeatureSet, (".dxf",), write=_write)
