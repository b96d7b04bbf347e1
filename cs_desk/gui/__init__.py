"""The window: reads input, calls the desk, shows the answer."""
