"""Reading the Osborne flight lines, against pandas."""

import lzma
import tempfile
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import geocore
from geocore.formats.tables.layout import find_layout
from tests.benchmarks.measure import best_in_turn, best_time, show
from tests.conftest import DATA


def read_afresh(path):
    find_layout.cache_clear()
    return geocore.read(path)


def compare(what, path, target=None, **options):
    table, frame = geocore.read(path), pd.read_csv(path, **options)
    assert all(np.array_equal(table[name], frame[name]) for name in frame)
    readers = (lambda: read_afresh(path), lambda: pd.read_csv(path, **options))
    ours, theirs = best_in_turn(*readers, repeats=7)
    measured = f"{ours:.3f} s, {ours / theirs:.2f} of pandas' {theirs:.3f} s"
    what = f"Read {len(table):,} Osborne readings, {what}"
    show(what, measured, *((f"≤ {target}", ours <= target * theirs) if target else ()))


def scaling(text, path):
    """Ten times the rows: from a tenth of the survey to all of it, and on to ten copies."""
    tenth, tenfold = path.with_name("tenth.csv"), path.with_name("tenfold.csv")
    tenth.write_bytes(text[: text.index(b"\n", len(text) // 10) + 1])
    tenfold.write_bytes(text + text.partition(b"\n")[2] * 9)
    times = best_in_turn(
        *(partial(read_afresh, each) for each in (tenth, path, tenfold)), repeats=5
    )
    for what, (few, many) in zip(("a tenth", "all"), pairwise(times), strict=True):
        measured = f"{many / few:.1f} times as long"
        show(f"Read ten times the rows of {what} of them", measured, "≤ 12", many <= 12 * few)


def main():
    packed = DATA / "lines/osborne_magnetic.csv.xz"
    text = lzma.decompress(packed.read_bytes())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "osborne.csv")
        compare("xz", packed, 1.5)
        path.write_bytes(text)
        compare("plain", path, 1.2)
        scaling(text, path)
        path.write_bytes(text.replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n"))
        compare("decimal commas and CRLF", path, sep=";", decimal=",")
        path.write_bytes(text.replace(b"\n", b"\nL").removesuffix(b"L"))
        compare("lines named in text", path)
        table, frame = geocore.read(packed), pd.read_csv(packed)
        ours = best_time(lambda: geocore.write(table, path), 1)
        theirs = best_time(lambda: frame.to_csv(path, index=False), 1)
        show("Write them as CSV", f"{ours:.1f} s, {ours / theirs:.2f} of pandas' {theirs:.1f} s")


if __name__ == "__main__":
    main()
