"""One operation with its parameters: the unit of a recipe and of a result's history."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Step:
    """One operation with its parameters, as a recipe or a result's `steps` holds it.

    Parameters
    ----------
    operation : str
        The operation's name, such as "upward".
    parameters : mapping
        Its parameters by name. In a history they are plain JSON values.
    automatic : tuple of str
        In a history, the parameters that were left empty, and that the operation chose itself.
    """

    operation: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    automatic: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def asked(self) -> "Step":
        """The step as it was asked for, so that other data choose their automatic values afresh."""
        given = {name: v for name, v in self.parameters.items() if name not in self.automatic}
        return Step(self.operation, given)
