"""Progress, notices and errors on standard error, in the command's own spelling."""

import errno
import logging
import shlex
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from app.cli.flags import flag
from geocore.core.columns import ROLES
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.operation import find_operation
from geocore.core.progress import Monitor, Notice, Progress, watching
from geocore.core.step import Step

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} to go"

# Windows sends SIGBREAK for Ctrl+Break, and when the console is closed.
_ENDING_SIGNALS = {signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGINT)}


class Console:
    """The terminal output of one subcommand, which has these `flags` and works on `source`."""

    def __init__(self, flags: Collection[str], source: str) -> None:
        self._flags = flags
        self._source = source
        self._bar: Any = None
        self._stop: Callable[[], object] | None = None
        self._stop_used: object = None
        self._monitor = Monitor(self._progressed, self._noticed)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Show what the enclosed work reports, and let Ctrl-C or a plain `kill` stop it tidily."""
        with ExitStack() as stack:
            stack.enter_context(watching(self._monitor))
            stack.enter_context(warnings.catch_warnings())
            warnings.showwarning = lambda message, *_, **__: self.say(f"warning: {message}")
            # Libraries log tracebacks of what then reaches us as an error anyway.
            stack.callback(logging.disable, logging.root.manager.disable)
            logging.disable()
            if threading.current_thread() is threading.main_thread():
                for number in _ENDING_SIGNALS:
                    stack.callback(signal.signal, number, signal.signal(number, self._interrupt))
            stack.callback(self.end_progress)
            yield

    def _interrupt(self, number: int, _: object) -> None:
        """Work that can keep what it has is only asked to end, the first time."""
        if number == signal.SIGINT and self._stop and self._stop != self._stop_used:
            self._stop_used = self._stop
            self._stop()
            return
        self._monitor.cancelled.set()
        raise KeyboardInterrupt

    def say(self, text: str) -> None:
        """A line on standard error, above the progress bar."""
        self._above_bar(f"isogam: {text}", sys.stderr)

    def result(self, text: str) -> None:
        """A line on standard output."""
        self._above_bar(text, sys.stdout)

    def _above_bar(self, line: str, stream: Any) -> None:
        if self._bar is not None:
            self._bar.clear()
        try:
            print(line, file=stream, flush=True)
        except OSError as error:
            if error.errno == errno.EINVAL:  # That is how Windows tells of a closed pipe.
                raise BrokenPipeError from error
            raise

    def end_progress(self) -> None:
        """Take the bar away."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def error_text(self, error: IsogamError) -> str:
        """The error's message, with its parameter as one would type it."""
        if not isinstance(error, ParameterError):
            return str(error)
        if error.parameter in self._flags:
            return f"{flag(error.parameter)}: {error.problem}"
        if error.parameter in ROLES:
            return f"--column {error.parameter}=NAME: {error.problem}"
        return f"--column: {error.problem}" if error.parameter == "columns" else str(error)

    def _progressed(self, progress: Progress) -> None:
        self._stop = progress.stop
        if not (sys.stderr and sys.stderr.isatty()):
            return
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(total=1, bar_format=_BAR, leave=False, delay=0.3, miniters=0)
        misfit = "" if progress.misfit is None else f", misfit {progress.misfit:.1%}"
        self._bar.set_description_str(progress.text + misfit, refresh=False)
        self._bar.update(min(1, progress.fraction) - self._bar.n)

    def _noticed(self, notice: Notice) -> None:
        offer = f"\n  To do so: {self._command_for(notice.offer)}" if notice.offer else ""
        self.say(f"{'warning' if notice.is_warning else 'note'}: {notice.message}{offer}")

    def _command_for(self, step: Step) -> str:
        operation = find_operation(step.operation)
        if operation.relabels and "crs" in operation.parameters and not step.parameters:
            return shlex.join(["isogam", "convert", self._source, "OUT", "--crs", "EPSG:CODE"])
        words = ["isogam", step.operation.replace("_", "-"), self._source, "OUT"]
        for name, value in step.parameters.items():
            if isinstance(value, bool):
                words += [flag(name if value else f"no_{name}")]
            else:
                values = value if isinstance(value, list | tuple) else [value]
                words += [flag(name), *(str(each).removesuffix(".0") for each in values)]
        return shlex.join(words)
