"""Install Caudal outside the checkout, on the libraries of the environment under test."""

import subprocess
import sys
import sysconfig
from pathlib import Path

from tests.commands import ROOT

UV = Path(sys.executable).with_name("uv")


def uv(*arguments, cwd):
    subprocess.run([UV, "--quiet", *arguments], cwd=cwd, check=True)


def build_wheel(folder):
    uv("build", "--wheel", "--out-dir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def site_packages(folder):
    return next(folder.glob("venv/lib/python*/site-packages"))


def install(requirement, folder):
    """Returns the command."""
    uv("venv", "--python", sys.executable, "venv", cwd=folder)
    uv("pip", "install", "--python", "venv", "--no-deps", requirement, cwd=folder)
    # Python does not follow the .pth files in a folder added this way, so the checkout stays out.
    (site_packages(folder) / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "venv" / "bin" / "caudal"
