"""The commands: read input, call the desk, show the answer. Never imports Qt."""
