"""One operation with its parameters: the unit of a recipe and of a result's history."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Step:
    """An operation's name and its parameters. In a history they are plain JSON values."""

    operation: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
