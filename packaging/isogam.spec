# The stand-alone bundle, for PyInstaller: python3 packaging/launch.py bundle
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parent


def icon():
    """The application's icon as a PNG, from which PyInstaller makes each system's own kind."""
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(ROOT / "resources" / "icons" / "isogam.svg"))
    reader.setScaledSize(QSize(512, 512))
    path = str(Path(workpath, "isogam.png"))
    reader.read().save(path)
    return path


def cached_kernels():
    """Numba keeps compiled code beside a module's source, so these modules must stay files."""
    return [
        ".".join(file.relative_to(ROOT).with_suffix("").parts)
        for file in (*ROOT.glob("geocore/**/*.py"), *ROOT.glob("app/**/*.py"))
        if b"cache=True" in file.read_bytes()
    ]


analysis = Analysis(
    [str(ROOT / "app" / "__main__.py")],
    pathex=[str(ROOT)],
    datas=[
        *collect_data_files("resources"),
        *collect_data_files("geocore", includes=["**/*.npz"]),
        (str(ROOT / "docs"), "resources/manual"),
        # The version, and every library's licence.
        *copy_metadata("isogam", recursive=True),
        *collect_data_files("cmcrameri", includes=["cmaps/*.txt"]),
        *collect_data_files("ppigrf", includes=["*.shc"]),
        *collect_data_files("rasterio", includes=["*_data/*"]),
        *collect_data_files("pyogrio", includes=["*_data/*"]),
    ],
    # Compiled modules import these where PyInstaller cannot see it.
    hiddenimports=[
        "cmcrameri",
        *collect_submodules("rasterio", lambda name: ".rio" not in name),
        *collect_submodules("pyogrio", lambda name: ".tests" not in name),
    ],
    # Readline is under the GPL. The rest may be installed for the tests.
    excludes=[
        "readline", "tkinter", "dask", "distributed", "xarray", "harmonica", "netCDF4", "sklearn",
        "pytest", "hypothesis", "mypy",
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    module_collection_mode=dict.fromkeys(["choclo", *cached_kernels()], "py"),
)
modules = PYZ(analysis.pure)


def program(name, console):
    picture = None if sys.platform == "linux" else icon()
    return EXE(
        modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=picture
    )


programs = [program("isogam", console=True)]
if sys.platform != "linux":
    # There a program either has a console or has none, so the window gets one of its own.
    programs.append(program("isogam-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="isogam")
if sys.platform == "darwin":
    BUNDLE(folder, name="Isogam.app", icon=icon(), info_plist={"CFBundleExecutable": "isogam-window"})
