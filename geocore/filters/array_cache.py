"""Keeps what was computed from an array while the array lives, within a bound on memory."""

import threading
import weakref
from collections.abc import Callable, Hashable
from typing import Generic, Protocol, TypeVar

import numpy as np

from geocore.core import progress


class Sized(Protocol):
    """Anything that knows its memory."""

    @property
    def nbytes(self) -> int: ...


Value = TypeVar("Value", bound=Sized)


class _Entry(Generic[Value]):
    def __init__(self, owner: weakref.ref) -> None:
        self.owner = owner
        self.making = threading.Lock()
        self.value: Value | None = None


class ArrayCache(Generic[Value]):
    """Beyond `limit` bytes the least recently used go first. The newest stays, however large."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._entries: dict[Hashable, _Entry[Value]] = {}
        self._ordering = threading.Lock()

    @property
    def nbytes(self) -> int:
        """The memory held."""
        return sum(entry.value.nbytes for entry in self._entries.copy().values() if entry.value)

    def get(self, array: np.ndarray, variant: Hashable, make: Callable[[], Value]) -> Value:
        """The value kept for this array and variant. Threads that ask at once share one `make`."""
        key = id(array), variant
        with self._ordering:
            # An array may be collected in any thread at any moment, so forgetting takes no lock.
            entry = self._entries.pop(key, None) or _Entry(
                weakref.ref(array, lambda _: self._entries.pop(key, None))
            )
            self._entries[key] = entry
        while not entry.making.acquire(timeout=0.05):
            progress.checkpoint()
        try:
            if entry.value is None:
                entry.value = make()
                self._trim(key)
            return entry.value
        finally:
            entry.making.release()

    def _trim(self, newest: Hashable) -> None:
        with self._ordering:
            for key, entry in self._entries.copy().items():
                if self.nbytes <= self.limit:
                    return
                if key != newest and entry.value:
                    self._entries.pop(key, None)
