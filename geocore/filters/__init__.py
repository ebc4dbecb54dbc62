"""Edge prediction, the one transform, and the filters as small kernels."""

__all__: list[str] = []
