"""The formats that hold tables, in the order in which they are tried."""

from geocore.formats.format import Format

FORMATS: tuple[Format, ...] = ()
