"""From a magnetometer's log to levelled lines."""

from geocore.lines.column_arithmetic import calculate
from geocore.lines.corrections import heading_correct, lag_correct
from geocore.lines.crossovers import crossovers
from geocore.lines.diurnal import diurnal
from geocore.lines.levelling import level
from geocore.lines.line_filters import line_despike, line_lowpass
from geocore.lines.microlevelling import microlevel
from geocore.lines.selection import leave_out
from geocore.lines.splitting import split_lines

__all__ = [
    "calculate",
    "crossovers",
    "diurnal",
    "heading_correct",
    "lag_correct",
    "leave_out",
    "level",
    "line_despike",
    "line_lowpass",
    "microlevel",
    "split_lines",
]
