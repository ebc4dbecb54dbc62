import gc

import pytest
from PySide6.QtCore import QSettings

from app.state import jobs, settings
from tests.app.desk import Desk
from tests.app.surveys import EAST, survey_file


@pytest.fixture(autouse=True)
def no_job_outlives_its_test():
    # As in the window itself: a collection in a worker would destroy widgets on the wrong thread.
    gc.disable()
    yield
    assert jobs.stop_all(60), "a job ignored its cancelling"
    gc.collect(1)
    gc.enable()


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    """No test reads or writes the settings of whoever runs it."""
    QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, str(tmp_path / "settings"))
    monkeypatch.setattr(settings, "autosave_folder", lambda: tmp_path / "autosave")


@pytest.fixture
def open_desk(qapp):
    """Opens windows, and checks afterwards that none leaves a widget behind."""
    desks, before = [], set(qapp.topLevelWidgets())

    def open_desk(*files):
        desks.append(Desk(files))
        return desks[-1]

    yield open_desk
    for desk in desks:
        desk.close()
    left = set(qapp.topLevelWidgets()) - before
    assert not [widget for widget in left if widget.isVisible()]


@pytest.fixture
def desk(open_desk):
    """The window on the sample."""
    return open_desk()


@pytest.fixture
def two_surveys(open_desk, tmp_path):
    """The window on "west" and "east", which are in different systems, with "west" selected."""
    west = survey_file(tmp_path / "west.tif")
    desk = open_desk(west, survey_file(tmp_path / "east.tif", EAST, seed=1))
    desk.select("west")
    return desk
