"""Fields of known bodies, the main field, and the synthetic sample."""

from geocore.forward.synthetic import sample

__all__ = ["sample"]
