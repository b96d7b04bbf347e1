"""The `cs-desk calc` commands for 7.45 and 7.460, and `cs-desk document`."""
