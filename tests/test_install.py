"""The package works when installed outside the checkout, from a wheel and from a git URL."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.conftest import lacking

ROOT = Path(__file__).parent.parent
NEEDS_VENV = pytest.mark.linux_only("under Wine, .ci/windows installs the wheel itself")


def run(*command, cwd):
    done = subprocess.run(
        [str(part) for part in command], cwd=cwd, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of what is shipped, as it stands in the working tree."""
    copy = tmp_path / "source"
    for folder in ("xlcmcds", "vba_stub", "docs", "workbook"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def check_installed(requirement, tmp_path):
    """Install into a new environment, which borrows only the dependencies from this one."""
    home = tmp_path / "environment"
    run(sys.executable, "-m", "venv", "--without-pip", home, cwd=tmp_path)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    pip = (sys.executable, "-m", "pip", "--python", home)
    packages = Path(run(python, "-c", "import site; print(site.getsitepackages()[-1])", cwd=tmp_path).strip())
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    run(*pip, "install", "--no-deps", "--no-build-isolation", "--ignore-installed", requirement, cwd=tmp_path)
    work = tmp_path / "work"
    work.mkdir()
    assert run(python, "-c", "import xlcmcds; print(xlcmcds.__file__)", cwd=work).startswith(str(packages))
    assert "0.66843" in run(scripts / "xlcmcds", "demo", cwd=work)  # from the paper's appendix, as printed
    shipped = run(
        python, "-c", "from xlcmcds.hosts.excel.installation import TEMPLATE; print(TEMPLATE)", cwd=work
    )
    assert shipped.startswith(str(packages))
    assert Path(shipped.strip()).read_bytes() == (ROOT / "workbook" / "xlcmcds-template.xlsx").read_bytes()
    run(scripts / "xlcmcds", "addin", "build", cwd=work)
    assert {path.suffix for path in work.iterdir()} == {".xlsx", ".xlam"}


@NEEDS_VENV
def test_from_a_wheel(source, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source, cwd=tmp_path)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    check_installed(wheel, tmp_path)


@NEEDS_VENV
def test_from_a_git_url(source, tmp_path):
    git = shutil.which("git") or lacking("git is not installed")
    identity = (
        "-c",
        "user.name=xlcmcds",
        "-c",
        "user.email=xlcmcds@example.com",
        "-c",
        "commit.gpgsign=false",
    )
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Copy")):
        run(git, *command, cwd=source)
    check_installed(f"git+{source.as_uri()}", tmp_path)
