"""Page templates: the options of `print_map` as TOML, to use again on another survey."""

import difflib
from collections.abc import Mapping
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path
from typing import Any

from geocore.core.atomic_write import replacing
from geocore.core.errors import FileError, ParameterError
from geocore.core.parameter import Parameter
from geocore.formats.toml_files import check_version, read_toml, with_keys_as_names
from geocore.render.pages.request import PageSetup

VERSION = 1
_LARGEST = 2**23
_EXAMPLE = 'Its lines are options of the map command, such as paper = "A3".'


def read_template(path: str | PathLike[str], declared: Mapping[str, Parameter]) -> dict[str, Any]:
    """The checked options in a template. Files that it names are found from its own folder."""
    from geocore.render.pages.logo import EMBEDDED, read_logo

    path = Path(path)

    def whole(name: Any) -> Any:
        if isinstance(name, tuple):
            return tuple(map(whole, name))
        is_embedded = name.startswith(EMBEDDED)
        return name if is_embedded else str(path.absolute().parent / Path(name).expanduser())

    options = {}
    try:
        document = with_keys_as_names(read_toml(path, "page template", _EXAMPLE, _LARGEST))
        check_version(document.pop("version", VERSION), VERSION)
        for name, value in document.items():
            if name not in declared or name == "template":
                close = difflib.get_close_matches(name, declared.keys() - {"template"}, n=1)
                hint = f"Did you mean {close[0]!r}?" if close else _EXAMPLE
                raise ParameterError(name, f"has no meaning in a page template. {hint}")
            value = declared[name].checked(value)
            is_file = declared[name].kind in ("source", "sources")
            is_file |= name == "table" and bool(Path(value).suffix)
            options[name] = whole(value) if is_file and value else value
        if options.get("logo"):
            options["logo"] = read_logo(options["logo"])
    except ParameterError as error:
        raise FileError(path, str(error)) from error
    return options


def write_template(setup: PageSetup, path: str | PathLike[str], **more: Any) -> None:
    """Save a page's set-up and `more` options of `print_map`. The logo goes inside the file."""
    import tomli_w

    options = {name: value for name, value in (more | asdict(setup)).items() if value}
    last = {"logo": options.pop("logo")} if setup.logo else {}
    with replacing(path) as draft:
        draft.write_text(tomli_w.dumps({"version": VERSION} | options | last), encoding="utf-8")


def setup_in(options: Mapping[str, Any]) -> PageSetup:
    """The set-up among the options of `print_map`."""
    names = (each.name for each in fields(PageSetup))
    return PageSetup(**{name: options[name] for name in names if options.get(name)})
