"""A throwaway Windows PC on Linux: Wine 8, with conda-forge's CPython and all that the tests import.

All that Wine needs mended is here and in ``wine_mends.py``. The product knows nothing of Wine.
"""

import os
import select
import shutil
import subprocess
import sys
import threading
from pathlib import Path, PureWindowsPath

ROOT = Path(__file__).parents[2]
HOME = PureWindowsPath(r"C:\Jörg Müller (x)")
"""Python, the package and the tests go here, so that every path has spaces, brackets and accents."""
PYTHON = HOME / "Python" / "python.exe"
SOURCE = HOME / "source"

_WINE, _WINESERVER = "/usr/lib/wine/wine64", "/usr/lib/wine/wineserver64"  # where Debian's wine64 puts them
_CPYTHON = ("python=3.13.15", "pip")
_FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", "3.13", "--only-binary", ":all:")
_NEWEST_FOR_WINE = ("numpy==2.1.3", "scipy==1.14.1")  # later ones call more of the C library than Wine 8 has
# Asked from Linux, pip leaves out what packages need only on Windows. The last is published only as source.
_WINDOWS_ONLY, _WINDOWS_ONLY_SOURCE = ("pywin32", "colorama", "tzdata"), "win-unicode-console"


class Wine:
    """The PC whose files are in ``folder``. Use it in a ``with`` block, whose end stops its programs."""

    def __init__(self, folder):
        self.folder = folder
        self.wheels = self.on_linux(HOME / "wheels")
        inherited = {name: os.environ[name] for name in ("PATH", "XLCMCDS_NO_SKIPS") if name in os.environ}
        inherited |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
        self.environment = inherited | {
            "HOME": str(folder),
            "USER": "Zoë",  # names the Windows profile, and so TEMP and APPDATA
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            # No .NET or browser, which Wine would offer to download, no debugger to wait after a crash,
            # and no game controllers to poll.
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=;winemenubuilder.exe=;winebus.sys=",
            "OPENBLAS_NUM_THREADS": "1",
        }
        if reference := os.environ.get("XLCMCDS_REFERENCE"):
            self.environment["XLCMCDS_REFERENCE"] = str(PureWindowsPath("Z:", Path(reference).resolve()))

    def __enter__(self):
        (self.folder / "prefix").mkdir(parents=True, exist_ok=True)
        # Wine's services start now and with no output, or they would hold a later command's pipe open.
        self._quietly(_WINESERVER, "--persistent")
        try:
            self._start_com()
            if not self.on_linux(PYTHON).exists():
                self._install_python()
            self._hold_desktop()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for action in ("--kill", "--wait"):  # both concern only this folder's Wine
            self._quietly(_WINESERVER, action, check=False)

    def _start_com(self):
        """Boot, which any first command does, and start COM's service.

        Wine gives a service ten seconds to start, which a busy machine can miss. Left to the first COM call,
        that would be a hang.
        """
        if not any(self._quietly(_WINE, "net", "start", "rpcss", check=False) == 0 for _ in range(5)):
            raise SystemExit("Wine could not start its COM service.")

    def _hold_desktop(self):
        """Start Wine's desktop, and leave a program running that keeps it open.

        Otherwise the first program to need a window starts it, and the desktop inherits that program's
        output. Whoever reads that output to its end would then wait for ever.
        """
        code = (
            "import ctypes, sys; print(ctypes.windll.user32.GetDesktopWindow(), flush=True); sys.stdin.read()"
        )
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self._keeper = subprocess.Popen([_WINE, str(PYTHON), "-c", code], env=self.environment, **pipes)
        answered, _, _ = select.select([self._keeper.stdout], [], [], 300)
        said = self._keeper.stdout.readline().strip() if answered else b"nothing"
        if not said.isdigit() or int(said) == 0:
            raise SystemExit(f"Python did not get Wine's desktop, and said {said}.")

    def _quietly(self, *command, check=True):
        nothing = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        return subprocess.run(command, env=self.environment, timeout=300, check=check, **nothing).returncode

    def on_linux(self, path):
        """The Linux path of a file on drive C."""
        return Path(self.folder, "prefix", "drive_c", *path.parts[1:])

    def run(self, *command, seconds, status=0, folder=HOME):
        """Run a Windows program, showing its output as it comes, and return that output.

        It fails unless the program ends within ``seconds`` and with ``status``.
        """
        words = [str(word) for word in command]
        print(">", subprocess.list2cmdline(words), flush=True)
        process = subprocess.Popen(
            [_WINE, *words],
            cwd=self.on_linux(folder),
            env=self.environment,
            stdin=subprocess.PIPE,  # under Wine, Python starts only if its standard streams are pipes
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        process.stdin.close()
        output = bytearray()
        reader = threading.Thread(target=_relay, args=(process.stdout.fileno(), output), daemon=True)
        reader.start()
        try:
            process.wait(seconds)
        finally:
            process.kill()
            reader.join(10)
        if process.returncode != status:
            raise SystemExit(f"{words[0]} ended with {process.returncode}, and {status} was expected.")
        return output.decode("utf-8", "replace")

    def _install_python(self):
        """Install CPython, and mend it for Wine 8. It is moved into place last, so none is left half made."""
        python = self.folder / "cpython"
        shutil.rmtree(python, ignore_errors=True)
        _create_environment(python, self.folder / "micromamba")
        # Windows ignores a program's own copy of the C library, and Wine would load it.
        for pattern in ("ucrtbase.dll", "api-ms-win-*.dll"):
            for library in list(python.rglob(pattern)):
                library.unlink()
        (python / "DLLs" / "_wmi.pyd").unlink()  # Wine 8 cannot answer its queries, and Python can do without
        mends = Path(__file__).with_name("wine_mends.py")
        shutil.copy(mends, python / "Lib" / "site-packages" / "sitecustomize.py")
        self._add_random_source()
        self.on_linux(HOME).mkdir(exist_ok=True)
        python.rename(self.on_linux(PYTHON.parent))

    def _add_random_source(self):
        """Rust extensions take random bytes from a DLL that Wine 8 lacks. This one forwards to an older."""
        exports = self.folder / "bcryptprimitives.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n", encoding="ascii")
        library = self.on_linux(PureWindowsPath(r"C:\windows\system32\bcryptprimitives.dll"))
        link = ["x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", library, exports]
        subprocess.run(link, check=True, timeout=60)

    def install_package(self):
        """Copy the checkout, build its wheel, and have Windows' own pip install that with the test tools."""
        source = self.on_linux(SOURCE)
        shutil.rmtree(source, ignore_errors=True)
        shutil.copytree(
            ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", ".*_cache", "__pycache__")
        )
        for stale in self.wheels.glob("xlcmcds-*.whl"):
            stale.unlink()
        _pip("wheel", "--no-deps", "--wheel-dir", self.wheels, source, _WINDOWS_ONLY_SOURCE)
        (wheel,) = self.wheels.glob("xlcmcds-*.whl")
        wanted = (f"{wheel}[test]", *_NEWEST_FOR_WINE, *_WINDOWS_ONLY)
        _pip("download", *_FOR_WINDOWS, "--dest", self.wheels, *wanted)
        wheels = HOME / "wheels"
        pip = (PYTHON, "-m", "pip")
        options = (
            "--quiet",
            "--no-index",
            "--no-compile",
            "--no-warn-script-location",
            "--find-links",
            wheels,
        )
        if self.on_linux(PYTHON.parent / "Scripts" / "xlcmcds.exe").exists():  # in a folder that was kept
            self.run(*pip, "uninstall", "--quiet", "--yes", "xlcmcds", seconds=300)
        self.run(*pip, "install", *options, "xlcmcds[test]", seconds=900)


def _create_environment(prefix, root):
    """Have micromamba put CPython for Windows in ``prefix``, and keep all its own files in ``root``."""
    if not shutil.which("micromamba"):
        raise SystemExit(
            "The Windows checks take CPython from conda-forge with micromamba, which is not on the PATH. "
            "Install micromamba, and run them again."
        )
    # It lists each environment in the home folder, so it is given another. The user's settings still hold.
    files = {"CONDARC": Path.home() / ".condarc", "MAMBARC": Path.home() / ".mambarc"}
    settings = {name: path for name, path in files.items() if path.is_file()}
    own = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "MAMBA_ROOT_PREFIX"), root)
    environment = {**settings, **os.environ, **own, "CONDA_PKGS_DIRS": root / "pkgs"}
    root.mkdir(exist_ok=True)
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    command = ["micromamba", "create", *source, "--yes", "--always-copy", "--no-pyc", "--prefix", prefix]
    # With --quiet it would not even say why it failed.
    done = subprocess.run([*command, *_CPYTHON], env=environment, capture_output=True, text=True, timeout=900)
    if done.returncode:
        raise SystemExit(f"micromamba could not install {_CPYTHON[0]}:\n{done.stdout}{done.stderr}")


def _pip(*arguments):
    command = [sys.executable, "-m", "pip", "--quiet", "--quiet", *map(str, arguments)]
    subprocess.run(command, check=True, timeout=900)


def _relay(descriptor, output):
    while chunk := os.read(descriptor, 65536):
        output += chunk
        sys.stdout.buffer.write(chunk)
        sys.stdout.flush()
