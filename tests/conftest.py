import ctypes
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("ISOGAM_TEST_DATA", ROOT.parent / "shared" / "data"))

UNDER_WINE = os.name == "nt" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")


@pytest.fixture(scope="session")
def data():
    """The folder of real surveys, which the project may not hold."""
    if not DATA.is_dir():
        pytest.skip("the real surveys are neither in ../shared/data nor in ISOGAM_TEST_DATA")
    return DATA
