"""Recipes, the project and its file, and batches."""

from geocore.workflow.recipe import read_recipe, run_recipe, write_recipe

__all__ = ["read_recipe", "run_recipe", "write_recipe"]
