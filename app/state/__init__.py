"""The open project as Qt sees it: selection, undo and background jobs."""

import builtins

import PySide6.QtCore  # noqa: F401

# PySide reads the source of every module imported after it, in search of `from __feature__`.
# Isogam has none, and starts a tenth sooner without that search.
builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
