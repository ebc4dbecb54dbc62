"""The release that is running."""


def version() -> str:
    """The installed distribution's version."""
    from importlib import metadata

    try:
        return metadata.version("isogam")
    except metadata.PackageNotFoundError:
        return "(not installed)"
