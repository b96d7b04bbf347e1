"""The set-up behind scripts/run and scripts/test, with every outside command stood in for."""

import os
from types import SimpleNamespace

import pytest

from scripts import environment


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = SimpleNamespace(ran=[], works=True, project=tmp_path / "pyproject.toml")
    machine.project.write_text("first")
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    monkeypatch.setattr(environment, "HOME", tmp_path / ".venv")
    environment.program("python").parent.mkdir(parents=True)
    for name in ("python", "cs-desk"):
        environment.program(name).touch()
    monkeypatch.setattr(environment, "_works", lambda command: machine.works)
    monkeypatch.setattr(environment, "_run", lambda command: not machine.ran.append(command))
    return machine


@pytest.fixture
def lacking_library(machine, monkeypatch):
    libraries = {"missing_packages": lambda: ["libegl1"], "advice": " ".join}
    monkeypatch.setattr(environment.runpy, "run_path", lambda path: libraries)
    monkeypatch.setattr(environment.shutil, "which", lambda name: name)
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    return machine


def test_it_installs_once_and_again_when_the_project_changes(machine):
    environment.prepare("dev")
    environment.prepare("dev")
    assert [command[-1] for command in machine.ran] == [".[dev]"]
    machine.project.write_text("second")
    environment.prepare("dev")
    assert len(machine.ran) == 2


def test_a_failed_installation_is_not_taken_for_done(machine, monkeypatch):
    monkeypatch.setattr(environment, "_run", lambda command: False)
    for _ in range(2):
        with pytest.raises(SystemExit, match="installation failed"):
            environment.prepare("dev")


def test_a_library_is_installed_when_sudo_needs_no_password(lacking_library):
    assert environment.install_qt_libraries() == ""
    command = lacking_library.ran[-1]
    assert command[:2] == ["sudo", "-n"] and command[-1] == "libegl1"


def test_otherwise_nothing_is_run_and_advice_is_given(lacking_library):
    lacking_library.works = False
    assert environment.install_qt_libraries() == "libegl1"
    assert lacking_library.ran == []
