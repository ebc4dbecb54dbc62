"""The open project as Qt sees it: selection, undo and background jobs."""
