"""Checking the Calc extension, where one is installed."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from xlcmcds._version import __version__
from xlcmcds.errors import CmcdsError
from xlcmcds.hosts.findings import Finding, try_python
from xlcmcds.hosts.libreoffice.extension import build_id
from xlcmcds.hosts.libreoffice.installation import listing

_INSTALL = "Close LibreOffice and run `xlcmcds calc install`"
_DESCRIPTION = re.compile(r'Build (\w+), for the Python at (".*")')
_REQUEST = {"name": "CMCDS_VERSION", "arguments": [], "date1904": False, "addresses": []}


def examine() -> Iterator[Finding]:
    """Check that the extension is enabled and current, and that its Python answers as it would to Calc."""
    try:
        entry = listing()
    except CmcdsError as error:  # no fault of ours, and the user may never have installed the extension
        yield Finding.skipped("Calc extension", error.problem)
        return
    if entry is None:
        return
    described = _DESCRIPTION.search(entry)
    if described is None or described[1] != build_id():
        yield Finding("Calc extension", "it was made by another version of xlcmcds", _INSTALL)
    elif "is registered: no" in entry:
        yield Finding("Calc extension", "it is disabled", "Enable it in Tools > Extension Manager")
    else:
        yield Finding("Calc extension", f"xlcmcds {__version__} (build {described[1]})")
        yield _interpreter(json.loads(described[2]))


def _interpreter(python: str) -> Finding:
    command = [python, "-E", "-P", "-m", "xlcmcds.hosts.libreoffice.worker"]
    answered, said = try_python(command, json.dumps(_REQUEST) + "\n")
    if not answered:
        return Finding("Calc's Python", f"{python} cannot load xlcmcds: {said}", _INSTALL)
    if said != json.dumps([[__version__]]):
        return Finding("Calc's Python", f"{python} gives {said} for its version, not {__version__}", _INSTALL)
    return Finding("Calc's Python", python)
