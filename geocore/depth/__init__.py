"""How deep the sources lie."""
