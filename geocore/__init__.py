"""Isogam's engine: read a survey, filter it, and write or print the result.

What `__all__` names keeps working in every later release. The rest of the package may change.
`__init__.pyi` lists the names. Each loads on first use, so that a command starts quickly.
"""

from typing import Any

import lazy_loader

from geocore.core.version import __version__ as __version__

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    from geocore.core.help_text import shorten_signatures

    shorten_signatures([public := _load(name)])
    globals()[name] = public
    return public
