"""What ``xlcmcds doctor`` reports of each thing that it checks, and how it tries out another Python."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

START_SECONDS = 120
"""How long a Python may take to start. It is as long as xlwings waits."""


@dataclass(frozen=True)
class Finding:
    """One check's result.

    Attributes:
        subject: What was checked.
        state: What was found: a clause, with no full stop.
        cure: What to do about it: a sentence, with no full stop. Empty where all is well.
        checked: False if the check could not be run, which is neither a pass nor a fault.
    """

    subject: str
    state: str
    cure: str = ""
    checked: bool = True

    @classmethod
    def skipped(cls, subject: str, reason: str) -> Finding:
        return cls(subject, f"not checked, because {reason}", checked=False)

    def __str__(self) -> str:
        verdict = "FAIL" if self.cure else "ok" if self.checked else "skip"
        line = f"{verdict:<5}{self.subject}: {self.state}"
        return f"{line}\n     {self.cure}." if self.cure else line


def try_python(command: Sequence[str | Path], request: str = "") -> tuple[bool, str]:
    """Run a Python, with ``request`` as its input.

    Returns:
        True and its last line of output, or False and a clause that says why it failed.
    """
    try:
        done = subprocess.run(
            command,
            input=request,
            capture_output=True,
            encoding="locale",
            errors="replace",
            timeout=START_SECONDS,
        )
    except OSError as error:
        return False, f"it does not run ({error.strerror})"
    except subprocess.TimeoutExpired:
        return False, f"it did not answer in {START_SECONDS} seconds"
    if done.returncode != 0:
        return False, cause_in(done.stderr) or f"it ended with code {done.returncode}"
    return True, _last_line(done.stdout)


def cause_in(log: str) -> str:
    """The first error in Python's output, since later ones follow from it. Failing that, the last line."""
    error = re.search(r"^(\S.*Error: \S|Windows fatal exception).*", log, re.MULTILINE)
    return error[0].strip() if error else _last_line(log)


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2].strip()
