"""Files: one module a format, each recognised by its content."""

from geocore.formats.files import read, write

__all__ = ["read", "write"]
