"""From points to a grid, and from one set of nodes to another."""

__all__: list[str] = []
