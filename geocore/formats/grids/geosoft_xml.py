"""The `.grd.xml` beside a Geosoft grid: its coordinate system and the survey's facts."""

import datetime
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.formats.companions import (
    companion_bytes,
    companion_xml,
    find_companion,
    numbers_in,
    write_xml,
)
from geocore.formats.metadata import metadata_in, metadata_text
from geocore.formats.placement import Footprint
from geocore.formats.projections import esri_wkt, local_crs, with_crs, with_stated_shift

_NAMESPACES = {
    "xmlns:gmd": "http://www.isotc211.org/2005/gmd",
    "xmlns:gco": "http://www.isotc211.org/2005/gco",
}
_SYSTEM = "referenceSystemInfo/MD_ReferenceSystem/referenceSystemIdentifier/RS_Identifier"


def read(path: Path, place: Footprint) -> tuple[Footprint, dict[str, Any]]:
    """The nodes with their CRS, and the grid's other labels."""
    root = companion_xml(path, "{name}.xml")
    if root is None:
        return with_crs(place, path, _name_in_index(path)), {}
    labels = {"facts": _facts(root), "unit": _text(root, "isogam/unit")}
    labels |= metadata_in(_text(root, "isogam/history"))
    own = _text(root, "isogam/crs")
    place = with_crs(place, path, own, *_spellings(root))
    if not place.crs:
        return replace(place, crs=_local_crs(root)), labels
    return place if own else with_stated_shift(place, path, _translation(root, path)), labels


def _local_crs(root: Element) -> str | None:
    """The system of a grid whose projection is unknown, from the unit of its coordinates."""
    units = root.find(".//georeference/projection/units")
    said = {} if units is None else units.attrib
    metres = numbers_in(said.get("unit_scale"), 1)
    return local_crs(said.get("name", ""), *metres) if metres and 1e-6 < metres[0] < 1e6 else None


def _translation(root: Element, path: Path) -> tuple[float, ...]:
    """The datum's shift to WGS 84, if it is a translation alone."""
    where = ".//georeference/projection/"
    shift = root.find(where + "shift")
    if shift is None:
        return ()
    others = [part for part in root.iterfind(where + "*") if part.tag.startswith(("rot", "scale"))]
    if any(text.strip("-0.") for part in others for text in part.attrib.values()):
        progress.inform(f"{path.name}: its datum's usual shift is used, not the one in its .xml.")
        return ()
    return numbers_in(" ".join(shift.get(axis, "") for axis in "xyz"), 3)


def _name_in_index(path: Path) -> str | None:
    """The name of the CRS in the binary `.grd.gi`, which older grids have in place of XML."""
    index = find_companion(path, "{name}.gi")
    found = index and re.search(rb" JPI\x01\0\0\0([ -~]{3,63})\0", companion_bytes(index))
    return found[1].decode() if found and b"unknown" not in found[1].lower() else None


def _text(root: Element, where: str) -> str:
    found = root.find(".//" + where)
    return "" if found is None else "".join(found.itertext()).strip()


def _spellings(root: Element) -> list[str]:
    projection = root.find(".//georeference/projection")
    said = {} if projection is None else projection.attrib
    code, esri = said.get("wellknown_epsg"), _text(root, _SYSTEM.lower() + "/code")
    spellings = [f"EPSG:{code}" if code else "", esri if re.match(r"\w+\[", esri) else ""]
    return [*spellings, said.get("name", "") if said.get("type") != "UNKNOWN" else ""]


def _facts(root: Element) -> dict[str, str]:
    facts = {"title": _text(root, "dataset/title")}
    days = [_day(_text(root, tag)) for tag in ("surveystartdate", "surveyenddate")]
    if known := [day for day in days if day]:
        facts["date"] = (known[0] + (known[-1] - known[0]) / 2).isoformat()
    for fact, tag in (("sensor_height", "averagesensorheight"), ("line_spacing", "linespacing")):
        for metres in numbers_in(_text(root, tag).removesuffix("m"), 1):
            facts[fact] = f"{metres:g}" if 0 < metres < 1e6 else ""
    return {fact: value for fact, value in facts.items() if value}


def _day(text: str) -> datetime.date | None:
    try:
        return datetime.date(*map(int, re.findall(r"\d+", text)[:3]))
    except (TypeError, ValueError, OverflowError):
        return None


def write(grid: Grid, path: Path) -> None:
    """Write the companion of the grid file at `path`."""
    root = Element("gmd:MD_Metadata", _NAMESPACES)
    geosoft = SubElement(root, "geosoft", xmlns="http://www.geosoft.com/schema/geo")
    dataset = SubElement(geosoft, "dataset", version="1")
    SubElement(dataset, "title").text = grid.facts.get("title", grid.name)
    own = SubElement(root, "isogam")
    SubElement(own, "unit").text = grid.unit
    SubElement(own, "history").text = metadata_text(grid)
    if grid.crs:
        SubElement(own, "crs").text = grid.crs
        _add_system(root, dataset, grid.crs)
    write_xml(root, path.with_name(path.name + ".xml"))


def _add_system(root: Element, dataset: Element, crs: str) -> None:
    name = systems.definition(crs).name
    projection = SubElement(SubElement(dataset, "georeference"), "projection", name=name)
    if crs.startswith("EPSG:"):
        projection.set("wellknown_epsg", crs.removeprefix("EPSG:"))
    if not (esri := esri_wkt(crs)):
        return
    identifier = root
    for tag in _SYSTEM.split("/"):
        identifier = SubElement(identifier, f"gmd:{tag}")
    for tag, text in (("codeSpace", "ESRI"), ("code", esri)):
        SubElement(SubElement(identifier, f"gmd:{tag}"), "gco:CharacterString").text = text
