"""One small survey, and the means to save and compare it."""

import numpy as np

import geocore
from geocore.core import progress

NAMES = ["station", "longitude", "latitude", "height", "gravity"]
ROWS = [
    ["007", "127.7625", "-36.75", "1200", "979656.12"],
    ["008", "127.775", "-36.7625", "85", "979508.21"],
    ["A 9", "127.8", "-36.5", "-3", "979666.4"],
]
EXPECTED = {
    "station": ["007", "008", "A 9"],
    "longitude": [127.7625, 127.775, 127.8],
    "latitude": [-36.75, -36.7625, -36.5],
    "height": [1200, 85, -3],
    "gravity": [979656.12, 979508.21, 979666.4],
}


def joined(separator=",", rows=ROWS, names=NAMES):
    return "".join(separator.join(row) + "\n" for row in [names, *rows])


def plain(table):
    """The columns as lists, with None for null."""
    return {
        name: [None if value != value else value for value in column.tolist()]
        for name, column in table.columns.items()
    }


def opened(folder, content, name="stations.csv", **hints):
    """The table in a file of this content, and what was said while reading it."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    notices = []
    with progress.watching(progress.Monitor(on_notice=notices.append)):
        table = geocore.read(path, **hints)
    return table, "\n".join(notice.message for notice in notices)


def mutants(content, count, seed):
    """Copies with bytes changed, dropped, repeated or put in, and copies cut short."""
    random = np.random.default_rng(seed)
    pieces = [b"\n", b",", b";", b'"', b" ", b"\t", b"\0", b"\xff", b"9" * 30, b"e999", b"#", b":"]
    for _ in range(count):
        mutant = bytearray(content)
        for _ in range(random.integers(1, 5)):
            at, length = random.integers(len(mutant) + 1), random.integers(1, 20)
            match random.integers(8):
                case 0 | 1:
                    mutant[at : at + 1] = random.bytes(1)
                case 2:
                    del mutant[at : at + length]
                case 3:
                    mutant[at:at] = mutant[at : at + length] * 3
                case 4:
                    del mutant[at:]
                case _:
                    mutant[at:at] = pieces[random.integers(len(pieces))]
        yield bytes(mutant)


def survey(header, row, count=12, separator=","):
    """The text of a table whose cells `row` gives for each index."""
    return f"{header}\n" + "".join(separator.join(map(str, row(n))) + "\n" for n in range(count))


def warned(folder, content, name="stations.csv", **hints):
    """As `opened`, with the warnings alone."""
    (folder / name).write_text(content)
    notices = []
    with progress.watching(progress.Monitor(on_notice=notices.append)):
        table = geocore.read(folder / name, **hints)
    return table, "\n".join(notice.message for notice in notices if notice.is_warning)
