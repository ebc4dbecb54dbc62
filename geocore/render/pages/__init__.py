"""Printed pages: a request is laid out as marks on a page, which any kind of file can take."""
