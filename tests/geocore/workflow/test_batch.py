import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pypdf
import pytest

import geocore
from geocore.core import processes, progress
from geocore.core.errors import Cancelled, FileError, IsogamError, ParameterError
from geocore.core.step import Step
from geocore.workflow.batch import run_batch, summary
from geocore.workflow.batch_files import input_files, result_stems

DOUBLE = [Step("arithmetic", {"operator": "multiply", "constant": 2})]
TRIPLE = [Step("arithmetic", {"operator": "multiply", "constant": 3})]


def write_grid(path, level=1):
    path.parent.mkdir(exist_ok=True)
    values = level + np.random.default_rng(level).normal(0, 0.01, (24, 30))
    geocore.write(geocore.Grid(values, 4e5, 4e6, 100, 100, crs="EPSG:32652", unit="nT"), path)
    return path


def level(path):
    return round(geocore.read(path).statistics.mean)


def kept(outcomes):
    return [outcome.kept for outcome in outcomes]


@pytest.fixture
def in_process(monkeypatch):
    """Spares the start of a worker, where only the bookkeeping is tested."""

    def results(work, pieces, _):
        for index, piece in enumerate(pieces):
            cancelled = progress.current_monitor().cancelled
            yield index, processes.relayed(processes.attempt(work, piece, cancelled))

    monkeypatch.setattr(processes, "process_results", results)


def test_a_folder_from_a_thread_with_maps_and_a_damaged_file(tmp_path):
    folder, out = tmp_path / "충주 files", tmp_path / "out" / "new"
    write_grid(folder / "a.grd", 1)
    write_grid(folder / "c.v2.nc", 3)
    (folder / "b.grd").write_bytes((folder / "a.grd").read_bytes()[:700])
    (folder / "readme.md").write_text("Flown in 1986.")
    heard, seen, notices = [], [], []

    def work():
        with progress.watching(progress.Monitor(seen.append, notices.append)):
            return run_batch(DOUBLE, [folder], out, maps="pdf", on_file=heard.append)

    with ThreadPoolExecutor() as pool:
        outcomes = pool.submit(work).result()
    assert [outcome.source.name for outcome in outcomes] == ["a.grd", "b.grd", "c.v2.nc"]
    assert isinstance(outcomes[1].error, FileError)
    assert (level(out / "a.tif"), level(out / "c.v2.tif")) == (2, 6)
    assert "c.v2" in pypdf.PdfReader(out / "c.v2.pdf").pages[0].extract_text()
    assert summary(outcomes) == "3 files: 2 done, 1 failed."
    assert (len(heard), seen[-1].fraction) == (3, 1)
    assert "readme.md" in notices[0].message
    assert any(re.search(r"a\.grd: The \w+ is A4", notice.message) for notice in notices)


@pytest.mark.usefixtures("in_process")
class TestBookkeeping:
    def test_a_cancelled_run_resumes(self, tmp_path):
        sources, out = [write_grid(tmp_path / f"{n}.tif", n) for n in (1, 2, 3)], tmp_path / "out"
        with progress.watching(progress.Monitor()) as monitor, pytest.raises(Cancelled):
            run_batch(DOUBLE, sources, out, on_file=lambda _: monitor.cancelled.set())
        with (out / ".isogam-run.jsonl").open("a") as log:
            log.write('[]\n{"source": "half a li')
        (drafts := out / ".isogam-killed").mkdir()
        (drafts / "2.tif").touch()
        written = (out / "1.tif").stat().st_mtime_ns
        assert kept(run_batch(DOUBLE, sources, out)) == [True, False, False]
        assert (out / "1.tif").stat().st_mtime_ns == written
        assert not drafts.exists()
        assert kept(run_batch(DOUBLE, sources, out)) == [True] * 3
        assert kept(run_batch(DOUBLE, sources, out, again=True)) == [False] * 3

    def test_what_has_changed_is_done_again(self, tmp_path):
        sources, out = [write_grid(tmp_path / f"{n}.grd", n) for n in range(1, 6)], tmp_path / "out"
        run_batch(DOUBLE, sources, out)
        write_grid(sources[0], 7)
        os.utime(tmp_path / "2.grd.xml", (1, 1))
        (out / "3.tif").unlink()
        (out / "4.tif").write_bytes(b"cut short")
        assert kept(run_batch(DOUBLE, sources, out)) == [False] * 4 + [True]
        assert level(out / "1.tif") == 14
        assert not any(kept(run_batch(TRIPLE, sources, out)))
        assert level(out / "5.tif") == 15
        assert not any(kept(run_batch(TRIPLE, sources, out, reading={"unit": "nT"})))

    def test_a_new_file_of_a_series_redoes_no_other(self, tmp_path):
        run_batch(DOUBLE, [write_grid(tmp_path / "in" / "s.1.grd")], tmp_path)
        write_grid(tmp_path / "in" / "s.2.grd")
        assert kept(run_batch(DOUBLE, [tmp_path / "in"], tmp_path)) == [True, False]

    def test_a_changed_further_input_counts(self, tmp_path):
        steps = [Step("arithmetic", {"other": write_grid(tmp_path / "regional.tif", 1)})]
        run_batch(steps, [write_grid(tmp_path / "a.tif", 9)], tmp_path / "out")
        write_grid(tmp_path / "regional.tif", 4)
        run_batch(steps, [tmp_path / "a.tif"], tmp_path / "out")
        assert level(tmp_path / "out" / "a.tif") == 5
        for regional in (2, 3):
            layer = geocore.read(write_grid(tmp_path / "regional.tif", regional))
            run_batch(
                [Step("arithmetic", {"other": layer})], [tmp_path / "a.tif"], tmp_path / "out"
            )
            assert level(tmp_path / "out" / "a.tif") == 9 - regional

    def test_namesakes_keep_apart_in_one_run_and_across_runs(self, tmp_path):
        names, out = ("north/s.tif", "south/s.tif", "west/s.tif"), tmp_path / "out"
        north, south, west = (write_grid(tmp_path / name, n) for n, name in enumerate(names, 1))
        run_batch(DOUBLE, [north, south, north], out)
        assert kept(run_batch(DOUBLE, [west, south], out)) == [False, True]
        levels = {file.stem: level(file) for file in out.glob("*.tif")}
        assert levels == {"s_north": 2, "s_south": 4, "s_west": 6}

    def test_results_among_their_files_replace_none_and_are_not_taken_for_more(self, tmp_path):
        write_grid(tmp_path / "a.tif", 1)
        write_grid(tmp_path / "b.nc", 2)
        run_batch(DOUBLE, [tmp_path], tmp_path)
        assert kept(run_batch(DOUBLE, [tmp_path], tmp_path)) == [True, True]
        run_batch(TRIPLE, [tmp_path], tmp_path)
        levels = {file.stem: level(file) for file in tmp_path.glob("*.tif")}
        assert levels == {"a": 1, "a_result": 3, "b": 6}

    def test_another_format_can_be_written(self, tmp_path):
        (outcome,) = run_batch(
            DOUBLE, [write_grid(tmp_path / "a.tif")], tmp_path, writing={"format": "netcdf"}
        )
        assert outcome.written == (tmp_path / "a.nc",)

    def test_what_would_fail_every_file_is_refused_at_once(self, tmp_path):
        (empty := tmp_path / "empty").mkdir()
        sources = [write_grid(tmp_path / "a.tif")]
        with pytest.warns(match="holds no grids"), pytest.raises(IsogamError, match="no files"):
            run_batch(DOUBLE, [empty], empty)
        with pytest.raises(FileError, match="cannot be made a folder"):
            run_batch(DOUBLE, sources, sources[0])
        with pytest.raises(FileError, match=r"absent\.tif: does not exist"):
            run_batch([Step("arithmetic", {"other": "absent.tif"})], sources, empty)
        with pytest.raises(ParameterError, match="format"):
            run_batch(DOUBLE, sources, empty, writing={"format": "csv"})
        with pytest.raises(IsogamError, match="no steps"):
            run_batch([], sources, empty)
        assert not list(empty.iterdir())


def test_stems_differ_even_where_letter_case_does_not_count():
    sources = [Path(name) for name in ("x/a.grd", "x/A.nc", "x/a_grd.tif", "p/x/b.nc", "q/x/b.nc")]
    stems = result_stems(sources, {}, set())
    assert [stems[source] for source in sources] == ["a_1", "A_nc", "a_grd", "b_1", "b_2"]


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path, cluster):
    sources = [write_grid(tmp_path / f"{n}.tif", n) for n in range(1, 13)]
    sources.append(tmp_path / "absent.tif")
    steps = [Step("rtp", {"inclination": 52, "declination": -7}), Step("derivative")]

    def kill_one(outcome):
        if outcome.written and len(cluster.workers) == 2:
            cluster.kill_worker()

    local = run_batch(steps, sources, tmp_path / "local")
    far = run_batch(steps, sources, tmp_path / "far", scheduler=cluster.address, on_file=kill_one)
    assert len(cluster.workers) == 1
    assert summary(far) == "13 files: 12 done, 1 failed."
    for here, there in zip(local[:-1], far[:-1], strict=True):
        assert np.array_equal(*(geocore.read(o.written[0]).values for o in (here, there)))


@pytest.mark.parametrize("kind", [geocore.Grid, geocore.Table])
def test_a_records_companion_is_passed_over_in_silence(tmp_path, kind):
    facts = {"date": "1991-09-13"}
    data = geocore.Grid(np.ones((3, 3)), facts=facts)
    if kind is geocore.Table:
        data = geocore.Table({"x": np.arange(3.0), "y": np.ones(3)}, facts=facts)
    path = tmp_path / ("a.asc" if kind is geocore.Grid else "a.csv")
    progress.with_notices(lambda: geocore.write(data, path))
    assert Path(f"{path}.isogam.json").exists()
    assert progress.with_notices(lambda: input_files([tmp_path], (kind,))) == ([path], [])
