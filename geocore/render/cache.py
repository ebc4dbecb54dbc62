"""A cache of results computed from an array, kept for as long as that array lives."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

Result = TypeVar("Result")

_KEPT = 24


@dataclass
class _Memo:
    results: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict)
    lock: threading.RLock = field(default_factory=threading.RLock)


_memos: dict[tuple[int, str], _Memo] = {}


def cached(values: np.ndarray, topic: str, key: Hashable, work: Callable[[], Result]) -> Result:
    """The result of `work`, done once however many threads ask. It must not refer to `values`.

    Each array keeps its last few results on each topic. One that can be written to keeps none.
    """
    if values.flags.writeable:
        return work()
    fresh, owner = _Memo(), (id(values), topic)
    memo = _memos.setdefault(owner, fresh)
    if memo is fresh:
        weakref.finalize(values, _memos.pop, owner, None)
    with memo.lock:
        if key not in memo.results:
            memo.results[key] = work()
        memo.results.move_to_end(key)
        if len(memo.results) > _KEPT:
            memo.results.popitem(last=False)
        return memo.results[key]
