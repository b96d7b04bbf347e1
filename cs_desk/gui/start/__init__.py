"""From the command to an open window: libraries, signing in and the first sample."""
