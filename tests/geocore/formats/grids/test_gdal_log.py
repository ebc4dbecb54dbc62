"""GDAL's remarks on bytes that are not UTF-8 stay off standard error."""

import sys

import numpy as np

import geocore


def test_only_the_loggers_failure_is_dropped(tmp_path, monkeypatch):
    path, reports = tmp_path / "a.tif", []
    geocore.write(geocore.Grid(np.eye(5) + 1, crs="EPSG:32652"), path)
    path.write_bytes(path.read_bytes().replace(b"<GDALMetadata>", b"<G\xb5ALMetadata>"))
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reports.append(kind))
    monkeypatch.setattr(sys, "unraisablehook", reports.append)
    assert geocore.read(path).statistics.max == 2
    sys.excepthook(KeyError, KeyError(), None)
    assert reports == [KeyError]
