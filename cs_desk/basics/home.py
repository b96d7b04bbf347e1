"""The user's own data folder, and the name that the system knows cs-desk by."""

import os
from pathlib import Path

from platformdirs import user_data_path

APP_ID = "cs-desk.BillingDesk"  # by which the Windows taskbar ties the window to its shortcut


def data_folder() -> Path:
    """Where the default database, the backups and the log live. `CS_DESK_HOME` moves it."""
    return Path(os.environ.get("CS_DESK_HOME") or user_data_path("cs-desk", appauthor=False))
