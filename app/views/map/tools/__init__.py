"""The map's tools. Each tool answers the pointer and paints its own marks."""
