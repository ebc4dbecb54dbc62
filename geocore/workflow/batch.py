"""One recipe over an archive of files, on every core or on a cluster."""

import os
import shutil
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.errors import FileError, IsogamError
from geocore.core.executors import cores
from geocore.core.step import Step
from geocore.core.version import __version__
from geocore.workflow import batch_files
from geocore.workflow.batch_job import BatchJob
from geocore.workflow.resume_log import ResumeLog, digest

MAPS = ("pdf", "png", "svg")
# What a process needs: its libraries, and so many times a file's bytes on disk.
_BASE_BYTES, _PER_FILE_BYTE = 300 * 2**20, 12


@dataclass(frozen=True)
class Outcome:
    """What became of one file. It is `kept` if an earlier run had already done it."""

    source: Path
    written: tuple[Path, ...] = ()
    error: IsogamError | None = None
    kept: bool = False


def run_batch(
    steps: Iterable[Step],
    inputs: Iterable[str | os.PathLike[str]],
    out_dir: str | os.PathLike[str],
    *,
    reading: Mapping[str, Any] | None = None,
    writing: Mapping[str, Any] | None = None,
    maps: str | None = None,
    printing: Mapping[str, Any] | None = None,
    again: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_file: Callable[[Outcome], object] = lambda _: None,
) -> list[Outcome]:
    """Run the steps on each file, and on each file in each folder, and write to `out_dir`.

    A file that fails stops no other. One that is already done is kept, unless `again`. `maps` is
    one of `MAPS`, for a printed map of each. `reading`, `writing` and `printing` hold keywords
    of `read`, `write` and `print_map`. `on_file` hears of each file as it ends.
    """
    job = BatchJob.plan(steps, reading or {}, writing or {}, printing or {}, maps)
    named = batch_files.input_files(inputs, job.takes)
    folder = _made_folder(Path(out_dir))
    log = ResumeLog(folder)
    sources = _without_results(named, log)
    reserved = batch_files.stems_in_use(folder, [*sources, *job.needs], job.endings)
    stems = batch_files.result_stems(sources, log.stems, reserved)
    log.claim(stems)
    made_from = _digests(sources, job, [folder / stem for stem in stems.values()])
    outcomes: dict[Path, Outcome] = {}

    def ended(outcome: Outcome) -> None:
        outcomes[outcome.source] = outcome
        on_file(outcome)
        progress.report(len(outcomes) / len(sources), f"{len(outcomes)} of {len(sources)} files")

    progress.report(0, f"0 of {len(sources)} files")
    for source in sources if job.traceable and not again else ():
        if written := log.current(source, made_from[source]):
            ended(Outcome(source, written, kept=True))
    pieces = [(source, folder / stems[source]) for source in sources if source not in outcomes]
    try:
        with closing(_results(job, pieces, jobs, scheduler)) as results:
            for index, result in results:
                source = pieces[index][0]
                if isinstance(result, IsogamError):
                    ended(Outcome(source, error=result))
                else:
                    log.record(source, made_from[source], result)
                    ended(Outcome(source, result))
    finally:
        _remove_drafts(folder, set(stems.values()))
    return [outcomes[source] for source in sources]


def summary(outcomes: Sequence[Outcome]) -> str:
    """How a batch ended, in a sentence."""
    failed = sum(outcome.error is not None for outcome in outcomes)
    kept = sum(outcome.kept for outcome in outcomes)
    counts = {"done": len(outcomes) - failed - kept, "kept from before": kept, "failed": failed}
    listed = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    return f"{len(outcomes)} file{'' if len(outcomes) == 1 else 's'}: {listed}."


def _made_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        problem = f"cannot be made a folder: {error.strerror}. Choose another."
        raise FileError(folder, problem) from error
    return folder.resolve()


def _without_results(sources: list[Path], log: ResumeLog) -> list[Path]:
    """Where results lie among their inputs, a second run must not take them for inputs."""
    results = {file for source in sources for file in log.intact(source)}
    if found := results.intersection(sources):
        progress.inform(f"Passed over {len(found)} results that were made from the other inputs.")
    return [source for source in sources if source not in results]


def _digests(sources: list[Path], job: BatchJob, bases: list[Path]) -> dict[Path, str]:
    """What each file's results depend on, which includes headers and other files beside it."""
    settings = digest(job.needs, (__version__, repr(job)))
    apart = {*sources, *(Path(f"{base}{ending}") for base in bases for ending in job.endings)}
    beside = batch_files.companions_of(sources)
    return {
        source: digest([source, *(file for file in beside[source] if file not in apart)], settings)
        for source in sources
    }


def _results(
    job: BatchJob, pieces: list[tuple[Path, Path]], jobs: int | None, scheduler: str | None
) -> Generator[tuple[int, tuple[Path, ...] | IsogamError], None, None]:
    from geocore.core.cluster import cluster_results
    from geocore.core.processes import process_results

    if scheduler is not None:
        yield from cluster_results(job, pieces, scheduler)
    elif pieces:
        count = jobs or _process_count([source for source, _ in pieces])
        yield from process_results(job, pieces, min(count, len(pieces)))


def _process_count(sources: list[Path]) -> int:
    """A process for each core, or as many as the free memory holds."""
    import psutil

    largest = 0
    for source in sources:
        with suppress(OSError):
            largest = max(largest, source.stat().st_size)
    fitting = psutil.virtual_memory().available // (_BASE_BYTES + _PER_FILE_BYTE * largest)
    return max(1, min(cores(), fitting))


def _remove_drafts(folder: Path, stems: set[str]) -> None:
    """Remove what killed workers left half written."""
    for drafts in folder.glob(".isogam-*/"):
        with suppress(OSError):
            if any(draft.stem in stems for draft in drafts.iterdir()):
                shutil.rmtree(drafts)
