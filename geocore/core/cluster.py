"""Spreading independent pieces of work over a dask.distributed cluster."""

import os
import pickle
import queue
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from importlib.util import find_spec
from typing import Any

from geocore.core import progress
from geocore.core.errors import IsogamError, ParameterError, as_user_error
from geocore.core.executors import Piece, Result, cores
from geocore.core.processes import Attempt, attempt, confine, relayed

CONNECT_SECONDS = 5.0
WORKER_SECONDS = 20.0
_POLL_SECONDS = 0.2


def cluster_map(
    work: Callable[[Piece], Result],
    pieces: Iterable[Piece],
    scheduler: str,
    text: str | None = None,
) -> list[Result]:
    """As `executors.thread_map`, on the workers of the scheduler at that address.

    `work` and the pieces are pickled. `work` travels once to each worker, so it may be a `partial`
    that holds much. The pieces of a worker that dies are done again by the others.
    """
    pieces = list(pieces)
    results: dict[int, Result] = {}
    with closing(cluster_results(work, pieces, scheduler)) as finished:
        for index, result in finished:
            if isinstance(result, IsogamError):
                raise result
            results[index] = result
            if text is not None:
                progress.report(len(results) / len(pieces), text)
    return [results[index] for index in range(len(pieces))]


def cluster_results(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], scheduler: str
) -> Generator[tuple[int, Result | IsogamError], None, None]:
    """Yield each piece's index with its result, or with its failure, as soon as it is done."""
    with _connected(scheduler) as client:
        import cloudpickle

        _await_workers(client, scheduler)
        _check_workers(client)
        with warnings.catch_warnings():
            # Dask advises scattering, but scattered data dies with its worker; a task's does not.
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(pickle.loads, cloudpickle.dumps(work), pure=False)
            packed = [cloudpickle.dumps(piece) for piece in pieces]
            futures = client.map(_run, [shared] * len(packed), packed, pure=False)
        done: queue.SimpleQueue[int] = queue.SimpleQueue()
        for index, future in enumerate(futures):
            future.add_done_callback(lambda _, index=index: done.put(index))
        for _ in futures:
            index = _next_done(done, client, scheduler)
            yield index, _collected(futures[index], client, scheduler)
            futures[index].release()


def _run(work: Callable[[Any], Any], piece: bytes) -> Attempt:
    _confine_once()
    return attempt(work, pickle.loads(piece), threading.Event())


@cache
def _confine_once() -> None:
    # Dask runs a piece on each of a worker's threads, unless its owner has planned otherwise.
    confine(cores() if "ISOGAM_CORES" in os.environ else 1)


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        problem = 'needs the cluster extra. In Isogam\'s folder, run: pip install ".[cluster]"'
        raise ParameterError("scheduler", problem) from error
    try:
        # Given no address, Dask would start a cluster of its own.
        if not scheduler.strip():
            raise ValueError(scheduler)
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        problem = (
            f"no scheduler answers at {scheduler!r}. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://HOST:8786."
        )
        raise ParameterError("scheduler", problem) from error
    try:
        yield client
    finally:
        client.close()


def _lost(scheduler: str) -> ParameterError:
    return ParameterError("scheduler", f"{scheduler} stopped answering. Start it and run again.")


def _await_workers(client: Any, scheduler: str) -> None:
    """Return once the scheduler has a worker, which may be just starting or restarting."""
    deadline = time.monotonic() + WORKER_SECONDS
    while True:
        progress.checkpoint()
        try:
            if client.status != "running":
                raise _lost(scheduler)
            if client.nthreads():
                return
        except OSError as error:
            raise _lost(scheduler) from error
        if time.monotonic() > deadline:
            problem = f"{scheduler} has no workers. Start some with `dask worker {scheduler}`."
            raise ParameterError("scheduler", problem)
        time.sleep(_POLL_SECONDS)


def _check_workers(client: Any) -> None:
    # A lambda travels as code, so it also runs where this module is missing.
    answers = client.run(lambda: find_spec("geocore") is not None, on_error="ignore")
    if lacking := [worker for worker, installed in answers.items() if not installed]:
        problem = f"the worker {lacking[0]} has no Isogam. Install the same version there."
        raise ParameterError("scheduler", problem)


def _next_done(done: queue.SimpleQueue[int], client: Any, scheduler: str) -> int:
    while True:
        progress.checkpoint()
        try:
            return done.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            _await_workers(client, scheduler)


def _collected(future: Any, client: Any, scheduler: str) -> Any:
    from distributed import KilledWorker

    while True:
        _await_workers(client, scheduler)
        try:
            # A result that was lost with its worker is computed again meanwhile.
            attempted = future.result(timeout=_POLL_SECONDS)
        except TimeoutError:
            continue
        except KilledWorker:
            return IsogamError("Every worker that tried it died, perhaps for want of memory.")
        except Exception as error:
            if future.cancelled():
                raise _lost(scheduler) from error
            return as_user_error(error)
        return relayed(attempted)
