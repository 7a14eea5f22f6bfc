"""``addin`` and ``doctor``, against a temporary Windows profile. The real DLL is in ``tests/windows``."""

import argparse
import locale
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from xlcmcds import CDS_UPFRONT
from xlcmcds.errors import CmcdsError
from xlcmcds.hosts import doctor_command, findings
from xlcmcds.hosts.excel import build, commands, defender, doctor, installation, launch, trial
from xlcmcds.hosts.excel.defender import read_key
from xlcmcds.hosts.excel.vba_source import build_id

ROOT = Path(__file__).parents[3]
CHILD_PROCESSES, WIN32_CALLS = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"


def run(*words):
    parser = argparse.ArgumentParser()
    subparsers = parser.add_subparsers()
    commands.register(subparsers)
    doctor_command.register(subparsers)
    args = parser.parse_args(words)
    return args.run(args)


@pytest.fixture(autouse=True)
def registry(monkeypatch):
    """A PC with no LibreOffice, and with these registry keys."""
    keys = {}
    monkeypatch.setattr(defender, "read_key", lambda path: keys.get(path, {}))
    monkeypatch.setattr("xlcmcds.hosts.libreoffice.installation.find_unopkg", lambda: None)
    return keys


def files_of(profile):
    return {path for path in profile.settings.parents[1].rglob("*") if path.is_file()}


@pytest.fixture
def scripts(monkeypatch):
    """The Python source that stands in for each of the doctor's two trials. By default both succeed."""
    sources = {"Interpreter": f"print({build_id()!r})", "COM": f"print({CDS_UPFRONT(*trial.ARGUMENTS)})"}

    def try_python(command):
        source = sources["COM" if trial.__name__ in command else "Interpreter"]
        return findings.try_python(command if source is None else [command[0], "-S", "-c", source])

    monkeypatch.setattr(doctor, "try_python", try_python)
    return sources


@pytest.fixture
def installed(profile, scripts):
    run("addin", "install")
    return profile


def test_build_writes_the_addin_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("addin", "build") == run("addin", "build", "-o", "other.xlam") == 0
    assert build.built_as(tmp_path / "xlcmcds.xlam") == build.built_as(tmp_path / "other.xlam") == build_id()


def test_install_puts_only_the_addin_where_excel_loads_it(profile, addin, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(Path(sys.prefix, "python.exe")))
    assert run("addin", "install") == 0
    start = Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART")
    assert [path.read_bytes() for path in start.iterdir()] == [addin.read_bytes()]
    settings = (
        Path(os.environ["USERPROFILE"], ".xlcmcds", "xlcmcds.conf").read_bytes().decode(locale.getencoding())
    )
    assert settings == f'"INTERPRETER_WIN","{sys.executable}"\r\n"DLL_FOLDER","{sys.prefix}"\r\n'
    assert profile.template.read_bytes() == (ROOT / "workbook" / "xlcmcds-template.xlsx").read_bytes()


def test_installing_again_moves_to_this_python_and_prefers_no_console(installed, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))
    (tmp_path / "pythonw.exe").touch()
    run("addin", "install")
    assert installation.read_settings(installed.settings)["INTERPRETER_WIN"] == str(tmp_path / "pythonw.exe")


def test_remove_takes_only_what_was_installed(installed, capsys):
    theirs = {installed.addin.with_name("PERSONAL.XLSB"), installed.settings.with_name("notes.txt")}
    for path in [*theirs, installed.log]:
        path.touch()
    assert run("addin", "remove") == run("addin", "remove") == 0
    assert files_of(installed) == theirs
    assert capsys.readouterr().out.endswith("The add-in is not installed.\n")


@pytest.mark.parametrize(
    ("action", "blocked"),
    [("install", "os.replace"), ("install", "pathlib.Path.mkdir"), ("remove", "pathlib.Path.unlink")],
)
def test_an_open_excel_is_named_as_the_cure_and_nothing_changes(installed, monkeypatch, action, blocked):
    def locked(*args, **kwargs):
        raise PermissionError(13, "Permission denied")

    before = {path: path.read_bytes() for path in files_of(installed)}
    monkeypatch.setattr(sys, "executable", "another")
    monkeypatch.setattr(blocked, locked)
    with pytest.raises(CmcdsError, match="Close Excel"):
        run("addin", action)
    assert {path: path.read_bytes() for path in files_of(installed)} == before


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"sys.prefix": "nowhere"}, "DLL is missing"),
        ({"sys.base_prefix": r"C:\Program Files\WindowsApps\Python"}, "Microsoft Store"),
        ({"sys.executable": "C:/Ζωή/python.exe", "locale.getencoding": lambda: "cp1252"}, "code page"),
        ({"xlcmcds.hosts.excel.installation.TEMPLATE": Path("gone.xlsx")}, "missing from the package"),
        ({"sysconfig.get_platform": lambda: "win-arm64"}, "x64 Python"),
        ({"os.environ": {}}, "USERPROFILE: this variable is not set"),
    ],
)
def test_a_python_that_excel_could_not_use_is_refused(profile, monkeypatch, changes, reason):
    with monkeypatch.context() as patch:
        for name, value in changes.items():
            patch.setattr(name, value)
        with pytest.raises(CmcdsError, match=reason):
            run("addin", "install")
    assert files_of(profile) == set()


def test_off_windows_both_say_what_does_work(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(CmcdsError, match=r"only on Windows.*xlcmcds recalc.*LibreOffice"):
        run("addin", "install")
    assert run("doctor") == 0
    assert "xlcmcds recalc" in capsys.readouterr().out


def test_the_doctor_passes_a_sound_installation_after_really_loading_it(installed, scripts, capsys):
    scripts["Interpreter"] = None
    assert run("doctor") == 0
    assert [line.split(":")[0] for line in capsys.readouterr().out.splitlines() if line.startswith("ok")] == [
        f"ok   {subject}"
        for subject in ("Add-in", "Settings", "Interpreter", "DLL", "COM", "Template", "Defender")
    ]


def test_the_doctor_gives_the_cause_that_a_failed_start_logs(installed, scripts, monkeypatch, capsys):
    scripts["Interpreter"] = None
    monkeypatch.setattr(launch, "PREPARATION", launch.PREPARATION.replace("import xlwings", "import gone"))
    assert run("doctor") == 1
    assert "No module named 'gone'" in capsys.readouterr().out


def name_another_python(profile, _):
    profile.settings.write_text(
        f'"INTERPRETER_WIN","{sys.prefix}/gone"\n"DLL_FOLDER","{sys.prefix}"', "locale"
    )


FAULTS = {
    "xlcmcds.xlam is missing": lambda profile, _: profile.addin.unlink(),
    "xlcmcds.xlam is damaged": lambda profile, _: profile.addin.write_text("no zip"),
    "marked as downloaded": lambda profile, _: Path(f"{profile.addin}:Zone.Identifier").touch(),
    "xlcmcds.conf cannot be read": lambda profile, _: profile.settings.unlink(),
    "has no INTERPRETER_WIN": lambda profile, _: profile.settings.write_bytes(b"\xff\xfe"),
    "does not run": name_another_python,
    "ended with code 3": lambda _, scripts: scripts.update(Interpreter="raise SystemExit(3)"),
    "has xlcmcds 0.0.1": lambda _, scripts: scripts.update(Interpreter="print('xlcmcds 0.0.1')"),
    "has no xlwings32": lambda *_: Path(sys.prefix, installation.dll_names()[1]).unlink(),
    "through the DLL: it exited": lambda _, scripts: scripts.update(COM="raise SystemExit('it exited')"),
    "came back as 0.5": lambda _, scripts: scripts.update(COM="print(0.5)"),
    "came back as None": lambda _, scripts: scripts.update(COM="print(None)"),
    "xlcmcds.xlsx is missing": lambda profile, _: profile.template.unlink(),
}


@pytest.mark.parametrize("symptom", FAULTS)
def test_the_doctor_names_each_fault_and_its_cure(installed, scripts, capsys, symptom):
    FAULTS[symptom](installed, scripts)
    assert run("doctor") == 1
    (finding,) = capsys.readouterr().out.split("FAIL ")[1:]
    state, cure = finding.splitlines()[:2]
    assert symptom in state
    assert "xlcmcds addin install" in cure or "Unblock" in cure


def test_the_doctor_sees_an_addin_left_from_another_version(installed, monkeypatch, capsys):
    monkeypatch.setattr("xlcmcds.hosts.excel.vba_source.__version__", "9.9.9")
    assert run("doctor") == 1
    assert "FAIL Add-in: it is xlcmcds" in capsys.readouterr().out


def test_the_doctor_gives_up_on_a_python_that_hangs(installed, monkeypatch, capsys):
    def hang(command, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr(subprocess, "run", hang)
    assert run("doctor") == 1
    assert "did not answer in 120 seconds" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("keys", "blocking"),
    [
        ({"GROUP_POLICY_KEY": {CHILD_PROCESSES: "1", WIN32_CALLS: "2"}}, [CHILD_PROCESSES]),
        ({"INTUNE_KEY": {"ASRRules": f"{CHILD_PROCESSES}=0|{WIN32_CALLS}=6"}}, [WIN32_CALLS]),
        ({"LOCAL_KEY": {CHILD_PROCESSES.upper(): "1", WIN32_CALLS: "1"}}, [CHILD_PROCESSES, WIN32_CALLS]),
        ({"LOCAL_KEY": {WIN32_CALLS: "1"}, "GROUP_POLICY_KEY": {WIN32_CALLS.upper(): "0"}}, []),
        ({"GROUP_POLICY_KEY": {"be9ba2d9-53ea-4cdc-84e5-9b1eeee46550": "1"}}, []),
    ],
)
def test_the_doctor_names_defenders_rules_that_block(installed, registry, capsys, keys, blocking):
    """The ids and the states, 0 off, 1 block, 2 audit and 6 warn, are those of Microsoft's list of rules."""
    registry.update({getattr(defender, name): values for name, values in keys.items()})
    assert run("doctor") == bool(blocking)
    report = capsys.readouterr().out
    assert [rule for rule in (CHILD_PROCESSES, WIN32_CALLS) if rule.upper() in report] == blocking
    assert ("Ask IT" in report) == bool(blocking)


def test_the_doctor_does_not_pass_rules_that_it_may_not_read(installed, registry, capsys):
    registry[defender.LOCAL_KEY] = None
    assert run("doctor") == 0
    report = capsys.readouterr().out
    assert "skip Defender: not checked" in report
    assert "All is in place" not in report
    registry[defender.GROUP_POLICY_KEY] = {CHILD_PROCESSES: "1"}
    assert run("doctor") == 1
    assert "FAIL Defender" in capsys.readouterr().out


@pytest.mark.parametrize(("error", "values"), [(PermissionError, None), (FileNotFoundError, {})])
def test_a_key_that_is_closed_is_told_from_one_that_is_missing(monkeypatch, error, values):
    def open_key(*_, **__):
        raise error

    names = dict.fromkeys(("KEY_READ", "KEY_WOW64_64KEY", "HKEY_LOCAL_MACHINE"), 0)
    monkeypatch.setitem(sys.modules, "winreg", SimpleNamespace(OpenKey=open_key, **names))
    monkeypatch.setattr(defender, "sys", SimpleNamespace(platform="win32"))
    assert read_key(defender.LOCAL_KEY) == values
