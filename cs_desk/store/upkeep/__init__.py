"""Looking after a whole database: opening, upgrading, backing up, restoring and moving it."""
