"""Fields of known bodies, the main field, and the synthetic sample."""

from geocore.forward.igrf import remove_igrf
from geocore.forward.synthetic import sample

__all__ = ["remove_igrf", "sample"]
