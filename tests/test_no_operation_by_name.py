"""The window and the workflow find operations by their declarations, and never by name."""

import ast

import pytest

import geocore  # noqa: F401 (it declares the operations)
from geocore.core.operation import OPERATIONS
from tests.conftest import ROOT

TAKE_A_NAME = {"Step", "find_operation", "is_making", "OPERATIONS.get"}


def texts_in(node):
    items = node.elts if isinstance(node, ast.Tuple | ast.List | ast.Set) else [node]
    return [item.value for item in items if isinstance(item, ast.Constant)]


def holds_a_name(node):
    text = ast.unparse(node)
    return text.endswith(("operation", "operation.name", "op.name", "['operation']"))


def names_asked_for(source):
    asked = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(tuple(TAKE_A_NAME)):
            given = [*node.args[:1], *(keyword.value for keyword in node.keywords)]
            asked += [text for argument in given for text in texts_in(argument)]
        elif isinstance(node, ast.Subscript) and ast.unparse(node.value) == "OPERATIONS":
            asked += texts_in(node.slice)
        elif isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
            if any(map(holds_a_name, sides)):
                asked += [text for side in sides for text in texts_in(side)]
        elif isinstance(node, ast.Match) and holds_a_name(node.subject):
            patterns = (each for case in node.cases for each in ast.walk(case.pattern))
            asked += [text for pattern in patterns for text in texts_in(pattern)]
        elif isinstance(node, ast.Dict):
            # A table by operation. Other keys, such as "grid", may share a name with one.
            keys = [text for key in node.keys for text in texts_in(key)]
            asked += keys if len(keys) > 1 and set(keys) <= OPERATIONS.keys() else []
    return [name for name in asked if name in OPERATIONS]


def test_neither_the_window_nor_the_workflow_names_an_operation():
    files = [*(ROOT / "app").rglob("*.py"), *(ROOT / "geocore" / "workflow").rglob("*.py")]
    found = {
        path.relative_to(ROOT).as_posix(): names
        for path in files
        # The layout of an old file is fixed, with the names that were in it.
        if path.name != "migrations.py" and (names := names_asked_for(path.read_text("utf-8")))
    }
    assert len(files) > 80
    assert found == {}


@pytest.mark.parametrize(
    "source",
    [
        "Step('tilt')",
        "find_operation('tilt')",
        "OPERATIONS['tilt']",
        "layer.step.operation == 'tilt'",
        "operation.name in ('tilt', 'other')",
        "match step.operation:\n    case 'tilt': pass",
        "{'tilt': 1, 'shade': 2}",
    ],
)
def test_each_way_of_naming_one_is_noticed(source):
    assert "tilt" in names_asked_for(source)
