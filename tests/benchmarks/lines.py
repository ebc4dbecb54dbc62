"""Crossovers against GMT's x2sys, the levelling of Osborne, and how the chain grows."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import geocore
from geocore.core import progress
from geocore.lines.line_index import line_index
from tests.benchmarks.measure import best_time, in_own_process, peak_bytes, show
from tests.conftest import DATA
from tests.geocore.lines.surveys import flown, line_errors, osborne, spoilt


def by_x2sys(table, folder):
    """GMT's crossings as rows of longitude, latitude and mis-tie, and its seconds."""
    frame = geocore.to_pandas(table)
    names = []
    for line, rows in frame.groupby(table.require("line"), sort=False):
        names.append(f"{line}.geoz")
        columns = ["longitude", "latitude", table.require("value")]
        rows[columns].to_csv(folder / names[-1], sep="\t", header=False, index=False)
    settings = {"cwd": folder, "env": os.environ | {"X2SYS_HOME": str(folder)}, "check": True}
    subprocess.run(["gmt", "x2sys_init", "SURVEY", "-Dgeoz", "-Egeoz", "-F", "-Gg"], **settings)
    start = time.perf_counter()
    command = ["gmt", "x2sys_cross", *names, "-TSURVEY", "-Qe", "-Il"]
    printed = subprocess.run(command, capture_output=True, text=True, **settings).stdout
    rows = [line.split() for line in printed.splitlines() if line[0] not in "#>"]
    return np.array([[*row[:2], row[-2]] for row in rows], float), time.perf_counter() - start


def crossovers(folder):
    table = osborne(DATA)
    theirs, peer = by_x2sys(table, folder)
    seconds = best_time(lambda: geocore.crossovers(replace(table)))
    show(
        "Crossovers of Osborne",
        f"{seconds:.2f} s, {peer / seconds:.0f} times as fast as x2sys",
        "10 times",
        peer > 10 * seconds,
    )
    for gap in (None, 1e6):
        ours = geocore.crossovers(table, longest_gap=gap)
        places = np.column_stack([ours["longitude"], ours["latitude"]])
        away, nearest = KDTree(places).query(theirs[:, :2])
        same = away < 2e-5
        worst = np.quantile(abs(abs(theirs[same, 2]) - abs(ours["mistie"][nearest[same]])), 0.99)
        measured = f"{len(set(nearest[same])):,} of {len(ours):,} crossings are "
        measured += f"{same.sum():,} of its {len(theirs):,}"
        show(
            "With gaps bridged" if gap else "By default",
            f"{measured}; 99% of mis-ties within {worst:.2f} nT",
        )


def levelling():
    table = osborne(DATA)
    index = line_index(table)
    rows = index.rows[~index.is_tie[index.numbers]]
    errors = [
        geocore.level(spoilt(table, line_errors(table, 15, seed)))["levelled"] - table["value"]
        for seed in range(5)
    ]
    on_lines, in_all = (max(each[some].std() for each in errors) for some in (rows, index.rows))
    show(
        "Left of 15 nT on Osborne's lines, worst of five",
        f"{on_lines:.1f} nT",
        "6 nT",
        on_lines < 6,
    )
    show("With its ties, which were supplied 26 nT too high", f"{in_all:.1f} nT")
    left = []
    for seed in range(5):
        survey = flown(lines=60, ties=6, mountains=True, seed=seed)
        left.append(
            np.std(
                geocore.level(spoilt(survey, line_errors(survey, 15)))["levelled"] - survey["tmi"]
            )
        )
    show("Left over mountains, worst of five", f"{max(left):.1f} nT", "6 nT", max(left) < 6)


def chain(every):
    """The seconds and peak bytes from readings to a grid, for one in `every` of them."""
    with progress.silenced():
        table = osborne(DATA)
        rows = table["latitude"] <= np.quantile(table["latitude"], 1 / every)
        frame = geocore.to_pandas(table)[rows]
        for _ in range(2):
            start = time.perf_counter()
            table = geocore.line_despike(geocore.from_pandas(pd.DataFrame(frame)))
            geocore.crossovers(table)
            geocore.grid(geocore.microlevel(geocore.level(table)), cell=50)
        return time.perf_counter() - start, peak_bytes()


def growth():
    (small, _), (large, peak) = (in_own_process(chain, every) for every in (10, 1))
    show(
        "Despiking, crossovers, levelling, microlevelling and gridding",
        f"{large:.1f} s, {peak / 1e9:.2f} GB",
        "1 GB",
        peak < 1e9,
    )
    show(
        "Ten times the readings",
        f"{large / small:.1f} times as long",
        "12 times",
        large < 12 * small,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, progress.silenced():
        parts = {
            "crossovers": lambda: crossovers(Path(scratch)),
            "levelling": levelling,
            "growth": growth,
        }
        for name in sys.argv[1:] or parts:
            parts[name]()
