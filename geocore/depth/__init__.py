"""How deep the sources lie."""

__all__: list[str] = []
