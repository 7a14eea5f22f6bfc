"""Checking each link between Excel and Python, and saying how to mend a broken one."""

from __future__ import annotations

import math
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from xlcmcds.hosts.excel import defender, launch, trial
from xlcmcds.hosts.excel.build import built_as
from xlcmcds.hosts.excel.installation import Profile, dll_cure, dll_names, read_settings
from xlcmcds.hosts.excel.vba_source import build_id
from xlcmcds.hosts.findings import Finding, cause_in, try_python
from xlcmcds.sheet.calls import call

_INSTALL = "Close Excel and run `xlcmcds addin install`"
_REINSTALL = f"Install xlcmcds again with pip, on a local disk. {_INSTALL}"
_PRINT_BUILD = "print(xlcmcds.hosts.excel.bridge.build()[0][0], file=sys.__stdout__)"


def examine(profile: Profile) -> Iterator[Finding]:
    """Check the installed files, and then start Python as Excel will."""
    yield _addin(profile.addin)
    try:
        settings = read_settings(profile.settings)
        interpreter, folder = Path(settings["INTERPRETER_WIN"]), Path(settings["DLL_FOLDER"])
    except OSError as error:
        yield Finding("Settings", f"{profile.settings} cannot be read ({error.strerror})", _INSTALL)
    except KeyError as error:
        yield Finding("Settings", f"{profile.settings} has no {error.args[0]}", _INSTALL)
    else:
        yield Finding("Settings", str(profile.settings))
        yield from _way_to_python(interpreter, folder)
    if profile.template.is_file():
        yield Finding("Template", str(profile.template))
    else:
        yield Finding("Template", f"{profile.template} is missing", _INSTALL)
    yield _defender(profile.addin)


def _way_to_python(interpreter: Path, dll_folder: Path) -> Iterator[Finding]:
    """The interpreter and the DLL, each alone and then together. Excel's own log is left as it is."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        parts = [_interpreter(interpreter, Path(scratch, "alone.log")), _dlls(dll_folder)]
        yield from parts
        if not any(part.cure for part in parts):
            yield _price_over_com(interpreter, dll_folder, Path(scratch, "com.log"))


def _addin(path: Path) -> Finding:
    if not path.is_file():
        return Finding("Add-in", f"{path} is missing", _INSTALL)
    found = built_as(path)
    if found is None:
        return Finding("Add-in", f"{path} is damaged", _INSTALL)
    if found != build_id():
        return Finding("Add-in", f"it is {found}, but this Python has {build_id()}", _INSTALL)
    if Path(f"{path}:Zone.Identifier").exists():  # the stream with which Windows marks a download
        return Finding("Add-in", f"{path} is marked as downloaded", "Tick Unblock in the file's Properties")
    return Finding("Add-in", f"{path}, {found}")


def _interpreter(path: Path, log: Path) -> Finding:
    """Start it with the add-in's own script, and load all that a cell needs."""
    script = f"{launch.PREPARATION}\n{_PRINT_BUILD}"
    loaded, said = try_python([path, *launch.FLAGS, "-c", script, launch.escaped(log)])
    if not loaded:
        return Finding("Interpreter", f"{path} cannot load xlcmcds: {said}{_logged(log)}", _REINSTALL)
    if said != build_id():
        return Finding("Interpreter", f"{path} has {said}, but this Python has {build_id()}", _INSTALL)
    return Finding("Interpreter", str(path))


def _dlls(folder: Path) -> Finding:
    missing = [name for name in dll_names() if not (folder / name).is_file()]
    if missing:
        return Finding("DLL", f"{folder} has no {' or '.join(missing)}", f"{dll_cure()}. {_INSTALL}")
    return Finding("DLL", f"{' and '.join(dll_names())} in {folder}")


def _price_over_com(interpreter: Path, dll_folder: Path, log: Path) -> Finding:
    library = dll_folder / dll_names()[0 if sys.maxsize > 2**32 else 1]  # the one that this Python can load
    answered, said = try_python([sys.executable, "-P", "-m", trial.__name__, library, interpreter, log])
    if not answered:
        cure = f"Ask IT whether antivirus software stops {library} or {interpreter}. If not: {_REINSTALL}"
        return Finding("COM", f"no price came through the DLL: {said.rstrip('.')}{_logged(log)}", cure)
    ((expected,),) = call(trial.FUNCTION, trial.ARGUMENTS)
    with suppress(ValueError):
        if isinstance(expected, float) and math.isclose(float(said), expected, rel_tol=1e-9):
            return Finding("COM", f"the DLL started Python, which priced {trial.FUNCTION} at {expected:.6f}")
    return Finding("COM", f"{trial.FUNCTION} came back as {said}, and should be {expected}", _REINSTALL)


def _logged(log: Path) -> str:
    """The cause that a start's log gives, in brackets, or nothing."""
    line = cause_in(log.read_text("locale", "replace")) if log.is_file() else ""
    return f" ({line})" if line else ""


def _defender(addin: Path) -> Finding:
    rules = defender.blocking_rules()
    if not rules and not defender.may_read_rules():
        return Finding.skipped("Defender", "this user may not read all its rules in the registry")
    if not rules:
        return Finding("Defender", "no rule was found that keeps Excel from starting Python")
    named = " and ".join(f'"{defender.RULES[rule]}" ({rule})' for rule in rules)
    return Finding(
        "Defender",
        f"Excel is under the attack surface reduction {'rules' if len(rules) > 1 else 'rule'} {named}",
        f"Ask IT for an exclusion that lets {addin} load xlwings' DLL and start the interpreter above. "
        "If they have made one, and Self-Test passes, all is well",
    )
