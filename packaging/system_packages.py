"""What pip cannot bring on Linux: Qt's system libraries, a font with Hangul, and a few tools."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from typing import NamedTuple


class Package(NamedTuple):
    """Its name for each package manager. dnf and zypper also find one by a file that it holds."""

    apt: str
    rpm: str
    pacman: str


LIBRARIES = {
    library: Package(apt, f"{library}()(64bit)", pacman)
    for library, apt, pacman in (
        ("libEGL.so.1", "libegl1", "libglvnd"),
        ("libGL.so.1", "libgl1", "libglvnd"),
        ("libX11-xcb.so.1", "libx11-xcb1", "libx11"),
        ("libbrotlidec.so.1", "libbrotli1", "brotli"),
        ("libdbus-1.so.3", "libdbus-1-3", "dbus"),
        ("libexpat.so.1", "libexpat1", "expat"),
        ("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
        ("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
        ("libgssapi_krb5.so.2", "libgssapi-krb5-2", "krb5"),
        ("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
        ("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
        ("libxcb-image.so.0", "libxcb-image0", "xcb-util-image"),
        ("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
        ("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
        ("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil"),
        ("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
        ("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
        ("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
        ("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
    )
}
FONTS = (
    Package("fontconfig", "fontconfig", "fontconfig"),
    Package("fonts-dejavu-core", "font(dejavusans)", "ttf-dejavu"),
    Package("fonts-nanum", "font(:lang=ko)", "noto-fonts-cjk"),
)
TEST_TOOLS = {"pdftoppm": Package("poppler-utils", "/usr/bin/pdftoppm", "poppler")}
BUNDLE_TOOLS = {"objdump": Package("binutils", "binutils", "binutils")}
VENV = Package("python3-venv", "python3-pip", "python")

_MANAGERS = {
    "apt-get": ("apt", ["update", "-qq"], ["install", "-y", "-qq", "--no-install-recommends"]),
    "dnf": ("rpm", None, ["install", "-y"]),
    "zypper": ("rpm", None, ["--non-interactive", "install"]),
    "pacman": ("pacman", None, ["-S", "--needed", "--noconfirm"]),
}


def provide(*, for_tests: bool, for_bundle: bool) -> None:
    """Install whatever is missing, or say how."""
    if sys.platform != "linux":
        return
    missing = [package for library, package in LIBRARIES.items() if not _loads(library)]
    if not _has_hangul():
        missing += FONTS
    tools = {**(TEST_TOOLS if for_tests else {}), **(BUNDLE_TOOLS if for_bundle else {})}
    missing += [package for tool, package in tools.items() if not shutil.which(tool)]
    if missing:
        install(missing, "some of the system's libraries, fonts or tools")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_hangul() -> bool:
    return bool(
        shutil.which("fc-list")
        and subprocess.run(["fc-list", ":lang=ko"], capture_output=True).stdout
    )


def install(packages: "list[Package]", what: str) -> None:
    """Install as root, or through a sudo that asks no password. Otherwise print the command."""
    manager = next(filter(shutil.which, _MANAGERS), None)
    if manager is None:
        names = " ".join(package.apt for package in packages)
        _say(f"Isogam lacks {what}. Install what Debian calls: {names}")
        return
    family, refresh, fetch = _MANAGERS[manager]
    names = list(dict.fromkeys(getattr(package, family) for package in packages))
    commands = [[manager, *refresh]] if refresh else []
    commands.append([manager, *fetch, *names])
    rights = _rights()
    if rights is not None:
        _say(f"Installing {what}: {' '.join(names)}")
        unattended = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        # One stale source fails the refresh, and the installation may still succeed.
        statuses = [
            subprocess.call([*rights, *command], env=unattended, stdout=subprocess.DEVNULL)
            for command in commands
        ]
        if statuses[-1] == 0:
            return
    typed = " && ".join("sudo " + " ".join(map(shlex.quote, command)) for command in commands)
    _say(f"Isogam lacks {what}. To install them, run:\n\n    {typed}\n")


def _rights() -> "list[str] | None":
    """What goes before a command to run it as root, if that can be done without asking."""
    if os.geteuid() == 0:
        return []
    sudo = ["sudo", "-n"]
    if shutil.which("sudo") and not subprocess.run([*sudo, "true"], capture_output=True).returncode:
        return sudo
    return None


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
