"""How the Wine PC gets its Python. A script stands in for micromamba, so nothing is downloaded."""

import pytest

from tests.windows import wine

pytestmark = pytest.mark.linux_only("the PC is built from Linux")


def test_it_stops_without_micromamba(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match="micromamba, which is not on the PATH"):
        wine._create_environment(tmp_path / "python", tmp_path / "root")


def test_it_says_why_micromamba_failed_and_keeps_it_from_the_home_folder(tmp_path, monkeypatch):
    program = tmp_path / "micromamba"
    program.write_text('#!/bin/sh\necho "nothing in $HOME" >&2\nexit 1\n', encoding="ascii")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit) as stopped:
        wine._create_environment(tmp_path / "python", tmp_path / "root")
    assert f"nothing in {tmp_path / 'root'}" in str(stopped.value)
