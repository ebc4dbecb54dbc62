"""Spreading pieces of work over processes, so that one which crashes takes no other with it."""

import ctypes
import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import connection, resource_tracker
from typing import Any

from geocore.core import progress
from geocore.core.errors import IsogamError, as_user_error
from geocore.core.executors import Piece, Result, cores

Attempt = tuple[Any, list[progress.Notice]]

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0


def attempt(work: Callable[[Any], Any], piece: Any, cancelled: threading.Event) -> Attempt:
    """In a worker: the result or the failure, and the notices, as values that can be sent home."""

    def outcome() -> Any:
        try:
            return work(piece)
        except Exception as error:
            return as_user_error(error)

    with progress.watching(progress.Monitor(cancelled=cancelled)):
        return progress.with_notices(outcome)


def relayed(attempted: Attempt) -> Any:
    """At home: pass a worker's notices on, and give its result or failure."""
    result, notices = attempted
    for notice in notices:
        progress.current_monitor().on_notice(notice)
    return result


def confine(share: int) -> None:
    """Keep this worker process to its share of the cores.

    Linear algebra gets one thread whatever the share, so that its rounding is the same anywhere.
    """
    from threadpoolctl import threadpool_limits

    os.environ["ISOGAM_CORES"] = str(share)
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    threadpool_limits(1)


def process_results(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], count: int
) -> Generator[tuple[int, Result | IsogamError], None, None]:
    """Yield each piece's index with its result or failure, as `count` processes finish them."""
    waiting = deque(enumerate(pieces))
    share = max(1, cores() // count)
    busy: dict[Any, _Worker] = {}
    started: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                started.append(worker := _Worker(work, share))
                busy[worker.link] = worker.given(*waiting.popleft())
            progress.checkpoint()
            for link in connection.wait(list(busy), _POLL_SECONDS):
                worker = busy.pop(link)
                index, result = worker.index, worker.collected()
                if waiting and worker.process.is_alive():
                    busy[link] = worker.given(*waiting.popleft())
                else:
                    worker.link.close()
                yield index, result
    finally:
        _dismiss(started)


class _Worker:
    """A process, and the link whose closing tells it to stop."""

    def __init__(self, work: Callable[[Any], Any], share: int) -> None:
        # A fork would inherit the window's threads and locks.
        context = multiprocessing.get_context("spawn")
        self.link, theirs = context.Pipe()
        self.index = -1
        self.process = context.Process(target=_serve, args=(theirs, work, share), daemon=True)
        with theirs, _deaf_to_interrupts():
            self.process.start()

    def given(self, index: int, piece: Any) -> "_Worker":
        self.index = index
        with suppress(OSError):  # If it has died, collecting will say so.
            self.link.send([piece])
        return self

    def collected(self) -> Any:
        try:
            return relayed(self.link.recv())
        except (EOFError, OSError):
            self.process.join()
            return IsogamError(
                f"Its process died (status {self.process.exitcode}). The file may be damaged, or "
                "memory may have run out: try again with fewer jobs."
            )


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal. Those started here leave it to their parent."""
    if sys.platform == "win32":
        # A process inherits this, which covers the seconds before it can set a handler itself.
        ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
        ignore(None, True)
        try:
            yield
        finally:
            ignore(None, False)
        return
    resource_tracker.ensure_running()  # Starting it later would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _dismiss(workers: list[_Worker]) -> None:
    for worker in workers:
        worker.link.close()
    deadline = time.monotonic() + _GRACE_SECONDS
    for worker in workers:
        worker.process.join(max(0, deadline - time.monotonic()))
        worker.process.kill()
        worker.process.join()


def _serve(link: Any, work: Callable[[Any], Any], share: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    confine(share)
    inbox: queue.SimpleQueue[list[Any]] = queue.SimpleQueue()
    cancelled = threading.Event()

    def listen() -> None:
        # The link also closes if the parent is killed, so no worker is left behind.
        with suppress(EOFError, OSError):
            while True:
                inbox.put(link.recv())
        cancelled.set()
        inbox.put([])

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError):
        while wrapped := inbox.get():
            link.send(attempt(work, wrapped[0], cancelled))
    # Its files are closed, and unloading the libraries would only keep the parent waiting.
    os._exit(0)
