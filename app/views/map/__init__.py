"""The map panels and their tools."""
