"""Isogam's engine: read a survey, filter it, and write or print the result."""
# ruff: noqa: F401, F403

from geocore.core.errors import IsogamError, IsogamWarning
from geocore.core.grid import Grid
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.depth import *
from geocore.filters import *
from geocore.formats import *
from geocore.forward import *
from geocore.gravity import *
from geocore.gridding import *
from geocore.render import *
from geocore.workflow import *
