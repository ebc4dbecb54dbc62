# The stand-alone bundle, for PyInstaller: python3 packaging/launch.py bundle
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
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


def licences():
    """The metadata of every library that is installed for the bundle, which holds its licence."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = (Requirement(line) for line in project["dependencies"])
    names = (each.name for each in needed if each.marker is None or each.marker.evaluate())
    return {entry for name in names for entry in copy_metadata(name, recursive=True)}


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
        *collect_data_files("geocore", includes=["**/*.npz", "*.pyi"]),
        (str(ROOT / "docs"), "resources/manual"),
        (str(ROOT / "LICENSE"), "."),
        *licences(),
        *collect_data_files("cmcrameri", includes=["cmaps/*.txt"]),
        *collect_data_files("ppigrf", includes=["*.shc"]),
        *collect_data_files("rasterio", includes=["*_data/*"]),
        *collect_data_files("pyogrio", includes=["*_data/*"]),
    ],
    # These are imported by name or by compiled modules, where PyInstaller cannot see it.
    hiddenimports=[
        "cmcrameri",
        *collect_submodules("geocore"),
        *collect_submodules("app"),
        *collect_submodules("rasterio", lambda name: ".rio" not in name),
        *collect_submodules("pyogrio", lambda name: ".tests" not in name),
    ],
    # Readline is under the GPL. The rest may be installed for the tests.
    excludes=[
        "readline", "tkinter", "dask", "distributed", "xarray", "harmonica", "netCDF4", "sklearn",
        "pytest", "hypothesis", "mypy",
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    module_collection_mode=dict.fromkeys(cached_kernels(), "py"),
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
    # The Finder hands an application only the kinds of file that it declares.
    kinds = [
        {
            "CFBundleTypeName": name,
            "CFBundleTypeExtensions": endings,
            "CFBundleTypeRole": role,
            "LSHandlerRank": rank,
        }
        for name, endings, role, rank in (
            ("Isogam project", ["isogam"], "Editor", "Owner"),
            ("Survey", ["grd", "gxf", "ers", "tif", "nc", "xyz", "csv"], "Viewer", "Alternate"),
        )
    ]
    about = {"CFBundleExecutable": "isogam-window", "CFBundleDocumentTypes": kinds}
    BUNDLE(folder, name="Isogam.app", icon=icon(), info_plist=about)
