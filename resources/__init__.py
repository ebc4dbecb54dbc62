"""Icons, ready-made recipes and the desktop entry."""

import re
import tomllib
from pathlib import Path

FOLDER = Path(__file__).parent
ICON = FOLDER / "icons" / "isogam.svg"


def ready_made() -> dict[str, Path]:
    """The recipes of the 1990 report's worked examples, by title, in the report's order."""
    return {
        tomllib.loads(path.read_text(encoding="utf-8")).get("title", path.stem): path
        for path in sorted((FOLDER / "recipes").glob("*.toml"))
    }


def manual() -> Path:
    """The folder of the manual's pages: installed beside this file, or `docs` in a checkout."""
    installed = FOLDER / "manual"
    return installed if installed.is_dir() else FOLDER.parent / "docs"


def anchor(heading: str) -> str:
    """What a link to one of the manual's headings ends with."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
