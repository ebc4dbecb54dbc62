"""Pack the Windows bundle into an installer, with NSIS: `windows_installer.py FOLDER`."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def build(bundle: Path, target: str = "x86-unicode") -> int:
    """Write Isogam-VERSION-setup.exe beside the bundle's folder, and return an exit status."""
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    compiler = shutil.which("makensis") or shutil.which("makensis", path=str(usual))
    if compiler is None:
        print(f"The bundle is in {bundle}. For an installer too, install NSIS and run this again.")
        return 0
    version = runpy.run_path(str(HERE.parent / "geocore/core/version.py"))["__version__"]
    installer = bundle.with_name(f"Isogam-{version}-setup.exe")
    given = {"BUNDLE": bundle, "INSTALLER": installer, "VERSION": version, "TARGET": target}
    defines = [f"-D{name}={value}" for name, value in given.items()]
    status = subprocess.call([compiler, "-V2", *defines, str(HERE / "isogam.nsi")])
    if not status:
        print(f"The installer is {installer}")
    return status


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]).resolve()))
