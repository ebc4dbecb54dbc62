import shlex
from typing import NamedTuple

import numpy as np
import pytest

import geocore
from app.cli.main import main


class Ending(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def wave(tmp_path, monkeypatch):
    """wave.tif in the working folder: 1,600 m from crest to crest, in whole periods."""
    monkeypatch.chdir(tmp_path)
    values = np.tile(np.cos(np.arange(32) * np.pi / 8), (16, 1))
    grid = geocore.Grid(values, -1600, 4e6, 100, 100, crs="EPSG:32652", unit="nT")
    geocore.write(grid, "wave.tif")
    return grid


@pytest.fixture
def isogam(wave, capsys):
    """Run a command line in this process."""
    return lambda line: Ending(main(shlex.split(line)), *capsys.readouterr())
