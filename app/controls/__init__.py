"""The layer tree, and the controls for colour, sun and parameters."""
