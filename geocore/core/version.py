"""The release that is running. The package's metadata takes its number from here."""

__version__ = "2.0.0"
