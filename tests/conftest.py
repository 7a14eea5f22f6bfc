"""What every test may need: outside data, LibreOffice, and quick, repeatable property tests."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from tests.reach import Guard

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")

_SWEEPS = ("tests/validation/", "tests/models/simulation/test_one_family.py")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "linux_only(reason): left out on Windows, such as a slow numerical sweep"
    )
    config.addinivalue_line("markers", "windows_only(reason): left out everywhere but on Windows")
    # xlwings imports matplotlib where it is installed, which would otherwise write in the home folder.
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    os.environ["MPLCONFIGDIR"] = folder.name


def pytest_collection_modifyitems(config, items):
    """Leave out the tests that are meant for another system. They do not count as skipped: CI runs both."""
    for item in items:
        if item.nodeid.startswith(_SWEEPS):
            item.add_marker(pytest.mark.linux_only("a slow numerical sweep"))
    foreign = {item for item in items if _is_for_another_system(item)}
    config.hook.pytest_deselected(items=list(foreign))
    items[:] = [item for item in items if item not in foreign]


def _is_for_another_system(item):
    marks = {mark.name: mark for mark in item.iter_markers() if mark.name in ("linux_only", "windows_only")}
    if not all(mark.args or mark.kwargs for mark in marks.values()):
        raise pytest.UsageError(f"{item.nodeid}: say why it runs on one system only")
    if sys.platform == "win32":
        return "linux_only" in marks or "soffice" in item.fixturenames
    return "windows_only" in marks


def lacking(reason):
    """Skip on a user's machine. In CI nothing may be missing."""
    if os.environ.get("XLCMCDS_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session", autouse=True)
def _keep_to_the_temporary_folder(tmp_path_factory):
    guard = Guard(tmp_path_factory.getbasetemp())
    sys.addaudithook(guard)  # a hook cannot be taken off again, so it has a switch
    guard.active = True
    yield
    guard.active = False


@pytest.fixture(scope="session")
def reference():
    """The folder of outside reference data, which may not be redistributed."""
    folder = os.environ.get("XLCMCDS_REFERENCE")
    if not folder or not Path(folder).is_dir():
        lacking("set XLCMCDS_REFERENCE to the folder of outside reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def soffice():
    """The LibreOffice program."""
    return shutil.which("soffice") or lacking("LibreOffice is not installed")
