"""The dialogs of operations, pipelines, importing and printing, and the manual."""
