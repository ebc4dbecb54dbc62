import datetime
import shutil

import numpy as np
import pytest

import geocore
import resources
from geocore.core import progress
from geocore.core.errors import FileError, IsogamError
from geocore.core.step import Step

CLEAN = """version = 1

[[step]]
operation = "rtp"
inclination = 52
declination = -7
mag_inclination = 30.5
mag_declination = 0

# 충주
[[step]]
operation = "derivative"
order = 2
"""
ANGLES = {"inclination": 52, "declination": -7, "mag_inclination": 30.5, "mag_declination": 0}
STEPS = (Step("rtp", ANGLES), Step("derivative", {"order": 2}))


def recipe(folder, content):
    path = folder / "my recipe.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def wave():
    """1,600 m from crest to crest, in whole periods."""
    return geocore.Grid(
        np.tile(np.cos(np.arange(32) * np.pi / 8), (16, 1)), dx=100, dy=100, crs="EPSG:32652"
    )


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp949"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \r\n") + "\x1a",
        CLEAN.replace('"rtp"', "“rtp”").replace("-7", "−7").replace(" = ", "\xa0= "),
        CLEAN.upper().replace("RTP", "ｒｔｐ"),
        CLEAN.replace("mag_", "mag-").replace("52", '"52"'),
        CLEAN.replace("version = 1", 'title = "Pole"'),
    ],
)
def test_a_recipe_reads_the_same_however_it_was_typed(tmp_path, content):
    assert geocore.read_recipe(recipe(tmp_path, content)) == STEPS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2\nshape = 1", "version: 2 is newer"),
        ("version = 1", "version = true", "version: must be 1"),
        ("[[step]]", "[[steps]]", "Did you mean 'step'"),
        ("[[step]]", "[step]", r"line 11, .*\[\[step\]\]"),
        ("# 충주\n[[step]]\n", "", "line 10, .*given twice"),
        ('"derivative"', '"derivitive"', "step 2 .*Did you mean 'derivative'"),
        ('"derivative"', "derivative", "line 12, column 13.*in double quotes"),
        ('"derivative"', '"__import__"', "there is none named"),
        ('operation = "derivative"', "", "step 2: operation: is needed"),
        ("order = 2", "ordre = 2", r"step 2 \(derivative\): ordre: .*It takes: axis, order"),
        ("order = 2", "order = 2\nOrder = 3", "step 2: Order: .*two spellings"),
        ("order = 2", "order = nan", "step 2 .*order: must be a number"),
        ("30.5", "30,5", "line 7, column 21.*decimal point"),
        ("30.5", "30.5°", "line 7, .*without its unit"),
        ("= 52", "= 152", r"step 1 \(rtp\): inclination: must be at most 90°"),
        ("order = 2", 'dem = "C:\\data"', "line 13, .*single quotes"),
        ('"derivative"\norder = 2', '"bouguer"', "step 2 .*needs a table, and rtp gives a grid"),
        (CLEAN, '[[step]]\noperation="terrain"\ndem="a"\nscheduler="b"', "scheduler: is chosen"),
        (CLEAN, '[[step]]\noperation="spectrum"', "step 1 .*Run it by itself"),
        (CLEAN, "", "has none"),
        (CLEAN, "step = [1]", "has none"),
        (CLEAN, "a = " + "[" * 5000, "line 1"),
    ],
    ids=lambda text: text[:20],
)
def test_a_slip_is_named_with_its_file_and_place(tmp_path, old, new, message):
    with pytest.raises(FileError, match=f"my recipe.toml: .*{message}"):
        geocore.read_recipe(recipe(tmp_path, CLEAN.replace(old, new)))


def test_a_missing_or_huge_recipe_is_refused(tmp_path):
    with pytest.raises(FileError, match=r"absent\.toml"):
        geocore.read_recipe(tmp_path / "absent.toml")
    with pytest.raises(FileError, match="too large"):
        geocore.read_recipe(recipe(tmp_path, b"#" * 2**21))


def test_what_is_written_is_read_back(tmp_path):
    crop = Step("crop", {"region": [0, 1.5, -2, 3]})
    dated = Step("rtp", {"date": datetime.date(1986, 4, 15), "inclination": None})
    geocore.write_recipe([*STEPS, crop, dated], tmp_path / "r.toml")
    assert (
        (tmp_path / "r.toml").read_text().startswith('version = 1\n\n[[step]]\noperation = "rtp"')
    )
    expected = (*STEPS, crop, Step("rtp", {"date": "1986-04-15"}))
    assert geocore.read_recipe(tmp_path / "r.toml") == expected


def test_a_recipe_moves_with_the_files_beside_it(tmp_path):
    (first := tmp_path / "first").mkdir()
    geocore.write(wave(), first / "other.tif")
    geocore.write_recipe([Step("arithmetic", {"other": first / "other.tif"})], first / "r.toml")
    shutil.move(first, tmp_path / "second")
    steps = geocore.read_recipe(tmp_path / "second" / "r.toml")
    assert abs(geocore.run_recipe(wave(), steps).values).max() < 1e-6


def test_steps_run_in_order_and_share_the_progress():
    steps = [
        Step("upward", {"height": 200, "edges": "none"}),
        Step("derivative", {"edges": "none"}),
    ]
    seen = []
    with progress.watching(progress.Monitor(on_progress=lambda p: seen.append(p.fraction))):
        result = geocore.run_recipe(wave(), steps)
    k = 2 * np.pi / 1600
    np.testing.assert_allclose(result.values, wave().values * k * np.exp(-200 * k), atol=1e-8)
    assert [step.operation for step in result.steps] == ["upward", "derivative"]
    assert 0.5 in seen
    assert seen == sorted(seen)


def test_nothing_runs_if_a_later_step_is_wrong():
    seen = []
    steps = [Step("upward", {"height": 1}), Step("upward", {"height": -1})]
    with (
        progress.watching(progress.Monitor(on_progress=seen.append)),
        pytest.raises(IsogamError, match=r"step 2 \(upward\): height"),
    ):
        geocore.run_recipe(wave(), steps)
    assert not seen


def test_every_ready_made_recipe_runs_on_the_sample():
    sample, recipes = geocore.sample(), resources.ready_made()
    assert len(recipes) == 12
    for path in recipes.values():
        assert geocore.run_recipe(sample, geocore.read_recipe(path)).statistics.nulls == 0


def test_the_ready_made_pole_takes_each_sheets_own_field(data):
    steps = geocore.read_recipe(resources.ready_made()["Pole"])
    milligan = geocore.read(data / "surveys" / "mount_milligan_tf.grd")
    for sheet, inclination in ((geocore.sample(), 52.2), (milligan, 74.9)):
        used = geocore.run_recipe(sheet, steps).steps[-1].parameters
        assert used["inclination"] == pytest.approx(inclination, abs=0.5)
    with pytest.raises(IsogamError, match=r"step 1 \(rtp\): inclination"):
        geocore.run_recipe(wave(), steps)


def test_a_key_of_endless_dotted_parts_is_refused_before_it_is_parsed(tmp_path):
    (path := tmp_path / "dots.toml").write_text("a" + ".a" * 50_000 + " = 1\n")
    with pytest.raises(FileError, match="over 16 dotted parts"):
        geocore.read_recipe(path)
