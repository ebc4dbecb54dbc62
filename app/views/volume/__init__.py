"""A volume's slices, sections and bodies."""
