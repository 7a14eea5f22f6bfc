"""The ``doctor`` command, which checks the Excel add-in and the Calc extension."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlcmcds.hosts.findings import Finding


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "check the Excel add-in and the Calc extension, and say how to mend them"
    subparsers.add_parser("doctor", help=summary).set_defaults(run=_doctor)


def _doctor(_: argparse.Namespace) -> int:
    from xlcmcds.hosts.excel.installation import ELSEWHERE, on_windows

    if not on_windows():
        print(f"Excel runs these functions only on Windows, so there is no add-in to check. {ELSEWHERE}.")
    healthy = complete = True
    for finding in _findings(on_windows()):
        print(finding, flush=True)
        healthy = healthy and not finding.cure
        complete = complete and finding.checked
    if healthy and on_windows():
        verdict = "All is in place" if complete else "No fault was found, but not every check could be run"
        print(f"{verdict}. To check Excel itself, press Self-Test on its CMCDS tab.")
    return 0 if healthy else 1


def _findings(with_excel: bool) -> Iterator[Finding]:
    from xlcmcds.hosts.excel import doctor as excel
    from xlcmcds.hosts.excel.installation import Profile
    from xlcmcds.hosts.libreoffice import doctor as calc

    if with_excel:
        yield from excel.examine(Profile.of_user())
    yield from calc.examine()
