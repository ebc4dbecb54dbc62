"""Files: one module a format, each recognised by its content."""

from geocore.core.atomic_write import OVERWRITE_CHECKS
from geocore.formats.overwriting import other_data

OVERWRITE_CHECKS.append(other_data)
