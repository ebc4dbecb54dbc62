"""Keeping rasterio's logger from printing tracebacks.

GDAL's messages about a damaged or non-Unicode file quote its bytes. rasterio decodes them as UTF-8
inside a callback, where the failure cannot be caught: it goes to both of Python's last-resort
hooks. Only a message is lost, so those two reports are dropped and every other is passed on.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class _FilteredHook:
    hook: Callable[..., Any]
    drops: Callable[..., bool]

    def __call__(self, *report: Any) -> None:
        if not self.drops(*report):
            self.hook(*report)


def _from_no_python_code(kind: type, _: BaseException, traceback: object) -> bool:
    return kind is UnicodeDecodeError and traceback is None


def _from_the_logger(report: Any) -> bool:
    place = report.object if isinstance(report.object, str) else report.err_msg or ""
    return report.exc_type is UnicodeDecodeError and "rasterio." in place


def drop_undecodable_messages() -> None:
    """Put the filters before whichever hooks are now in force. They stay, as threads share them."""
    if not isinstance(sys.excepthook, _FilteredHook):
        sys.excepthook = _FilteredHook(sys.excepthook, _from_no_python_code)
    if not isinstance(sys.unraisablehook, _FilteredHook):
        sys.unraisablehook = _FilteredHook(sys.unraisablehook, _from_the_logger)
