"""Rows as people write them: counted from 1, as 12, 40-55."""

import re

import numpy as np

from geocore.core.errors import ParameterError


def rows_in(text: str, count: int, parameter: str) -> np.ndarray:
    """Whether the text names each of `count` rows. A fault in it is the parameter's."""
    named = np.zeros(count, bool)
    for part in filter(None, re.split(r"[\s,;]+", re.sub(r"\s*[-–]\s*", "-", text))):
        if not (found := re.fullmatch(r"(\d{1,12})(?:-(\d{1,12}))?", part)):
            raise ParameterError(parameter, f"must be written like 12, 40-55, not {part[:30]!r}.")
        first, last = int(found[1]), int(found[2] or found[1])
        if not 1 <= first <= last <= count:
            raise ParameterError(parameter, f"{part} does not lie within 1 to {count}, in order.")
        named[first - 1 : last] = True
    return named


def rows_text(named: np.ndarray) -> str:
    """The text that names the rows which are true."""
    edges = np.flatnonzero(np.diff(named, prepend=False, append=False)).reshape(-1, 2).tolist()
    return ", ".join(f"{a + 1}-{b}" if b > a + 1 else f"{b}" for a, b in edges)
