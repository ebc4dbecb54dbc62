"""The pipeline, importing and printing."""
