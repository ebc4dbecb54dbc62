"""Install Isogam as a stranger would, outside the checkout, and see that it works there.

`check_wheel.py` builds the wheel and installs that. `check_wheel.py git+URL` installs from git.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")


def check(folder: Path, requirement: str | None) -> None:
    """Install into a new environment in `folder`, with only the declared dependencies."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # The window remembers its layout and recent files, which must not be the developer's own.
    homes = ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")
    environment |= dict.fromkeys(homes, str(folder)) | {"QT_QPA_PLATFORM": "offscreen"}

    def run(*command: str | Path) -> None:
        subprocess.run(command, cwd=folder, env=environment, check=True, timeout=900)

    if requirement is None:
        run(*PIP, "wheel", "--no-deps", HERE.parent)
        requirement = str(next(folder.glob("isogam-*.whl")))
    venv.create(folder / "venv", symlinks=sys.platform != "win32")
    programs = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    run(*PIP, "--python", folder / "venv", "install", "--no-compile", requirement)
    run(programs / "python", shutil.copy(HERE / "try_installed.py", folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="isogam-wheel-") as temporary:
        try:
            check(Path(temporary), sys.argv[1] if sys.argv[1:] else None)
        except subprocess.SubprocessError as error:
            sys.exit(f"The installed Isogam does not work: {error}")
    print("The installed command and window work outside the checkout.")
