"""Ctrl+C during work that can keep what it has."""

import signal
import threading

import pytest

from app.cli.console import Console
from geocore.core import progress


def test_the_first_interrupt_asks_an_inversion_to_end_and_the_second_cancels_it():
    asked = threading.Event()
    with Console((), "survey.grd").listening():
        progress.report(0.2, "Inverting", misfit=0.1, stop=asked.set)
        signal.raise_signal(signal.SIGINT)
        assert asked.is_set()
        progress.report(0.3, "Inverting", misfit=0.1, stop=asked.set)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
