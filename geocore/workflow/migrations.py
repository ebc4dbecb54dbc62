"""Bringing the projects of earlier releases up to date."""

from typing import Any


def manifest_from_version_1(manifest: dict[str, Any]) -> None:
    """Rename, in place, the keys that version 2 spells otherwise."""
    for layer in manifest["project"].get("layers", ()):
        if "table" in (look := layer.get("look", {})):
            look["colormap"] = look.pop("table")
    for pane in manifest["view"].get("panes", ()):
        if pane["shows"] == "sheet":
            pane["shows"] = "source"
