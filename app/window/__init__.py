"""Assembles the rest into menus, docks and a status bar."""
