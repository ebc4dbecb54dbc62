"""The main window: its menus, docks and status bar."""
