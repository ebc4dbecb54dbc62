"""The files that magnetometers, observatories and gravimeters write."""

from geocore.formats.tables.instruments.burris import BURRIS
from geocore.formats.tables.instruments.drones import MAGARROW, MAGDRONE
from geocore.formats.tables.instruments.gem import GEM
from geocore.formats.tables.instruments.geometrics import GEOMETRICS
from geocore.formats.tables.instruments.iaga import IAGA
from geocore.formats.tables.instruments.scintrex import SCINTREX

FORMATS = (SCINTREX, BURRIS, IAGA, GEOMETRICS, GEM, MAGARROW, MAGDRONE)
