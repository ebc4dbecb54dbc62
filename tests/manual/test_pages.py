"""The manual and the README say only what the product does."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import geocore
from app.cli.commands import all_commands
from app.cli.main import main
from app.cli.python_reference import python_reference
from app.dialogs.manual import PAGES
from geocore.workflow.page_layout import PageLayout
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import write_project
from geocore.workflow.view import View
from resources import anchor
from tests.conftest import ROOT
from tests.manual.pictures import draw_all

DOCS = ROOT / "docs"
TEXTS = {page: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted(DOCS.glob("*.md")))}
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
REAL_FILES = "mount_milligan_tf.grd", "N43E007.hgt"
# These set Isogam up or measure it. `.ci/run`, tests/test_packaging.py and the benchmarks run them.
SETTING_UP = "python3 packaging/", "pip ", "py packaging/"


@pytest.fixture(scope="module")
def practice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("practice")
    assert main(["samples", str(folder)]) == 0
    project = Project((Layer(1, geocore.sample()),), layouts=(PageLayout((1,)),))
    write_project(project, View(), folder / "work.isogam")
    return folder


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
@pytest.mark.parametrize("page", [p for p in TEXTS if BLOCK.search(TEXTS[p])], ids=lambda p: p.stem)
def test_every_command_and_program_runs(page, practice, tmp_path, monkeypatch, capsys, request):
    text = TEXTS[page]
    if "isogam samples ." not in text:
        shutil.copytree(practice, tmp_path, dirs_exist_ok=True)
    for name in (name for name in REAL_FILES if name in text):
        for file in request.getfixturevalue("data").rglob(f"{name}*"):
            shutil.copyfile(file, tmp_path / file.name)
    monkeypatch.chdir(tmp_path)
    for language, name, content in BLOCK.findall(text) if page.stem != "architecture" else ():
        if name:
            Path(name).write_text(content, "utf-8")
        elif language == "python":
            exec(content, {})
        else:
            command, _, printed = content.removeprefix("$ ").partition("\n")
            for line in [command] if language == "console" else content.splitlines():
                if "HOST" in line:
                    line = line.replace(
                        "tcp://HOST:8786", request.getfixturevalue("cluster").address
                    )
                if not line.startswith(SETTING_UP):
                    program, *words = shlex.split(line, comments=True)
                    assert (program, main(words)) == ("isogam", 0), capsys.readouterr().err
            assert language != "console" or printed in capsys.readouterr().out


def test_no_command_stands_outside_a_block_that_is_run():
    loose = [p.name for p, text in TEXTS.items() if re.search(r"^ {4}isogam ", text, re.MULTILINE)]
    assert loose == ["operations.md"]


def test_every_link_leads_somewhere():
    headings = {
        p: {anchor(h) for h in re.findall(r"^#+ (.*)", t, re.MULTILINE)} for p, t in TEXTS.items()
    }
    for page, text in TEXTS.items():
        for file, heading in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / file).resolve() if file else page
            assert target.exists(), (page.name, file)
            assert not heading or heading in headings[target], (page.name, heading)


def test_every_page_is_in_the_contents_and_begins_with_what_the_reader_wants():
    assert sorted(PAGES) == sorted(page.name for page in DOCS.glob("*.md"))
    for name in PAGES:
        assert f"docs/{name}" in TEXTS[ROOT / "README.md"]
        assert re.search(r"^(You|Use) ", TEXTS[DOCS / name][:250], re.MULTILINE), name


def test_the_python_reference_is_current():
    assert TEXTS[DOCS / "python.md"] == python_reference(), "run: python -m app.cli.reference docs"


def paths_in(menu, above):
    for action in menu.actions():
        if title := action.text().replace("&", "").rstrip("…"):
            path = f"{above} ▸ {title}".removeprefix(" ▸ ")
            yield from paths_in(action.menu(), path) if action.menu() else [path]


def test_every_menu_entry_that_is_named_is_there(desk):
    paths = [*paths_in(desk.window.menuBar(), ""), "Help ▸ Samples"]
    tops = "|".join({path.split(" ▸")[0] for path in paths})
    entry = re.compile(rf"(?<!▸ )\b(?=((?:{tops}) ▸ .{{0,80}}))")
    named = [found for text in TEXTS.values() for found in entry.findall(" ".join(text.split()))]
    assert [found for found in named if not found.startswith(tuple(paths))] == []
    commands = re.findall(r"`([a-z-]+)`", TEXTS[DOCS / "oasis-montaj.md"])
    assert set(commands) <= all_commands().keys()


@pytest.mark.parametrize(
    "words", ["histogram equalisation", "analytic signal", "tie line", "susceptibility"]
)
def test_the_manual_is_searched_by_the_trades_words(desk, words):
    desk.menu("Manual")
    manual = desk.dialog()
    manual.search.setText(words)
    shown = [row for row in range(len(PAGES)) if not manual.contents.isRowHidden(row)]
    assert 2 <= len(shown) < len(PAGES)
    assert manual.page.textCursor().selectedText().lower() == words


def test_one_script_draws_every_picture(qapp, tmp_path):
    (folder := tmp_path / "pictures").mkdir()
    draw_all(folder)
    shown = {name for text in TEXTS.values() for name in re.findall(r"pictures/(\S+\.jpg)", text)}
    assert shown == {file.name for file in folder.iterdir()}
    assert shown == {file.name for file in (DOCS / "pictures").iterdir()}
