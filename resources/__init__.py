"""Icons, ready-made recipes and the desktop entry."""
