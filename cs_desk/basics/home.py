"""The user's own data folder."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """Where the default database, the backups and the log live. `CS_DESK_HOME` moves it."""
    return Path(os.environ.get("CS_DESK_HOME") or user_data_path("cs-desk", appauthor=False))
