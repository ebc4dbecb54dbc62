"""What makes one model likelier than another: that it is small and smooth, or compact."""

import numpy as np

# A compact body's sides count for this much against its volume.
_SIDES_WEIGHT = 0.3
_NEIGHBOURS = [
    (np.s_[..., :-1, :, :], np.s_[..., 1:, :, :]),
    (np.s_[..., :-1, :], np.s_[..., 1:, :]),
    (np.s_[..., :-1], np.s_[..., 1:]),
]


class Regularisation:
    """A weighted sum of the squares of the cells, and of the steps between neighbours.

    A cell's weight is its sensitivity, or deep cells, which the data hardly see, would stay empty.
    Steps between layers count for `vertical` times those within one.
    """

    def __init__(self, sensitivity: np.ndarray, solid: np.ndarray, vertical: float = 1) -> None:
        self._cells = (solid * sensitivity / sensitivity[solid].mean()).astype(np.float32)
        self._faces = [np.sqrt(self._cells[a] * self._cells[b]) for a, b in _NEIGHBOURS]
        self._faces[0] *= vertical
        self._small, self._smooth = self._cells, self._faces

    def apply(self, model: np.ndarray) -> np.ndarray:
        """Half the gradient of the sum, whose product with the model is the sum itself."""
        gradient = self._small * model
        for (one, other), weights in zip(_NEIGHBOURS, self._smooth, strict=True):
            steps = model[other] - model[one]
            steps *= weights
            gradient[other] += steps
            gradient[one] -= steps
        return gradient

    def diagonal(self) -> np.ndarray:
        """The diagonal of the matrix that `apply` stands for."""
        total = self._small.copy()
        for (one, other), weights in zip(_NEIGHBOURS, self._smooth, strict=True):
            total[one] += weights
            total[other] += weights
        return total

    def focus_on(self, model: np.ndarray, least: float) -> None:
        """Weight again, so that the sum counts the cells above `least` and the area round them.

        A vector's components are weighted alike, by its size. A side costs the same at any dip.
        """
        self._small = self._cells * (least**2 / (np.square(model).sum(axis=0) + least**2))
        slopes = np.full_like(self._cells, least**2)
        for (one, other), faces in zip(_NEIGHBOURS, self._faces, strict=True):
            squares = np.square(model[other] - model[one]).sum(axis=0) * (faces > 0) / 2
            slopes[one] += squares
            slopes[other] += squares
        eased = _SIDES_WEIGHT / 2 * least / np.sqrt(slopes)
        pairs = zip(_NEIGHBOURS, self._faces, strict=True)
        self._smooth = [faces * (eased[one] + eased[other]) for (one, other), faces in pairs]
