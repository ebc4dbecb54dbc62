"""What a programmer meets first: help(), the public names, numpy, pandas and notebooks."""

import ast
import dataclasses
import importlib
import inspect
import pkgutil
import pydoc
import re
import subprocess
import sys
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geocore
from geocore.core.operation import OPERATIONS
from tests.conftest import ROOT

PUBLIC = {name: getattr(geocore, name) for name in geocore.__all__}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
RECORDS = [name for name, thing in PUBLIC.items() if dataclasses.is_dataclass(thing)]


def documented_names(thing):
    section = inspect.getdoc(thing).partition("Parameters\n----------\n")[2].split("\n\n")[0]
    headings = re.findall(r"^(\w[\w, ]*) : \S", section, re.MULTILINE)
    return {name for heading in headings for name in heading.split(", ")}


@pytest.mark.parametrize("name", FUNCTIONS + RECORDS)
def test_help_gives_a_short_signature_and_describes_every_parameter(name):
    signature = inspect.signature(PUBLIC[name])
    assert len(str(signature)) <= 20 + 22 * len(signature.parameters)
    assert documented_names(PUBLIC[name]) == set(signature.parameters)
    shown = pydoc.render_doc(PUBLIC[name], renderer=pydoc.plaintext)
    assert not re.search(r"0x[0-9a-f]{6}|<function|<lambda>|Annotated", shown)


def test_help_tells_units_limits_defaults_and_the_source():
    shown = " ".join(geocore.rtp.__doc__.split())
    assert "In degrees, from -90 to 90." in shown
    assert "min_inclination : float, default 20" in shown
    assert "edges : {'predict', 'mirror', 'none'}, default 'predict'" in shown
    assert "Returns ------- Grid" in shown
    assert shown.endswith("References ---------- Baranov and Naudy (1964).")
    assert "height : float The distance to continue upward. In metres, above 0." in " ".join(
        geocore.upward.__doc__.split()
    )


def test_every_operation_is_public():
    for module in pkgutil.walk_packages(geocore.__path__, "geocore."):
        importlib.import_module(module.name)
    assert OPERATIONS.keys() <= PUBLIC.keys()


def classes_named_in(function):
    """The engine's classes in a function's annotations."""
    for annotation in inspect.unwrap(function).__annotations__.values():
        yield from re.findall(r"geocore(?:\.\w+)*\.([A-Z]\w+)", repr(annotation))


def test_whatever_a_public_function_takes_or_returns_is_public():
    functions = [PUBLIC[name] for name in FUNCTIONS] + [PUBLIC[name].__init__ for name in RECORDS]
    named = {name for function in functions for name in classes_named_in(function)}
    assert {"Step", "Spectrum", "Survey"} <= named <= PUBLIC.keys()


def test_editors_can_see_every_public_name_without_running_anything():
    tree = ast.parse(Path(geocore.__file__).with_suffix(".pyi").read_text(encoding="utf-8"))
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    assert {alias.name for node in imports for alias in node.names} == PUBLIC.keys()
    assert (resources.files("geocore") / "py.typed").is_file()
    assert re.fullmatch(r"\d+\.\d+\.\d+", geocore.__version__)


FIRST_USES = {
    "a project": "assert geocore.read(PROJECT, band=10).kind == 'volume'",
    "a recipe": "assert len(geocore.read_recipe(PROJECT.with_name('recipe.toml'))) > 1",
    "overwriting": "geocore.write_recipe([geocore.Step('tilt')], 'a.tif'); open('a_old.tif')",
    "a history": "geocore.print_map('a.tif', 'a.svg'); assert b'Upw' in open('a.svg', 'rb').read()",
}


@pytest.mark.parametrize("use", FIRST_USES)
def test_nothing_depends_on_what_was_loaded_before(tmp_path, use):
    geocore.write(geocore.upward(geocore.sample(), height=100), tmp_path / "a.tif")
    project = ROOT / "tests/releases/first/project.isogam"
    head = f"import sys, pathlib; sys.path.insert(0, {str(ROOT)!r}); import geocore"
    program = f"{head}; PROJECT = pathlib.Path({str(project)!r}); {FIRST_USES[use]}"
    ended = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, input="", capture_output=True
    )
    assert ended.returncode == 0, ended.stderr


def test_numpy_takes_a_grid_as_its_values():
    grid = geocore.Grid([[1.0, 2.0], [3.0, np.nan]])
    assert np.asarray(grid) is grid.values
    assert np.nanmax(grid) == 3
    copy = np.array(grid, np.float32)
    copy[0, 0] = 9
    assert (copy.dtype, grid.values[0, 0]) == (np.float32, 1)


def test_a_notebook_shows_a_picture_and_the_survey_with_names_kept_as_text():
    shown = geocore.upward(geocore.sample(), height=500).changed(name="<i>x</i>")._repr_html_()
    for part in ("&lt;i&gt;x", "180 × 223", "total field", "500 m upward", "data:image/png"):
        assert part in shown
    table = geocore.Table({"name": ["<b>"], "height": [12.5]}, units={"height": "ft"})
    assert all(part in table._repr_html_() for part in ("height (ft)", "12.5", "&lt;b&gt;"))


def stations():
    columns = {"station": ["A", "B"], "longitude": [127.0, 127.1], "latitude": [36.0, 36.1]}
    columns |= {"h": [1000.0, 2000.0], "gravity": [979_750.0, 979_670.0]}
    return geocore.Table(columns, roles={"height": "h"}, units={"h": "ft"}, name="net")


def test_a_table_comes_back_from_pandas_with_its_units_roles_and_record():
    reduced = geocore.bouguer(stations(), density=2400)
    frame = geocore.to_pandas(reduced)
    frame.loc[0, "station"] = "changed"
    back = geocore.from_pandas(frame[frame.h > 1500].drop(columns="bullard_b"))
    assert (list(reduced["station"]), list(back["station"])) == (["A", "B"], ["B"])
    assert (back.name, back.units["h"], back.steps) == ("net", "ft", reduced.steps)
    assert back["value"] == reduced["simple_bouguer"][1]
    assert back.survey.columns.keys() == reduced.survey.columns.keys() - {"bullard_b"}


def test_pandas_own_types_become_numbers_or_text():
    frame = pd.DataFrame(
        {
            "count": pd.array([1, None], "Int64"),
            "rock": pd.Categorical(["granite", None]),
            "line": pd.Categorical([10, 20]),
            "date": pd.to_datetime(["2020-03-01", None]),
            5: [1.5, 2.5],
        },
        index=pd.Index(["A", "B"], name="station"),
    )
    table = geocore.from_pandas(frame, crs=32652)
    np.testing.assert_array_equal(table["count"], [1, np.nan])
    texts = [list(table[name]) for name in ("station", "rock", "date")]
    assert texts == [["A", "B"], ["granite", ""], ["2020-03-01", ""]]
    assert (table.numeric, table.crs) == (["count", "line", "5"], "EPSG:32652")


def test_what_is_no_frame_or_is_ambiguous_is_refused():
    with pytest.raises(geocore.ParameterError, match="two columns named 'a'"):
        geocore.from_pandas(pd.DataFrame([[1, 2]], columns=["a", "a"]))
    with pytest.raises(geocore.ParameterError, match="DataFrame, not a dict"):
        geocore.from_pandas({"a": [1]})
    with pytest.raises(geocore.ParameterError, match="table, not a Grid"):
        geocore.to_pandas(geocore.sample())
