"""No files import each other in a circle, even inside a function or under TYPE_CHECKING."""

import ast
from graphlib import CycleError, TopologicalSorter

from tests.conftest import ROOT


def import_graph(root, packages):
    files = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for package in packages
        for path in (root / package).rglob("*.py")
    }
    return {
        name: set(imported_by(path, root, files)) & files.keys() for name, path in files.items()
    }


def imported_by(path, root, modules):
    folders = path.relative_to(root).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = folders[: len(folders) + 1 - node.level] if node.level else ()
            base = ".".join([*above, *filter(None, [node.module])])
            for alias in node.names:
                yield whole if (whole := f"{base}.{alias.name}") in modules else base


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_files_import_each_other_in_a_circle():
    graph = import_graph(ROOT, ["geocore", "app"])
    assert "app.window.menus" in graph["app.window.main_window"]
    assert " ← ".join(circle_in(graph)) == ""


def test_a_circle_is_found_through_functions_type_checking_and_relative_imports(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, text in {
        "a": "def f():\n    import toy.b\n",
        "b": "if TYPE_CHECKING:\n    from toy.c import C\n",
        "c": "from . import a\n",
        "d": "from toy import a\n",
    }.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text)
    assert set(circle_in(import_graph(tmp_path, ["toy"]))) == {"toy.a", "toy.b", "toy.c"}
