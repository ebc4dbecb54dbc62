"""Isogam's window and command. They show and ask; the geophysics is in `geocore`."""
