"""The two attack surface reduction rules of Microsoft Defender that stop the add-in from reaching Python.

They apply to Office programs alone, so a trial from a terminal succeeds in spite of them. The registry is
only read.
"""

from __future__ import annotations

import itertools
import re
import sys

RULES = {
    "D4F940AB-401B-4EFC-AADC-AD5F3C50688A": "Block all Office applications from creating child processes",
    "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B": "Block Win32 API calls from Office macros",
}
_BLOCKING = (
    "1",
    "6",
)  # block, and block with a warning that the user can override. 0 is off, and 2 only logs.

# Keys of HKEY_LOCAL_MACHINE. The first two hold a value for each rule. Intune's holds one list of them all.
LOCAL_KEY = r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
GROUP_POLICY_KEY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
INTUNE_KEY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
_KEYS = (LOCAL_KEY, INTUNE_KEY, GROUP_POLICY_KEY)


def blocking_rules() -> list[str]:
    """The ids of those ``RULES`` that are set to block. A policy overrides the PC's own setting."""
    local, intune, policy = (read_key(path) or {} for path in _KEYS)
    listed = re.findall(r"([\w-]{36})\W*=\W*(\d+)", intune.get("ASRRules", ""))
    settings = [*local.items(), *listed, *policy.items()]
    states = {rule.strip("{} ").upper(): state.strip() for rule, state in settings}
    return [rule for rule in RULES if states.get(rule) in _BLOCKING]


def may_read_rules() -> bool:
    return all(read_key(path) is not None for path in _KEYS)


def read_key(path: str) -> dict[str, str] | None:
    """The values of a key of HKEY_LOCAL_MACHINE, as text. Empty if it is missing, None if it is closed."""
    values: dict[str, str] = {}
    if sys.platform == "win32":
        import winreg

        access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path, access=access) as key:
                for index in itertools.count():
                    name, value, _ = winreg.EnumValue(key, index)
                    values[name] = str(value)
        except PermissionError:
            return None
        except OSError:  # the key is missing, or has no more values
            pass
    return values
