import os

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

pytest_plugins = [
    "tests.support.gui",
    "tests.support.desks",
    "tests.support.ledger",
    "tests.support.mending",
    "tests.support.calls",
    "tests.support.imports",
]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _private_data_folder(tmp_path, monkeypatch):
    """No test touches the real user's data."""
    monkeypatch.setenv("CS_DESK_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("CS_DESK_DB", raising=False)
