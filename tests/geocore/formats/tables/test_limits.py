"""Input past a stated limit is refused at once, within 4 GB of memory."""

import gzip
import subprocess
import sys

import pytest

from tests.conftest import ROOT

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
import geocore
for path in sys.argv[1:]:
    try:
        print(geocore.read(path))
    except geocore.IsogamError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_each_limit_is_named(tmp_path):
    rows = b"x,y,mag,t\n" + b"1.5,2.5,3,4\n" * 10_000
    names = ",".join(f"c{n}" for n in range(1000)).encode() + b"\n"
    files = {
        "huge.csv": (rows, "larger than the 2 GB allowed"),
        "bomb.csv.gz": (
            gzip.compress(rows) + gzip.compress(rows * 30) * 80,
            "unpacks to more than",
        ),
        "short.csv": (
            names + (b"1," * 999 + b"1\n") * 40 + b"1\n" * 10**6,
            "millions of cells too few",
        ),
        "long.dfn": (b"DEFN 1 ST=RECD,RT=;" + b"A:9999F9.1;" * 9999, "20,000 fields allowed"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "long.dat").write_text("1\n")
    with (tmp_path / "huge.csv").open("r+b") as file:
        file.truncate(2**31 + 1)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in files)]
    said = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True).stdout
    for line, (_, limit) in zip(said.splitlines(), files.values(), strict=True):
        assert limit in line
