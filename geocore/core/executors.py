"""Spreading independent pieces of work over this machine's cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from geocore.core import progress

Piece = TypeVar("Piece")
Result = TypeVar("Result")


def cores() -> int:
    """The number of cores that this process may use. `ISOGAM_CORES` sets it."""
    allowed = os.environ.get("ISOGAM_CORES", "")
    if allowed.isdecimal() and int(allowed) > 0:
        return int(allowed)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_map(
    work: Callable[[Piece], Result], pieces: Iterable[Piece], text: str | None = None
) -> list[Result]:
    """Run work that releases the GIL on every core, and return its results in order.

    It can be cancelled between pieces. With `text`, the pieces done are reported as progress.
    """
    pieces = list(pieces)
    monitor = replace(progress.current_monitor(), on_progress=lambda _: None)

    def run(piece: Piece) -> Result:
        with progress.watching(monitor):
            progress.checkpoint()
            return work(piece)

    if len(pieces) < 2:
        return [run(piece) for piece in pieces]
    results = []
    pool = ThreadPoolExecutor(cores(), thread_name_prefix="geocore")
    try:
        for result in pool.map(run, pieces):
            results.append(result)
            if text is not None:
                progress.report(len(results) / len(pieces), text)
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def strips(rows: int, columns: int, nodes: int = 2**18) -> list[slice]:
    """Cut rows into runs of about `nodes` nodes, so that temporary arrays stay in the cache."""
    height = max(1, nodes // max(1, columns))
    return [slice(start, min(start + height, rows)) for start in range(0, rows, height)]
