import pytest

import geocore
from geocore import IsogamError, IsogamWarning
from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.errors import Cancelled
from geocore.core.executors import thread_map


def test_parts_nest():
    heard = []
    monitor = progress.Monitor(heard.append)
    with progress.watching(monitor), progress.part(0.5, 1), progress.part(0, 0.5):
        progress.report(0.5)
    assert [each.fraction for each in heard] == [0.625]


def test_unwatched_warnings_are_pythons_own():
    with pytest.warns(IsogamWarning, match="doubtful"):
        progress.warn("doubtful")


def test_cancelling_reaches_the_threads():
    monitor, begun = progress.Monitor(), []

    def work(piece):
        begun.append(piece)
        monitor.cancelled.set()

    with progress.watching(monitor), pytest.raises(Cancelled):
        thread_map(work, range(1000))
    assert len(begun) < 500


def fail_to_write(path):
    with replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    (folder / "map.txt").write_text("old")
    with pytest.raises(IsogamError, match=r"map\.txt: cannot be written: No space"):
        fail_to_write(folder / "map.txt")
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("map.txt", "old")]


def test_a_warning_points_at_the_callers_own_line():
    with pytest.warns(IsogamWarning, match="grid's length") as heard:
        geocore.regional(geocore.sample(), height=1e6)
    assert heard[0].filename == __file__
