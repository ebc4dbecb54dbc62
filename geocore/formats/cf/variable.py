"""A netCDF variable, whichever library read it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Variable:
    """Named dimensions, anything that can be sliced like an array, and attributes."""

    dims: tuple[str, ...]
    data: Any
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_numeric(self) -> bool:
        """Whether it holds real numbers."""
        return self.data is not None and self.data.dtype.kind in "biuf"

    def text(self, name: str) -> str:
        """An attribute as text; empty if it is absent."""
        if (value := self.attrs.get(name)) is None:
            return ""
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        text = _decoded(value) if isinstance(value, bytes) else str(value)
        # HDF5's text arrives with the bytes that are not UTF-8 escaped.
        return _decoded(text.encode("utf-8", "surrogateescape")).strip("\0 ")

    def array(self, name: str) -> np.ndarray:
        """An attribute as numbers of its own type, also if it spells them out; empty otherwise."""
        value = np.ravel(self.attrs.get(name, ()))
        if value.dtype.kind in "iuf":
            return value
        with suppress(ValueError):
            words = re.findall(r"[^\s,;\[\]]+", self.text(name))
            return np.array([float(re.sub(r"(?<=[\d.])[fs]$", "", word)) for word in words])
        return np.empty(0)

    def numbers(self, name: str) -> list[float]:
        """An attribute as floats; empty if it is absent or holds no numbers."""
        return self.array(name).astype(float).tolist()

    def decimals(self, name: str) -> list[float]:
        """As `numbers`, but 0.01 in single precision is 0.01, which is what its writer meant."""
        return [float(str(number)) for number in self.array(name)]


def _decoded(text: bytes) -> str:
    try:
        return text.decode("utf-8")
    except UnicodeDecodeError:
        return text.decode("latin-1")


Variables = Mapping[str, Variable]

ABSENT = Variable((), None)
"""A variable that a file lacks. Its attributes are all empty."""
