"""Fields of known bodies, the main field, and the synthetic sample."""
