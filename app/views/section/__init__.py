"""The view in which a section is modelled."""
