"""The window on the settings and the project that each release wrote."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from app.state import settings
from tests.releases import test_first_release as first
from tests.releases import test_second_release as second

TITLES = {first.FIRST: first.TITLES, second.SECOND: second.TITLES}


@pytest.fixture(params=TITLES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def test_its_settings_are_taken_up(open_desk, release):
    path = Path(settings.stored().fileName())
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(release / "Isogam.ini", path)
    window = open_desk().window
    assert [file.name for file in settings.recent_files()] == ["충주, 1986.isogam", "block.grd"]
    assert settings.last_folder() == Path("/surveys/maps")
    assert window.docks["Sun"].isHidden()
    assert window.dockWidgetArea(window.docks["Colour"]) == Qt.LeftDockWidgetArea
    assert window.docks["Layers"].isVisible()


def test_every_layer_of_its_project_is_shown(open_desk, tmp_path, release):
    desk = open_desk(Path(shutil.copy(release / "project.isogam", tmp_path)))
    for title in TITLES[release]:
        desk.select(title)
        assert desk.selected.title == title
    assert desk.messages == []
    assert not desk.session.modified
