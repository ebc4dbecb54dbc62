"""Recipes, the project and its file, and batches."""

__all__: list[str] = []
