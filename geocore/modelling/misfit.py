"""The misfit of a model's field to readings, less the background level that suits it best."""

from typing import Protocol

import numpy as np


class Forward(Protocol):
    """A linear map from a model to readings, and its transpose."""

    def forward(self, model: np.ndarray) -> np.ndarray:
        """The model's field at the readings."""

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """The transpose of `forward`."""


class Misfit:
    """χ², as the sum of squares of `forward(model) - target`. Both are in units of the errors."""

    def __init__(self, field: Forward, observed: np.ndarray, errors: np.ndarray) -> None:
        self._field, self._weights = field, (1 / errors).astype(np.float32)
        self._level = self._weights / np.linalg.norm(self._weights)
        self.target = self._without_level((observed - np.median(observed)) / errors).astype(
            np.float32
        )

    def _without_level(self, values: np.ndarray) -> np.ndarray:
        return values - self._level * (self._level @ values)

    def forward(self, model: np.ndarray) -> np.ndarray:
        """The model's field, weighted and without its level."""
        return self._without_level(self._weights * self._field.forward(model))

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """The transpose of `forward`."""
        return self._field.adjoint(self._weights * self._without_level(values))
