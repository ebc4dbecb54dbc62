"""A table's rows."""
