"""The isogam command. It loads the window only to open it."""
