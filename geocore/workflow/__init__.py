"""Recipes, the project and its file, and batches."""
