"""The view of flight lines."""
