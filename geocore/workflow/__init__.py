"""Recipes, the project and its file, and batches."""

from geocore.workflow.project_layers import PROJECT
from geocore.workflow.recipe import read_recipe, run_recipe, write_recipe

__all__ = ["PROJECT", "read_recipe", "run_recipe", "write_recipe"]
