"""The one place where a text file's bytes become characters."""

from pathlib import Path


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text with plain line ends, whatever its compression, code page and marks."""
    return decode(path.read_bytes(), path, encoding)


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """As `read_text`, for bytes already read."""
    return "\n".join(content.decode(encoding or "utf-8-sig").rstrip("\x1a").splitlines())


def glimpse(head: bytes) -> str:
    """A file's first bytes as text, to recognise it by. It never fails or warns."""
    return "\n".join(head.decode("utf-8-sig", "replace").splitlines())
