"""The parts of the Calc host that need no LibreOffice."""

import ast
import math
import runpy
import sys
import zipfile
from types import SimpleNamespace

import pytest

from xlcmcds.errors import CmcdsError
from xlcmcds.hosts.libreoffice import doctor, installation, worker
from xlcmcds.hosts.libreoffice.extension import build_id, write_extension
from xlcmcds.hosts.libreoffice.inside import values


@pytest.mark.parametrize("code", ["#VALUE!", "#NUM!", "#N/A"])
def test_an_error_crosses_to_calc_and_back(code):
    ((number,),) = values.to_calc({"error": code, "reason": "why"})
    assert math.isnan(number)
    assert values.from_calc(((number, ""),)) == [[{"error": code}, None]]


def test_the_extension_needs_only_libreoffices_own_python(tmp_path):
    write_extension(tmp_path / "a.oxt", sys.executable)
    with zipfile.ZipFile(tmp_path / "a.oxt") as archive:
        sources = [archive.read(name) for name in archive.namelist() if name.endswith(".py")]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source, feature_version=(3, 8)))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    outside = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names
    assert outside == {"com", "org", "uno", "unohelper", "xlcmcds_calc"}


def test_the_worker_answers_a_fault_and_a_stale_extension_with_a_reason():
    assert "calc install again" in worker.answer({"name": "GONE"})["reason"]
    assert "has a fault" in worker.answer({"name": "CMCDS_VERSION"})["reason"]


@pytest.fixture
def pricer(tmp_path):
    """The extension's end of the line, to a stand-in for Python that answers once and then dies."""
    python = tmp_path / "python"
    python.write_text("#!/bin/sh\nread request\necho '[[1.0]]'\n")
    python.chmod(0o755)
    write_extension(tmp_path / "a.oxt", str(python))
    with zipfile.ZipFile(tmp_path / "a.oxt") as archive:
        archive.extractall(tmp_path)
    return SimpleNamespace(
        **runpy.run_path(str(tmp_path / "pythonpath" / "xlcmcds_calc/libreoffice/inside/pricer.py"))
    )


def counting_from(year, month, day):
    return SimpleNamespace(getPropertyValue=lambda _: SimpleNamespace(Year=year, Month=month, Day=day))


@pytest.mark.linux_only("the stand-in is a shell script, and the extension is not for Windows")
def test_a_child_process_that_died_is_replaced(pricer):
    assert [pricer.evaluate(counting_from(1899, 12, 30), "F", [], []) for _ in range(3)] == [[[1.0]]] * 3


def test_calcs_third_date_system_is_refused(pricer):
    assert "Choose 1899-12-30" in pricer.evaluate(counting_from(1900, 1, 1), "F", [], [])["reason"]


def test_install_without_libreoffice_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(installation, "_USUAL_FOLDERS", ())
    with pytest.raises(CmcdsError, match="unopkg was not found"):
        installation.install()


def test_a_failed_install_says_what_libreoffice_said(monkeypatch):
    monkeypatch.setattr(installation, "find_unopkg", lambda: sys.executable)  # it finds no script named add
    with pytest.raises(CmcdsError, match=r"unopkg add failed .*can't open file"):
        installation.install()


@pytest.mark.parametrize(
    ("listed", "symptom"),
    [
        ("Version: 0.1.0\n is registered: yes\n Description: ", "made by another version"),
        ('is registered: yes\n Description: Build 0, for the Python at "python"', "made by another version"),
        ('is registered: no\n Description: Build {}, for the Python at "python"', "disabled"),
        ('is registered: yes\n Description: Build {}, for the Python at "python"', "0.0.1"),
    ],
)
def test_the_doctor_sees_a_stale_or_disabled_extension_and_another_versions_python(
    monkeypatch, listed, symptom
):
    monkeypatch.setattr(doctor, "listing", lambda: listed.format(build_id()))
    monkeypatch.setattr(doctor, "try_python", lambda *_: (True, '[["0.0.1"]]'))
    assert [symptom in each.state for each in doctor.examine() if each.cure] == [True]


def test_the_doctor_says_when_libreoffice_would_not_list_its_extensions(monkeypatch):
    monkeypatch.setattr(installation, "find_unopkg", lambda: sys.executable)  # it finds no script named list
    (finding,) = doctor.examine()
    assert str(finding).startswith("skip Calc extension: not checked, because unopkg list failed")
    assert not finding.cure
