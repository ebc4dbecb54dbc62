"""From points to a grid, and from one set of nodes to another."""
